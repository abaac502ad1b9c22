//! Calibrates a cell's equation of motion to a datasheet's response times, by simulating their measurement.

use super::drive_range::DriveRange;
use super::dynamics::CellDynamics;
use super::model::{LcCell, TransmissionCurve};
use super::optics::ViewDirection;
use super::rating::CellType;
use crate::physics::color;
use crate::physics::numeric::bisect;
use std::ops::Range;

/// A twisted cell's storage capacitor, in units of the cell's own capacitance. Assumed.
const STORAGE_CAPACITANCE: f32 = 6.0;
/// A storage capacitance so large that the voltage does not drop within a refresh.
const LARGE_CAPACITANCE: f32 = 1e9;
/// Transitions that are faster than this count as instant.
const INSTANT_MS: f64 = 0.05;
/// The time constant of a twisted cell's small step around half of the light, at a steady voltage. It was
/// chosen to match one measured monitor.
const TWISTED_GREY_MS: f64 = 6.0;
/// The largest margin at the white end of a twisted cell's drive range. Assumed.
const MAX_WHITE_MARGIN: f64 = 0.1;
/// The largest margin at the black end. It is large enough for a panel that darkens as slowly as it lightens.
const MAX_BLACK_MARGIN: f64 = 0.3;
/// If the first charge takes a pixel this far through a step, it stalls near the 90% mark until the next
/// refresh. The smallest error then changes the measured time by several ms, so calibration avoids this.
const STALLING_SHARES: Range<f64> = 0.895..0.92;
/// A simulated time that is this close to the rated time needs no further correction.
const TOLERANCE_MS: f64 = 0.005;
/// The range in which a time constant is searched for, in multiples of the time that it must give.
const TAU_RANGE: Range<f64> = 0.05..200.0;
/// White to black's share of a twisted cell's response time, if only the sum is rated. It is that of
/// AU Optronics' 2 ms and 6 ms.
const TO_BLACK_SHARE: f64 = 0.25;

/// A datasheet's response times between black and white, from 10% to 90% of the luminance, in ms.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum ResponseTimes {
    /// The time of each direction is given.
    Edges { to_black: f64, to_white: f64 },
    /// Only the sum of both directions is given.
    Sum(f64),
}

/// A step from one code to another.
#[derive(Clone, Copy)]
pub(super) struct Step {
    pub from: usize,
    pub to: usize,
}

impl CellDynamics {
    /// Finds the equation of motion that gives the `response` times. `refresh_ms` is the panel's own refresh
    /// period, at which the datasheet's times were measured.
    pub fn calibrate(cell: &LcCell, response: ResponseTimes, refresh_ms: f64) -> Self {
        let edge_ms = match response {
            ResponseTimes::Edges { to_black, to_white } => to_black.max(to_white),
            ResponseTimes::Sum(sum) => sum / 2.0,
        };
        // An instant panel needs neither the voltage drop nor the drive range of a twisted cell.
        let is_twisted = cell.rating.mode == CellType::Tn && edge_ms > INSTANT_MS;
        let dynamics = Self::new(cell, if is_twisted { STORAGE_CAPACITANCE } else { LARGE_CAPACITANCE });
        let mut simulation = Simulation::new(cell, dynamics, refresh_ms);
        let white_to_black = simulation.white_to_black();
        let black_to_white = simulation.black_to_white();

        simulation.dynamics.tau_ms = match response {
            ResponseTimes::Edges { to_black, to_white } if is_twisted => {
                simulation.fit_twisted(to_black, to_white)
            }
            ResponseTimes::Sum(sum) if is_twisted => {
                simulation.fit_twisted(sum * TO_BLACK_SHARE, sum * (1.0 - TO_BLACK_SHARE))
            }
            ResponseTimes::Edges { to_black, to_white } => {
                let darken = simulation.solve_tau(&[white_to_black], to_black, TAU_RANGE);
                let lighten = simulation.solve_tau(&[black_to_white], to_white, TAU_RANGE);
                if cell.rating.mode.normally_white() { [darken, lighten] } else { [lighten, darken] }
            }
            ResponseTimes::Sum(sum) => {
                [simulation.solve_tau(&[white_to_black, black_to_white], sum, TAU_RANGE); 2]
            }
        };
        simulation.dynamics
    }
}

/// One simulated pixel, seen head-on, on which steps between codes are timed.
pub(super) struct Simulation<'a> {
    cell: &'a LcCell,
    head_on: TransmissionCurve<'a>,
    dynamics: CellDynamics,
    refresh_ms: f64,
}

impl<'a> Simulation<'a> {
    pub fn new(cell: &'a LcCell, dynamics: CellDynamics, refresh_ms: f64) -> Self {
        Self { cell, head_on: cell.curve(ViewDirection::default()), dynamics, refresh_ms }
    }

    fn white_to_black(&self) -> Step {
        Step { from: self.cell.settled.len() - 1, to: 0 }
    }

    fn black_to_white(&self) -> Step {
        Step { from: 0, to: self.cell.settled.len() - 1 }
    }

    /// Finds the time constant with which `steps` take `wanted_ms` in total. `range` is where to search, in
    /// multiples of `wanted_ms`.
    fn solve_tau(&mut self, steps: &[Step], wanted_ms: f64, range: Range<f64>) -> f64 {
        if wanted_ms <= INSTANT_MS {
            return 1e-4;
        }
        let too_slow = |log_tau: f64| {
            self.dynamics.tau_ms = [log_tau.exp(); 2];
            steps.iter().map(|&step| self.transition_ms(step)).sum::<f64>() > wanted_ms
        };
        bisect((wanted_ms * range.start).ln(), (wanted_ms * range.end).ln(), too_slow).exp()
    }

    /// Fits a twisted cell's drive range, and returns its time constants for darkening and for lightening.
    ///
    /// With the whole range, a slow rated time could only be met by a large time constant, and that would
    /// make every grey far slower than on real panels. So the range is narrowed first, and a time constant
    /// only makes up what is then missing.
    fn fit_twisted(&mut self, to_black_ms: f64, to_white_ms: f64) -> [f64; 2] {
        let range = DriveRange::new(self.cell, &self.head_on);
        let usual_tau_ms = TWISTED_GREY_MS * self.dynamics.decay_rate(range.middle_state());
        self.dynamics.drive_range = Some(range);
        let mut darken = usual_tau_ms;
        let mut lighten = usual_tau_ms;
        // Each margin changes the other direction's time a little, so both are fitted twice.
        for _ in 0..2 {
            self.fit_margin(self.black_to_white(), usual_tau_ms, to_white_ms);
            lighten = self.correct_tau(self.black_to_white(), usual_tau_ms, to_white_ms);
            // The liquid crystal has one viscosity, so darkening keeps the same time constant if it can.
            darken = if to_white_ms > INSTANT_MS { lighten } else { usual_tau_ms };
            self.fit_margin(self.white_to_black(), darken, to_black_ms);
            darken = self.correct_tau(self.white_to_black(), darken, to_black_ms);
        }
        [darken, self.correct_tau(self.black_to_white(), lighten, to_white_ms)]
    }

    /// Returns `tau_ms` if `step` takes `wanted_ms` with it, and otherwise a time constant with which it does.
    fn correct_tau(&mut self, step: Step, tau_ms: f64, wanted_ms: f64) -> f64 {
        self.dynamics.tau_ms = [tau_ms; 2];
        let excess_ms = self.transition_ms(step) - wanted_ms;
        if excess_ms.abs() < TOLERANCE_MS {
            return tau_ms;
        }
        // A step that waits for a second charge does not always get slower as the time constant grows. So
        // only the side that is known to have a solution is searched.
        let multiple = tau_ms / wanted_ms;
        let range = if excess_ms > 0.0 { TAU_RANGE.start..multiple } else { multiple..TAU_RANGE.end };
        self.solve_tau(&[step], wanted_ms, range)
    }

    /// Sets the margin at the end to which `step` goes, so that it takes as near to `wanted_ms` as it can.
    fn fit_margin(&mut self, step: Step, tau_ms: f64, wanted_ms: f64) {
        self.dynamics.tau_ms = [tau_ms; 2];
        let max_margin = if step.to == 0 { MAX_BLACK_MARGIN } else { MAX_WHITE_MARGIN };
        let margin = self.search_margin(step, max_margin, |pixel| pixel.transition_ms(step) > wanted_ms);
        if wanted_ms < self.refresh_ms && STALLING_SHARES.contains(&self.share_on_one_charge(step)) {
            self.search_margin(step, margin, |pixel| pixel.share_on_one_charge(step) < STALLING_SHARES.end);
        }
    }

    /// Sets the margin for `step` to the largest that is not too wide, up to `max_margin`, and returns it.
    fn search_margin(&mut self, step: Step, max_margin: f64, is_too_wide: impl Fn(&Self) -> bool) -> f64 {
        let margin = bisect(0.0, max_margin, |margin| {
            self.set_margin(step, margin);
            is_too_wide(self)
        });
        self.set_margin(step, margin);
        margin
    }

    /// Sets the margin at the end to which `step` goes.
    fn set_margin(&mut self, step: Step, margin: f64) {
        let range = self.dynamics.drive_range.as_mut().expect("a drive range is set before it is fitted");
        if step.to == 0 {
            range.black_margin = margin;
        } else {
            range.white_margin = margin;
        }
    }

    /// The dynamic states at the start and the end of `step`.
    fn states(&self, step: Step) -> [f32; 2] {
        [step.from, step.to].map(|code| self.dynamics.dynamic_state(self.cell.settled[code]))
    }

    fn luminance(&self, dynamic_state: f32) -> f64 {
        color::dot(self.cell.to_xyz[1], self.head_on.at(self.dynamics.optical_state(dynamic_state)))
    }

    /// The share of the change in luminance that `step` would make if the pixel were never charged again.
    fn share_on_one_charge(&self, step: Step) -> f64 {
        let [start, target] = self.states(step);
        let charge = self.dynamics.charge(start, target);
        // The pixel stops in the state that this charge holds.
        let is_past_rest = |state: f64| {
            let holding_charge = self.dynamics.charge(state as f32, state as f32);
            if target > start { holding_charge > charge } else { holding_charge <= charge }
        };
        let rest = bisect(start.into(), target.into(), is_past_rest) as f32;
        (self.luminance(rest) - self.luminance(start)) / (self.luminance(target) - self.luminance(start))
    }

    /// The time from 10% to 90% of the change in luminance.
    pub fn transition_ms(&self, step: Step) -> f64 {
        let [start, target] = self.states(step);
        let driven = target > start;
        let start_luminance = self.luminance(start);
        let change = self.luminance(target) - start_luminance;
        let ticks_per_refresh = (self.refresh_ms / self.dynamics.sampling_interval_ms(driven)).ceil();
        let tick_ms = self.refresh_ms / ticks_per_refresh;

        let mut state = [start];
        let mut progress = vec![0.0];
        let mut charge = 0.0;
        while progress[progress.len() - 1] < 0.9 && progress.len() < 1_000_000 {
            // The pixel is charged again at the start of each refresh.
            if (progress.len() - 1) % ticks_per_refresh as usize == 0 {
                charge = self.dynamics.charge(state[0], target);
            }
            self.dynamics.run(&mut state, &[charge], target, driven, tick_ms);
            progress.push((self.luminance(state[0]) - start_luminance) / change);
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
