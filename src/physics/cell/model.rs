//! A cell that meets its rating: its light against state and direction.

use super::director::{self, Director, Profile};
use super::fit::{self, Levels, WIDEST_DEG, Warp};
use super::optics::{Direction, Sandwich, Stack};
use crate::physics::color::{self, Mat3, Primaries, Vec3};
use crate::physics::numeric::{bisect, lerp};
use crate::support::named::named_enum;

/// Voltages at which the cell is solved.
const SAMPLES: usize = 96;
const VERTICAL_WHITE_VOLTAGE: f64 = 2.2;
/// Short of the 45 degrees that pass most light: seen from the side the turn looks larger, and would pass the peak.
const IN_PLANE_WHITE_TURN: f64 = 36f64.to_radians();

named_enum! {
    pub enum Mode {
        #[default]
        Tn = "tn",
        Va = "va",
        Ips = "ips",
    }
}

impl Mode {
    pub fn normally_white(self) -> bool {
        self == Self::Tn
    }
}

/// What a cell is fitted to.
#[derive(Debug, Clone, PartialEq)]
pub struct Rating {
    pub mode: Mode,
    pub contrast: f64,
    /// Right, left, up and down.
    pub angles_deg: [f64; 4],
    pub gamma: f64,
    pub codes: usize,
    pub primaries: Primaries,
}

pub struct Cell {
    pub rating: Rating,
    /// The state that each code settles in.
    pub settled: Vec<f64>,
    /// The light of the three subpixels to XYZ, with white at Y = 1.
    pub to_xyz: Mat3,
    pub(super) profiles: Vec<Profile>,
    sandwiches: Vec<Sandwich>,
    levels: Levels,
    warp: Warp,
}

/// The light of each colour against state, from one direction.
pub struct Curve<'a> {
    profiles: &'a [Profile],
    /// Square roots, which are nearly straight where the light is nearly zero.
    roots: Vec<Vec3>,
}

impl Curve<'_> {
    pub fn at(&self, state: f64) -> Vec3 {
        let (index, share) = locate(self.profiles, state);
        [0, 1, 2].map(|i| lerp(self.roots[index][i], self.roots[index + 1][i], share).powi(2))
    }
}

impl Cell {
    pub fn fit(rating: &Rating) -> Self {
        let plain = rating.primaries.to_xyz();
        let (stack, profiles) = match rating.mode {
            Mode::Tn => {
                let (black_voltage, stack) = fit::twisted(rating.contrast, rating.angles_deg, plain[1]);
                (stack, sweep(Director::new(&director::TWISTED), black_voltage))
            }
            Mode::Va => (Stack::Vertical, sweep(Director::new(&director::VERTICAL), VERTICAL_WHITE_VOLTAGE)),
            Mode::Ips => {
                let turn = |i: usize| IN_PLANE_WHITE_TURN * i as f64 / (SAMPLES - 1) as f64;
                (Stack::InPlane, (0..SAMPLES).map(turn).map(director::in_plane).collect())
            }
        };
        let sandwiches: Vec<_> = profiles.iter().map(|profile| stack.with(profile)).collect();
        let (rest, driven) = (&sandwiches[0], &sandwiches[SAMPLES - 1]);
        let (black, white) = if rating.mode.normally_white() { (driven, rest) } else { (rest, driven) };

        // The leak depends on the colours' shares of luminance and they on the leak; twice round is plenty.
        let mut to_xyz = plain;
        for _ in 0..2 {
            let levels = Levels::new(black, white, rating.contrast, to_xyz[1]);
            to_xyz = without_leak(&plain, levels.light(black, Direction::default()));
        }
        let levels = Levels::new(black, white, rating.contrast, to_xyz[1]);
        let warp = Warp::new(rating.angles_deg, |direction| {
            [black, white].map(|sandwich| color::dot(to_xyz[1], levels.light(sandwich, direction)))
        });
        let mut cell =
            Self { rating: rating.clone(), settled: Vec::new(), to_xyz, profiles, sandwiches, levels, warp };
        cell.settled = cell.tone_curve();
        cell
    }

    /// Leaves out the backlight's own fall with angle.
    pub fn curve(&self, direction: Direction) -> Curve<'_> {
        let (direction, haze) = self.warp.apply(direction);
        let root = |sandwich| self.levels.light(sandwich, direction).map(|light| (light + haze).sqrt());
        Curve { profiles: &self.profiles, roots: self.sandwiches.iter().map(root).collect() }
    }

    /// The angles at which contrast would fall to 10 without the warp, if they miss the rated ones.
    pub fn missed_angles_deg(&self) -> Option<[Option<f64>; 4]> {
        let misses = |(bare, &rated): (&Option<f64>, &f64)| {
            (bare.unwrap_or(WIDEST_DEG) - rated.min(WIDEST_DEG)).abs() > 0.5
        };
        self.warp.bare_deg.iter().zip(&self.rating.angles_deg).any(misses).then_some(self.warp.bare_deg)
    }

    /// One state for each code, shared by the three colours, whose luminance follows the gamma.
    fn tone_curve(&self) -> Vec<f64> {
        let Rating { mode, contrast, gamma, codes, .. } = self.rating;
        let curve = self.curve(Direction::default());
        let luminance = |state: f64| color::dot(self.to_xyz[1], curve.at(state));
        let mut states: Vec<f64> = self.profiles.iter().map(|profile| profile.turn).collect();
        if mode.normally_white() {
            states.reverse();
        }
        let grey = |code: usize| {
            let wanted = lerp(1.0 / contrast, 1.0, (code as f64 / (codes - 1) as f64).powf(gamma));
            // The curve may turn over near white, so take the first crossing from black.
            let past = (1..SAMPLES).find(|&i| luminance(states[i]) >= wanted).unwrap_or(SAMPLES - 1);
            bisect(states[past - 1], states[past], |state| luminance(state) >= wanted)
        };
        [states[0]].into_iter().chain((1..codes - 1).map(grey)).chain([states[SAMPLES - 1]]).collect()
    }
}

/// Solves the cell from rest to `top`, most densely around the threshold.
fn sweep(mut director: Director, top: f64) -> Vec<Profile> {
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
pub(super) fn locate(profiles: &[Profile], state: f64) -> (usize, f64) {
    let index = profiles.partition_point(|profile| profile.turn <= state).clamp(1, profiles.len() - 1) - 1;
    (index, (state - profiles[index].turn) / (profiles[index + 1].turn - profiles[index].turn))
}
