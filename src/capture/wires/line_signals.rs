//! One DE or HS with one clock: whether they make the panel's lines, and how they are to be read.

use super::names::WireRole;
use super::nets::{SignalPin, WireChoice};
use super::stats::SignalStats;
use super::wire_map::{CLOCK_BIT, WireMap};
use crate::capture::bus_report::PixelClocking;
use crate::capture::receiver_config::ReceiverConfig;
use crate::link::{ClockEdge, Polarity};
use crate::support::text::format_number;

/// How near DE's pulse comes to the panel's width, and HS's period to its total, if they are its lines.
const WIDTH_TOLERANCE: f64 = 0.03;
const TOTAL_TOLERANCE: f64 = 0.2;

fn is_near(ratio: Option<f64>, target: f64, tolerance: f64) -> bool {
    ratio.is_some_and(|ratio| (ratio / target - 1.0).abs() <= tolerance)
}

#[derive(Clone, Copy)]
pub struct LineSignals<'a> {
    pub stats: &'a SignalStats,
    pub receiver: &'a ReceiverConfig,
    pub is_ila: bool,
    pub h_sync: Option<&'a WireChoice>,
    pub enable: Option<&'a WireChoice>,
    pub clock: Option<&'a WireChoice>,
}

impl LineSignals<'_> {
    /// In ticks.
    fn clock_period(&self) -> Option<f64> {
        self.clock.map_or(Some(1.0), |clock| self.stats.period(clock.lowest_pin()))
    }

    /// The ticks of a pixel, if the lines that `enable` or else HS marks are the panel's.
    fn ticks_per_pixel(&self, enable: Option<SignalPin>) -> Option<f64> {
        Some(match enable {
            Some(pin) => self.stats.pulse_width(pin)? / self.receiver.timing.active.width as f64,
            None => self.stats.period(self.h_sync?.lowest_pin())? / self.receiver.timing.h_total() as f64,
        })
    }

    fn clocks_per_pixel(&self, enable: Option<SignalPin>) -> Option<f64> {
        Some(self.ticks_per_pixel(enable)? / self.clock_period()?)
    }

    fn marks_lines(&self, enable: SignalPin) -> bool {
        is_near(self.clocks_per_pixel(Some(enable)), 1.0, WIDTH_TOLERANCE)
    }

    /// Whether DE pulses with the clock, once for each pixel.
    fn is_gated(&self, enable: SignalPin) -> bool {
        self.clock
            .and(self.clock_period())
            .is_some_and(|period| is_near(self.stats.period(enable), period, 0.1))
    }

    pub fn matches_panel(&self) -> bool {
        match self.enable.map(WireChoice::lowest_pin) {
            Some(pin) => {
                self.marks_lines(pin) || self.marks_lines(pin.inverted_if(true)) || self.is_gated(pin)
            }
            None => is_near(self.clocks_per_pixel(None), 1.0, TOTAL_TOLERANCE),
        }
    }

    /// DE, so that it is high on pixels.
    pub fn active_high_enable(&self, wire: &WireChoice, warnings: &mut Vec<String>) -> SignalPin {
        let (pin, stated) = (wire.lowest_pin(), self.receiver.pins.de_polarity);
        let pin = match wire.name.blanks_when_high() {
            Some(high) => pin.inverted_if(high && wire.is_guessed),
            None if wire.name.polarity == Some(false) && !pin.inverted => pin.inverted_if(true),
            None => pin.inverted_if(stated == Some(Polarity::Low)),
        };
        let is_backwards = stated.is_none()
            && !wire.lowest_pin().inverted
            && !self.marks_lines(pin)
            && self.marks_lines(pin.inverted_if(true));
        if is_backwards {
            let level = if pin.inverted { "high" } else { "low" };
            warnings.push(format!(
                "DE is {level} on pixels, and is read so; the panel's polarity is not known (de_active)"
            ));
        }
        pin.inverted_if(is_backwards)
    }

    pub fn choose_clocking(
        &self,
        enable: Option<SignalPin>,
        is_sibling: bool,
        warnings: &mut Vec<String>,
        wire_map: &mut WireMap,
    ) -> Result<PixelClocking, String> {
        let per_pixel = self.clocks_per_pixel(enable);
        let multiple =
            per_pixel.map(f64::round).filter(|&whole| whole > 1.0 && is_near(per_pixel, whole, 0.005));
        let (ticks, reason) = match (self.clock, multiple.zip(self.clock_period())) {
            (Some(clock), Some((whole, period)))
                if clock.is_guessed && !is_sibling && clock.name.guess_role(1) == Some(WireRole::Clock) =>
            {
                (
                    whole * period,
                    format!(
                        "{} ticks {} times for each of the panel's pixels",
                        clock.path,
                        format_number(whole, 0)
                    ),
                )
            }
            (Some(clock), _) => {
                let pin = clock.positive_pin(clock.lowest_pin());
                let needs_falling = enable.is_some_and(|enable| {
                    self.is_gated(enable) && self.stats.is_mostly_high(pin, Some(enable))
                });
                if needs_falling && self.receiver.pins.sample_edge.is_none() {
                    warnings.push("DE is gated with the clock, so pixels are read on the falling edge; the panel's edge is not known (sample_edge)".to_owned());
                }
                let edge = self.receiver.pins.sample_edge.unwrap_or(if needs_falling {
                    ClockEdge::Falling
                } else {
                    ClockEdge::Rising
                });
                wire_map.connect(
                    WireRole::PixelClock,
                    clock,
                    pin.inverted_if(edge == ClockEdge::Falling),
                    CLOCK_BIT,
                );
                return Ok(PixelClocking::Clock(edge));
            }
            (None, None) if self.is_ila || per_pixel.is_some_and(|ticks| ticks < 1.25) => {
                wire_map.extra_notes.push("it has no clock, so each sample is taken for a pixel".to_owned());
                return Ok(PixelClocking::EverySample);
            }
            (None, _) => {
                let ticks = per_pixel.ok_or("it has no clock, and no whole line to tell a pixel's length by; name a clock with --wire pclk=NAME")?;
                (ticks, "it has no pixel clock".to_owned())
            }
        };
        wire_map.extra_notes.push(format!(
            "{reason}, so its lines are taken to be as long as the panel's; --wire pclk=NAME overrides"
        ));
        Ok(PixelClocking::Inferred(ticks))
    }
}
