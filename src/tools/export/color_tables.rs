//! A LUT and an ICC profile, from ramps measured on the emulator. The three subpixels add up exactly.

use crate::emulator::ComputeDevice;
use crate::emulator::settings::{Dither, Settings};
use crate::measure::patch_meter::PatchMeter;
use crate::output::icc;
use crate::panel::Panel;
use crate::physics::color::{self, Vec3};
use crate::physics::numeric::lerp;
use crate::support::error::Result;
use std::fmt::Write;

/// Fine enough for the sharp bend below white that a TN panel has off-axis.
const CUBE_POINTS: usize = 65;

struct MeasuredRamps {
    /// By colour and value: linear sRGB, exposed as pictures are.
    light: Vec<Vec3>,
    /// Values that share one code.
    values_per_code: usize,
}

impl MeasuredRamps {
    fn measure(panel: &Panel, settings: &Settings) -> Result<Self> {
        let mut meter = PatchMeter::new(
            panel,
            &Settings { dither: Dither::None, ..settings.clone() },
            3 * 256,
            &ComputeDevice::Cpu,
        )?;
        let light = meter.read_settled(|patch| {
            [0, 1, 2].map(|channel| if channel == patch / 256 { patch as u8 } else { 0 })
        })?;
        let full_scale = meter.emulator.full_scale_nits(1.0);
        Ok(Self {
            light: light.iter().map(|light| light.map(|nits| nits / full_scale)).collect(),
            values_per_code: 1 << (8 - panel.spec.mapping.bits()),
        })
    }

    /// What one colour at `value` adds to black: a smooth line through the middles of the steps.
    fn light_above_black(&self, channel: usize, value: f64) -> Vec3 {
        let last = 256 / self.values_per_code - 1;
        let code = ((value - (self.values_per_code - 1) as f64 / 2.0) / self.values_per_code as f64)
            .clamp(0.0, last as f64);
        let [below, above] = [code as usize, (code as usize + 1).min(last)]
            .map(|code| self.light[256 * channel + code * self.values_per_code]);
        [0, 1, 2].map(|i| lerp(below[i], above[i], code.fract()) - self.light[0][i])
    }

    fn light_of_color(&self, values: Vec3) -> Vec3 {
        (0..3)
            .map(|channel| self.light_above_black(channel, values[channel]))
            .fold(self.light[0], |sum, added| [0, 1, 2].map(|i| sum[i] + added[i]))
    }
}

pub fn cube_lut(panel: &Panel, settings: &Settings) -> Result<String> {
    let ramps = MeasuredRamps::measure(panel, settings)?;
    // The format has no way to escape a quote, and its readers have short line buffers.
    let title: String = panel.name().replace('"', "'").chars().take(60).collect();
    let mut cube = format!(
        "TITLE \"{title}\"\n# sRGB values in, and out as the panel shows them. Written by panelemu.\nLUT_3D_SIZE {CUBE_POINTS}\n"
    );
    for i in 0..CUBE_POINTS.pow(3) {
        let values = [0, 1, 2]
            .map(|axis| (i / CUBE_POINTS.pow(axis) % CUBE_POINTS) as f64 * 255.0 / (CUBE_POINTS - 1) as f64);
        let [red, green, blue] = ramps.light_of_color(values).map(color::linear_to_srgb);
        let _ = writeln!(cube, "{red:.5} {green:.5} {blue:.5}");
    }
    Ok(cube)
}

/// A display profile: a matrix, and a curve for each colour that keeps its leak and its tint.
pub fn icc_profile(panel: &Panel, settings: &Settings) -> Result<Vec<u8>> {
    let ramps = MeasuredRamps::measure(panel, &Settings { brightness_percent: 100.0, ..settings.clone() })?;
    let (white, spans) = (
        ramps.light_of_color([255.0; 3]),
        color::transpose([0, 1, 2].map(|channel| ramps.light_above_black(channel, 255.0))),
    );
    let scales = color::apply(&color::invert(&spans), white);
    let primaries = spans.map(|row| [0, 1, 2].map(|i| row[i] * scales[i]));
    let to_drive = color::invert(&primaries);
    let curve = |channel: usize| {
        let drive = |value: u8| color::apply(&to_drive, ramps.light_of_color([f64::from(value); 3]))[channel];
        // A curve has to rise to be inverted, so a colour that overshoots near white is held level.
        let rising = (0..=255).map(drive).scan(0.0, |max: &mut f64, drive| {
            *max = max.max(drive).min(1.0);
            Some(*max)
        });
        rising.collect()
    };

    let white_y = color::luminance_and_xy(white).0;
    let to_xyz =
        color::multiply(&color::SRGB.to_xyz(), &primaries).map(|row| row.map(|value| value / white_y));
    Ok(icc::display_profile(panel.name(), &to_xyz, &[0, 1, 2].map(curve)))
}
