//! The optical model of a cell that has been adjusted to match a datasheet: its light for any state and
//! viewing direction. The *cell* is the panel's layer of liquid crystal, with its polarisers.
//!
//! A *state* is how far the liquid crystal's molecules have turned from rest, in radians. The cell is solved
//! at a number of voltages, the *samples*, and its light is interpolated between them.

use super::director::{self, DirectorProfile, DirectorSolver};
use super::fit::{self, AngleCorrection, MAX_MEASURED_ANGLE_DEG, TransmissionScale};
use super::optics::{OpticalStack, StackState, ViewDirection};
use super::panel_class::PanelClass;
use super::rating::{CellRating, CellType};
use super::tones::{self, GreyBalance};
use crate::physics::color::{self, Mat3, Vec3};
use crate::physics::numeric::lerp;

/// The number of voltages at which the cell is solved.
const SAMPLES: usize = 96;
/// The voltage for white in a vertically aligned cell, in units of its threshold voltage.
const VERTICAL_WHITE_VOLTAGE: f64 = 2.2;
/// The state for white in an in-plane cell. It is less than the 45 degrees that pass most light, because the
/// turn looks larger from the side, and white would then be past the peak.
const IN_PLANE_WHITE_TURN: f64 = 36f64.to_radians();

/// A liquid-crystal cell with its polarisers and colour filters, fitted to a datasheet.
pub struct LcCell {
    pub rating: CellRating,
    pub class: PanelClass,
    /// The state that each code settles in.
    pub settled: Vec<f64>,
    /// The matrix from the light of the three subpixels to XYZ, with white at Y = 1.
    pub to_xyz: Mat3,
    /// How the molecules lie at each sample, by rising voltage.
    pub(super) profiles: Vec<DirectorProfile>,
    /// The optical stack at each sample.
    stacks: Vec<StackState>,
    scale: TransmissionScale,
    angle_correction: AngleCorrection,
    balance: Option<GreyBalance>,
}

/// The light of each colour as a function of the cell's state, seen from one direction.
pub struct TransmissionCurve<'a> {
    profiles: &'a [DirectorProfile],
    balance: Option<&'a GreyBalance>,
    /// The square root of the light at each sample. Roots interpolate better where the light is nearly zero.
    roots: Vec<Vec3>,
}

impl TransmissionCurve<'_> {
    /// The light of red, green and blue in `state`. White seen head-on is 1.
    pub fn at(&self, state: f64) -> Vec3 {
        let positions = match self.balance {
            Some(balance) => balance.states(state).map(|own_state| locate(self.profiles, own_state)),
            None => [locate(self.profiles, state); 3],
        };
        [0, 1, 2].map(|i| {
            let (index, share) = positions[i];
            lerp(self.roots[index][i], self.roots[index + 1][i], share).powi(2)
        })
    }
}

impl LcCell {
    /// Fits a cell to the values of a datasheet.
    pub fn fit(rating: &CellRating) -> Self {
        Self::fit_as(PanelClass::of(rating), rating)
    }

    /// Fits a cell with the constants of a given class of panel.
    pub(super) fn fit_as(class: PanelClass, rating: &CellRating) -> Self {
        let CellRating { mode, contrast, gamma, codes, .. } = *rating;
        let (profiles, stacks) = solve(&class, rating);
        let (to_xyz, black) = colors(&class, rating);
        // The indices of the samples in order from black to white, and their states.
        let mut order: Vec<usize> = (0..SAMPLES).collect();
        if mode.normally_white() {
            order.reverse();
        }
        let path: Vec<f64> = order.iter().map(|&sample| profiles[sample].turn).collect();
        let head_on: Vec<Vec3> =
            stacks.iter().map(|stack_state| stack_state.transmission(ViewDirection::default())).collect();
        // The scale and the head-on curve, if each colour has its white at this index of the path.
        let scale_and_curve = |white_indices: [usize; 3]| {
            let scale = TransmissionScale::new(
                head_on[order[0]],
                [0, 1, 2].map(|i| head_on[order[white_indices[i]]][i]),
                black,
            );
            let roots = head_on.iter().map(|&raw| scale.light(raw).map(f64::sqrt)).collect();
            (scale, TransmissionCurve { profiles: &profiles, balance: None, roots })
        };

        // Each code gets one state for all three colours, chosen so that the luminance follows the gamma.
        let mut white_indices = [SAMPLES - 1; 3];
        let mut balance = None;
        let (mut scale, shared_curve) = scale_and_curve(white_indices);
        let grey = |code: usize| lerp(1.0 / contrast, 1.0, (code as f64 / (codes - 1) as f64).powf(gamma));
        let greys: Vec<f64> = (0..codes).map(grey).collect();
        let settled = tones::states_for(&greys, &path, |state| color::dot(to_xyz[1], shared_curve.at(state)));
        if let Some(tones) = &rating.tones {
            // Each colour has its own voltages, so its white is where that colour is brightest.
            let brightest = |i: usize| {
                (1..SAMPLES).max_by(|&a, &b| head_on[order[a]][i].total_cmp(&head_on[order[b]][i]))
            };
            white_indices = [0, 1, 2].map(|i| brightest(i).unwrap_or(SAMPLES - 1));
            let (own_scale, curve) = scale_and_curve(white_indices);
            let own_states = [0, 1, 2].map(|i| {
                let wanted: Vec<f64> = tones[i].iter().map(|&tone| lerp(black[i], 1.0, tone)).collect();
                tones::states_for(&wanted, &path[..=white_indices[i]], |state| curve.at(state)[i])
            });
            scale = own_scale;
            balance = Some(GreyBalance::new(&settled, &own_states));
        }

        let angle_correction = AngleCorrection::new(
            rating.angles_deg,
            |bare_direction| {
                let raw = |index: usize| stacks[order[index]].transmission(bare_direction);
                let last = raw(SAMPLES - 1);
                let raw_white = [0, 1, 2].map(|i| {
                    if white_indices[i] == SAMPLES - 1 { last[i] } else { raw(white_indices[i])[i] }
                });
                [scale.light(raw(0)), scale.light(raw_white)]
            },
            |eye| {
                let films = class.film_transmission(eye);
                [0, 1, 2].map(|i| to_xyz[1][i] * films[i])
            },
        );
        Self {
            rating: rating.clone(),
            class,
            settled,
            to_xyz,
            profiles,
            stacks,
            scale,
            angle_correction,
            balance,
        }
    }

    /// The light as a function of state, seen from `eye`. It does not include the backlight's own dimming
    /// with angle.
    pub fn curve(&self, eye: ViewDirection) -> TransmissionCurve<'_> {
        let angle_scale = if self.rating.likely { self.class.likely_angle_scale } else { [1.0; 2] };
        let (bare_direction, haze) = self.angle_correction.apply(eye.scaled(angle_scale));
        let films = self.class.film_transmission(eye);
        // The haze only serves to make a cell as bad as its datasheet says, so a likely unit has none.
        let haze = if self.rating.likely { 0.0 } else { haze };
        let root = |stack_state: &StackState| {
            let light = self.scale.light(stack_state.transmission(bare_direction));
            [0, 1, 2].map(|i| ((light[i] + haze) * films[i]).sqrt())
        };
        TransmissionCurve {
            profiles: &self.profiles,
            balance: self.balance.as_ref(),
            roots: self.stacks.iter().map(root).collect(),
        }
    }

    /// The angles (right, left, up, down) at which the contrast would fall to 10 without the angle
    /// correction. It is `None` if they all match the rated angles.
    pub fn missed_angles_deg(&self) -> Option<[Option<f64>; 4]> {
        let misses = |(bare, &rated): (&Option<f64>, &f64)| {
            (bare.unwrap_or(MAX_MEASURED_ANGLE_DEG) - rated.min(MAX_MEASURED_ANGLE_DEG)).abs() > 0.5
        };
        let bare_deg = self.angle_correction.bare_deg;
        if bare_deg.iter().zip(&self.rating.angles_deg).any(misses) { Some(bare_deg) } else { None }
    }
}

/// How the molecules lie at each sample, and the optical stack that they then make.
fn solve(class: &PanelClass, rating: &CellRating) -> (Vec<DirectorProfile>, Vec<StackState>) {
    let (stack, profiles): (_, Vec<_>) = match rating.mode {
        CellType::Tn => {
            let (black_voltage, stack) =
                fit::fit_twisted_cell(rating.contrast, rating.angles_deg, rating.primaries.to_xyz()[1]);
            (stack, sweep(DirectorSolver::new(&director::TWISTED), black_voltage))
        }
        CellType::Va => {
            (OpticalStack::Vertical, sweep(DirectorSolver::new(&director::VERTICAL), VERTICAL_WHITE_VOLTAGE))
        }
        CellType::Ips => {
            let turn = |i: usize| IN_PLANE_WHITE_TURN * i as f64 / (SAMPLES - 1) as f64;
            (OpticalStack::InPlane, (0..SAMPLES).map(turn).map(director::in_plane).collect())
        }
    };
    let stack_state = |profile: &DirectorProfile| {
        let extra_tilt = class.straighter_at_rest * (1.0 - profile.turn / profiles[SAMPLES - 1].turn);
        let layers = profile.layers.iter().map(|&[tilt, azimuth]| [tilt + extra_tilt, azimuth]).collect();
        stack.in_state(&DirectorProfile { layers, ..*profile })
    };
    let stacks = profiles.iter().map(stack_state).collect();
    (profiles, stacks)
}

/// The matrix from the subpixels' light to XYZ, and the light of each subpixel in black.
fn colors(class: &PanelClass, rating: &CellRating) -> (Mat3, Vec3) {
    let black = |to_xyz: &Mat3| {
        let Some([x, y]) = rating.black else { return class.black(rating.contrast, to_xyz[1]) };
        // A meter is inaccurate at so little light, so the measured black may lie outside the gamut.
        let tint = color::apply(&color::invert(to_xyz), [x / y, 1.0, (1.0 - x - y) / y])
            .map(|part| part.clamp(0.2, 5.0));
        tint.map(|part| part / color::dot(to_xyz[1], tint) / rating.contrast)
    };
    // The leak depends on the colours' shares of luminance, and they depend on the leak.
    // Two iterations are enough.
    let measured = rating.primaries.to_xyz();
    let mut to_xyz = measured;
    for _ in 0..2 {
        to_xyz = without_leak(&measured, black(&to_xyz));
    }
    (to_xyz, black(&to_xyz))
}

/// Solves the cell at voltages from 0 to `max_voltage`. They are closest together around the threshold.
fn sweep(mut director: DirectorSolver, max_voltage: f64) -> Vec<DirectorProfile> {
    const SAMPLES_BELOW_KNEE: usize = 8;
    const KNEE_VOLTAGE: f64 = 0.7;
    let voltage = |i: usize| match i.checked_sub(SAMPLES_BELOW_KNEE) {
        None => KNEE_VOLTAGE * (i as f64 / SAMPLES_BELOW_KNEE as f64).sqrt(),
        Some(i) => {
            KNEE_VOLTAGE
                * (max_voltage / KNEE_VOLTAGE).powf(i as f64 / (SAMPLES - 1 - SAMPLES_BELOW_KNEE) as f64)
        }
    };
    let mut profiles: Vec<_> = (0..SAMPLES).map(|i| director.relax(voltage(i))).collect();
    let rest = profiles[0].turn;
    for profile in &mut profiles {
        profile.turn -= rest;
    }
    profiles
}

/// The matrix to XYZ of the subpixels alone. A datasheet's red is measured while green and blue leak some
/// light. That leak is removed here, so that the emulated measurement gives the datasheet's values again.
fn without_leak(measured: &Mat3, black: Vec3) -> Mat3 {
    let patterns =
        [0, 1, 2].map(|lit| [0, 1, 2].map(|pattern| if lit == pattern { 1.0 } else { black[lit] }));
    let unmix = color::invert(&patterns);
    let shares = color::apply(&unmix, [1.0; 3]);
    color::multiply(&measured.map(|row| [0, 1, 2].map(|i| row[i] / shares[i])), &unmix)
}

/// The sample at or below `state`, and the fraction of the way to the next one.
pub(super) fn locate(profiles: &[DirectorProfile], state: f64) -> (usize, f64) {
    let index = profiles.partition_point(|profile| profile.turn <= state).clamp(1, profiles.len() - 1) - 1;
    (index, (state - profiles[index].turn) / (profiles[index + 1].turn - profiles[index].turn))
}
