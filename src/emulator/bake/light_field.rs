//! Builds the tables for light that differs over the screen, because the eye is near or the backlight is
//! uneven.
//!
//! Each position on the screen then has its own curve of light against the state of the liquid crystal. A
//! response table for each position would be huge. But all these curves are close to weighted sums of a few
//! *basis curves*, and the mean over time of a weighted sum is the weighted sum of the means. So one table
//! holds the means of the basis curves, and a coarse grid over the screen holds the weights.
//!
//! A *code* is the grey level that drives a subpixel, and a *state* says how far its liquid crystal has
//! turned. The *transition table* says how the state changes during one refresh. It has entries only at
//! certain states, the *knots*, and the curves are sampled there.

use super::transitions::TransitionTable;
use super::unit::PanelUnit;
use crate::physics::cell::ViewDirection;
use crate::physics::numeric::{bisect, lerp};
use rayon::prelude::*;

/// The number of basis curves.
pub const BASIS_CURVES: usize = 8;
/// The number of grid nodes across and down. A datasheet measures the uniformity of the luminance at five or
/// thirteen *test points*. The five inner ones fall exactly on nodes.
pub const GRID: [usize; 2] = [17, 13];
/// How far the outer eight test points are from the edge. This distance is assumed.
const EDGE_INSET_MM: f64 = 10.0;

/// One number for each basis curve: either its weight, or its value at one knot.
pub type BasisWeights = [f32; BASIS_CURVES];

/// Where the viewer is, in the panel's own axes.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct EyePosition {
    /// The angles to the right of the screen's normal and above it, at the centre of the screen.
    pub angle_deg: [f64; 2],
    /// The distance from the centre of the screen. `None` is so far that all pixels are seen from one angle.
    pub distance_mm: Option<f64>,
    /// The width and height of the screen.
    pub screen_mm: [f64; 2],
    /// The number of quarter turns anticlockwise from the panel's axes to those of the liquid-crystal model.
    pub cell_quarter_turns: usize,
}

impl EyePosition {
    /// The direction of the eye from a position on the screen. The position is measured from the centre, to
    /// the right and down, in shares of the screen's width and height.
    pub fn direction_at(&self, [right, down]: [f64; 2]) -> ViewDirection {
        // The eye is in the direction (x, y, 1) from the centre. `per_mm` is 1 over its height above the screen.
        let [x, y] = self.angle_deg.map(|degrees| degrees.to_radians().tan());
        let per_mm = self.distance_mm.map_or(0.0, |distance| (x * x + y * y + 1.0).sqrt() / distance);
        let mut towards = [x - right * self.screen_mm[0] * per_mm, y + down * self.screen_mm[1] * per_mm];
        for _ in 0..self.cell_quarter_turns {
            towards = [-towards[1], towards[0]];
        }
        let [x, y] = towards;
        ViewDirection::towards([x, y, 1.0])
    }
}

/// The light at every position on the screen, as basis curves and a grid of weights for them.
pub struct LightField {
    /// The mean of each basis curve over a refresh, indexed by code and by the knot at which the refresh
    /// starts. An extra row after the last code holds the curves themselves. One entry of padding follows,
    /// because an entry is always read together with the next one.
    pub basis_curves: Vec<BasisWeights>,
    /// The weights of the basis curves, indexed by colour, grid row and grid column.
    pub weights: Vec<BasisWeights>,
    /// How much brighter an uneven backlight is at the centre than its rated luminance.
    pub center_gain: f32,
}

impl LightField {
    /// Computes the curve of each colour at each grid node, and reduces all these curves to the basis curves.
    /// `unit` is the physical model of one manufactured panel.
    pub fn new(unit: &PanelUnit, transitions: &TransitionTable, eye: &EyePosition) -> Self {
        let gains = backlight_gains(unit.uniformity, eye.screen_mm);
        let light_at = |position: [f64; 2]| light_by_knot(unit, transitions, eye.direction_at(position));
        let node_count = GRID[0] * GRID[1];
        let light_by_node: Vec<Vec<[f32; 3]>> = if eye.distance_mm.is_some() {
            (0..node_count).into_par_iter().map(|node| light_at(node_position(node))).collect()
        } else {
            vec![light_at([0.0; 2]); node_count]
        };

        // The eye sees an error relative to the light that is there, so dark states are more important.
        let importance_at = |knot: usize| {
            let darkest_green = light_by_node.iter().map(|light| light[knot][1]).fold(f32::MAX, f32::min);
            (darkest_green + 1e-3).sqrt().recip()
        };
        let importance: Vec<f32> = (0..transitions.knots).map(importance_at).collect();
        let mut curves: Vec<Vec<f32>> = Vec::with_capacity(3 * node_count);
        for channel in 0..3 {
            for (light, gain) in light_by_node.iter().zip(&gains) {
                let curve =
                    light.iter().zip(&importance).map(|(light, factor)| light[channel] * factor * gain);
                curves.push(curve.collect());
            }
        }

        let (basis, weights) = find_basis(curves, transitions.knots);
        let basis: Vec<BasisWeights> = basis
            .iter()
            .zip(&importance)
            .map(|(values, factor)| values.map(|value| value / factor))
            .collect();
        let mut basis_curves = transitions.mean_over_refresh(&basis);
        basis_curves.push([0.0; BASIS_CURVES]);
        Self { basis_curves, weights, center_gain: gains[node_count / 2] }
    }
}

/// Finds an orthonormal basis for `curves`, by the Gram-Schmidt process with pivoting: each new basis curve
/// comes from the curve that the basis so far fits worst.
///
/// Returns the values of the basis curves at each knot, and their weights for each of `curves`.
fn find_basis(curves: Vec<Vec<f32>>, knots: usize) -> (Vec<BasisWeights>, Vec<BasisWeights>) {
    let dot = |a: &[f32], b: &[f32]| a.iter().zip(b).map(|(a, b)| a * b).sum::<f32>();
    let mut basis = vec![[0.0; BASIS_CURVES]; knots];
    let mut weights = vec![[0.0; BASIS_CURVES]; curves.len()];
    let mut residuals = curves;
    for index in 0..BASIS_CURVES {
        let with_norms = residuals.iter().map(|residual| (dot(residual, residual).sqrt(), residual));
        let basis_curve: Vec<f32> = match with_norms.max_by(|(a, _), (b, _)| a.total_cmp(b)) {
            Some((norm, largest)) if norm > 1e-4 => largest.iter().map(|value| value / norm).collect(),
            _ => break,
        };
        for (residual, curve_weights) in residuals.iter_mut().zip(&mut weights) {
            let weight = dot(residual, &basis_curve);
            curve_weights[index] = weight;
            for (value, basis_value) in residual.iter_mut().zip(&basis_curve) {
                *value -= weight * basis_value;
            }
        }
        for (values, value) in basis.iter_mut().zip(basis_curve) {
            values[index] = value;
        }
    }
    (basis, weights)
}

/// The light of each colour at each knot, seen from `direction`. White seen head-on is 1.
pub fn light_by_knot(
    unit: &PanelUnit,
    transitions: &TransitionTable,
    direction: ViewDirection,
) -> Vec<[f32; 3]> {
    let curve = unit.cell.curve(direction);
    let backlight = unit.cell.class.backlight(direction);
    transitions
        .knot_states
        .iter()
        .map(|&state| curve.at(state).map(|light| (light * backlight) as f32))
        .collect()
}

/// The thirteen positions at which uniformity is measured, in shares of the screen's size from its centre.
/// The first five are those of the five-point test, and the very first is the centre.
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

/// The position of a grid node, in shares of the screen's size from its centre. Nodes count row by row.
fn node_position(node: usize) -> [f64; 2] {
    [
        (node % GRID[0]) as f64 / (GRID[0] - 1) as f64 - 0.5,
        (node / GRID[0]) as f64 / (GRID[1] - 1) as f64 - 0.5,
    ]
}

/// The brightness of the backlight at each grid node. It falls away from the centre, and its mean over the
/// five test points is 1. `five` and `thirteen` are the ratios of the brightest test point to the dimmest.
fn backlight_gains([five, thirteen]: [f64; 2], screen_mm: [f64; 2]) -> Vec<f32> {
    let points = test_points(screen_mm);
    // The gain is flat at the centre. At the quarter points, where the radius is 1, it is `1 / five`.
    // Further out, it falls as steeply as `outer_steepness` says.
    let gains_for = |outer_steepness: f64| -> Vec<f64> {
        let gain = |[x, y]: [f64; 2]| {
            let radius = ((x * x + y * y) * 8.0).sqrt();
            let inner = (radius.min(1.0) * std::f64::consts::FRAC_PI_2).sin().powf(1.5);
            (-five.ln() * inner - outer_steepness * (radius - 1.0).max(0.0).powf(1.5)).exp()
        };
        (0..GRID[0] * GRID[1]).map(node_position).map(gain).collect()
    };
    // The gain between the nodes is interpolated bilinearly.
    let gain_at = |gains: &[f64], position: [f64; 2]| {
        let [x, y] = [0, 1].map(|axis| (position[axis] + 0.5) * (GRID[axis] - 1) as f64);
        let row =
            |y: usize| lerp(gains[y * GRID[0] + x as usize], gains[y * GRID[0] + x as usize + 1], x.fract());
        lerp(row(y as usize), row(y as usize + 1), y.fract())
    };
    // The steepness is chosen so that the gain at a corner's test point is `1 / thirteen`.
    let corner = points[5];
    let outer_steepness =
        bisect(0.0, 16.0, |steepness| gain_at(&gains_for(steepness), corner) < thirteen.recip());
    let gains = gains_for(outer_steepness);
    let mean = points[..5].iter().map(|&point| gain_at(&gains, point)).sum::<f64>() / 5.0;
    gains.iter().map(|gain| (gain / mean) as f32).collect()
}
