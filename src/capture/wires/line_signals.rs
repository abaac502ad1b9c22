//! Tests one combination of a parallel bus's DE (or HS) and pixel clock: whether it gives the panel's lines, which
//! polarity DE has, and when the pixels are to be sampled.
//!
//! DE is data enable, and HS is the horizontal sync. Times are in ticks, the recording's own unit.

use super::nets::{SignalPin, WireChoice};
use super::role::WireRole;
use super::stats::SignalStats;
use super::wire_map::{CLOCK_BIT, WireMap};
use crate::capture::bus_report::PixelClocking;
use crate::capture::receiver_config::ReceiverConfig;
use crate::link::{ClockEdge, Polarity};
use crate::support::advice::Advice;
use crate::support::message::Message;
use crate::support::text::format_number;

/// DE marks the panel's lines if its pulse is within this fraction of the panel's width.
const WIDTH_TOLERANCE: f64 = 0.03;
/// HS marks the panel's lines if its period is within this fraction of the panel's horizontal total.
const TOTAL_TOLERANCE: f64 = 0.2;

/// Whether `value` is known, and differs from `target` by at most the fraction `tolerance`.
fn is_near(value: Option<f64>, target: f64, tolerance: f64) -> bool {
    value.is_some_and(|value| (value / target - 1.0).abs() <= tolerance)
}

/// One possible choice of the wires that time the lines of a parallel bus, with what is needed to test it.
/// `None` means that the bus is read without that wire.
#[derive(Clone, Copy)]
pub struct LineSignals<'a> {
    pub stats: &'a SignalStats,
    pub receiver: &'a ReceiverConfig,
    /// Whether the capture is from an FPGA's integrated logic analyser, where a tick is a sample.
    pub is_ila: bool,
    pub h_sync: Option<&'a WireChoice>,
    /// DE (data enable).
    pub enable: Option<&'a WireChoice>,
    pub clock: Option<&'a WireChoice>,
}

impl LineSignals<'_> {
    /// The clock's period. Without a clock it is one tick.
    fn clock_period(&self) -> Option<f64> {
        self.clock.map_or(Some(1.0), |clock| self.stats.period(clock.lowest_pin()))
    }

    /// The length of a pixel, assuming that the lines are as long as the panel's. The lines are those that `enable`
    /// marks, or else those of HS.
    fn ticks_per_pixel(&self, enable: Option<SignalPin>) -> Option<f64> {
        let timing = &self.receiver.timing;
        Some(match enable {
            Some(pin) => self.stats.pulse_width(pin)? / timing.active.width as f64,
            None => self.stats.period(self.h_sync?.lowest_pin())? / timing.h_total() as f64,
        })
    }

    fn clocks_per_pixel(&self, enable: Option<SignalPin>) -> Option<f64> {
        Some(self.ticks_per_pixel(enable)? / self.clock_period()?)
    }

    /// Whether `enable` is high for as many clocks as the panel is wide.
    fn marks_lines(&self, enable: SignalPin) -> bool {
        is_near(self.clocks_per_pixel(Some(enable)), 1.0, WIDTH_TOLERANCE)
    }

    /// Whether `enable` is gated with the clock, so that it pulses once for each pixel.
    fn is_gated(&self, enable: SignalPin) -> bool {
        self.clock.is_some()
            && self.clock_period().is_some_and(|period| is_near(self.stats.period(enable), period, 0.1))
    }

    /// Whether these wires give lines of the panel's length. DE may have either polarity.
    pub fn matches_panel(&self) -> bool {
        match self.enable.map(WireChoice::lowest_pin) {
            Some(pin) => {
                self.marks_lines(pin) || self.marks_lines(pin.inverted_if(true)) || self.is_gated(pin)
            }
            None => is_near(self.clocks_per_pixel(None), 1.0, TOTAL_TOLERANCE),
        }
    }

    /// The pin of the DE `wire`, inverted if needed so that it is high during the pixels.
    pub fn active_high_enable(&self, wire: &WireChoice, warnings: &mut Vec<String>) -> SignalPin {
        let given_pin = wire.lowest_pin();
        let stated_polarity = self.receiver.pins.de_polarity;
        // The wire's name decides first, and then the panel's polarity.
        let pin = given_pin.inverted_if(match wire.name.blanks_when_high() {
            Some(blanks_when_high) => blanks_when_high && wire.is_guessed,
            None if wire.name.is_negative() && !given_pin.inverted => true,
            None => stated_polarity == Some(Polarity::Low),
        });
        // If neither the panel nor the user gives the polarity, the one that makes lines is used.
        let is_polarity_unknown = stated_polarity.is_none() && !given_pin.inverted;
        let is_backwards =
            is_polarity_unknown && !self.marks_lines(pin) && self.marks_lines(pin.inverted_if(true));
        if is_backwards {
            let level = if pin.inverted { "high" } else { "low" };
            warnings.push(format!(
                "DE is {level} on pixels, and is read that way; the panel's polarity is not known (de_active)"
            ));
        }
        pin.inverted_if(is_backwards)
    }

    /// Decides when the pixels are sampled. If that is by the clock, it adds the clock to `wire_map`.
    ///
    /// `enable` is the active-high DE. `is_clock_sibling` says that the clock is named like the colour wires.
    pub fn choose_clocking(
        &self,
        enable: Option<SignalPin>,
        is_clock_sibling: bool,
        warnings: &mut Vec<String>,
        wire_map: &mut WireMap,
    ) -> Result<PixelClocking, Message> {
        let per_pixel = self.clocks_per_pixel(enable);
        // This is set if a pixel lasts a whole number of clocks, and more than one.
        let multiple =
            per_pixel.map(f64::round).filter(|&whole| whole > 1.0 && is_near(per_pixel, whole, 0.005));
        let (ticks_per_pixel, reason) = if let Some(clock) = self.clock {
            let may_be_system_clock =
                clock.is_guessed && !is_clock_sibling && clock.name.guess_role(1) == Some(WireRole::Clock);
            match multiple.zip(self.clock_period()) {
                Some((multiple, period)) if may_be_system_clock => {
                    let count = format_number(multiple, 0);
                    (
                        multiple * period,
                        format!("{} ticks {count} times for each of the panel's pixels", clock.path),
                    )
                }
                _ => return Ok(PixelClocking::Clock(self.connect_clock(clock, enable, warnings, wire_map))),
            }
        } else {
            if multiple.is_none() && (self.is_ila || per_pixel.is_some_and(|ticks| ticks < 1.25)) {
                wire_map.extra_notes.push("it has no clock, so each sample is read as a pixel".into());
                return Ok(PixelClocking::EverySample);
            }
            let cause = "it has no clock, and no complete line that shows how long a pixel is";
            let ticks = per_pixel.ok_or_else(|| Message::advising(cause, Advice::NameClock))?;
            (ticks, "it has no pixel clock".to_owned())
        };
        let assumption = format!("{reason}, so its lines are assumed to be as long as the panel's");
        wire_map.extra_notes.push(Message::advising(assumption, Advice::OverrideClock));
        Ok(PixelClocking::Inferred(ticks_per_pixel))
    }

    /// Adds the pixel clock to `wire_map`, and returns the edge at which the pixels are sampled.
    fn connect_clock(
        &self,
        clock: &WireChoice,
        enable: Option<SignalPin>,
        warnings: &mut Vec<String>,
        wire_map: &mut WireMap,
    ) -> ClockEdge {
        let pin = clock.positive_pin(clock.lowest_pin());
        // A DE that is active only while the clock is high is never active just before the rising edge.
        let needs_falling_edge = enable
            .is_some_and(|enable| self.is_gated(enable) && self.stats.is_mostly_high(pin, Some(enable)));
        let edge = match self.receiver.pins.sample_edge {
            Some(stated_edge) => stated_edge,
            None if needs_falling_edge => {
                let warning = "DE is gated with the clock, so pixels are read on the falling edge; \
                               the panel's edge is not known (sample_edge)";
                warnings.push(warning.to_owned());
                ClockEdge::Falling
            }
            None => ClockEdge::Rising,
        };
        wire_map.connect(WireRole::PixelClock, clock, pin.inverted_if(edge == ClockEdge::Falling), CLOCK_BIT);
        edge
    }
}
