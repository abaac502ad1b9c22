//! How the liquid crystal moves in time, calibrated to a datasheet's response times.
//!
//! A pixel's *state* is how far its molecules have turned from rest. It changes at the rate `(voltage^2 -
//! holding voltage^2) * mobility / tau`. The holding voltage is the one that would keep the state as it is,
//! and `tau` is the time constant that is calibrated.

use super::model::{LcCell, locate};
use super::optics::ViewDirection;
use super::rating::CellType;
use crate::physics::color;
use crate::physics::numeric::{bisect, lerp};

/// The number of entries in the table of forces. They are evenly spaced in state.
const ENTRIES: usize = 2048;
/// A twisted cell's storage capacitor, in units of the cell's own capacitance. Assumed.
const STORAGE_CAPACITANCE: f32 = 6.0;
/// A storage capacitance so large that the voltage does not drop within a refresh.
const LARGE_CAPACITANCE: f32 = 1e9;
/// Transitions that are faster than this count as instant.
const INSTANT_MS: f64 = 0.05;
/// Activation energy of the viscosity (0.30 eV) over Boltzmann's constant. Assumed.
const ACTIVATION_K: f64 = 3481.4;
/// The temperature at which datasheets give their times.
pub const RATED_C: f64 = 25.0;
const ZERO_C_IN_K: f64 = 273.15;

/// A datasheet's response times between black and white, from 10% to 90% of the luminance, in ms.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum ResponseTimes {
    /// The time of each direction is given.
    Edges { to_black: f64, to_white: f64 },
    /// Only the sum of both directions is given.
    Sum(f64),
}

/// The equation of motion of one cell's liquid crystal, at one temperature.
#[derive(Clone)]
pub struct CellDynamics {
    /// For each state: the squared holding voltage, the mobility, the capacitance with the storage capacitor,
    /// and a zero. The zero makes an entry one SIMD vector.
    forces: Vec<[f32; 4]>,
    entries_per_state: f32,
    /// The longest stable step, in time constants.
    longest_step: f64,
    /// The time constant while the field drives the molecules, and the one while they relax.
    tau_ms: [f64; 2],
}

impl CellDynamics {
    /// Finds the time constants that give the `response` times. `refresh_ms` is the panel's own refresh
    /// period, at which the datasheet's times were measured.
    pub fn calibrate(cell: &LcCell, response: ResponseTimes, refresh_ms: f64) -> Self {
        let edge_ms = match response {
            ResponseTimes::Edges { to_black, to_white } => to_black.max(to_white),
            ResponseTimes::Sum(sum) => sum / 2.0,
        };
        let voltage_drops = cell.rating.mode == CellType::Tn && edge_ms > INSTANT_MS;
        let mut dynamics =
            Self::new(cell, if voltage_drops { STORAGE_CAPACITANCE } else { LARGE_CAPACITANCE });
        let black = 0;
        let white = cell.settled.len() - 1;
        // Finds the time constant with which these transitions take `wanted_ms` in total.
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
                let darken = solve(to_black, &[(white, black)]);
                let lighten = solve(to_white, &[(black, white)]);
                if cell.rating.mode.normally_white() { [darken, lighten] } else { [lighten, darken] }
            }
        };
        Self { tau_ms, ..dynamics }
    }

    fn new(cell: &LcCell, storage: f32) -> Self {
        let top = &cell.profiles[cell.profiles.len() - 1];
        let entry = |i: usize| {
            let (index, share) = locate(&cell.profiles, top.turn * i as f64 / (ENTRIES - 1) as f64);
            let low = &cell.profiles[index];
            let high = &cell.profiles[index + 1];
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

    /// The same cell at another temperature. Its viscosity follows the Arrhenius equation.
    pub fn at_temperature(&self, celsius: f64) -> Self {
        let slowing = (ACTIVATION_K * (1.0 / (celsius + ZERO_C_IN_K) - 1.0 / (RATED_C + ZERO_C_IN_K))).exp();
        Self { tau_ms: self.tau_ms.map(|tau| tau * slowing), ..self.clone() }
    }

    /// Interpolates the table of forces at `state`.
    #[inline]
    fn forces(&self, state: f32) -> [f32; 4] {
        let position = state * self.entries_per_state;
        let index = (position as usize).min(ENTRIES - 1);
        let low = self.forces[index];
        let high = self.forces[index + 1];
        let share = position - index as f32;
        std::array::from_fn(|i| low[i] + (high[i] - low[i]) * share)
    }

    /// The square of the charge that a pixel in `state` gets at the start of a refresh, when it is driven
    /// with the holding voltage of `target`.
    pub fn charge(&self, state: f32, target: f32) -> f32 {
        let [holding, ..] = self.forces(target);
        let [_, _, capacitance, _] = self.forces(state);
        holding * capacitance.powi(2)
    }

    /// Moves `states` on by `ms`, with the midpoint method. Each keeps its squared charge from `charges`
    /// meanwhile. If `driven`, all states must be below `target`, and otherwise above it. None moves past it.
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

    /// The time from 10% to 90% of the change in luminance, seen head-on, for a step between two codes.
    pub fn transition_ms(&self, cell: &LcCell, from: usize, to: usize, refresh_ms: f64) -> f64 {
        let mut state = [cell.settled[from] as f32];
        let target = cell.settled[to] as f32;
        let driven = target > state[0];
        let curve = cell.curve(ViewDirection::default());
        let luminance = |state: f32| color::dot(cell.to_xyz[1], curve.at(f64::from(state)));
        let start = luminance(state[0]);
        let end = luminance(target);
        let ticks_per_refresh =
            (refresh_ms / (self.tau_ms[usize::from(!driven)] * self.longest_step / 4.0)).ceil();
        let tick_ms = refresh_ms / ticks_per_refresh;

        let mut progress = vec![0.0];
        let mut charge = 0.0;
        while progress[progress.len() - 1] < 0.9 && progress.len() < 1_000_000 {
            // The pixel is charged again at the start of each refresh.
            if (progress.len() - 1) % ticks_per_refresh as usize == 0 {
                charge = self.charge(state[0], target);
            }
            self.run(&mut state, &[charge], target, driven, tick_ms);
            progress.push((luminance(state[0]) - start) / (end - start));
        }
        edge_time(&progress).map_or(f64::INFINITY, |samples| samples * tick_ms)
    }
}

/// How many samples `progress`, which runs from 0 to 1, takes from 0.1 to 0.9. It is `None` if 0.9 is never
/// reached.
pub fn edge_time(progress: &[f64]) -> Option<f64> {
    let crossing = |level: f64| {
        let before = progress.windows(2).position(|pair| pair[1] >= level)?;
        Some(before as f64 + (level - progress[before]) / (progress[before + 1] - progress[before]))
    };
    Some(crossing(0.9)? - crossing(0.1)?)
}
