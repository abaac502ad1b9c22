//! Checks a capture's power sequence (supply, video signal, backlight) and the backlight's PWM against a panel's
//! limits. Times are in seconds.
//!
//! A *capture* is a recording of the signals that are sent to a panel. PWM (pulse-width modulation) dims the
//! backlight by switching it on and off.

use super::findings::{CheckFindings, FindingLevel, MeasuredRange};
use crate::capture::{CaptureEvent, PowerWire};
use crate::link::DATA_ENABLE;
use crate::panel::Panel;

/// More times on and off than any power sequence has. Further ones are ignored.
const MAX_INTERVALS: usize = 10_000;
/// A clock that pauses for longer than this has stopped.
const MAX_CLOCK_PAUSE_SECONDS: f64 = 0.01;
/// The video signal may run for this long after the supply goes off, since a capture's times are rounded.
const SUPPLY_OFF_TOLERANCE_SECONDS: f64 = 1e-6;
/// A video signal whose last clock is this near to the end of the capture has not stopped.
const CAPTURE_END_SECONDS: f64 = 1e-4;

/// A time in which a power wire was on. `None` is a time outside the capture.
#[derive(Debug, Clone, Copy)]
struct OnInterval {
    on: Option<f64>,
    off: Option<f64>,
}

/// A time in which the video signal ran: from its first pixel to its last clock before a pause.
#[derive(Debug, Clone, Copy)]
struct VideoInterval {
    start: f64,
    end: f64,
}

/// When one power wire, the supply or the backlight's enable, was on.
#[derive(Default)]
struct SwitchHistory {
    /// When its level was first known. `None` means that the capture does not have the wire.
    known_since: Option<f64>,
    intervals: Vec<OnInterval>,
}

impl SwitchHistory {
    fn set(&mut self, is_on: bool, seconds: f64) {
        let is_first_level = self.known_since.is_none();
        self.known_since.get_or_insert(seconds);
        if let Some(current) = self.intervals.last_mut().filter(|interval| interval.off.is_none()) {
            if !is_on {
                current.off = Some(seconds);
            }
        } else if is_on && self.intervals.len() < MAX_INTERVALS {
            // If its first level is on, it came on before the capture started.
            let on = if is_first_level { None } else { Some(seconds) };
            self.intervals.push(OnInterval { on, off: None });
        }
    }

    fn off_times(&self) -> impl DoubleEndedIterator<Item = f64> {
        self.intervals.iter().filter_map(|interval| interval.off)
    }
}

/// The measured frequency and duty cycle of the backlight's PWM wire.
#[derive(Default)]
struct PwmStats {
    /// The current level. `None` means that the capture does not have the wire.
    level: Option<bool>,
    last_rise: Option<f64>,
    last_fall: Option<f64>,
    hz: Option<MeasuredRange>,
    duty_percent: Option<MeasuredRange>,
}

impl PwmStats {
    fn set(&mut self, is_on: bool, seconds: f64) {
        let previous_level = self.level.replace(is_on);
        if previous_level != Some(!is_on) {
            return;
        }
        if !is_on {
            self.last_fall = Some(seconds);
            return;
        }
        let previous_rise = self.last_rise.replace(seconds);
        let (Some(rise), Some(fall)) = (previous_rise, self.last_fall) else { return };
        let hz = (seconds - rise).recip();
        // A period that is far longer than the others means that the dimming was switched off for a while.
        if self.hz.is_none_or(|so_far| hz > so_far.max / 10.0) {
            MeasuredRange::include(&mut self.hz, hz);
            MeasuredRange::include(&mut self.duty_percent, 100.0 * (fall - rise) * hz);
        }
    }
}

/// When the supply, the video signal and the backlight of a capture were on, and how the backlight was dimmed.
#[derive(Default)]
pub struct PowerSequence {
    supply: SwitchHistory,
    backlight: SwitchHistory,
    signal_intervals: Vec<VideoInterval>,
    pwm: PwmStats,
    /// When the capture ends.
    end: f64,
}

/// The range of some durations in seconds, converted to milliseconds.
fn range_in_ms(durations: impl Iterator<Item = f64>) -> Option<MeasuredRange> {
    let mut range = None;
    for seconds in durations {
        MeasuredRange::include(&mut range, seconds * 1000.0);
    }
    range
}

impl PowerSequence {
    pub fn record(&mut self, event: &CaptureEvent) {
        match *event {
            CaptureEvent::Words(words, Some(seconds)) => self.record_clock(words[0], seconds),
            CaptureEvent::Words(_, None) => {}
            CaptureEvent::Power(PowerWire::Supply, is_on, seconds) => self.supply.set(is_on, seconds),
            CaptureEvent::Power(PowerWire::Backlight, is_on, seconds) => self.backlight.set(is_on, seconds),
            CaptureEvent::Power(PowerWire::Pwm, is_on, seconds) => self.pwm.set(is_on, seconds),
            CaptureEvent::End(seconds) => self.end = seconds,
        }
    }

    fn record_clock(&mut self, word: u32, seconds: f64) {
        if let Some(current) = self.signal_intervals.last_mut()
            && seconds - current.end < MAX_CLOCK_PAUSE_SECONDS
        {
            current.end = seconds;
        } else if word & DATA_ENABLE != 0 && self.signal_intervals.len() < MAX_INTERVALS {
            self.signal_intervals.push(VideoInterval { start: seconds, end: seconds });
        }
    }

    /// When the video signal starts in the power cycle that includes the time `seconds`. A power cycle begins when
    /// the supply goes off.
    fn signal_start_around(&self, seconds: f64) -> Option<f64> {
        let cycle_start = self.supply.off_times().rfind(|&off| off <= seconds).unwrap_or(f64::MIN);
        self.signal_intervals.iter().find(|signal| signal.end > cycle_start).map(|signal| signal.start)
    }

    /// Adds the findings for each power wire that the capture has.
    pub fn check(&self, panel: &Panel, findings: &mut CheckFindings) {
        self.check_supply(panel, findings);
        self.check_backlight(panel, findings);
        self.check_pwm(panel, findings);
    }

    fn check_supply(&self, panel: &Panel, findings: &mut CheckFindings) {
        if self.supply.known_since.is_none() {
            return;
        }
        let supply = &self.supply.intervals;
        let on_times = supply.iter().filter_map(|interval| interval.on);
        let delays = range_in_ms(on_times.filter_map(|on| Some(self.signal_start_around(on)? - on)));
        findings.compare_with_limits("Supply on to signal", delays, "ms", panel.spec.supply_to_signal_ms);

        if supply.is_empty() && !self.signal_intervals.is_empty() {
            findings.add(FindingLevel::Fail, "The signal runs, but the supply never comes on");
        }
        let signal_runs_past = |off: f64| {
            let latest_allowed = off + SUPPLY_OFF_TOLERANCE_SECONDS;
            self.signal_intervals.iter().any(|signal| signal.start < off && latest_allowed < signal.end)
        };
        if self.supply.off_times().any(signal_runs_past) {
            findings
                .add(FindingLevel::Fail, "The signal continues after the supply is off; it must stop first");
        }

        let off_durations =
            range_in_ms(supply.windows(2).filter_map(|pair| Some(pair[1].on? - pair[0].off?)));
        if off_durations.is_some() {
            findings.compare_with_limits("Supply off time", off_durations, "ms", panel.spec.supply_off_ms);
        }
    }

    fn check_backlight(&self, panel: &Panel, findings: &mut CheckFindings) {
        let Some(known_since) = self.backlight.known_since else { return };
        let spec = &panel.spec;
        let backlight = &self.backlight.intervals;
        // A backlight that is on from the start of the capture is too early only if the capture shows that the
        // supply or the signal starts later.
        let shows_power_up = self.supply.intervals.first().is_some_and(|interval| interval.on.is_some())
            || self
                .signal_intervals
                .first()
                .is_some_and(|signal| signal.start - known_since > 2.0 / spec.refresh_hz);
        let initial_on_time = shows_power_up.then_some(known_since);
        let on_times = backlight.iter().filter_map(|interval| interval.on.or(initial_on_time));
        let delays = range_in_ms(on_times.filter_map(|on| Some(on - self.signal_start_around(on)?)));
        findings.compare_with_limits("Signal to backlight on", delays, "ms", spec.signal_to_backlight_ms);

        let signal_ends = self.signal_intervals.iter().map(|signal| signal.end);
        let signal_stops = signal_ends.filter(|end| self.end - end > CAPTURE_END_SECONDS);
        let delays = range_in_ms(signal_stops.filter_map(|stop| {
            let last_time_on = backlight.iter().rfind(|interval| interval.on.is_none_or(|on| on < stop))?;
            Some(stop - last_time_on.off?)
        }));
        findings.compare_with_limits(
            "Backlight off to signal off",
            delays,
            "ms",
            spec.backlight_off_to_signal_off_ms,
        );
    }

    fn check_pwm(&self, panel: &Panel, findings: &mut CheckFindings) {
        let Some(is_on) = self.pwm.level else { return };
        let is_always_on = is_on && self.pwm.last_fall.is_none();
        let duty = if is_always_on { Some(MeasuredRange::single(100.0)) } else { self.pwm.duty_percent };
        findings.compare_with_limits("PWM frequency", self.pwm.hz, "Hz", panel.spec.pwm_hz);
        findings.compare_with_limits("PWM duty", duty, "%", panel.spec.pwm_duty_percent);
    }
}
