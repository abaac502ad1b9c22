//! The subpixels' light to a picture's samples. Twin of `gamut.wgsl`.

use crate::emulator::bake::gamut::{Affine, Encoder, SRGB_POLYNOMIAL};
use crate::emulator::picture::{Row, thirds};

/// `light` is a row of each colour, one after the other.
#[inline(always)]
pub fn row(encoder: &Encoder, light: &[f32], out: &mut Row) {
    let (to_linear, to_bytes) = (encoder.to_linear, encoder.to_bytes.unwrap_or_default());
    match out {
        Row::Floats(out) => convert(
            light,
            out,
            #[inline(always)]
            |light| apply(&to_linear, light),
        ),
        Row::Bytes(out) => convert(
            light,
            out,
            #[inline(always)]
            |light| {
                let [red, green, blue] = apply(&to_linear, light);
                let [a, b, c] = apply(&to_bytes, [srgb_curve(red), srgb_curve(green), srgb_curve(blue)]);
                [round(a), round(b), round(c)]
            },
        ),
    }
}

#[inline(always)]
fn convert<T>(light: &[f32], [a, b, c]: &mut [&mut [T]; 3], pixel: impl Fn([f32; 3]) -> [T; 3]) {
    let [red, green, blue] = thirds(light);
    let outputs = a.iter_mut().zip(b.iter_mut()).zip(c.iter_mut());
    for (((a, b), c), ((&red, &green), &blue)) in outputs.zip(red.iter().zip(green).zip(blue)) {
        [*a, *b, *c] = pixel([red, green, blue]);
    }
}

#[inline(always)]
fn apply(affine: &Affine, [red, green, blue]: [f32; 3]) -> [f32; 3] {
    let row = |[r, g, b, offset]: [f32; 4]| r * red + g * green + b * blue + offset;
    [row(affine[0]), row(affine[1]), row(affine[2])]
}

#[inline(always)]
fn srgb_curve(light: f32) -> f32 {
    let light = if light > 0.0 { light } else { 0.0 };
    let light = if light < 1.0 { light } else { 1.0 };
    let (root, [c0, c1, c2, c3, c4, c5, c6]) = (light.sqrt(), SRGB_POLYNOMIAL);
    let curved = (c0 + c1 * root) + light * ((c2 + c3 * root) + light * ((c4 + c5 * root) + light * c6));
    if light <= 0.003_130_8 { light * 12.92 } else { curved }
}

/// Adding 2^23 leaves the rounded value in the low bits; a cast would saturate, which vectorizes badly.
#[inline(always)]
fn round(value: f32) -> u8 {
    (value + 8_388_608.0).to_bits() as u8
}

#[cfg(test)]
mod tests {
    #[test]
    fn the_polynomial_follows_the_standards_curve() {
        for step in 0..=100_000 {
            let light = (f64::from(step) / 1e5).powi(2);
            let error =
                f64::from(super::srgb_curve(light as f32)) - crate::physics::color::linear_to_srgb(light);
            assert!(error.abs() * 255.0 < 0.04, "{light}");
        }
    }
}
