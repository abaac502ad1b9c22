//! Measures how candidate wires behave at the start of a capture: whether they change, and how long their pulses are.
//!
//! A *capture* is a recording of the signals that are sent to a panel. Times are in ticks, the capture's own
//! unit.

use super::nets::SignalPin;
use crate::capture::waveform_reader::WaveformReader;
use std::collections::{HashMap, VecDeque};
use std::ops::ControlFlow;

/// The measurement ends this many changes after the lines have started.
const MAX_CHANGES: u64 = 1 << 19;
/// A trigger that has changed this often is marking lines, and is not just leaving its reset state.
const MIN_TRIGGER_CHANGES: u64 = 4;
/// The number of recent low times, and of high times, that are kept for each pin.
const MAX_RUNS: usize = 127;
/// The limit on the different combinations of levels whose duration is summed.
const MAX_STATES: usize = 4096;
/// A pin must change at least this often to count as a clock.
const MIN_CLOCK_CHANGES: u64 = 8;

/// The pins whose behaviour is to be measured. There must be at most 64 in all.
#[derive(Default)]
pub struct PinsToMeasure {
    /// Pins whose changes show that the lines of a picture have started.
    pub triggers: Vec<SignalPin>,
    pub others: Vec<SignalPin>,
}

/// The changes of one pin during the measurement.
#[derive(Default, Clone)]
struct PinActivity {
    changes: u64,
    /// The times of its first few changes.
    first_changes: Vec<u64>,
    last_change: u64,
    /// The current level. `None` is `x` or `z`.
    level: Option<bool>,
    /// The most recent times for which it stayed low (index 0) and high (index 1).
    runs: [VecDeque<u64>; 2],
}

/// The measured behaviour of some pins of a capture. Asking about a pin that was not measured is a bug, and panics.
pub struct SignalStats {
    pins: Vec<SignalPin>,
    /// One for each of `pins`.
    activities: Vec<PinActivity>,
    /// The total time spent in each combination of levels, since a trigger first changed. Bit `n` of a key is the
    /// level of `pins[n]`.
    state_durations: HashMap<u64, u64>,
}

impl SignalStats {
    /// Plays the start of the capture in `reader`.
    pub fn measure(reader: &mut dyn WaveformReader, wanted: &PinsToMeasure) -> Self {
        let all_wanted = wanted.triggers.iter().chain(&wanted.others);
        let pins: Vec<SignalPin> = all_wanted.map(|&pin| SignalPin { inverted: false, ..pin }).collect();
        let mut signals: Vec<usize> = pins.iter().map(|pin| pin.signal).collect();
        signals.sort_unstable();
        signals.dedup();

        let mut activities = vec![PinActivity::default(); pins.len()];
        let mut state_durations = HashMap::new();
        let mut now = 0;
        let mut levels = 0u64;
        let mut trigger_changes = 0;
        let mut counted_changes = 0;
        // An error is ignored here. It is reported when the capture is played, if playing gets that far.
        let _ = reader.play(&signals, &mut |time, signal, value| {
            for (index, pin) in pins.iter().enumerate().filter(|(_, pin)| pin.signal == signal) {
                if time > now && trigger_changes > 0 && state_durations.len() < MAX_STATES {
                    *state_durations.entry(levels).or_default() += time - now;
                }
                now = time;
                let level = pin.level(value);
                levels = (levels & !(1 << index)) | (u64::from(level == Some(true)) << index);
                activities[index].record(time, level);
                if index < wanted.triggers.len() {
                    trigger_changes = activities[index].changes.max(trigger_changes);
                }
                if trigger_changes >= MIN_TRIGGER_CHANGES {
                    counted_changes += 1;
                }
            }
            if counted_changes < MAX_CHANGES { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
        });
        Self { pins, activities, state_durations }
    }

    fn index(&self, pin: SignalPin) -> usize {
        self.pins.iter().position(|known| known.is_same_bit(pin)).expect("only measured pins are asked about")
    }

    fn activity(&self, pin: SignalPin) -> &PinActivity {
        &self.activities[self.index(pin)]
    }

    /// Whether the pin changes at all.
    pub fn toggles(&self, pin: SignalPin) -> bool {
        self.activity(pin).changes > 0
    }

    pub fn runs_like_clock(&self, pin: SignalPin) -> bool {
        self.activity(pin).changes >= MIN_CLOCK_CHANGES
    }

    /// Whether two pins change at the same times, so that one is a copy or the inverse of the other.
    pub fn are_copies(&self, a: SignalPin, b: SignalPin) -> bool {
        self.activity(a).first_changes == self.activity(b).first_changes
    }

    /// How long the pin usually stays high: the mean of the pulses within a factor of two of the median.
    pub fn pulse_width(&self, pin: SignalPin) -> Option<f64> {
        let mut runs = Vec::from(self.activity(pin).runs[usize::from(!pin.inverted)].clone());
        runs.sort_unstable();
        // The median alone is too coarse, because each pulse of a sampled clock is a whole number of samples.
        let median = *runs.get(runs.len() / 2)?;
        runs.retain(|run| (median.div_ceil(2)..=median.saturating_mul(2)).contains(run));
        Some(runs.iter().map(|&run| run as f64).sum::<f64>() / runs.len() as f64)
    }

    /// The shortest time between two recent changes of the pin.
    pub fn shortest_run(&self, pin: SignalPin) -> Option<f64> {
        self.activity(pin).runs.iter().flatten().min().map(|&run| run as f64)
    }

    pub fn period(&self, pin: SignalPin) -> Option<f64> {
        Some(self.pulse_width(pin)? + self.pulse_width(pin.inverted_if(true))?)
    }

    /// Whether `pin` is high for longer than it is low. Only the time in which `during` is high counts, if there is
    /// such a pin and it is ever high.
    pub fn is_mostly_high(&self, pin: SignalPin, during: Option<SignalPin>) -> bool {
        let is_high = |pin: SignalPin, levels: u64| ((levels >> self.index(pin)) & 1 == 1) != pin.inverted;
        let mut high_ticks = 0;
        let mut low_ticks = 0;
        for (&levels, &ticks) in &self.state_durations {
            if during.is_some_and(|during| !is_high(during, levels)) {
                continue;
            }
            if is_high(pin, levels) {
                high_ticks += ticks;
            } else {
                low_ticks += ticks;
            }
        }
        if high_ticks > 0 || low_ticks > 0 {
            high_ticks > low_ticks
        } else if during.is_some() {
            self.is_mostly_high(pin, None)
        } else {
            self.activity(pin).level == Some(!pin.inverted)
        }
    }
}

impl PinActivity {
    /// Takes the pin's level from `time` on. Only a step from 0 to 1 or from 1 to 0 is a change.
    fn record(&mut self, time: u64, level: Option<bool>) {
        let previous = std::mem::replace(&mut self.level, level);
        let (Some(was_high), Some(is_high)) = (previous, level) else { return };
        if was_high == is_high {
            return;
        }
        // The first run started before the capture did, and a glitch has no length.
        if self.changes > 0 && time > self.last_change {
            let runs = &mut self.runs[usize::from(was_high)];
            runs.push_front(time - self.last_change);
            runs.truncate(MAX_RUNS);
        }
        if self.changes < MIN_CLOCK_CHANGES {
            self.first_changes.push(time);
        }
        // Values that settle at time 0 are not counted as changes.
        if time > 0 {
            self.changes += 1;
        }
        self.last_change = time;
    }
}
