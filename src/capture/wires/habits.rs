//! What wires do, from a look at the start of a capture.

use super::nets::Pin;
use crate::capture::dump::Dump;
use std::collections::{HashMap, VecDeque};
use std::ops::ControlFlow;

/// The look ends so many changes after the lines have begun.
const CHANGES: u64 = 1 << 19;
/// A lead that has changed so often marks lines, and is not just leaving its reset.
const BEGUN: u64 = 4;
const RUNS_KEPT: usize = 127;
const STATES_KEPT: usize = 4096;
/// A clock has changed at least so often.
const TICKS: u64 = 8;

#[derive(Default, Clone)]
struct Habit {
    changes: u64,
    first_changes: Vec<u64>,
    last_change: u64,
    level: Option<bool>,
    /// How long it last stayed low, and high.
    runs: [VecDeque<u64>; 2],
}

pub struct Habits {
    pins: Vec<Pin>,
    habits: Vec<Habit>,
    /// How long the pins have been at each set of levels, since a lead first moved.
    states: HashMap<u64, u64>,
}

impl Habits {
    /// `leads` say when the signal has begun. With `others` they are at most 64, and only they may be asked about.
    pub fn survey(dump: &mut dyn Dump, leads: &[Pin], others: &[Pin]) -> Self {
        let pins: Vec<Pin> = leads.iter().chain(others).map(|&pin| Pin { inverted: false, ..pin }).collect();
        let (mut habits, mut states) = (vec![Habit::default(); pins.len()], HashMap::new());
        let mut signals: Vec<usize> = pins.iter().map(|pin| pin.signal).collect();
        signals.sort_unstable();
        signals.dedup();
        let (mut now, mut levels, mut lead_changes, mut counted) = (0, 0u64, 0, 0);
        // Damage is reported when the capture is played, if that gets so far.
        let _ = dump.play(&signals, &mut |time, signal, value| {
            for (index, pin) in pins.iter().enumerate().filter(|(_, pin)| pin.signal == signal) {
                if time > now && lead_changes > 0 && states.len() < STATES_KEPT {
                    *states.entry(levels).or_default() += time - now;
                }
                let (habit, level) = (&mut habits[index], pin.level(value));
                habit.hear(time, level);
                (now, levels) = (time, levels & !(1 << index) | u64::from(level == Some(true)) << index);
                lead_changes = lead_changes.max(if index < leads.len() { habit.changes } else { 0 });
                counted += u64::from(lead_changes >= BEGUN);
            }
            if counted < CHANGES { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
        });
        Self { pins, habits, states }
    }

    fn index(&self, pin: Pin) -> usize {
        self.pins.iter().position(|known| known.is(pin)).expect("only surveyed pins are asked about")
    }

    fn of(&self, pin: Pin) -> &Habit {
        &self.habits[self.index(pin)]
    }

    pub fn moves(&self, pin: Pin) -> bool {
        self.of(pin).changes > 0
    }

    pub fn ticks(&self, pin: Pin) -> bool {
        self.of(pin).changes >= TICKS
    }

    /// Whether one is but a copy of the other, or its negative.
    pub fn are_twins(&self, a: Pin, b: Pin) -> bool {
        self.of(a).first_changes == self.of(b).first_changes
    }

    /// How long it usually stays high, in ticks.
    pub fn pulse(&self, pin: Pin) -> Option<f64> {
        let mut runs = Vec::from(self.of(pin).runs[usize::from(!pin.inverted)].clone());
        runs.sort_unstable();
        // Not the median itself: a sampled clock's pulses are a whole number of samples each.
        let median = *runs.get(runs.len() / 2)?;
        runs.retain(|run| (median.div_ceil(2)..=median.saturating_mul(2)).contains(run));
        Some(runs.iter().map(|&run| run as f64).sum::<f64>() / runs.len() as f64)
    }

    pub fn shortest(&self, pin: Pin) -> Option<f64> {
        self.of(pin).runs.iter().flatten().min().map(|&run| run as f64)
    }

    pub fn period(&self, pin: Pin) -> Option<f64> {
        Some(self.pulse(pin)? + self.pulse(pin.flipped_if(true))?)
    }

    /// Whether it is high more than low while `during` is high, or at all if that never is.
    pub fn is_mostly_high(&self, pin: Pin, during: Option<Pin>) -> bool {
        let is_high = |pin: Pin, levels: u64| (levels >> self.index(pin) & 1 == 1) != pin.inverted;
        let mut ticks = [0, 0];
        for (&levels, length) in
            self.states.iter().filter(|&(&levels, _)| during.is_none_or(|pin| is_high(pin, levels)))
        {
            ticks[usize::from(is_high(pin, levels))] += length;
        }
        match (ticks, during) {
            ([0, 0], Some(_)) => self.is_mostly_high(pin, None),
            ([0, 0], None) => self.of(pin).level == Some(!pin.inverted),
            ([low, high], _) => high > low,
        }
    }
}

impl Habit {
    fn hear(&mut self, time: u64, level: Option<bool>) {
        let Some(was) = std::mem::replace(&mut self.level, level).filter(|&was| level == Some(!was)) else {
            return;
        };
        // The first run began before the capture did, and a glitch has no length.
        if self.changes > 0 && time > self.last_change {
            let runs = &mut self.runs[usize::from(was)];
            runs.push_front(time - self.last_change);
            runs.truncate(RUNS_KEPT);
        }
        self.first_changes.extend((self.changes < TICKS).then_some(time));
        // Values that settle at the very start are no change.
        (self.changes, self.last_change) = (self.changes + u64::from(time > 0), time);
    }
}
