//! One DE or HS with one clock: whether they make the panel's lines, and how they are to be read.

use super::habits::Habits;
use super::levels::{CLOCK, Hookup};
use super::names::Role;
use super::nets::{Choice, Pin};
use crate::capture::reception::Pace;
use crate::capture::socket::Socket;
use crate::link::{Edge, Polarity};
use crate::support::text::number;

/// How near DE's pulse comes to the panel's width, and HS's period to its total, if they are its lines.
const NEAR_WIDTH: f64 = 0.03;
const NEAR_TOTAL: f64 = 0.2;

fn is_near(ratio: Option<f64>, to: f64, within: f64) -> bool {
    ratio.is_some_and(|ratio| (ratio / to - 1.0).abs() <= within)
}

#[derive(Clone, Copy)]
pub struct Lines<'a> {
    pub habits: &'a Habits,
    pub socket: &'a Socket,
    pub is_ila: bool,
    pub h_sync: Option<&'a Choice>,
    pub enable: Option<&'a Choice>,
    pub clock: Option<&'a Choice>,
}

impl Lines<'_> {
    /// In ticks.
    fn clock_period(&self) -> Option<f64> {
        self.clock.map_or(Some(1.0), |clock| self.habits.period(clock.pin()))
    }

    /// The ticks of a pixel, if the lines that `enable` or else HS marks are the panel's.
    fn pixel_ticks(&self, enable: Option<Pin>) -> Option<f64> {
        Some(match enable {
            Some(pin) => self.habits.pulse(pin)? / self.socket.timing.active[0] as f64,
            None => self.habits.period(self.h_sync?.pin())? / self.socket.timing.h_total() as f64,
        })
    }

    fn clocks_a_pixel(&self, enable: Option<Pin>) -> Option<f64> {
        Some(self.pixel_ticks(enable)? / self.clock_period()?)
    }

    fn marks_lines(&self, enable: Pin) -> bool {
        is_near(self.clocks_a_pixel(Some(enable)), 1.0, NEAR_WIDTH)
    }

    /// Whether DE pulses with the clock, once for each pixel.
    fn is_gated(&self, enable: Pin) -> bool {
        self.clock
            .and(self.clock_period())
            .is_some_and(|period| is_near(self.habits.period(enable), period, 0.1))
    }

    pub fn fit(&self) -> bool {
        match self.enable.map(Choice::pin) {
            Some(pin) => {
                self.marks_lines(pin) || self.marks_lines(pin.flipped_if(true)) || self.is_gated(pin)
            }
            None => is_near(self.clocks_a_pixel(None), 1.0, NEAR_TOTAL),
        }
    }

    /// DE, so that it is high on pixels.
    pub fn active_enable(&self, wire: &Choice, doubts: &mut Vec<String>) -> Pin {
        let (pin, stated) = (wire.pin(), self.socket.pins.de);
        let pin = match wire.name.blanks_when_high() {
            Some(high) => pin.flipped_if(high && wire.is_guessed),
            None if wire.name.polarity == Some(false) && !pin.inverted => pin.flipped_if(true),
            None => pin.flipped_if(stated == Some(Polarity::Low)),
        };
        let is_backwards = stated.is_none()
            && !wire.pin().inverted
            && !self.marks_lines(pin)
            && self.marks_lines(pin.flipped_if(true));
        if is_backwards {
            let level = if pin.inverted { "high" } else { "low" };
            doubts.push(format!(
                "DE is {level} on pixels, and is read so; the panel's polarity is not known (de_active)"
            ));
        }
        pin.flipped_if(is_backwards)
    }

    pub fn pace(
        &self,
        enable: Option<Pin>,
        is_sibling: bool,
        doubts: &mut Vec<String>,
        hookup: &mut Hookup,
    ) -> Result<Pace, String> {
        let per_pixel = self.clocks_a_pixel(enable);
        let multiple =
            per_pixel.map(f64::round).filter(|&whole| whole > 1.0 && is_near(per_pixel, whole, 0.005));
        let (ticks, reason) = match (self.clock, multiple.zip(self.clock_period())) {
            (Some(clock), Some((whole, period)))
                if clock.is_guessed && !is_sibling && clock.name.role(1) == Some(Role::Clock) =>
            {
                (
                    whole * period,
                    format!("{} ticks {} times for each of the panel's pixels", clock.path, number(whole, 0)),
                )
            }
            (Some(clock), _) => {
                let pin = clock.positive(clock.pin());
                let needs_falling = enable.is_some_and(|enable| {
                    self.is_gated(enable) && self.habits.is_mostly_high(pin, Some(enable))
                });
                if needs_falling && self.socket.pins.edge.is_none() {
                    doubts.push("DE is gated with the clock, so pixels are read on the falling edge; the panel's edge is not known (sample_edge)".to_owned());
                }
                let edge =
                    self.socket.pins.edge.unwrap_or(if needs_falling { Edge::Falling } else { Edge::Rising });
                hookup.connect(Role::PixelClock, clock, pin.flipped_if(edge == Edge::Falling), CLOCK);
                return Ok(Pace::Clock(edge));
            }
            (None, None) if self.is_ila || per_pixel.is_some_and(|ticks| ticks < 1.25) => {
                hookup.remarks.push("it has no clock, so each sample is taken for a pixel".to_owned());
                return Ok(Pace::Samples);
            }
            (None, _) => {
                let ticks = per_pixel.ok_or("it has no clock, and no whole line to tell a pixel's length by; name a clock with --wire pclk=NAME")?;
                (ticks, "it has no pixel clock".to_owned())
            }
        };
        hookup.remarks.push(format!(
            "{reason}, so its lines are taken to be as long as the panel's; --wire pclk=NAME overrides"
        ));
        Ok(Pace::Inferred(ticks))
    }
}
