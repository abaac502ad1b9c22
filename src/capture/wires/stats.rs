//! What wires do, from a look at the start of a capture.

use super::nets::SignalPin;
use crate::capture::waveform_reader::WaveformReader;
use std::collections::{HashMap, VecDeque};
use std::ops::ControlFlow;

/// The look ends so many changes after the lines have begun.
const MAX_CHANGES: u64 = 1 << 19;
/// A lead that has changed so often marks lines, and is not just leaving its reset.
const MIN_TRIGGER_CHANGES: u64 = 4;
const MAX_RUNS: usize = 127;
const MAX_STATES: usize = 4096;
/// A clock has changed at least so often.
const MIN_CLOCK_CHANGES: u64 = 8;

#[derive(Default, Clone)]
struct PinActivity {
    changes: u64,
    first_changes: Vec<u64>,
    last_change: u64,
    level: Option<bool>,
    /// How long it last stayed low, and high.
    runs: [VecDeque<u64>; 2],
}

pub struct SignalStats {
    pins: Vec<SignalPin>,
    activities: Vec<PinActivity>,
    /// How long the pins have been at each set of levels, since a lead first moved.
    state_durations: HashMap<u64, u64>,
}

impl SignalStats {
    /// `leads` say when the signal has begun. With `others` they are at most 64, and only they may be asked about.
    pub fn measure(reader: &mut dyn WaveformReader, triggers: &[SignalPin], others: &[SignalPin]) -> Self {
        let pins: Vec<SignalPin> =
            triggers.iter().chain(others).map(|&pin| SignalPin { inverted: false, ..pin }).collect();
        let (mut activities, mut state_durations) =
            (vec![PinActivity::default(); pins.len()], HashMap::new());
        let mut signals: Vec<usize> = pins.iter().map(|pin| pin.signal).collect();
        signals.sort_unstable();
        signals.dedup();
        let (mut now, mut levels, mut trigger_changes, mut counted) = (0, 0u64, 0, 0);
        // Damage is reported when the capture is played, if that gets so far.
        let _ = reader.play(&signals, &mut |time, signal, value| {
            for (index, pin) in pins.iter().enumerate().filter(|(_, pin)| pin.signal == signal) {
                if time > now && trigger_changes > 0 && state_durations.len() < MAX_STATES {
                    *state_durations.entry(levels).or_default() += time - now;
                }
                let (activity, level) = (&mut activities[index], pin.level(value));
                activity.record(time, level);
                (now, levels) = (time, levels & !(1 << index) | u64::from(level == Some(true)) << index);
                trigger_changes =
                    trigger_changes.max(if index < triggers.len() { activity.changes } else { 0 });
                counted += u64::from(trigger_changes >= MIN_TRIGGER_CHANGES);
            }
            if counted < MAX_CHANGES { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
        });
        Self { pins, activities, state_durations }
    }

    fn index(&self, pin: SignalPin) -> usize {
        self.pins.iter().position(|known| known.is_same_bit(pin)).expect("only surveyed pins are asked about")
    }

    fn activity(&self, pin: SignalPin) -> &PinActivity {
        &self.activities[self.index(pin)]
    }

    pub fn toggles(&self, pin: SignalPin) -> bool {
        self.activity(pin).changes > 0
    }

    pub fn runs_like_clock(&self, pin: SignalPin) -> bool {
        self.activity(pin).changes >= MIN_CLOCK_CHANGES
    }

    /// Whether one is but a copy of the other, or its negative.
    pub fn are_copies(&self, a: SignalPin, b: SignalPin) -> bool {
        self.activity(a).first_changes == self.activity(b).first_changes
    }

    /// How long it usually stays high, in ticks.
    pub fn pulse_width(&self, pin: SignalPin) -> Option<f64> {
        let mut runs = Vec::from(self.activity(pin).runs[usize::from(!pin.inverted)].clone());
        runs.sort_unstable();
        // Not the median itself: a sampled clock's pulses are a whole number of samples each.
        let median = *runs.get(runs.len() / 2)?;
        runs.retain(|run| (median.div_ceil(2)..=median.saturating_mul(2)).contains(run));
        Some(runs.iter().map(|&run| run as f64).sum::<f64>() / runs.len() as f64)
    }

    pub fn shortest_run(&self, pin: SignalPin) -> Option<f64> {
        self.activity(pin).runs.iter().flatten().min().map(|&run| run as f64)
    }

    pub fn period(&self, pin: SignalPin) -> Option<f64> {
        Some(self.pulse_width(pin)? + self.pulse_width(pin.inverted_if(true))?)
    }

    /// Whether it is high more than low while `during` is high, or at all if that never is.
    pub fn is_mostly_high(&self, pin: SignalPin, during: Option<SignalPin>) -> bool {
        let is_high = |pin: SignalPin, levels: u64| (levels >> self.index(pin) & 1 == 1) != pin.inverted;
        let mut ticks = [0, 0];
        for (&levels, length) in
            self.state_durations.iter().filter(|&(&levels, _)| during.is_none_or(|pin| is_high(pin, levels)))
        {
            ticks[usize::from(is_high(pin, levels))] += length;
        }
        match (ticks, during) {
            ([0, 0], Some(_)) => self.is_mostly_high(pin, None),
            ([0, 0], None) => self.activity(pin).level == Some(!pin.inverted),
            ([low, high], _) => high > low,
        }
    }
}

impl PinActivity {
    fn record(&mut self, time: u64, level: Option<bool>) {
        let Some(was) = std::mem::replace(&mut self.level, level).filter(|&was| level == Some(!was)) else {
            return;
        };
        // The first run began before the capture did, and a glitch has no length.
        if self.changes > 0 && time > self.last_change {
            let runs = &mut self.runs[usize::from(was)];
            runs.push_front(time - self.last_change);
            runs.truncate(MAX_RUNS);
        }
        self.first_changes.extend((self.changes < MIN_CLOCK_CHANGES).then_some(time));
        // Values that settle at the very start are no change.
        (self.changes, self.last_change) = (self.changes + u64::from(time > 0), time);
    }
}
