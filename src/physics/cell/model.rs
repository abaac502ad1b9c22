//! A cell that meets its rating: its light against state and direction.

use super::director::{self, DirectorProfile, DirectorSolver};
use super::fit::{self, AngleCorrection, MAX_MEASURED_ANGLE_DEG, TransmissionScale};
use super::optics::{OpticalStack, StackState, ViewDirection};
use super::panel_class::PanelClass;
use super::rating::{CellRating, Mode};
use super::tones::{self, GreyBalance};
use crate::physics::color::{self, Mat3, Vec3};
use crate::physics::numeric::lerp;

/// Voltages at which the cell is solved.
const SAMPLES: usize = 96;
const VERTICAL_WHITE_VOLTAGE: f64 = 2.2;
/// Short of the 45 degrees that pass most light: seen from the side the turn looks larger, and would pass the peak.
const IN_PLANE_WHITE_TURN: f64 = 36f64.to_radians();

pub struct LcCell {
    pub rating: CellRating,
    pub class: PanelClass,
    /// The state that each code settles in.
    pub settled: Vec<f64>,
    /// The light of the three subpixels to XYZ, with white at Y = 1.
    pub to_xyz: Mat3,
    pub(super) profiles: Vec<DirectorProfile>,
    stacks: Vec<StackState>,
    scale: TransmissionScale,
    angle_correction: AngleCorrection,
    balance: Option<GreyBalance>,
}

/// The light of each colour against state, from one direction.
pub struct TransmissionCurve<'a> {
    profiles: &'a [DirectorProfile],
    balance: Option<&'a GreyBalance>,
    /// Square roots, which are nearly straight where the light is nearly zero.
    roots: Vec<Vec3>,
}

impl TransmissionCurve<'_> {
    pub fn at(&self, state: f64) -> Vec3 {
        let places = match self.balance {
            Some(balance) => balance.states(state).map(|own| locate(self.profiles, own)),
            None => [locate(self.profiles, state); 3],
        };
        [0, 1, 2].map(|i| {
            let (index, share) = places[i];
            lerp(self.roots[index][i], self.roots[index + 1][i], share).powi(2)
        })
    }
}

impl LcCell {
    pub fn fit(rating: &CellRating) -> Self {
        Self::fit_as(PanelClass::of(rating), rating)
    }

    pub(super) fn fit_as(class: PanelClass, rating: &CellRating) -> Self {
        let CellRating { mode, contrast, gamma, codes, .. } = *rating;
        let (profiles, stacks) = solve(&class, rating);
        let (to_xyz, black) = colors(&class, rating);
        // The samples from black to white.
        let mut order: Vec<usize> = (0..SAMPLES).collect();
        if mode.normally_white() {
            order.reverse();
        }
        let path: Vec<f64> = order.iter().map(|&sample| profiles[sample].turn).collect();
        let head_on: Vec<Vec3> =
            stacks.iter().map(|stack_state| stack_state.transmission(ViewDirection::default())).collect();
        // For each colour, how far along the path its white is.
        let lit = |ends: [usize; 3]| {
            let scale = TransmissionScale::new(
                head_on[order[0]],
                [0, 1, 2].map(|i| head_on[order[ends[i]]][i]),
                black,
            );
            let roots = head_on.iter().map(|&raw| scale.light(raw).map(f64::sqrt)).collect();
            (scale, TransmissionCurve { profiles: &profiles, balance: None, roots })
        };

        // One state for each code, whose luminance follows the gamma.
        let (mut ends, mut balance) = ([SAMPLES - 1; 3], None);
        let (mut scale, shared) = lit(ends);
        let grey = |code: usize| lerp(1.0 / contrast, 1.0, (code as f64 / (codes - 1) as f64).powf(gamma));
        let greys: Vec<f64> = (0..codes).map(grey).collect();
        let settled = tones::states_for(&greys, &path, |state| color::dot(to_xyz[1], shared.at(state)));
        if let Some(tones) = &rating.tones {
            // A colour with a voltage of its own stops where it is brightest.
            let brightest = |i: usize| {
                (1..SAMPLES).max_by(|&a, &b| head_on[order[a]][i].total_cmp(&head_on[order[b]][i]))
            };
            ends = [0, 1, 2].map(|i| brightest(i).unwrap_or(SAMPLES - 1));
            let (own_levels, curve) = lit(ends);
            let own = [0, 1, 2].map(|i| {
                let wanted: Vec<f64> = tones[i].iter().map(|&tone| lerp(black[i], 1.0, tone)).collect();
                tones::states_for(&wanted, &path[..=ends[i]], |state| curve.at(state)[i])
            });
            (scale, balance) = (own_levels, Some(GreyBalance::new(&settled, &own)));
        }

        let angle_correction = AngleCorrection::new(
            rating.angles_deg,
            |through| {
                let raw = |place: usize| stacks[order[place]].transmission(through);
                let last = raw(SAMPLES - 1);
                [raw(0), [0, 1, 2].map(|i| if ends[i] == SAMPLES - 1 { last[i] } else { raw(ends[i])[i] })]
                    .map(|raw| scale.light(raw))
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

    /// Leaves out the backlight's own fall with angle.
    pub fn curve(&self, eye: ViewDirection) -> TransmissionCurve<'_> {
        let pace = if self.rating.likely { self.class.likely_angle_scale } else { [1.0; 2] };
        let ((through, haze), films) =
            (self.angle_correction.apply(eye.scaled(pace)), self.class.film_transmission(eye));
        // The haze only makes a cell as poor as its rating.
        let haze = if self.rating.likely { 0.0 } else { haze };
        let root = |stack_state: &StackState| {
            let light = self.scale.light(stack_state.transmission(through));
            [0, 1, 2].map(|i| ((light[i] + haze) * films[i]).sqrt())
        };
        TransmissionCurve {
            profiles: &self.profiles,
            balance: self.balance.as_ref(),
            roots: self.stacks.iter().map(root).collect(),
        }
    }

    /// The angles at which contrast would fall to 10 without the warp, if they miss the rated ones.
    pub fn missed_angles_deg(&self) -> Option<[Option<f64>; 4]> {
        let misses = |(bare, &rated): (&Option<f64>, &f64)| {
            (bare.unwrap_or(MAX_MEASURED_ANGLE_DEG) - rated.min(MAX_MEASURED_ANGLE_DEG)).abs() > 0.5
        };
        self.angle_correction
            .bare_deg
            .iter()
            .zip(&self.rating.angles_deg)
            .any(misses)
            .then_some(self.angle_correction.bare_deg)
    }
}

/// The cell at each voltage, and the stack that it then makes.
fn solve(class: &PanelClass, rating: &CellRating) -> (Vec<DirectorProfile>, Vec<StackState>) {
    let (stack, profiles): (_, Vec<_>) = match rating.mode {
        Mode::Tn => {
            let (black_voltage, stack) =
                fit::fit_twisted_cell(rating.contrast, rating.angles_deg, rating.primaries.to_xyz()[1]);
            (stack, sweep(DirectorSolver::new(&director::TWISTED), black_voltage))
        }
        Mode::Va => {
            (OpticalStack::Vertical, sweep(DirectorSolver::new(&director::VERTICAL), VERTICAL_WHITE_VOLTAGE))
        }
        Mode::Ips => {
            let turn = |i: usize| IN_PLANE_WHITE_TURN * i as f64 / (SAMPLES - 1) as f64;
            (OpticalStack::InPlane, (0..SAMPLES).map(turn).map(director::in_plane).collect())
        }
    };
    let stack_state = |profile: &DirectorProfile| {
        let lift = class.straighter_at_rest * (1.0 - profile.turn / profiles[SAMPLES - 1].turn);
        let layers = profile.layers.iter().map(|&[tilt, azimuth]| [tilt + lift, azimuth]).collect();
        stack.in_state(&DirectorProfile { layers, ..*profile })
    };
    let stacks = profiles.iter().map(stack_state).collect();
    (profiles, stacks)
}

/// The subpixels' own matrix, and each one's light in black.
fn colors(class: &PanelClass, rating: &CellRating) -> (Mat3, Vec3) {
    let black = |to_xyz: &Mat3| {
        let Some([x, y]) = rating.black else { return class.black(rating.contrast, to_xyz[1]) };
        // So little light is read coarsely, and may seem to lie outside the gamut.
        let tint = color::apply(&color::invert(to_xyz), [x / y, 1.0, (1.0 - x - y) / y])
            .map(|part| part.clamp(0.2, 5.0));
        tint.map(|part| part / color::dot(to_xyz[1], tint) / rating.contrast)
    };
    // The leak depends on the colours' shares of luminance and they on the leak; twice round is plenty.
    let plain = rating.primaries.to_xyz();
    let to_xyz = (0..2).fold(plain, |to_xyz, _| without_leak(&plain, black(&to_xyz)));
    (to_xyz, black(&to_xyz))
}

/// Solves the cell from rest to `top`, most densely around the threshold.
fn sweep(mut director: DirectorSolver, top: f64) -> Vec<DirectorProfile> {
    const BELOW: usize = 8;
    const KNEE: f64 = 0.7;
    let voltage = |i: usize| match i.checked_sub(BELOW) {
        None => KNEE * (i as f64 / BELOW as f64).sqrt(),
        Some(i) => KNEE * (top / KNEE).powf(i as f64 / (SAMPLES - 1 - BELOW) as f64),
    };
    let mut profiles: Vec<_> = (0..SAMPLES).map(|i| director.relax(voltage(i))).collect();
    let rest = profiles[0].turn;
    profiles.iter_mut().for_each(|profile| profile.turn -= rest);
    profiles
}

/// A datasheet's red is measured with green and blue leaking. This gives the matrix of the subpixels
/// alone, so that the emulated measurement lands on the datasheet's figures.
fn without_leak(measured: &Mat3, black: Vec3) -> Mat3 {
    let patterns =
        [0, 1, 2].map(|lit| [0, 1, 2].map(|pattern| if lit == pattern { 1.0 } else { black[lit] }));
    let unmix = color::invert(&patterns);
    let shares = color::apply(&unmix, [1.0; 3]);
    color::multiply(&measured.map(|row| [0, 1, 2].map(|i| row[i] / shares[i])), &unmix)
}

/// The sample at or below `state`, and how far towards the next one it lies.
pub(super) fn locate(profiles: &[DirectorProfile], state: f64) -> (usize, f64) {
    let index = profiles.partition_point(|profile| profile.turn <= state).clamp(1, profiles.len() - 1) - 1;
    (index, (state - profiles[index].turn) / (profiles[index + 1].turn - profiles[index].turn))
}
