//! The power sequence and the backlight's PWM.

use super::findings::{Findings, Level};
use crate::capture::{Event, PowerWire};
use crate::link::DATA_ENABLE;
use crate::panel::Panel;

/// More on and off than any power sequence has.
const MOST_EDGES: usize = 10_000;
/// A clock that pauses for longer has stopped.
const STOPPED_SECONDS: f64 = 0.01;

/// When something was on. `None` lies outside the capture.
#[derive(Debug, Clone, Copy)]
struct Span {
    on: Option<f64>,
    off: Option<f64>,
}

#[derive(Default)]
struct Switch {
    /// When its level was first known.
    since: Option<f64>,
    spans: Vec<Span>,
}

impl Switch {
    fn set(&mut self, on: bool, seconds: f64) {
        let (is_first, has_room) = (self.since.is_none(), self.spans.len() < MOST_EDGES);
        self.since.get_or_insert(seconds);
        match self.spans.last_mut().filter(|span| span.off.is_none()) {
            Some(span) if !on => span.off = Some(seconds),
            None if on && has_room => self.spans.push(Span { on: (!is_first).then_some(seconds), off: None }),
            _ => {}
        }
    }
}

#[derive(Default)]
struct Pwm {
    level: Option<bool>,
    rose: Option<f64>,
    fell: Option<f64>,
    hz: Option<[f64; 2]>,
    duty: Option<[f64; 2]>,
}

#[derive(Default)]
pub struct Sequence {
    supply: Switch,
    backlight: Switch,
    /// From the first pixel to the last clock before a pause.
    signal: Vec<[f64; 2]>,
    pwm: Pwm,
    end: f64,
}

fn range(values: impl Iterator<Item = f64>) -> Option<[f64; 2]> {
    values.fold(None, |range, value| {
        Some(range.map_or([value; 2], |[least, most]: [f64; 2]| [least.min(value), most.max(value)]))
    })
}

impl Sequence {
    pub fn hear(&mut self, event: &Event) {
        let has_room = self.signal.len() < MOST_EDGES;
        match *event {
            Event::Words(words, Some(seconds)) => {
                match self.signal.last_mut().filter(|[_, last]| seconds - last < STOPPED_SECONDS) {
                    Some([_, last]) => *last = seconds,
                    None if words[0] & DATA_ENABLE != 0 && has_room => self.signal.push([seconds; 2]),
                    None => {}
                }
            }
            Event::Words(_, None) => {}
            Event::Power(PowerWire::Supply, on, seconds) => self.supply.set(on, seconds),
            Event::Power(PowerWire::Backlight, on, seconds) => self.backlight.set(on, seconds),
            Event::Power(PowerWire::Pwm, on, seconds) => self.pwm.set(on, seconds),
            Event::End(seconds) => self.end = seconds,
        }
    }

    /// When the signal starts for the time on the supply that `seconds` falls in.
    fn signal_start_around(&self, seconds: f64) -> Option<f64> {
        let since = self
            .supply
            .spans
            .iter()
            .filter_map(|span| span.off)
            .rfind(|&off| off <= seconds)
            .unwrap_or(f64::MIN);
        self.signal.iter().find(|[_, last]| *last > since).map(|[first, _]| *first)
    }

    pub fn judge(&self, panel: &Panel, findings: &mut Findings) {
        let figures = &panel.figures;
        let ms = |seconds: &mut dyn Iterator<Item = f64>| range(seconds.map(|seconds| seconds * 1000.0));
        let supply = &self.supply.spans;
        if self.supply.since.is_some() {
            let mut delays =
                supply.iter().filter_map(|span| Some(self.signal_start_around(span.on?)? - span.on?));
            findings.hold("Supply on to signal", ms(&mut delays), "ms", figures.supply_to_signal_ms);
            if supply.is_empty() && !self.signal.is_empty() {
                findings.add(Level::Fail, "The signal runs, but the supply never comes on");
            }
            let is_running =
                |off: f64| self.signal.iter().any(|[first, last]| *first < off && off + 1e-6 < *last);
            if supply.iter().filter_map(|span| span.off).any(is_running) {
                findings.add(Level::Fail, "The signal goes on after the supply is off; it must stop first");
            }
            let mut rests = supply.windows(2).filter_map(|pair| Some(pair[1].on? - pair[0].off?));
            ms(&mut rests)
                .into_iter()
                .for_each(|rests| findings.hold("Supply off time", Some(rests), "ms", figures.supply_off_ms));
        }
        if let Some(since) = self.backlight.since {
            // On from the capture's start is too early only if the capture shows the rest starting after it.
            let starts_cold = supply.first().is_some_and(|span| span.on.is_some())
                || self.signal.first().is_some_and(|[first, _]| first - since > 2.0 / figures.refresh_hz);
            let ons = self.backlight.spans.iter().filter_map(|span| span.on.or(starts_cold.then_some(since)));
            let mut delays = ons.filter_map(|on| Some(on - self.signal_start_around(on)?));
            findings.hold("Signal to backlight on", ms(&mut delays), "ms", figures.signal_to_backlight_ms);
            let stops = self.signal.iter().map(|[_, last]| *last).filter(|last| self.end - last > 1e-4);
            let off_before = |stop: f64| {
                Some(
                    stop - self
                        .backlight
                        .spans
                        .iter()
                        .rfind(|span| span.on.is_none_or(|on| on < stop))?
                        .off?,
                )
            };
            let leads = ms(&mut stops.filter_map(off_before));
            findings.hold("Backlight off to signal off", leads, "ms", figures.backlight_off_to_signal_off_ms);
        }
        if let Some(level) = self.pwm.level {
            let steady_duty = (level && self.pwm.fell.is_none()).then_some([100.0; 2]);
            findings.hold("PWM frequency", self.pwm.hz, "Hz", figures.pwm_hz);
            findings.hold("PWM duty", self.pwm.duty.or(steady_duty), "%", figures.pwm_duty_percent);
        }
    }
}

impl Pwm {
    fn set(&mut self, on: bool, seconds: f64) {
        if self.level.replace(on) != Some(!on) {
            return;
        }
        if !on {
            self.fell = Some(seconds);
        } else if let Some((rose, fell)) = self.rose.replace(seconds).zip(self.fell) {
            let (hz, widen) = ((seconds - rose).recip(), |was: Option<[f64; 2]>, value| {
                range(was.into_iter().flatten().chain([value]))
            });
            // A period far longer than the others is the dimming being switched off for a while.
            if self.hz.is_none_or(|[_, quickest]| hz > quickest / 10.0) {
                (self.hz, self.duty) = (widen(self.hz, hz), widen(self.duty, 100.0 * (fell - rose) * hz));
            }
        }
    }
}
