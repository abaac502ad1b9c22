//! The transition table: how the liquid crystal moves during one refresh, from every state and under every
//! code.
//!
//! A *code* is the grey level that drives a subpixel, and a *state* says how far its liquid crystal has
//! turned. The table has entries only at certain states, the *knots*. Kernels hold a state as a 15-bit
//! fixed-point number: the high bits are the index of a knot, and the low bits are the fraction of the way to
//! the next one.
//!
//! The state in which a code comes to rest, its *settled* state, is always a knot. So a settled pixel is
//! exact, and does not drift.

use super::overdrive;
use super::unit::PanelUnit;
use crate::physics::cell::RATED_C;
use crate::physics::numeric::lerp;
use rayon::prelude::*;
use std::sync::OnceLock;

const STATE_BITS: u32 = 15;
/// States count as the same when they differ by less than this share of their range. It is about a tenth of
/// an 8-bit level.
const CONVERGED_SHARE: f64 = 0.1 / 255.0;
/// A search for the time that states need to converge gives up after this many refreshes.
pub(super) const MAX_CONVERGENCE_REFRESHES: usize = 20_000;

/// The motion of the liquid crystal during one refresh, for one panel at one temperature and refresh rate.
pub struct TransitionTable {
    /// The number of codes.
    pub codes: usize,
    /// The number of knots.
    pub knots: usize,
    /// How many low bits of a state are the fraction between two knots.
    pub fraction_bits: u32,
    /// The optical state at each knot, in radians.
    pub knot_states: Vec<f64>,
    /// The settled state of each code.
    pub settled: Vec<u16>,
    /// The change of state over one refresh, indexed by code and by the knot at which the refresh starts.
    pub steps: Vec<i16>,
    /// The number of equal parts into which the time of a refresh is divided.
    pub slices: usize,
    /// The state in the middle of each slice, indexed by code, slice and the knot at which the refresh
    /// starts. One entry of padding follows.
    pub mid_slice_states: Vec<u16>,
    /// This and the next field cache the results of the methods with the same names.
    refreshes_to_converge: OnceLock<usize>,
    refreshes_to_settle: OnceLock<usize>,
}

impl TransitionTable {
    pub fn new(unit: &PanelUnit, temperature_c: f64, refresh_hz: f64, slices: usize) -> Self {
        let plain = Self::without_overdrive(unit, temperature_c, refresh_hz, slices);
        if unit.overdrive == 0.0 {
            return plain;
        }
        // Controllers drive less when the panel is warm, but no harder when it is cold. So below the rated
        // temperature, they choose their codes as they would at it.
        let at_rated_temperature;
        let tuned_on = if temperature_c < RATED_C {
            at_rated_temperature = Self::without_overdrive(unit, RATED_C, refresh_hz, 1);
            &at_rated_temperature
        } else {
            &plain
        };
        plain.with_overdrive(&overdrive::driven_codes(
            unit.overdrive,
            &plain.settled,
            &tuned_on.steps,
            plain.fraction_bits,
        ))
    }

    /// A copy in which each code and knot moves as it would under another code. `driven_codes` gives that
    /// code for each code and knot. Where it has a fraction, the two nearest codes are interpolated.
    fn with_overdrive(&self, driven_codes: &[f32]) -> Self {
        let step = |index: usize| match self.overdriven_entry(&self.steps, driven_codes, index) as i16 {
            // A step that rounds to zero would stop the pixel short of its target.
            0 => self.steps[index].signum(),
            step => step,
        };
        let mid_slice_state =
            |index: usize| self.overdriven_entry(&self.mid_slice_states, driven_codes, index) as u16;
        Self {
            steps: (0..self.steps.len()).map(step).collect(),
            mid_slice_states: (0..self.mid_slice_states.len() - 1)
                .into_par_iter()
                .map(mid_slice_state)
                .chain([0])
                .collect(),
            refreshes_to_converge: OnceLock::new(),
            refreshes_to_settle: OnceLock::new(),
            knot_states: self.knot_states.clone(),
            settled: self.settled.clone(),
            ..*self
        }
    }

    /// The value that overdrive puts at `index` of `table`, whose first index is the code and last the knot.
    fn overdriven_entry<T: Copy + Into<f64>>(&self, table: &[T], driven_codes: &[f32], index: usize) -> f64 {
        let entries_per_code = table.len() / self.codes;
        let requested_code = index / entries_per_code;
        let driven_code = f64::from(driven_codes[requested_code * self.knots + index % self.knots]);
        let entry = |code: f64| table[code as usize * entries_per_code + index % entries_per_code].into();
        lerp(entry(driven_code.floor()), entry(driven_code.ceil()), driven_code.fract()).round()
    }

    /// Simulates one refresh from each knot under each code.
    fn without_overdrive(unit: &PanelUnit, temperature_c: f64, refresh_hz: f64, slices: usize) -> Self {
        let codes = unit.cell.settled.len();
        let knots: usize = if codes > 64 { 512 } else { 256 };
        let fraction_bits = STATE_BITS - knots.ilog2();
        let (knot_states, settled_knots) = place_knots(&unit.cell.settled, knots);
        let dynamics = unit.dynamics.at_temperature(temperature_c);
        // The motion is simulated in dynamic states. Its results are positions among the knots, so the kernels
        // need no conversion back.
        let starts: Vec<f32> = knot_states.iter().map(|&state| dynamics.dynamic_state(state)).collect();
        let half_slice_ms = 500.0 / refresh_hz / slices as f64;

        let mut steps = vec![0; codes * knots];
        let mut mid_slice_states = vec![0; codes * slices * knots + 1];
        let rows = steps.par_chunks_mut(knots).zip(mid_slice_states.par_chunks_mut(slices * knots));
        rows.zip(&settled_knots).for_each(|((steps, mid_slice_states), &target_knot)| {
            let target = starts[target_knot];
            let charges: Vec<f32> = starts.iter().map(|&state| dynamics.charge(state, target)).collect();
            let mut states = starts.clone();
            // States below the target are driven up by the field, and those above it relax.
            let run = |states: &mut [f32], ms: f64| {
                dynamics.run(&mut states[..target_knot], &charges[..target_knot], target, true, ms);
                dynamics.run(&mut states[target_knot + 1..], &charges[target_knot + 1..], target, false, ms);
            };
            for (slice, row) in mid_slice_states.chunks_mut(knots).enumerate() {
                run(&mut states, if slice == 0 { half_slice_ms } else { 2.0 * half_slice_ms });
                to_knot_positions(&starts, &states, fraction_bits, row);
            }
            run(&mut states, half_slice_ms);
            let mut ends = vec![0; knots];
            to_knot_positions(&starts, &states, fraction_bits, &mut ends);
            for (knot, (step, end)) in steps.iter_mut().zip(ends).enumerate() {
                // A step that rounds to zero would stop the pixel short of its target.
                let rounded = end as i16 - (knot << fraction_bits) as i16;
                *step = if rounded == 0 { target_knot.cmp(&knot) as i16 } else { rounded };
            }
        });
        let settled = settled_knots.iter().map(|&knot| (knot << fraction_bits) as u16).collect();
        Self {
            codes,
            knots,
            fraction_bits,
            knot_states,
            settled,
            steps,
            slices,
            mid_slice_states,
            refreshes_to_converge: OnceLock::new(),
            refreshes_to_settle: OnceLock::new(),
        }
    }

    /// Splits a state into the knot at or below it, and the fraction of the way to the next knot.
    #[inline]
    pub fn locate(&self, state: u16) -> (usize, f32) {
        let one = 1 << self.fraction_bits;
        (usize::from(state >> self.fraction_bits), f32::from(state & (one - 1)) / f32::from(one))
    }

    /// Averages a quantity, such as light, over one refresh. `by_knot` gives its value at each knot. The
    /// result is indexed by code and by the knot at which the refresh starts. An extra row at the end is a
    /// copy of `by_knot`.
    ///
    /// Light must be averaged along the way, and not looked up for the mean state: seen from the side, it
    /// does not rise steadily with the state.
    pub fn mean_over_refresh<const N: usize>(&self, by_knot: &[[f32; N]]) -> Vec<[f32; N]> {
        let mut means = vec![[0.0; N]; self.codes * self.knots];
        means.par_chunks_mut(self.knots).enumerate().for_each(|(code, means)| {
            for slice in 0..self.slices {
                self.add_instant(code, slice, 1.0 / self.slices as f32, by_knot, means);
            }
        });
        means.extend(by_knot);
        means
    }

    /// Adds one instant to `sums`, which has an entry for each knot. What is added is `weight` times the
    /// value of `by_knot` in the middle of `slice`, for a pixel that starts at that knot and is driven with
    /// `code`.
    #[inline]
    pub fn add_instant<const N: usize>(
        &self,
        code: usize,
        slice: usize,
        weight: f32,
        by_knot: &[[f32; N]],
        sums: &mut [[f32; N]],
    ) {
        for (sum, &state) in
            sums.iter_mut().zip(&self.mid_slice_states[(code * self.slices + slice) * self.knots..])
        {
            let (knot, share) = self.locate(state);
            let low = by_knot[knot];
            let high = by_knot[(knot + 1).min(self.knots - 1)];
            let low_weight = (1.0 - share) * weight;
            let high_weight = share * weight;
            *sum = std::array::from_fn(|i| sum[i] + low[i] * low_weight + high[i] * high_weight);
        }
    }

    /// The number of refreshes of steady content after which the starting state is no longer visible.
    pub fn refreshes_to_converge(&self) -> usize {
        let tolerance = (CONVERGED_SHARE * ((self.knots - 1) << self.fraction_bits) as f64).max(1.0) as u16;
        let has_converged =
            |_, states: &[u16]| states.iter().all(|a| states.iter().all(|b| a.abs_diff(*b) <= tolerance));
        *self.refreshes_to_converge.get_or_init(|| self.refreshes_until::<9>(has_converged))
    }

    /// The number of refreshes of steady content after which every state is exactly its code's settled state.
    pub fn refreshes_to_settle(&self) -> usize {
        let has_settled =
            |code: usize, states: &[u16]| states.iter().all(|&state| state == self.settled[code]);
        // Two refreshes are added, because rounding may be worse for a state between those that are tried.
        *self.refreshes_to_settle.get_or_init(|| self.refreshes_until::<33>(has_settled) + 2)
    }

    /// The number of refreshes until `is_done` is true of a code and its states, for the slowest code.
    ///
    /// It follows `N` evenly spaced starting states. The lowest and the highest would be enough, but
    /// overdrive can carry those past their target and past the others.
    fn refreshes_until<const N: usize>(&self, is_done: impl Fn(usize, &[u16]) -> bool) -> usize {
        let refreshes = |code: usize| {
            let mut states = self.evenly_spaced_states::<N>();
            for count in 1..MAX_CONVERGENCE_REFRESHES {
                states = states.map(|state| self.next_state(code, state));
                if is_done(code, &states) {
                    return count;
                }
            }
            MAX_CONVERGENCE_REFRESHES
        };
        (0..self.codes).map(refreshes).max().unwrap_or(1)
    }

    /// Evenly spaced states, from the lowest to the highest.
    pub(super) fn evenly_spaced_states<const N: usize>(&self) -> [u16; N] {
        let last = (self.knots - 1) << self.fraction_bits;
        std::array::from_fn(|part| (last * part / (N - 1)) as u16)
    }

    /// The state after one refresh under `code`. The step is rounded away from zero, as in the kernels.
    pub(super) fn next_state(&self, code: usize, state: u16) -> u16 {
        let (knot, share) = self.locate(state);
        let [low, high] = [knot, (knot + 1).min(self.knots - 1)]
            .map(|knot| f64::from(self.steps[code * self.knots + knot]));
        let step = lerp(low, high, f64::from(share));
        state.saturating_add_signed(step.abs().ceil().copysign(step) as i16)
    }
}

/// Chooses the knots. It puts one on each settled state, and shares the others between the gaps in proportion
/// to their widths. Returns the state at each knot, and the knot at which each code settles.
fn place_knots(settled: &[f64], knots: usize) -> (Vec<f64>, Vec<usize>) {
    let mut sorted = settled.to_vec();
    sorted.sort_by(f64::total_cmp);
    let spare = (knots - sorted.len()) as f64;
    let top = sorted[sorted.len() - 1];
    let mut settled_knots: Vec<usize> = sorted
        .iter()
        .enumerate()
        .map(|(rank, state)| rank + (spare * state / top).round() as usize)
        .collect();
    let mut states = Vec::with_capacity(knots);
    for (ends, end_knots) in sorted.windows(2).zip(settled_knots.windows(2)) {
        let count = end_knots[1] - end_knots[0];
        states.extend((0..count).map(|i| lerp(ends[0], ends[1], i as f64 / count as f64)));
    }
    states.push(top);
    // The states of a normally white cell fall as its codes rise.
    if settled[0] > settled[settled.len() - 1] {
        settled_knots.reverse();
    }
    (states, settled_knots)
}

/// Converts physical states to the fixed-point form of the kernels. Neighbouring states are close together,
/// so moving on from the previous knot is faster than a binary search.
fn to_knot_positions(knots: &[f32], states: &[f32], fraction_bits: u32, positions: &mut [u16]) {
    let mut knot = 0;
    for (position, &state) in positions.iter_mut().zip(states) {
        while knot + 2 < knots.len() && knots[knot + 1] <= state {
            knot += 1;
        }
        while knot > 0 && knots[knot] > state {
            knot -= 1;
        }
        let share = ((state - knots[knot]) / (knots[knot + 1] - knots[knot]).max(1e-30)).clamp(0.0, 1.0);
        *position = ((knot as f32 + share) * (1 << fraction_bits) as f32 + 0.5) as u16;
    }
}
