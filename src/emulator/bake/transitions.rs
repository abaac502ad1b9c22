//! Where every state goes under every code, in the course of one refresh.
//!
//! Kernels hold a state in 15 bits, as a position among *knots*, and interpolate tables between knots.
//! Each code's settled state is itself a knot, so a settled pixel is exact and stays put.

use super::overdrive;
use super::unit::PanelUnit;
use crate::physics::cell::RATED_C;
use crate::physics::numeric::lerp;
use rayon::prelude::*;
use std::sync::OnceLock;

const STATE_BITS: u32 = 15;
/// States within this share of their range count as the same: about a tenth of an 8-bit level.
const CONVERGED_SHARE: f64 = 0.1 / 255.0;
pub(super) const MAX_CONVERGENCE_REFRESHES: usize = 20_000;

pub struct TransitionTable {
    pub codes: usize,
    pub knots: usize,
    /// Bits of a state that lie between two knots.
    pub fraction_bits: u32,
    /// The cell's state at each knot.
    pub knot_states: Vec<f64>,
    /// By code.
    pub settled: Vec<u16>,
    /// By code and knot: the change of state over a refresh.
    pub steps: Vec<i16>,
    /// Equal parts of a refresh.
    pub slices: usize,
    /// By code, slice and knot at the refresh's start: the state in the middle of the slice. One spare follows.
    pub mid_slice_states: Vec<u16>,
    refreshes_to_converge: OnceLock<usize>,
    refreshes_to_settle: OnceLock<usize>,
}

impl TransitionTable {
    pub fn new(unit: &PanelUnit, temperature_c: f64, refresh_hz: f64, slices: usize) -> Self {
        let plain = Self::without_overdrive(unit, temperature_c, refresh_hz, slices);
        if unit.overdrive == 0.0 {
            return plain;
        }
        // Controllers drive less when it is warm, and no harder when it is cold.
        let rated = (temperature_c < RATED_C).then(|| Self::without_overdrive(unit, RATED_C, refresh_hz, 1));
        let tuned_on = rated.as_ref().unwrap_or(&plain);
        plain.with_overdrive(&overdrive::driven_codes(
            unit.overdrive,
            &plain.settled,
            &tuned_on.steps,
            plain.fraction_bits,
        ))
    }

    /// Each code and knot takes the course that another code, given for it in `driven`, would give.
    fn with_overdrive(&self, driven: &[f32]) -> Self {
        fn redirect<T: Copy + Into<f64>>(
            table: &[T],
            transitions: &TransitionTable,
            driven: &[f32],
            at: usize,
        ) -> f64 {
            let row = table.len() / transitions.codes;
            let code = f64::from(driven[at / row * transitions.knots + at % transitions.knots]);
            let [low, high] =
                [code.floor(), code.ceil()].map(|code| table[code as usize * row + at % row].into());
            lerp(low, high, code.fract()).round()
        }
        let step = |at: usize| match redirect(&self.steps, self, driven, at) as i16 {
            0 => self.steps[at].signum(),
            step => step,
        };
        let midway = |at: usize| redirect(&self.mid_slice_states, self, driven, at) as u16;
        Self {
            steps: (0..self.steps.len()).map(step).collect(),
            mid_slice_states: (0..self.mid_slice_states.len() - 1)
                .into_par_iter()
                .map(midway)
                .chain([0])
                .collect(),
            refreshes_to_converge: OnceLock::new(),
            refreshes_to_settle: OnceLock::new(),
            knot_states: self.knot_states.clone(),
            settled: self.settled.clone(),
            ..*self
        }
    }

    fn without_overdrive(unit: &PanelUnit, temperature_c: f64, refresh_hz: f64, slices: usize) -> Self {
        let codes = unit.cell.settled.len();
        let knots: usize = if codes > 64 { 512 } else { 256 };
        let fraction_bits = STATE_BITS - knots.ilog2();
        let (knot_states, settled_knots) = place_knots(&unit.cell.settled, knots);
        let starts: Vec<f32> = knot_states.iter().map(|&state| state as f32).collect();
        let dynamics = unit.dynamics.at_temperature(temperature_c);
        let half_slice_ms = 500.0 / refresh_hz / slices as f64;

        let (mut steps, mut mid_slice_states) = (vec![0; codes * knots], vec![0; codes * slices * knots + 1]);
        let rows = steps.par_chunks_mut(knots).zip(mid_slice_states.par_chunks_mut(slices * knots));
        rows.zip(&settled_knots).for_each(|((steps, mid_slice_states), &home)| {
            let target = starts[home];
            let charges: Vec<f32> = starts.iter().map(|&state| dynamics.charge(state, target)).collect();
            let mut states = starts.clone();
            let run = |states: &mut [f32], ms: f64| {
                dynamics.run(&mut states[..home], &charges[..home], target, true, ms);
                dynamics.run(&mut states[home + 1..], &charges[home + 1..], target, false, ms);
            };
            for (slice, row) in mid_slice_states.chunks_mut(knots).enumerate() {
                run(&mut states, if slice == 0 { half_slice_ms } else { 2.0 * half_slice_ms });
                to_knot_positions(&starts, &states, fraction_bits, row);
            }
            run(&mut states, half_slice_ms);
            let mut ends = vec![0; knots];
            to_knot_positions(&starts, &states, fraction_bits, &mut ends);
            for (knot, (step, end)) in steps.iter_mut().zip(ends).enumerate() {
                // A step that rounded to nothing would stall the pixel short of its target.
                let rounded = end as i16 - (knot << fraction_bits) as i16;
                *step = if rounded == 0 { home.cmp(&knot) as i16 } else { rounded };
            }
        });
        let settled = settled_knots.iter().map(|&knot| (knot << fraction_bits) as u16).collect();
        let (refreshes_to_converge, refreshes_to_settle) = Default::default();
        Self {
            codes,
            knots,
            fraction_bits,
            knot_states,
            settled,
            steps,
            slices,
            mid_slice_states,
            refreshes_to_converge,
            refreshes_to_settle,
        }
    }

    /// The knot at or below a state, and how far towards the next it lies.
    #[inline]
    pub fn locate(&self, state: u16) -> (usize, f32) {
        let one = 1 << self.fraction_bits;
        (usize::from(state >> self.fraction_bits), f32::from(state & (one - 1)) / f32::from(one))
    }

    /// By row and knot, the mean of anything that is given by knot. The last row is the thing itself.
    ///
    /// Light must be averaged along the way, not looked up for a mean grey: off-axis it is not monotonic.
    pub fn mean_over_refresh<const N: usize>(&self, by_knot: &[[f32; N]]) -> Vec<[f32; N]> {
        let mut means = vec![[0.0; N]; self.codes * self.knots];
        means.par_chunks_mut(self.knots).enumerate().for_each(|(code, means)| {
            (0..self.slices)
                .for_each(|slice| self.add_instant(code, slice, 1.0 / self.slices as f32, by_knot, means));
        });
        means.extend(by_knot);
        means
    }

    /// To the sum for each knot, adds `weight` times what a pixel that starts there has in the middle of `slice`.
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
            let (low, high) = (by_knot[knot], by_knot[(knot + 1).min(self.knots - 1)]);
            let (stay, go) = ((1.0 - share) * weight, share * weight);
            *sum = std::array::from_fn(|i| sum[i] + low[i] * stay + high[i] * go);
        }
    }

    /// Refreshes after which the past no longer shows, if the content is steady.
    pub fn refreshes_to_converge(&self) -> usize {
        let close_enough =
            (CONVERGED_SHARE * ((self.knots - 1) << self.fraction_bits) as f64).max(1.0) as u16;
        let is_forgotten =
            |_, states: &[u16]| states.iter().all(|a| states.iter().all(|b| a.abs_diff(*b) <= close_enough));
        *self.refreshes_to_converge.get_or_init(|| self.refreshes_until::<9>(is_forgotten))
    }

    /// Refreshes after which every state has reached its code's, to the last bit.
    pub fn refreshes_to_settle(&self) -> usize {
        let is_home = |code: usize, states: &[u16]| states.iter().all(|&state| state == self.settled[code]);
        // Two more, for a state between those that are followed whose rounding falls worse.
        *self.refreshes_to_settle.get_or_init(|| self.refreshes_until::<33>(is_home) + 2)
    }

    /// Follows `N` states under each code, as the kernels do. The two extremes bound all others, unless overdrive
    /// carries those past their target.
    fn refreshes_until<const N: usize>(&self, holds: impl Fn(usize, &[u16]) -> bool) -> usize {
        let refreshes = |code: usize| {
            let mut states = self.evenly_spaced_states::<N>();
            let is_enough = |_: &usize| {
                states = states.map(|state| self.next_state(code, state));
                holds(code, &states)
            };
            (1..MAX_CONVERGENCE_REFRESHES).find(is_enough).unwrap_or(MAX_CONVERGENCE_REFRESHES)
        };
        (0..self.codes).map(refreshes).max().unwrap_or(1)
    }

    /// Evenly spaced states, from the lowest to the highest.
    pub(super) fn evenly_spaced_states<const N: usize>(&self) -> [u16; N] {
        let last = (self.knots - 1) << self.fraction_bits;
        std::array::from_fn(|part| (last * part / (N - 1)) as u16)
    }

    /// The state after one refresh under `code`, rounded as the kernels round it.
    pub(super) fn next_state(&self, code: usize, state: u16) -> u16 {
        let (knot, share) = self.locate(state);
        let [low, high] = [knot, (knot + 1).min(self.knots - 1)]
            .map(|knot| f64::from(self.steps[code * self.knots + knot]));
        let step = lerp(low, high, f64::from(share));
        state.saturating_add_signed(step.abs().ceil().copysign(step) as i16)
    }
}

/// Puts a knot on each settled state and shares the rest out by distance. Gives each code's knot too.
fn place_knots(settled: &[f64], knots: usize) -> (Vec<f64>, Vec<usize>) {
    let mut rising = settled.to_vec();
    rising.sort_by(f64::total_cmp);
    let (spare, top) = ((knots - rising.len()) as f64, rising[rising.len() - 1]);
    let mut homes: Vec<usize> = rising
        .iter()
        .enumerate()
        .map(|(rank, state)| rank + (spare * state / top).round() as usize)
        .collect();
    let mut states = Vec::with_capacity(knots);
    for (ends, home) in rising.windows(2).zip(homes.windows(2)) {
        let count = home[1] - home[0];
        states.extend((0..count).map(|i| lerp(ends[0], ends[1], i as f64 / count as f64)));
    }
    states.push(top);
    if settled[0] > settled[settled.len() - 1] {
        homes.reverse();
    }
    (states, homes)
}

/// Turns states into positions among the knots. Neighbours lie close, so a cursor beats a search.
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
