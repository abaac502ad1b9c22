//! How the liquid crystal moves in time.
//!
//! A pixel's *state* is how far its molecules have turned from rest. It changes at the rate `(voltage^2 -
//! holding voltage^2) * mobility / tau`. The holding voltage is the one that would keep the state as it is,
//! and `tau` is the time constant that is calibrated.
//!
//! States here are *dynamic states*. In a twisted cell they differ from the *optical states* that give the
//! light, as [`DriveRange`] explains.

use super::drive_range::DriveRange;
use super::model::{LcCell, locate};
use crate::physics::numeric::lerp;

/// The number of entries in the table of forces. They are evenly spaced in state.
const ENTRIES: usize = 2048;
/// Activation energy of the viscosity (0.30 eV) over Boltzmann's constant. Assumed.
const ACTIVATION_K: f64 = 3481.4;
/// The temperature at which datasheets give their times.
pub const RATED_C: f64 = 25.0;
const ZERO_C_IN_K: f64 = 273.15;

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
    pub(super) tau_ms: [f64; 2],
    /// Without a drive range, dynamic and optical states are the same.
    pub(super) drive_range: Option<DriveRange>,
}

impl CellDynamics {
    /// An equation that is not calibrated yet. `storage` is the storage capacitance, in units of the cell's own.
    pub(super) fn new(cell: &LcCell, storage: f32) -> Self {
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
            drive_range: None,
        }
    }

    /// The same cell at another temperature. Its viscosity follows the Arrhenius equation.
    pub fn at_temperature(&self, celsius: f64) -> Self {
        let slowing = (ACTIVATION_K * (1.0 / (celsius + ZERO_C_IN_K) - 1.0 / (RATED_C + ZERO_C_IN_K))).exp();
        Self { tau_ms: self.tau_ms.map(|tau| tau * slowing), ..self.clone() }
    }

    /// Converts an optical state to the state that [`charge`](Self::charge) and [`run`](Self::run) take.
    pub fn dynamic_state(&self, optical_state: f64) -> f32 {
        self.drive_range.as_ref().map_or(optical_state, |range| range.dynamic_state(optical_state)) as f32
    }

    pub(super) fn optical_state(&self, dynamic_state: f32) -> f64 {
        let state = f64::from(dynamic_state);
        self.drive_range.as_ref().map_or(state, |range| range.optical_state(state))
    }

    /// A sampling interval that is short enough to time a transition, while the field drives the molecules or
    /// while they relax.
    pub(super) fn sampling_interval_ms(&self, driven: bool) -> f64 {
        // More samples than this in one time constant would only make calibration slower.
        const MAX_SAMPLES_PER_TAU: f64 = 150.0;
        self.tau_ms[usize::from(!driven)] * (self.longest_step / 4.0).max(1.0 / MAX_SAMPLES_PER_TAU)
    }

    /// The rate at which a small step around `state` decays at a steady voltage, in units of `1 / tau`.
    pub(super) fn decay_rate(&self, state: f64) -> f64 {
        const HALF_STEP: f64 = 0.02;
        let [holding_below, ..] = self.forces((state - HALF_STEP) as f32);
        let [holding_above, ..] = self.forces((state + HALF_STEP) as f32);
        let [_, mobility, ..] = self.forces(state as f32);
        f64::from((holding_above - holding_below) * mobility) / (2.0 * HALF_STEP)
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
}
