//! Arithmetic on a screen's own colours.

use crate::physics::color::{self, Vec3};
use std::sync::LazyLock;

/// An 8-bit sRGB colour.
pub type Rgb = [u8; 3];

static SRGB_TO_LINEAR: LazyLock<[f64; 256]> =
    LazyLock::new(|| std::array::from_fn(|value| color::srgb_to_linear(value as f64 / 255.0)));
static GAMMA_22_TO_LINEAR: LazyLock<[f64; 256]> =
    LazyLock::new(|| std::array::from_fn(|value| (value as f64 / 255.0).powf(2.2)));
static TO_XYZ: LazyLock<color::Mat3> = LazyLock::new(|| color::SRGB.to_xyz());

pub fn hex([red, green, blue]: Rgb) -> String {
    format!("#{red:02x}{green:02x}{blue:02x}")
}

/// The largest difference of a channel.
#[inline]
pub fn max_channel_difference(a: Rgb, b: Rgb) -> u8 {
    a[0].abs_diff(b[0]).max(a[1].abs_diff(b[1])).max(a[2].abs_diff(b[2]))
}

/// How far `color` is along the way from the background to the foreground, if it lies near that line.
pub fn coverage(color: Rgb, [background, foreground]: [Rgb; 2]) -> Option<f64> {
    let [own, full] =
        [color, foreground].map(|end| [0, 1, 2].map(|i| f64::from(end[i]) - f64::from(background[i])));
    let share = color::dot(own, full) / color::dot(full, full).max(1.0);
    let slack = 3.0 + 0.08 * f64::from(max_channel_difference(background, foreground));
    (0..3).all(|i| (own[i] - share * full[i]).abs() <= slack).then_some(share)
}

/// WCAG 2's relative luminance.
pub fn luminance(color: Rgb) -> f64 {
    color::dot([0.2126, 0.7152, 0.0722], color.map(|value| SRGB_TO_LINEAR[usize::from(value)]))
}

/// CIELAB, of XYZ under `white`.
fn lab(light: Vec3, white: Vec3) -> Vec3 {
    let [x, y, z] = [0, 1, 2].map(|i| light[i] / white[i]).map(|share| {
        if share > 216.0 / 24389.0 { share.cbrt() } else { (share * 24389.0 / 27.0 + 16.0) / 116.0 }
    });
    [116.0 * y - 16.0, 500.0 * (x - y), 200.0 * (y - z)]
}

/// CIE 1976's colour difference, of XYZ.
pub fn delta_e(lights: [Vec3; 2], white: Vec3) -> f64 {
    let [a, b] = lights.map(|light| lab(light, white));
    (0..3).map(|i| (a[i] - b[i]).powi(2)).sum::<f64>().sqrt()
}

/// On the designer's monitor. That has sRGB's curve or a plain 2.2, which differ near black, so the lesser counts.
pub fn source_delta_e(colors: [Rgb; 2]) -> f64 {
    let on = |curve: &[f64; 256]| {
        let light = |color: Rgb| color::apply(&TO_XYZ, color.map(|value| curve[usize::from(value)]));
        delta_e(colors.map(light), light([255; 3]))
    };
    on(&SRGB_TO_LINEAR).min(on(&GAMMA_22_TO_LINEAR))
}
