//! Computes the weights over time (the *exposure*) for pictures that are not simply the mean light of one
//! refresh: slow motion, and *pursuit*, which is what an eye sees while it follows scrolling content.
//!
//! A refresh is divided into equal *slices* of time. Both kinds of picture are weighted sums of the light in
//! the middle of some slices. The weights include the flicker of a backlight that is dimmed by pulse-width
//! modulation (PWM).

use crate::emulator::settings::Settings;
use crate::panel::Panel;
use crate::support::geometry::Size;
use bytemuck::{Pod, Zeroable};
use std::collections::BTreeMap;

/// The number of slices in a refresh, except in slow motion.
const DEFAULT_SLICES: usize = 32;
/// From this rate on, a refresh is so short that a few slices are as fine in time as the usual ones at 60 Hz.
const SHORT_REFRESH_HZ: f64 = 500.0;
const SHORT_REFRESH_SLICES: usize = 4;
/// The lowest and the highest number of slices in a refresh in slow motion.
const SLOW_MOTION_SLICES: std::ops::RangeInclusive<usize> = 64..=256;
/// The PWM frequency if neither the panel nor the user gives one. Assumed.
const DEFAULT_PWM_HZ: f64 = 200.0;

/// One term of an exposure's weighted sum: the light of one pixel in the middle of one slice.
#[derive(Debug, Clone, Copy, PartialEq, Pod, Zeroable)]
#[repr(C)]
pub struct ExposureTap {
    /// How far to the right and down the pixel that is read lies from the output pixel. It is never negative,
    /// because it wraps around the panel.
    pub shift: [i32; 2],
    pub slice: u32,
    pub weight: f32,
}

/// All the terms of the weighted sum that makes one picture.
pub struct ExposureTaps {
    pub taps: Vec<ExposureTap>,
    /// How much later each row is written than the row above it, in 65536ths of a slice.
    pub row_delay: u32,
}

impl ExposureTaps {
    /// The shift in the middle of the exposure.
    pub fn middle_shift(&self) -> [i32; 2] {
        self.taps.get(self.taps.len() / 2).map_or([0; 2], |tap| tap.shift)
    }

    /// How many slices later row `y` is written than the first row.
    pub fn row_delay_slices(&self, y: usize) -> usize {
        (y * self.row_delay as usize) >> 16
    }

    /// Which refresh row `y` is in at the time of `tap`, and which slice of it. The refresh is 0 for the
    /// previous one, which the row shows until the scan reaches it, and 1 for the current one.
    pub fn refresh_and_slice(&self, tap: &ExposureTap, y: usize, slices: usize) -> (usize, usize) {
        let since_previous = tap.slice as usize + slices - self.row_delay_slices(y);
        (since_previous / slices, since_previous % slices)
    }
}

/// The settings that decide when, and from which pixels, a picture collects its light.
#[derive(Debug, Clone, PartialEq)]
pub struct Shutter {
    /// The number of slices in a refresh.
    pub slices: usize,
    /// The number of pictures that slow motion makes of each refresh. It is 1 at normal speed.
    sub_steps: usize,
    pursuit: Option<Pursuit>,
    /// The share of the time during which the backlight is on.
    duty: f64,
    flashes_per_refresh: f64,
    /// The number of lines in a refresh, with the blanking.
    v_total: usize,
}

/// The motion of content that scrolls over the panel while the eye follows it.
#[derive(Debug, Clone, Copy, PartialEq, Default)]
struct Pursuit {
    /// In pixels per refresh.
    speed: f64,
    /// A unit vector along one of the panel's axes, with x to the right and y down.
    direction: [i32; 2],
}

impl Shutter {
    pub fn new(panel: &Panel, settings: &Settings, refresh_hz: f64) -> Self {
        let sub_steps = settings.slow_motion;
        let slices = match sub_steps {
            1 if refresh_hz >= SHORT_REFRESH_HZ && settings.pursuit_px.is_none() => SHORT_REFRESH_SLICES,
            1 => DEFAULT_SLICES,
            _ => SLOW_MOTION_SLICES.start().next_multiple_of(sub_steps).min(*SLOW_MOTION_SLICES.end()),
        };
        let [right, up] = settings.rotation.to_panel_axes([1.0, 0.0]);
        Self {
            slices,
            sub_steps,
            pursuit: settings
                .pursuit_px
                .map(|speed| Pursuit { speed, direction: [right as i32, -up as i32] }),
            duty: settings.brightness_percent / 100.0,
            flashes_per_refresh: pwm_hz(panel, settings) / refresh_hz,
            v_total: panel.timing().v_total(),
        }
    }

    /// Whether pictures need an exposure, because the mean light of a refresh is not enough.
    pub fn is_needed(&self) -> bool {
        self.sub_steps > 1 || self.pursuit.is_some()
    }

    /// Whether the backlight is on all the time.
    pub fn has_steady_backlight(&self) -> bool {
        self.duty >= 1.0
    }

    /// The panel's axis along which the eye moves: 0 is across and 1 is down.
    pub fn pursuit_axis(&self) -> Option<usize> {
        self.pursuit.map(|pursuit| usize::from(pursuit.direction[0] == 0))
    }

    /// How many pixels the content has moved to the right and down by the refresh with this number.
    pub fn scroll(&self, refresh: u64) -> Option<[i64; 2]> {
        let Pursuit { speed, direction } = self.pursuit?;
        let distance = (speed * refresh as f64).round() as i64;
        Some(direction.map(|sign| i64::from(sign) * distance))
    }

    /// The taps for one picture: number `sub_step` of those that are made of the refresh with this number.
    pub fn exposure(&self, refresh: u64, sub_step: usize, panel_size: Size) -> ExposureTaps {
        let Pursuit { speed, direction } = self.pursuit.unwrap_or_default();
        // Time is integrated in intervals so short that each lies in one slice, and the eye hardly moves in it.
        let intervals_per_slice =
            self.sub_steps * (4.0 * speed.abs() / (self.slices * self.sub_steps) as f64 + 1.0) as usize;
        let intervals = intervals_per_slice * self.slices;
        // The keys are a slice and the distance that the eye has moved, in pixels.
        let mut weights = BTreeMap::<(usize, i64), f64>::new();
        for interval in sub_step * intervals / self.sub_steps..(sub_step + 1) * intervals / self.sub_steps {
            let [start, end] =
                [interval, interval + 1].map(|edge| refresh as f64 + edge as f64 / intervals as f64);
            let weight = (self.light_until(end) - self.light_until(start)) * self.sub_steps as f64;
            // The eye moves smoothly and the content jumps. They line up in the middle of each refresh.
            let eye = speed * ((start + end) / 2.0 - 0.5);
            let pixel = eye.floor() as i64;
            let fraction = eye - eye.floor();
            let slice = interval / intervals_per_slice;
            *weights.entry((slice, pixel)).or_default() += weight * (1.0 - fraction);
            *weights.entry((slice, pixel + 1)).or_default() += weight * fraction;
        }
        let mut taps = Vec::new();
        for ((slice, pixel), weight) in weights {
            if weight > 1e-9 {
                let shift = [0, 1].map(|axis| {
                    (pixel * i64::from(direction[axis])).rem_euclid(panel_size.along(axis) as i64) as i32
                });
                taps.push(ExposureTap { shift, slice: slice as u32, weight: weight as f32 });
            }
        }
        // Only slow motion shows the scan.
        let row_delay = if self.sub_steps > 1 { ((self.slices << 16) / self.v_total) as u32 } else { 0 };
        ExposureTaps { taps, row_delay }
    }

    /// The integral of the backlight's brightness from time 0 to the time `refreshes`. Its mean brightness
    /// counts as 1.
    fn light_until(&self, refreshes: f64) -> f64 {
        let flashes = refreshes * self.flashes_per_refresh;
        (flashes.floor() + (flashes.fract() / self.duty.max(1e-9)).min(1.0)) / self.flashes_per_refresh
    }
}

/// The backlight's PWM frequency: the user's, or else the panel's typical one, or else a default within the
/// panel's limits.
pub fn pwm_hz(panel: &Panel, settings: &Settings) -> f64 {
    let rated = panel.spec.pwm_hz;
    let default = DEFAULT_PWM_HZ.max(rated.min.unwrap_or(0.0)).min(rated.max.unwrap_or(f64::MAX));
    settings.pwm_hz.or(rated.typ).unwrap_or(default)
}
