//! How the state moves in time, calibrated to a datasheet's response times.

use super::model::{LcCell, locate};
use super::optics::ViewDirection;
use super::rating::Mode;
use crate::physics::color;
use crate::physics::numeric::{bisect, lerp};

/// Entries in the table of forces, evenly spaced in state.
const ENTRIES: usize = 2048;
/// A twisted cell's storage capacitor, in units of the cell's own capacitance. Assumed.
const STORAGE_CAPACITANCE: f32 = 6.0;
/// So large that the voltage does not sag within a refresh.
const STIFF_CAPACITANCE: f32 = 1e9;
/// Edges quicker than this count as instant.
const INSTANT_MS: f64 = 0.05;
/// Activation energy of the viscosity (0.30 eV) over Boltzmann's constant. Assumed.
const ACTIVATION_K: f64 = 3481.4;
/// The temperature at which datasheets give their times.
pub const RATED_C: f64 = 25.0;
const ZERO_C_IN_K: f64 = 273.15;

/// Times from 10% to 90% of luminance, in ms.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum ResponseTimes {
    Edges { to_black: f64, to_white: f64 },
    Sum(f64),
}

#[derive(Clone)]
pub struct CellDynamics {
    /// The squared voltage that holds a state, the mobility there, and the capacitance with storage.
    forces: Vec<[f32; 4]>,
    entries_per_state: f32,
    /// The longest stable step, in time constants.
    longest_step: f64,
    /// Time constants, while driven and while relaxing.
    tau_ms: [f64; 2],
}

impl CellDynamics {
    /// `refresh_ms` is the panel's own, at which the datasheet's times were taken.
    pub fn calibrate(cell: &LcCell, response: ResponseTimes, refresh_ms: f64) -> Self {
        let quickest = match response {
            ResponseTimes::Edges { to_black, to_white } => to_black.max(to_white),
            ResponseTimes::Sum(sum) => sum / 2.0,
        };
        let sags = cell.rating.mode == Mode::Tn && quickest > INSTANT_MS;
        let mut dynamics = Self::new(cell, if sags { STORAGE_CAPACITANCE } else { STIFF_CAPACITANCE });
        let (black, white) = (0, cell.settled.len() - 1);
        let mut solve = |wanted_ms: f64, edges: &[(usize, usize)]| {
            if wanted_ms <= INSTANT_MS {
                return 1e-4;
            }
            let too_slow = |log_tau: f64| {
                dynamics.tau_ms = [log_tau.exp(); 2];
                let time = |&(from, to): &(usize, usize)| dynamics.transition_ms(cell, from, to, refresh_ms);
                edges.iter().map(time).sum::<f64>() > wanted_ms
            };
            bisect((wanted_ms / 20.0).ln(), (wanted_ms * 200.0).ln(), too_slow).exp()
        };
        let tau_ms = match response {
            ResponseTimes::Sum(sum) => [solve(sum, &[(white, black), (black, white)]); 2],
            ResponseTimes::Edges { to_black, to_white } => {
                let (darken, lighten) =
                    (solve(to_black, &[(white, black)]), solve(to_white, &[(black, white)]));
                if cell.rating.mode.normally_white() { [darken, lighten] } else { [lighten, darken] }
            }
        };
        Self { tau_ms, ..dynamics }
    }

    fn new(cell: &LcCell, storage: f32) -> Self {
        let top = &cell.profiles[cell.profiles.len() - 1];
        let entry = |i: usize| {
            let (index, share) = locate(&cell.profiles, top.turn * i as f64 / (ENTRIES - 1) as f64);
            let (low, high) = (&cell.profiles[index], &cell.profiles[index + 1]);
            let holding = lerp(low.voltage.powi(2), high.voltage.powi(2), share);
            let capacitance = storage + lerp(low.capacitance, high.capacitance, share) as f32;
            [holding as f32, lerp(low.mobility, high.mobility, share) as f32, capacitance, 0.0]
        };
        Self {
            forces: (0..=ENTRIES).map(entry).collect(),
            entries_per_state: ((ENTRIES - 1) as f64 / top.turn) as f32,
            longest_step: 0.25 / (1.0 + top.voltage.powi(2)),
            tau_ms: [1.0; 2],
        }
    }

    pub fn at_temperature(&self, celsius: f64) -> Self {
        let slowing = (ACTIVATION_K * (1.0 / (celsius + ZERO_C_IN_K) - 1.0 / (RATED_C + ZERO_C_IN_K))).exp();
        Self { tau_ms: self.tau_ms.map(|tau| tau * slowing), ..self.clone() }
    }

    #[inline]
    fn forces(&self, state: f32) -> [f32; 4] {
        let position = state * self.entries_per_state;
        let index = (position as usize).min(ENTRIES - 1);
        let (low, high, share) = (self.forces[index], self.forces[index + 1], position - index as f32);
        std::array::from_fn(|i| low[i] + (high[i] - low[i]) * share)
    }

    /// The square of the charge that a refresh leaves on a pixel in `state`, aiming for `target`.
    pub fn charge(&self, state: f32, target: f32) -> f32 {
        self.forces(target)[0] * self.forces(state)[2].powi(2)
    }

    /// Moves `states`, all on one side of `target`, on by `ms`. Each holds its own charge meanwhile.
    pub fn run(&self, states: &mut [f32], charges: &[f32], target: f32, driven: bool, ms: f64) {
        let span = ms / self.tau_ms[usize::from(!driven)];
        let steps = (span / self.longest_step).ceil().max(1.0);
        let step = (span / steps) as f32;
        let rate = |state: f32, charge: f32| {
            let [holding, mobility, capacitance, _] = self.forces(state);
            (charge / (capacitance * capacitance) - holding) * mobility
        };
        for _ in 0..steps as usize {
            let mut moved = false;
            for (state, &charge) in states.iter_mut().zip(charges) {
                let middle = *state + rate(*state, charge) * step / 2.0;
                let next = *state + rate(middle, charge) * step;
                let next = if driven { next.min(target).max(*state) } else { next.max(target).min(*state) };
                moved |= (next - *state).abs() > 1e-8;
                *state = next;
            }
            if !moved {
                break;
            }
        }
    }

    /// The time from 10% to 90% of the change in luminance, head-on.
    pub fn transition_ms(&self, cell: &LcCell, from: usize, to: usize, refresh_ms: f64) -> f64 {
        let (mut state, target) = ([cell.settled[from] as f32], cell.settled[to] as f32);
        let driven = target > state[0];
        let curve = cell.curve(ViewDirection::default());
        let luminance = |state: f32| color::dot(cell.to_xyz[1], curve.at(f64::from(state)));
        let (start, end) = (luminance(state[0]), luminance(target));
        let ticks = (refresh_ms / (self.tau_ms[usize::from(!driven)] * self.longest_step / 4.0)).ceil();
        let tick_ms = refresh_ms / ticks;

        let (mut progress, mut charge) = (vec![0.0], 0.0);
        while progress[progress.len() - 1] < 0.9 && progress.len() < 1_000_000 {
            if (progress.len() - 1) % ticks as usize == 0 {
                charge = self.charge(state[0], target);
            }
            self.run(&mut state, &[charge], target, driven, tick_ms);
            progress.push((luminance(state[0]) - start) / (end - start));
        }
        edge_time(&progress).map_or(f64::INFINITY, |samples| samples * tick_ms)
    }
}

/// How many samples `progress`, which runs from 0 to 1, takes from 0.1 to 0.9.
pub fn edge_time(progress: &[f64]) -> Option<f64> {
    let crossing = |level: f64| {
        let before = progress.windows(2).position(|pair| pair[1] >= level)?;
        Some(before as f64 + (level - progress[before]) / (progress[before + 1] - progress[before]))
    };
    Some(crossing(0.9)? - crossing(0.1)?)
}
