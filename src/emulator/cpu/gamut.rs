//! The colour kernel: it converts the light of each pixel's three subpixels to the samples of a picture.
//! `gamut.wgsl` does the same on the GPU.
//!
//! A matrix gives linear sRGB, which a floating-point picture stores as it is. For an 8-bit picture, the sRGB
//! curve and a second matrix follow. The code is written out for SIMD vectors of 16 pixels.

use super::simd::LANES;
use crate::emulator::bake::gamut::{AffineMatrix, PixelEncoder, SRGB_POLYNOMIAL};
use crate::emulator::picture::PictureRow;
use fearless_simd::{Simd, f32x16, i32x16, prelude::*, u16x32};
use std::ops::Range;

/// Fills `columns` of `out`. Each colour of `light` starts at the first of these columns, and is padded to
/// whole vectors.
#[inline(always)]
pub fn row<S: Simd>(
    simd: S,
    encoder: &PixelEncoder,
    light: [&[f32]; 3],
    out: &mut PictureRow,
    columns: Range<usize>,
) {
    let to_linear = encoder.to_linear;
    let to_bytes = encoder.to_bytes.unwrap_or_default();
    let [red, green, blue] = light.map(|color| color.as_chunks::<LANES>().0);
    for (left, ((red, green), blue)) in columns.clone().step_by(LANES).zip(red.iter().zip(green).zip(blue)) {
        let length = LANES.min(columns.end - left);
        let light = [red, green, blue];
        match out {
            PictureRow::Floats(out) => {
                for start in (0..length).step_by(16) {
                    let count = 16.min(length - start);
                    for (out, linear) in out.iter_mut().zip(linear(simd, &to_linear, light, start)) {
                        out[left + start..][..count].copy_from_slice(&linear.as_slice()[..count]);
                    }
                }
            }
            PictureRow::Bytes(out) => {
                let first = samples(simd, (&to_linear, &to_bytes), light, 0);
                let second = samples(simd, (&to_linear, &to_bytes), light, 32);
                for ((out, first), second) in out.iter_mut().zip(first).zip(second) {
                    let bytes = first.relaxed_narrow(second);
                    if length == LANES {
                        bytes.store_slice(&mut out[left..][..LANES]);
                    } else {
                        out[left..][..length].copy_from_slice(&bytes.as_slice()[..length]);
                    }
                }
            }
        }
    }
}

/// The linear sRGB of the 16 pixels from `start` on.
#[inline(always)]
fn linear<S: Simd>(
    simd: S,
    to_linear: &AffineMatrix,
    [red, green, blue]: [&[f32; LANES]; 3],
    start: usize,
) -> [f32x16<S>; 3] {
    let red = &red[start..][..16];
    let green = &green[start..][..16];
    let blue = &blue[start..][..16];
    apply(
        simd,
        to_linear,
        [f32x16::from_slice(simd, red), f32x16::from_slice(simd, green), f32x16::from_slice(simd, blue)],
    )
}

/// The 8-bit samples of the 32 pixels from `start` on. The sRGB curve clips, so they are from 0 to 255.
#[inline(always)]
fn samples<S: Simd>(
    simd: S,
    (to_linear, to_bytes): (&AffineMatrix, &AffineMatrix),
    light: [&[f32; LANES]; 3],
    start: usize,
) -> [u16x32<S>; 3] {
    let low = linear(simd, to_linear, light, start);
    let high = linear(simd, to_linear, light, start + 16);
    let low =
        apply(simd, to_bytes, [srgb_curve(simd, low[0]), srgb_curve(simd, low[1]), srgb_curve(simd, low[2])]);
    let high = apply(
        simd,
        to_bytes,
        [srgb_curve(simd, high[0]), srgb_curve(simd, high[1]), srgb_curve(simd, high[2])],
    );
    [rounded(low[0], high[0]), rounded(low[1], high[1]), rounded(low[2], high[2])]
}

/// Rounds two vectors of positive numbers, and joins them into one vector of integers.
#[inline(always)]
fn rounded<S: Simd>(low: f32x16<S>, high: f32x16<S>) -> u16x32<S> {
    (low + 0.5).to_int::<i32x16<S>>().relaxed_narrow((high + 0.5).to_int::<i32x16<S>>()).bitcast()
}

/// Multiplies 16 pixels by the matrix, and adds its offsets.
#[inline(always)]
fn apply<S: Simd>(simd: S, affine: &AffineMatrix, [red, green, blue]: [f32x16<S>; 3]) -> [f32x16<S>; 3] {
    let mut results = [f32x16::splat(simd, 0.0); 3];
    for (result, &[r, g, b, offset]) in results.iter_mut().zip(affine) {
        *result = red.mul_add(r, green.mul_add(g, blue.mul_add(b, offset)));
    }
    results
}

/// Clips linear light to the range 0 to 1, and applies the sRGB transfer curve.
#[inline(always)]
fn srgb_curve<S: Simd>(simd: S, light: f32x16<S>) -> f32x16<S> {
    let light = light.max(0.0).min(1.0);
    let root = light.sqrt();
    let [c0, c1, c2, c3, c4, c5, c6] = SRGB_POLYNOMIAL;
    // The polynomial is in `root`, but its even and odd parts are polynomials in `light`. So the CPU can
    // compute them while it waits for the square root.
    let even = f32x16::splat(simd, c6).mul_add(light, c4).mul_add(light, c2).mul_add(light, c0);
    let odd = f32x16::splat(simd, c5).mul_add(light, c3).mul_add(light, c1);
    light.simd_le(0.003_130_8).select(light * 12.92, odd.mul_add(root, even))
}

#[cfg(test)]
mod tests {
    use fearless_simd::{Level, dispatch, f32x16, prelude::*};

    #[test]
    fn the_polynomial_matches_the_srgb_curve() {
        for step in 0..=100_000 {
            let light = (f64::from(step) / 1e5).powi(2);
            let curved = dispatch!(Level::new(), simd => super::srgb_curve(simd, f32x16::splat(simd, light as f32))[0]);
            let error = f64::from(curved) - crate::physics::color::linear_to_srgb(light);
            assert!(error.abs() * 255.0 < 0.04, "{light}");
        }
    }
}
