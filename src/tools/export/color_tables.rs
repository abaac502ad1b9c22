//! Makes a 3D LUT (colour lookup table) and an ICC profile of a panel.
//!
//! Both come from red, green and blue ramps that are measured on the emulator. The light of the three
//! subpixels adds up exactly, so the ramps give the light of every colour.

use crate::emulator::ComputeDevice;
use crate::emulator::settings::{Adaptation, Dither, Settings, View};
use crate::measure::patch_meter::PatchMeter;
use crate::output::icc;
use crate::panel::Panel;
use crate::physics::color::{self, Vec3};
use crate::physics::numeric::lerp;
use crate::support::error::Result;
use std::fmt::Write;

/// The number of points along each axis of the LUT. It is fine enough for the sharp bend just below white
/// that a TN panel has when seen at an angle.
const CUBE_POINTS: usize = 65;

/// The light that a panel emits for each 8-bit value of pure red, pure green and pure blue.
struct MeasuredRamps {
    /// Linear sRGB at the index `256 * channel + value`, where 1 is the white of an 8-bit output picture.
    light: Vec<Vec3>,
    /// How many 8-bit values become the same code on the panel's link: 4 for 6 bits, and 1 for 8 bits.
    values_per_code: usize,
}

impl MeasuredRamps {
    fn measure(panel: &Panel, settings: &Settings, view: &View) -> Result<Self> {
        let mut meter = PatchMeter::new(
            panel,
            &Settings { dither: Dither::None, ..settings.clone() },
            3 * 256,
            &ComputeDevice::Cpu,
        )?;
        let light = meter.read_settled(|patch| {
            [0, 1, 2].map(|channel| if channel == patch / 256 { patch as u8 } else { 0 })
        })?;
        let to_monitor = meter.emulator.to_monitor(view);
        Ok(Self {
            light: light.iter().map(|&light| color::apply(&to_monitor, light)).collect(),
            values_per_code: 1 << (8 - panel.spec.mapping.bits()),
        })
    }

    /// The light that one channel at `value`, from 0 to 255, adds to black. It interpolates linearly between
    /// the centres of the codes, so that the result has no steps.
    fn light_above_black(&self, channel: usize, value: f64) -> Vec3 {
        let last = 256 / self.values_per_code - 1;
        let code = ((value - (self.values_per_code - 1) as f64 / 2.0) / self.values_per_code as f64)
            .clamp(0.0, last as f64);
        let [below, above] = [code as usize, (code as usize + 1).min(last)]
            .map(|code| self.light[256 * channel + code * self.values_per_code]);
        [0, 1, 2].map(|i| lerp(below[i], above[i], code.fract()) - self.light[0][i])
    }

    /// The light of a colour whose three `values` go from 0 to 255.
    fn light_of_color(&self, values: Vec3) -> Vec3 {
        (0..3)
            .map(|channel| self.light_above_black(channel, values[channel]))
            .fold(self.light[0], |sum, added| [0, 1, 2].map(|i| sum[i] + added[i]))
    }
}

/// Returns a `.cube` file that maps sRGB colours to the sRGB colours that the panel shows for them.
pub fn cube_lut(panel: &Panel, settings: &Settings, view: &View) -> Result<String> {
    let ramps = MeasuredRamps::measure(panel, settings, view)?;
    // The format has no way to escape a quote, and its readers have short line buffers.
    let title: String = panel.name().replace('"', "'").chars().take(60).collect();
    let mut cube = format!(
        "TITLE \"{title}\"\n# sRGB values in, and out as the panel shows them. Written by panelemu.\nLUT_3D_SIZE {CUBE_POINTS}\n"
    );
    for i in 0..CUBE_POINTS.pow(3) {
        // Red changes fastest, then green, then blue.
        let values = [0, 1, 2]
            .map(|axis| (i / CUBE_POINTS.pow(axis) % CUBE_POINTS) as f64 * 255.0 / (CUBE_POINTS - 1) as f64);
        let [red, green, blue] = ramps.light_of_color(values).map(color::linear_to_srgb);
        let _ = writeln!(cube, "{red:.5} {green:.5} {blue:.5}");
    }
    Ok(cube)
}

/// Returns an ICC display profile. Its three curves include the light that leaks at black, and the tint of
/// greys.
pub fn icc_profile(panel: &Panel, settings: &Settings) -> Result<Vec<u8>> {
    // A profile describes the light itself. The program that uses it does the adaptation.
    let view = View::default().with_adaptation(Adaptation::None);
    let ramps =
        MeasuredRamps::measure(panel, &Settings { brightness_percent: 100.0, ..settings.clone() }, &view)?;
    let white = ramps.light_of_color([255.0; 3]);
    // Each column is the light that one channel adds at its maximum. Scale them so that they add up to white.
    let spans = color::transpose([0, 1, 2].map(|channel| ramps.light_above_black(channel, 255.0)));
    let scales = color::apply(&color::invert(&spans), white);
    let primaries = spans.map(|row| [0, 1, 2].map(|i| row[i] * scales[i]));
    let light_to_primaries = color::invert(&primaries);
    let curve = |channel: usize| {
        let mut curve = Vec::new();
        let mut highest: f64 = 0.0;
        for value in 0..=255u8 {
            let gray = ramps.light_of_color([f64::from(value); 3]);
            let amount = color::apply(&light_to_primaries, gray)[channel];
            // A curve must never fall, or it cannot be inverted. So an overshoot near white is flattened.
            highest = highest.max(amount).min(1.0);
            curve.push(highest);
        }
        curve
    };

    let (white_y, _) = color::luminance_and_xy(white);
    let to_xyz =
        color::multiply(&color::SRGB.to_xyz(), &primaries).map(|row| row.map(|value| value / white_y));
    Ok(icc::display_profile(panel.name(), &to_xyz, &[0, 1, 2].map(curve)))
}
