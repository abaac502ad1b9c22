//! Pictures that are not the plain mean of a refresh: slow motion, and what a following eye sees.
//!
//! Both are weighted sums of instants. The backlight's flicker is in the weights.

use crate::emulator::settings::Settings;
use crate::panel::Panel;
use crate::support::geometry::Size;
use bytemuck::{Pod, Zeroable};
use std::collections::BTreeMap;

const DEFAULT_SLICES: usize = 32;
const SLOW_MOTION_SLICES: std::ops::RangeInclusive<usize> = 64..=256;
/// Assumed where neither the panel nor the user gives one.
const DEFAULT_PWM_HZ: f64 = 200.0;

/// The light of the pixel `shift` away, in the middle of `slice`, counts for `weight`.
#[derive(Debug, Clone, Copy, PartialEq, Pod, Zeroable)]
#[repr(C)]
pub struct ExposureTap {
    pub shift: [i32; 2],
    pub slice: u32,
    pub weight: f32,
}

pub struct ExposureTaps {
    pub taps: Vec<ExposureTap>,
    /// Each row is written this many 65536ths of a slice after the one above it.
    pub row_delay: u32,
}

impl ExposureTaps {
    /// The shift halfway through.
    pub fn middle_shift(&self) -> [i32; 2] {
        self.taps.get(self.taps.len() / 2).map_or([0; 2], |tap| tap.shift)
    }

    /// Slices by which row `y` is written after the first.
    pub fn row_delay_slices(&self, y: usize) -> usize {
        (y * self.row_delay as usize) >> 16
    }

    /// The refresh that `tap` finds row `y` in, the last (0) or this one (1), and the slice of it.
    pub fn refresh_and_slice(&self, tap: &ExposureTap, y: usize, slices: usize) -> (usize, usize) {
        let since_last = tap.slice as usize + slices - self.row_delay_slices(y);
        (since_last / slices, since_last % slices)
    }
}

#[derive(Debug, Clone, PartialEq)]
pub struct Shutter {
    pub slices: usize,
    sub_steps: usize,
    /// Pixels a refresh, and the axis and sign of the motion on the panel.
    pursuit: Option<(f64, [i32; 2])>,
    duty: f64,
    flashes_per_refresh: f64,
    v_total: usize,
}

impl Shutter {
    pub fn new(panel: &Panel, settings: &Settings, refresh_hz: f64) -> Self {
        let sub_steps = settings.slow_motion;
        let slices = match sub_steps {
            1 => DEFAULT_SLICES,
            _ => SLOW_MOTION_SLICES.start().next_multiple_of(sub_steps).min(*SLOW_MOTION_SLICES.end()),
        };
        let [right, up] = settings.rotation.to_panel_axes([1.0, 0.0]);
        Self {
            slices,
            sub_steps,
            pursuit: settings.pursuit_px.map(|speed| (speed, [right as i32, -up as i32])),
            duty: settings.brightness_percent / 100.0,
            flashes_per_refresh: pwm_hz(panel, settings) / refresh_hz,
            v_total: panel.timing().v_total(),
        }
    }

    /// Whether the plain mean of a refresh will not do.
    pub fn is_needed(&self) -> bool {
        self.sub_steps > 1 || self.pursuit.is_some()
    }

    /// Whether the backlight is on all the time.
    pub fn has_steady_backlight(&self) -> bool {
        self.duty >= 1.0
    }

    /// The panel's axis that the eye moves along.
    pub fn pursuit_axis(&self) -> Option<usize> {
        self.pursuit.map(|(_, [right, _])| usize::from(right == 0))
    }

    /// How far the content has moved on the panel by a refresh.
    pub fn scroll(&self, refresh: u64) -> Option<[i64; 2]> {
        self.pursuit
            .map(|(speed, axis)| axis.map(|sign| i64::from(sign) * (speed * refresh as f64).round() as i64))
    }

    /// `size` is the panel's; shifts wrap around it, and come out not negative.
    pub fn exposure(&self, refresh: u64, sub_step: usize, size: Size) -> ExposureTaps {
        let (speed, axis) = self.pursuit.unwrap_or((0.0, [0; 2]));
        // Fine enough that each moment lies in one slice and the eye hardly moves in it.
        let per_slice =
            self.sub_steps * (4.0 * speed.abs() / (self.slices * self.sub_steps) as f64 + 1.0) as usize;
        let moments = per_slice * self.slices;
        let mut weights = BTreeMap::<(usize, i64), f64>::new();
        for moment in sub_step * moments / self.sub_steps..(sub_step + 1) * moments / self.sub_steps {
            let [start, end] = [moment, moment + 1].map(|edge| refresh as f64 + edge as f64 / moments as f64);
            let weight = (self.light_until(end) - self.light_until(start)) * self.sub_steps as f64;
            // The eye passes the content's place in the middle of each refresh.
            let eye = speed * ((start + end) / 2.0 - 0.5);
            let (pixel, past) = (eye.floor() as i64, eye - eye.floor());
            *weights.entry((moment / per_slice, pixel)).or_default() += weight * (1.0 - past);
            *weights.entry((moment / per_slice, pixel + 1)).or_default() += weight * past;
        }
        let tap = |((slice, pixel), weight): ((usize, i64), f64)| ExposureTap {
            shift: [0, 1].map(|i| (pixel * i64::from(axis[i])).rem_euclid(size.along(i) as i64) as i32),
            slice: slice as u32,
            weight: weight as f32,
        };
        ExposureTaps {
            taps: weights.into_iter().filter(|(_, weight)| *weight > 1e-9).map(tap).collect(),
            row_delay: if self.sub_steps > 1 { ((self.slices << 16) / self.v_total) as u32 } else { 0 },
        }
    }

    /// The backlight's light from time 0, in refreshes at its mean brightness.
    fn light_until(&self, refreshes: f64) -> f64 {
        let flashes = refreshes * self.flashes_per_refresh;
        (flashes.floor() + (flashes.fract() / self.duty.max(1e-9)).min(1.0)) / self.flashes_per_refresh
    }
}

pub fn pwm_hz(panel: &Panel, settings: &Settings) -> f64 {
    let rated = panel.spec.pwm_hz;
    let usual = DEFAULT_PWM_HZ.max(rated.min.unwrap_or(0.0)).min(rated.max.unwrap_or(f64::MAX));
    settings.pwm_hz.or(rated.typ).unwrap_or(usual)
}
