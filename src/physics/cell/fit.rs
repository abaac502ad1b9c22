//! Fits a liquid-crystal cell to a datasheet's contrast and four viewing angles. The *cell* is the panel's
//! layer of liquid crystal, with its polarisers. To *fit* it is to adjust its model until that reproduces
//! these values.
//!
//! For a twisted nematic cell, a least-squares fit first chooses the physical parameters. For every cell,
//! [`TransmissionScale`] then makes the contrast exact, and [`AngleCorrection`] makes the angles exact. The
//! *bare* cell is the physical model without that correction.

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

/// The direction that is `degrees` from the screen's normal. `axis` is 0 for right, 1 for left, 2 for up and
/// 3 for down.
pub fn on_axis(axis: usize, degrees: f64) -> ViewDirection {
    ViewDirection { polar: degrees.to_radians(), azimuth: AXES[axis] }
}

/// Three sets of viewing angles (side, up, down) that a twisted cell between two compensation films can
/// reach, from narrow to wide. Wider angles need a film that is not modelled, and a fit to them would be
/// unstable.
const REACHABLE_ANGLES_DEG: [Vec3; 3] = [[45.0, 15.0, 35.0], [45.0, 20.0, 45.0], [60.0, 40.0, 50.0]];
/// The factor by which an angle that is fitted may differ from those sets.
const LEEWAY: f64 = 1.05;

/// Scales the cell's raw transmission so that, seen head-on, white is 1 and black has its rated level.
#[derive(Debug, Clone, Copy)]
pub struct TransmissionScale {
    raw_white: Vec3,
    /// The leaked light that is added to every state. It is negative if the bare cell leaks too much already.
    floor: Vec3,
}

impl TransmissionScale {
    pub fn new(raw_black: Vec3, raw_white: Vec3, black: Vec3) -> Self {
        Self {
            raw_white,
            floor: [0, 1, 2].map(|i| (black[i] - raw_black[i] / raw_white[i]) / (1.0 - black[i])),
        }
    }

    /// The light of each colour for a `raw` transmission.
    pub fn light(&self, raw: Vec3) -> Vec3 {
        [0, 1, 2].map(|i| ((raw[i] / self.raw_white[i] + self.floor[i]) / (1.0 + self.floor[i])).max(0.0))
    }
}

/// The angles nearest to the rated ones that the cell can reach. [`AngleCorrection`] makes up the difference.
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

/// Finds the voltage for black and the optical stack of a twisted cell, by damped least squares
/// (Levenberg-Marquardt). `luminance` is each colour's share of white's luminance.
pub fn fit_twisted_cell(
    contrast: f64,
    [right, left, up, down]: [f64; 4],
    luminance: Vec3,
) -> (f64, OpticalStack) {
    let [side, up, down] = nearest_reachable_angles([(right + left) / 2.0, up, down]);
    // The unknowns are the voltage for black, the cell's retardance, and each film's retardance. Retardances
    // are in hundreds of nm.
    const START: Vec3 = [3.0, 5.0, 1.0];
    const LOWER_BOUNDS: Vec3 = [2.0, 3.0, 0.0];
    const UPPER_BOUNDS: Vec3 = [6.0, 6.5, 2.5];
    let stack =
        |[_, cell, film]: Vec3| OpticalStack::Twisted { cell_nm: cell * 100.0, film_nm: film * 100.0 };
    let relaxed = DirectorSolver::new(&TWISTED).relax(0.0);
    let residuals = |unknowns: Vec3| -> [f64; 4] {
        let black = stack(unknowns).in_state(&DirectorSolver::new(&TWISTED).relax(unknowns[0]));
        let white = stack(unknowns).in_state(&relaxed);
        let [raw_black, raw_white] =
            [&black, &white].map(|stack_state| stack_state.transmission(ViewDirection::default()));
        let leak = color::dot(luminance, [0, 1, 2].map(|i| raw_black[i] / raw_white[i]));
        let floor = (1.0 - contrast * leak) / (contrast - 1.0);
        let scale = TransmissionScale { raw_white, floor: [floor; 3] };
        let contrast_error = |axis: usize, degrees: f64| {
            let seen = |stack_state: &StackState| {
                color::dot(luminance, scale.light(stack_state.transmission(on_axis(axis, degrees)))).max(1e-9)
            };
            (seen(&white) / seen(&black) / RATED_CONTRAST).ln()
        };
        // A wrong angle can be corrected afterwards, but too little contrast cannot, so that weighs more.
        let excess_leak = (0.02 - floor * contrast).max(0.0);
        [contrast_error(0, side), contrast_error(2, up), contrast_error(3, down), 10.0 * excess_leak.ln_1p()]
    };
    let dot = |a: &[f64; 4], b: &[f64; 4]| a.iter().zip(b).map(|(a, b)| a * b).sum::<f64>();

    let mut unknowns = START;
    let mut errors = residuals(START);
    let mut damping = 0.01;
    for _ in 0..40 {
        if dot(&errors, &errors) < 1e-7 || damping > 1e3 {
            break;
        }
        // The Jacobian, by finite differences.
        let slopes = [0, 1, 2].map(|i| {
            const NUDGE: f64 = 5e-3;
            let mut nudged = unknowns;
            nudged[i] += NUDGE;
            let nudged_errors = residuals(nudged);
            let slope = [0, 1, 2, 3].map(|k| (nudged_errors[k] - errors[k]) / NUDGE);
            // An unknown that is pressed against a bound is left out of this step.
            let bound = if dot(&slope, &errors) > 0.0 { LOWER_BOUNDS[i] } else { UPPER_BOUNDS[i] };
            if unknowns[i] == bound { [0.0; 4] } else { slope }
        });
        let normal =
            [0, 1, 2].map(|i| [0, 1, 2].map(|j| dot(&slopes[i], &slopes[j]) + f64::from(i == j) * damping));
        let step = color::apply(&color::invert(&normal), slopes.map(|slope| dot(&slope, &errors)));
        let tried = [0, 1, 2].map(|i| (unknowns[i] - step[i]).clamp(LOWER_BOUNDS[i], UPPER_BOUNDS[i]));
        let tried_errors = residuals(tried);
        if dot(&tried_errors, &tried_errors) < dot(&errors, &errors) {
            unknowns = tried;
            errors = tried_errors;
            damping /= 4.0;
        } else {
            damping *= 8.0;
        }
    }
    (unknowns[0], stack(unknowns))
}

/// Makes the contrast fall to 10 at exactly the datasheet's angles, where the bare cell misses them. Each
/// array is for right, left, up and down.
#[derive(Debug, Clone)]
pub struct AngleCorrection {
    /// The angle at which the bare cell's contrast falls to 10, if it ever does.
    pub bare_deg: [Option<f64>; 4],
    /// The factor by which the viewer's angle is multiplied before it is used for the bare cell.
    stretch: [f64; 4],
    /// Stray light that is added, per fourth power of the angle in radians. It is used where the bare cell's
    /// contrast never falls to 10, so that no stretch can help.
    haze: [f64; 4],
}

impl AngleCorrection {
    /// For a direction, `black_and_white` gives the light through the bare cell, and `shares` gives each
    /// colour's share of the luminance.
    pub fn new(
        rated_deg: [f64; 4],
        black_and_white: impl Fn(ViewDirection) -> [Vec3; 2],
        shares: impl Fn(ViewDirection) -> Vec3,
    ) -> Self {
        let mut correction = Self { bare_deg: [None; 4], stretch: [1.0; 4], haze: [0.0; 4] };
        for (axis, rated) in
            rated_deg.map(|degrees| degrees.min(MAX_MEASURED_ANGLE_DEG)).into_iter().enumerate()
        {
            let shares = shares(on_axis(axis, rated));
            // This is positive while the contrast is above 10.
            let margin = |degrees: f64| {
                let [black, white] =
                    black_and_white(on_axis(axis, degrees)).map(|light| color::dot(shares, light));
                (white - RATED_CONTRAST * black) / shares.iter().sum::<f64>()
            };
            if let Some(past) =
                (1..=MAX_MEASURED_ANGLE_DEG as u32).map(f64::from).find(|&degrees| margin(degrees) < 0.0)
            {
                let crossing = bisect(past - 1.0, past, |degrees| margin(degrees) < 0.0);
                correction.bare_deg[axis] = Some(crossing);
                correction.stretch[axis] = crossing / rated;
            } else if rated < MAX_MEASURED_ANGLE_DEG {
                correction.haze[axis] = margin(rated) / (RATED_CONTRAST - 1.0) / rated.to_radians().powi(4);
            }
        }
        correction
    }

    /// The direction from which to look through the bare cell, and the stray light to add.
    pub fn apply(&self, direction: ViewDirection) -> (ViewDirection, f64) {
        let (sin, cos) = direction.azimuth.sin_cos();
        let horizontal = if cos < 0.0 { 1 } else { 0 };
        let vertical = if sin < 0.0 { 3 } else { 2 };
        let bare_direction = direction.scaled([self.stretch[horizontal], self.stretch[vertical]]);
        let haze =
            (self.haze[horizontal] * cos * cos + self.haze[vertical] * sin * sin) * direction.polar.powi(4);
        (
            ViewDirection {
                polar: bare_direction.polar.min(MAX_MEASURED_ANGLE_DEG.to_radians()),
                ..bare_direction
            },
            haze,
        )
    }
}
