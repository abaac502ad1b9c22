//! The power sequence and the backlight's PWM.

use super::findings::{CheckFindings, FindingLevel};
use crate::capture::{CaptureEvent, PowerWire};
use crate::link::DATA_ENABLE;
use crate::panel::Panel;

/// More on and off than any power sequence has.
const MAX_INTERVALS: usize = 10_000;
/// A clock that pauses for longer has stopped.
const MAX_CLOCK_PAUSE_SECONDS: f64 = 0.01;

/// When something was on. `None` lies outside the capture.
#[derive(Debug, Clone, Copy)]
struct OnInterval {
    on: Option<f64>,
    off: Option<f64>,
}

#[derive(Default)]
struct SwitchHistory {
    /// When its level was first known.
    known_since: Option<f64>,
    intervals: Vec<OnInterval>,
}

impl SwitchHistory {
    fn set(&mut self, on: bool, seconds: f64) {
        let (is_first, has_room) = (self.known_since.is_none(), self.intervals.len() < MAX_INTERVALS);
        self.known_since.get_or_insert(seconds);
        match self.intervals.last_mut().filter(|interval| interval.off.is_none()) {
            Some(interval) if !on => interval.off = Some(seconds),
            None if on && has_room => {
                self.intervals.push(OnInterval { on: (!is_first).then_some(seconds), off: None })
            }
            _ => {}
        }
    }
}

#[derive(Default)]
struct PwmStats {
    level: Option<bool>,
    last_rise: Option<f64>,
    last_fall: Option<f64>,
    hz: Option<[f64; 2]>,
    duty_percent: Option<[f64; 2]>,
}

#[derive(Default)]
pub struct PowerSequence {
    supply: SwitchHistory,
    backlight: SwitchHistory,
    /// From the first pixel to the last clock before a pause.
    signal_intervals: Vec<[f64; 2]>,
    pwm: PwmStats,
    end: f64,
}

fn min_max(values: impl Iterator<Item = f64>) -> Option<[f64; 2]> {
    values.fold(None, |range, value| {
        Some(range.map_or([value; 2], |[min, max]: [f64; 2]| [min.min(value), max.max(value)]))
    })
}

impl PowerSequence {
    pub fn record(&mut self, event: &CaptureEvent) {
        let has_room = self.signal_intervals.len() < MAX_INTERVALS;
        match *event {
            CaptureEvent::Words(words, Some(seconds)) => {
                match self
                    .signal_intervals
                    .last_mut()
                    .filter(|[_, last]| seconds - last < MAX_CLOCK_PAUSE_SECONDS)
                {
                    Some([_, last]) => *last = seconds,
                    None if words[0] & DATA_ENABLE != 0 && has_room => {
                        self.signal_intervals.push([seconds; 2])
                    }
                    None => {}
                }
            }
            CaptureEvent::Words(_, None) => {}
            CaptureEvent::Power(PowerWire::Supply, on, seconds) => self.supply.set(on, seconds),
            CaptureEvent::Power(PowerWire::Backlight, on, seconds) => self.backlight.set(on, seconds),
            CaptureEvent::Power(PowerWire::Pwm, on, seconds) => self.pwm.set(on, seconds),
            CaptureEvent::End(seconds) => self.end = seconds,
        }
    }

    /// When the signal starts for the time on the supply that `seconds` falls in.
    fn signal_start_around(&self, seconds: f64) -> Option<f64> {
        let since = self
            .supply
            .intervals
            .iter()
            .filter_map(|interval| interval.off)
            .rfind(|&off| off <= seconds)
            .unwrap_or(f64::MIN);
        self.signal_intervals.iter().find(|[_, last]| *last > since).map(|[first, _]| *first)
    }

    pub fn check(&self, panel: &Panel, findings: &mut CheckFindings) {
        let spec = &panel.spec;
        let ms = |seconds: &mut dyn Iterator<Item = f64>| min_max(seconds.map(|seconds| seconds * 1000.0));
        let supply = &self.supply.intervals;
        if self.supply.known_since.is_some() {
            let mut delays = supply
                .iter()
                .filter_map(|interval| Some(self.signal_start_around(interval.on?)? - interval.on?));
            findings.compare_with_limits(
                "Supply on to signal",
                ms(&mut delays),
                "ms",
                spec.supply_to_signal_ms,
            );
            if supply.is_empty() && !self.signal_intervals.is_empty() {
                findings.add(FindingLevel::Fail, "The signal runs, but the supply never comes on");
            }
            let is_running = |off: f64| {
                self.signal_intervals.iter().any(|[first, last]| *first < off && off + 1e-6 < *last)
            };
            if supply.iter().filter_map(|interval| interval.off).any(is_running) {
                findings.add(
                    FindingLevel::Fail,
                    "The signal goes on after the supply is off; it must stop first",
                );
            }
            let mut off_times = supply.windows(2).filter_map(|pair| Some(pair[1].on? - pair[0].off?));
            ms(&mut off_times).into_iter().for_each(|off_times| {
                findings.compare_with_limits("Supply off time", Some(off_times), "ms", spec.supply_off_ms)
            });
        }
        if let Some(since) = self.backlight.known_since {
            // On from the capture's start is too early only if the capture shows the rest starting after it.
            let starts_cold = supply.first().is_some_and(|interval| interval.on.is_some())
                || self
                    .signal_intervals
                    .first()
                    .is_some_and(|[first, _]| first - since > 2.0 / spec.refresh_hz);
            let ons = self
                .backlight
                .intervals
                .iter()
                .filter_map(|interval| interval.on.or(starts_cold.then_some(since)));
            let mut delays = ons.filter_map(|on| Some(on - self.signal_start_around(on)?));
            findings.compare_with_limits(
                "Signal to backlight on",
                ms(&mut delays),
                "ms",
                spec.signal_to_backlight_ms,
            );
            let stops =
                self.signal_intervals.iter().map(|[_, last]| *last).filter(|last| self.end - last > 1e-4);
            let off_before = |stop: f64| {
                Some(
                    stop - self
                        .backlight
                        .intervals
                        .iter()
                        .rfind(|interval| interval.on.is_none_or(|on| on < stop))?
                        .off?,
                )
            };
            let leads = ms(&mut stops.filter_map(off_before));
            findings.compare_with_limits(
                "Backlight off to signal off",
                leads,
                "ms",
                spec.backlight_off_to_signal_off_ms,
            );
        }
        if let Some(level) = self.pwm.level {
            let steady_duty = (level && self.pwm.last_fall.is_none()).then_some([100.0; 2]);
            findings.compare_with_limits("PWM frequency", self.pwm.hz, "Hz", spec.pwm_hz);
            findings.compare_with_limits(
                "PWM duty",
                self.pwm.duty_percent.or(steady_duty),
                "%",
                spec.pwm_duty_percent,
            );
        }
    }
}

impl PwmStats {
    fn set(&mut self, on: bool, seconds: f64) {
        if self.level.replace(on) != Some(!on) {
            return;
        }
        if !on {
            self.last_fall = Some(seconds);
        } else if let Some((rose, fell)) = self.last_rise.replace(seconds).zip(self.last_fall) {
            let (hz, widen) = ((seconds - rose).recip(), |was: Option<[f64; 2]>, value| {
                min_max(was.into_iter().flatten().chain([value]))
            });
            // A period far longer than the others is the dimming being switched off for a while.
            if self.hz.is_none_or(|[_, quickest]| hz > quickest / 10.0) {
                (self.hz, self.duty_percent) =
                    (widen(self.hz, hz), widen(self.duty_percent, 100.0 * (fell - rose) * hz));
            }
        }
    }
}
