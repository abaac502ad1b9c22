//! The subpixels' light to a picture's samples. Twin of `gamut.wgsl`.

use super::lanes::LANES;
use crate::emulator::bake::gamut::{Affine, Encoder, SRGB_POLYNOMIAL};
use crate::emulator::picture::Row;
use fearless_simd::{Simd, f32x16, prelude::*, u32x16};
use std::ops::Range;

/// Fills `columns` of `out`. Each colour of `light` starts at the first of them, and is padded to whole vectors.
#[inline(always)]
pub fn row<S: Simd>(simd: S, encoder: &Encoder, light: [&[f32]; 3], out: &mut Row, columns: Range<usize>) {
    let (to_linear, to_bytes) = (encoder.to_linear, encoder.to_bytes.unwrap_or_default());
    for (at, left) in columns.clone().step_by(LANES).enumerate() {
        let (place, length) = (at * LANES, LANES.min(columns.end - left));
        let (mut floats, mut words) = ([[0.0; LANES]; 3], [[u32x16::splat(simd, 0); 3]; 4]);
        let (red, green, blue) =
            (&light[0][place..][..LANES], &light[1][place..][..LANES], &light[2][place..][..LANES]);
        for (quarter, words) in words.iter_mut().enumerate() {
            let part = 16 * quarter..16 * quarter + 16;
            let light = [
                f32x16::from_slice(simd, &red[part.clone()]),
                f32x16::from_slice(simd, &green[part.clone()]),
                f32x16::from_slice(simd, &blue[part.clone()]),
            ];
            let linear = apply(simd, &to_linear, light);
            if matches!(out, Row::Floats(_)) {
                for plane in 0..3 {
                    linear[plane].store_slice(&mut floats[plane][part.clone()]);
                }
            } else {
                let samples = apply(
                    simd,
                    &to_bytes,
                    [srgb_curve(simd, linear[0]), srgb_curve(simd, linear[1]), srgb_curve(simd, linear[2])],
                );
                for plane in 0..3 {
                    // Adding 2^23 leaves the rounded value in the low bits.
                    words[plane] = (samples[plane] + 8_388_608.0).bitcast();
                }
            }
        }
        for plane in 0..3 {
            let [a, b, c, d] = [words[0][plane], words[1][plane], words[2][plane], words[3][plane]];
            match out {
                Row::Floats(out) => out[plane][left..][..length].copy_from_slice(&floats[plane][..length]),
                Row::Bytes(out) if length == LANES => {
                    a.narrow(b).narrow(c.narrow(d)).store_slice(&mut out[plane][left..][..LANES])
                }
                Row::Bytes(out) => out[plane][left..][..length]
                    .copy_from_slice(&a.narrow(b).narrow(c.narrow(d)).as_slice()[..length]),
            }
        }
    }
}

#[inline(always)]
fn apply<S: Simd>(simd: S, affine: &Affine, [red, green, blue]: [f32x16<S>; 3]) -> [f32x16<S>; 3] {
    let mut results = [f32x16::splat(simd, 0.0); 3];
    for (result, &[r, g, b, offset]) in results.iter_mut().zip(affine) {
        *result = red.mul_add(r, green.mul_add(g, blue.mul_add(b, offset)));
    }
    results
}

#[inline(always)]
fn srgb_curve<S: Simd>(simd: S, light: f32x16<S>) -> f32x16<S> {
    let light = light.max(0.0).min(1.0);
    let (root, [c0, c1, c2, c3, c4, c5, c6]) = (light.sqrt(), SRGB_POLYNOMIAL);
    // The even powers need no root, so they are worked out while it is.
    let even = f32x16::splat(simd, c6).mul_add(light, c4).mul_add(light, c2).mul_add(light, c0);
    let odd = f32x16::splat(simd, c5).mul_add(light, c3).mul_add(light, c1);
    light.simd_le(0.003_130_8).select(light * 12.92, odd.mul_add(root, even))
}

#[cfg(test)]
mod tests {
    use fearless_simd::{Level, dispatch, f32x16, prelude::*};

    #[test]
    fn the_polynomial_follows_the_standards_curve() {
        for step in 0..=100_000 {
            let light = (f64::from(step) / 1e5).powi(2);
            let curved = dispatch!(Level::new(), simd => super::srgb_curve(simd, f32x16::splat(simd, light as f32))[0]);
            let error = f64::from(curved) - crate::physics::color::linear_to_srgb(light);
            assert!(error.abs() * 255.0 < 0.04, "{light}");
        }
    }
}
