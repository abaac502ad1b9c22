//! Fits a cell to a datasheet's contrast and four viewing angles.

use super::director::{DirectorSolver, TWISTED};
use super::optics::{OpticalStack, StackState, ViewDirection};
use crate::physics::color::{self, Vec3};
use crate::physics::numeric::{bisect, lerp};
use std::f64::consts::FRAC_PI_2;

/// Datasheets give the angles at which contrast has fallen to this.
pub const RATED_CONTRAST: f64 = 10.0;
/// The widest angle that can be measured. A datasheet that gives it means "at least".
pub const MAX_MEASURED_ANGLE_DEG: f64 = 89.0;
/// Azimuths of right, left, up and down.
const AXES: [f64; 4] = [0.0, 2.0 * FRAC_PI_2, FRAC_PI_2, 3.0 * FRAC_PI_2];

pub fn on_axis(axis: usize, degrees: f64) -> ViewDirection {
    ViewDirection { polar: degrees.to_radians(), azimuth: AXES[axis] }
}

/// The angles to the side, up and down that a twisted cell between two plates can meet, from narrow to wide.
/// A wider rating comes from a film that is not modelled, and a fit that chased it would end anywhere.
const REACHABLE_ANGLES_DEG: [Vec3; 3] = [[45.0, 15.0, 35.0], [45.0, 20.0, 45.0], [60.0, 40.0, 50.0]];
/// How far from those, as a factor, one angle may lead the fit.
const LEEWAY: f64 = 1.05;

/// Scales raw transmission so that head-on, white is 1 and black is what it should be.
#[derive(Debug, Clone, Copy)]
pub struct TransmissionScale {
    raw_white: Vec3,
    /// Negative where the bare cell leaks more than that.
    floor: Vec3,
}

impl TransmissionScale {
    pub fn new(raw_black: Vec3, raw_white: Vec3, black: Vec3) -> Self {
        Self {
            raw_white,
            floor: [0, 1, 2].map(|i| (black[i] - raw_black[i] / raw_white[i]) / (1.0 - black[i])),
        }
    }

    pub fn light(&self, raw: Vec3) -> Vec3 {
        [0, 1, 2].map(|i| ((raw[i] / self.raw_white[i] + self.floor[i]) / (1.0 + self.floor[i])).max(0.0))
    }
}

/// The angles nearest to the rated ones that the cell can meet. The warp does the rest.
fn nearest_reachable_angles(rated: Vec3) -> Vec3 {
    let width = |angles: Vec3| angles.iter().product::<f64>().ln();
    let [narrow, usual, wide] = REACHABLE_ANGLES_DEG;
    let [from, to] = if width(rated) < width(usual) { [narrow, usual] } else { [usual, wide] };
    let share = ((width(rated) - width(from)) / (width(to) - width(from))).clamp(0.0, 1.0);
    [0, 1, 2].map(|i| {
        let middle = lerp(from[i], to[i], share);
        rated[i].clamp((middle / LEEWAY).max(narrow[i]), (middle * LEEWAY).min(wide[i]))
    })
}

/// Finds the black voltage and the stack of a twisted cell, by damped least squares.
pub fn fit_twisted_cell(
    contrast: f64,
    [right, left, up, down]: [f64; 4],
    luminance: Vec3,
) -> (f64, OpticalStack) {
    let [side, up, down] = nearest_reachable_angles([(right + left) / 2.0, up, down]);
    // Black voltage, the cell's retardance in hundreds of nm, and each film's likewise.
    const START: Vec3 = [3.0, 5.0, 1.0];
    const BOUNDS: [(f64, f64); 3] = [(2.0, 6.0), (3.0, 6.5), (0.0, 2.5)];
    let stack =
        |[_, cell, film]: Vec3| OpticalStack::Twisted { cell_nm: cell * 100.0, film_nm: film * 100.0 };
    let relaxed = DirectorSolver::new(&TWISTED).relax(0.0);
    let residuals = |unknowns: Vec3| -> [f64; 4] {
        let black = stack(unknowns).in_state(&DirectorSolver::new(&TWISTED).relax(unknowns[0]));
        let white = stack(unknowns).in_state(&relaxed);
        let [raw_black, raw_white] =
            [&black, &white].map(|sandwich| sandwich.transmission(ViewDirection::default()));
        let leak = color::dot(luminance, [0, 1, 2].map(|i| raw_black[i] / raw_white[i]));
        let floor = (1.0 - contrast * leak) / (contrast - 1.0);
        let levels = TransmissionScale { raw_white, floor: [floor; 3] };
        let miss = |axis: usize, degrees: f64| {
            let seen = |sandwich: &StackState| {
                color::dot(luminance, levels.light(sandwich.transmission(on_axis(axis, degrees)))).max(1e-9)
            };
            (seen(&white) / seen(&black) / RATED_CONTRAST).ln()
        };
        // Angles that are missed can be warped afterwards; contrast that is missed cannot.
        let excess_leak = (0.02 - floor * contrast).max(0.0);
        [miss(0, side), miss(2, up), miss(3, down), 10.0 * excess_leak.ln_1p()]
    };
    let product = |a: &[f64; 4], b: &[f64; 4]| a.iter().zip(b).map(|(a, b)| a * b).sum::<f64>();

    let (mut unknowns, mut misses, mut damping) = (START, residuals(START), 0.01);
    for _ in 0..40 {
        if product(&misses, &misses) < 1e-7 || damping > 1e3 {
            break;
        }
        let slopes = [0, 1, 2].map(|i| {
            const NUDGE: f64 = 5e-3;
            let mut nudged = unknowns;
            nudged[i] += NUDGE;
            let there = residuals(nudged);
            let slope = [0, 1, 2, 3].map(|k| (there[k] - misses[k]) / NUDGE);
            let bound = if product(&slope, &misses) > 0.0 { BOUNDS[i].0 } else { BOUNDS[i].1 };
            if unknowns[i] == bound { [0.0; 4] } else { slope }
        });
        let normal = [0, 1, 2]
            .map(|i| [0, 1, 2].map(|j| product(&slopes[i], &slopes[j]) + f64::from(i == j) * damping));
        let step = color::apply(&color::invert(&normal), slopes.map(|slope| product(&slope, &misses)));
        let tried = [0, 1, 2].map(|i| (unknowns[i] - step[i]).clamp(BOUNDS[i].0, BOUNDS[i].1));
        let tried_misses = residuals(tried);
        if product(&tried_misses, &tried_misses) < product(&misses, &misses) {
            (unknowns, misses, damping) = (tried, tried_misses, damping / 4.0);
        } else {
            damping *= 8.0;
        }
    }
    (unknowns[0], stack(unknowns))
}

/// Makes contrast fall to 10 at exactly the datasheet's angles where the bare cell misses them.
#[derive(Debug, Clone)]
pub struct AngleCorrection {
    /// Where the bare cell's contrast falls to 10, if it ever does.
    pub bare_deg: [Option<f64>; 4],
    stretch: [f64; 4],
    /// Stray light per radian to the fourth, for axes on which no stretch can help.
    haze: [f64; 4],
}

impl AngleCorrection {
    /// `ends` gives black and white through the bare cell, and `shares` each colour's luminance for an eye.
    pub fn new(
        rated_deg: [f64; 4],
        ends: impl Fn(ViewDirection) -> [Vec3; 2],
        shares: impl Fn(ViewDirection) -> Vec3,
    ) -> Self {
        let mut warp = Self { bare_deg: [None; 4], stretch: [1.0; 4], haze: [0.0; 4] };
        for (axis, rated) in
            rated_deg.map(|degrees| degrees.min(MAX_MEASURED_ANGLE_DEG)).into_iter().enumerate()
        {
            let shares = shares(on_axis(axis, rated));
            let margin = |degrees: f64| {
                let [black, white] = ends(on_axis(axis, degrees)).map(|light| color::dot(shares, light));
                (white - RATED_CONTRAST * black) / shares.iter().sum::<f64>()
            };
            if let Some(past) =
                (1..=MAX_MEASURED_ANGLE_DEG as u32).map(f64::from).find(|&degrees| margin(degrees) < 0.0)
            {
                let crossing = bisect(past - 1.0, past, |degrees| margin(degrees) < 0.0);
                (warp.bare_deg[axis], warp.stretch[axis]) = (Some(crossing), crossing / rated);
            } else if rated < MAX_MEASURED_ANGLE_DEG {
                warp.haze[axis] = margin(rated) / (RATED_CONTRAST - 1.0) / rated.to_radians().powi(4);
            }
        }
        warp
    }

    /// The direction from which to look through the bare cell, and the stray light to add.
    pub fn apply(&self, direction: ViewDirection) -> (ViewDirection, f64) {
        let (sin, cos) = direction.azimuth.sin_cos();
        let (across, along) = (usize::from(cos < 0.0), 2 + usize::from(sin < 0.0));
        let through = direction.scaled([self.stretch[across], self.stretch[along]]);
        let haze = (self.haze[across] * cos * cos + self.haze[along] * sin * sin) * direction.polar.powi(4);
        (ViewDirection { polar: through.polar.min(MAX_MEASURED_ANGLE_DEG.to_radians()), ..through }, haze)
    }
}
