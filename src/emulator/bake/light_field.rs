//! Light that differs over the screen, because the eye is near or the backlight is uneven.
//!
//! A table for each place would be huge. But the curves of light against state from all places are
//! mixtures of a few *shapes*, and a mean over time of a mixture is that mixture of the means. So one
//! table holds the shapes' means, and a coarse grid holds each place's mixture.

use super::transitions::TransitionTable;
use super::unit::PanelUnit;
use crate::physics::cell::ViewDirection;
use crate::physics::numeric::{bisect, lerp};
use rayon::prelude::*;

pub const BASIS_CURVES: usize = 8;
/// Nodes across and down. The five test points fall on nodes.
pub const GRID: [usize; 2] = [17, 13];
/// How far the outer eight test points are from the edge. Assumed.
const EDGE_INSET_MM: f64 = 10.0;

pub type BasisWeights = [f32; BASIS_CURVES];

/// Where the viewer is, in the panel's own axes.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct EyePosition {
    pub angle_deg: [f64; 2],
    pub distance_mm: Option<f64>,
    pub screen_mm: [f64; 2],
    /// Quarter turns anticlockwise from those axes to the cell's.
    pub cell_quarter_turns: usize,
}

impl EyePosition {
    /// From a place on the screen, given as shares of its size right of and below the centre.
    pub fn direction_at(&self, [right, down]: [f64; 2]) -> ViewDirection {
        let [x, y] = self.angle_deg.map(|degrees| degrees.to_radians().tan());
        let per_mm = self.distance_mm.map_or(0.0, |distance| (x * x + y * y + 1.0).sqrt() / distance);
        let towards = [x - right * self.screen_mm[0] * per_mm, y + down * self.screen_mm[1] * per_mm];
        let [x, y] = (0..self.cell_quarter_turns).fold(towards, |[x, y], _| [-y, x]);
        ViewDirection::towards([x, y, 1.0])
    }
}

pub struct LightField {
    /// By row and knot, like the response table, with one spare at the end.
    pub basis_curves: Vec<BasisWeights>,
    /// By colour, grid row and grid column.
    pub weights: Vec<BasisWeights>,
}

impl LightField {
    pub fn new(unit: &PanelUnit, transitions: &TransitionTable, eye: &EyePosition) -> Self {
        let gains = backlight_gains(unit.uniformity, eye.screen_mm);
        let from_afar =
            eye.distance_mm.is_none().then(|| light_by_knot(unit, transitions, eye.direction_at([0.0; 2])));
        let lights: Vec<_> = (0..GRID[0] * GRID[1])
            .into_par_iter()
            .map(|node| {
                from_afar.clone().unwrap_or_else(|| {
                    light_by_knot(unit, transitions, eye.direction_at(node_position(node)))
                })
            })
            .collect();
        // The eye judges error against the light that is there, so dark states weigh more.
        let weights: Vec<f32> = (0..transitions.knots)
            .map(|knot| {
                (lights.iter().map(|light| light[knot][1]).fold(f32::MAX, f32::min) + 1e-3).sqrt().recip()
            })
            .collect();
        let weighted = |channel: usize, node: usize| -> Vec<f32> {
            lights[node]
                .iter()
                .zip(&weights)
                .map(|(light, weight)| light[channel] * weight * gains[node])
                .collect()
        };
        let mut residuals: Vec<_> =
            (0..3 * lights.len()).map(|i| weighted(i / lights.len(), i % lights.len())).collect();

        // Gram-Schmidt, each time from the curve that is worst explained so far.
        let dot = |a: &[f32], b: &[f32]| a.iter().zip(b).map(|(a, b)| a * b).sum::<f32>();
        let (mut basis_curves, mut node_weights) =
            (vec![[0.0; BASIS_CURVES]; transitions.knots], vec![[0.0; BASIS_CURVES]; residuals.len()]);
        for index in 0..BASIS_CURVES {
            let sizes = residuals.iter().map(|residual| (dot(residual, residual).sqrt(), residual));
            let Some((size, worst)) = sizes.max_by(|a, b| a.0.total_cmp(&b.0)).filter(|worst| worst.0 > 1e-4)
            else {
                break;
            };
            let shape: Vec<f32> = worst.iter().map(|value| value / size).collect();
            for (residual, mixture) in residuals.iter_mut().zip(&mut node_weights) {
                mixture[index] = dot(residual, &shape);
                residual
                    .iter_mut()
                    .zip(&shape)
                    .for_each(|(residual, shape)| *residual -= mixture[index] * shape);
            }
            (0..transitions.knots).for_each(|knot| basis_curves[knot][index] = shape[knot] / weights[knot]);
        }
        let mut basis_curves = transitions.mean_over_refresh(&basis_curves);
        basis_curves.push([0.0; BASIS_CURVES]);
        Self { basis_curves, weights: node_weights }
    }
}

/// Each colour's light at each knot, against white head-on.
pub fn light_by_knot(
    unit: &PanelUnit,
    transitions: &TransitionTable,
    direction: ViewDirection,
) -> Vec<[f32; 3]> {
    let (curve, backlight) = (unit.cell.curve(direction), unit.cell.class.backlight(direction));
    transitions
        .knot_states
        .iter()
        .map(|&state| curve.at(state).map(|light| (light * backlight) as f32))
        .collect()
}

/// The thirteen places where uniformity is measured, as [`Eye::direction_at`] takes them. The five come first.
pub fn test_points(screen_mm: [f64; 2]) -> [[f64; 2]; 13] {
    let [x, y] = screen_mm.map(|side| (0.5 - EDGE_INSET_MM / side).max(0.35));
    let q = 0.25;
    #[rustfmt::skip]
    let points = [
        [0.0, 0.0], [-q, -q], [q, -q], [-q, q], [q, q],
        [-x, -y], [0.0, -y], [x, -y], [-x, 0.0], [x, 0.0], [-x, y], [0.0, y], [x, y],
    ];
    points
}

fn node_position(node: usize) -> [f64; 2] {
    [
        (node % GRID[0]) as f64 / (GRID[0] - 1) as f64 - 0.5,
        (node / GRID[0]) as f64 / (GRID[1] - 1) as f64 - 0.5,
    ]
}

/// A gain for each node that falls away from the centre, with the rated ratios and a five-point mean of 1.
fn backlight_gains([five, thirteen]: [f64; 2], screen_mm: [f64; 2]) -> Vec<f32> {
    let points = test_points(screen_mm);
    // Level at the centre, 1 at the quarter points, and from there on as steep as `outer` says.
    let gains = |outer: f64| -> Vec<f64> {
        let gain = |[x, y]: [f64; 2]| {
            let radius = ((x * x + y * y) * 8.0).sqrt();
            let inner = (radius.min(1.0) * std::f64::consts::FRAC_PI_2).sin().powf(1.5);
            (-five.ln() * inner - outer * (radius - 1.0).max(0.0).powf(1.5)).exp()
        };
        (0..GRID[0] * GRID[1]).map(node_position).map(gain).collect()
    };
    let at = |gains: &[f64], place: [f64; 2]| {
        let [x, y] = [0, 1].map(|i| (place[i] + 0.5) * (GRID[i] - 1) as f64);
        let row =
            |y: usize| lerp(gains[y * GRID[0] + x as usize], gains[y * GRID[0] + x as usize + 1], x.fract());
        lerp(row(y as usize), row(y as usize + 1), y.fract())
    };
    let gains = gains(bisect(0.0, 16.0, |outer| at(&gains(outer), points[5]) < thirteen.recip()));
    let mean = points[..5].iter().map(|&point| at(&gains, point)).sum::<f64>() / 5.0;
    gains.iter().map(|gain| (gain / mean) as f32).collect()
}
