//! The quantize kernel: it reduces 8-bit values to 6 bits, by ordered dither or by dropping the two low bits.
//! `quantize.wgsl` does the same on the GPU.

use crate::emulator::bake::dither::{PATTERN_SIZE, THRESHOLDS};
use crate::emulator::settings::Dither;

/// The number of values that are dithered at a time. A row of the pattern is repeated to fill the widest SIMD
/// vector.
const BATCH: usize = 4 * PATTERN_SIZE;

/// Quantizes the three colours of row `y` in place. `phase` chooses the pattern of temporal dither. The
/// values must start at a column that is a multiple of the pattern's size.
#[inline(always)]
pub fn row(dither: Dither, phase: usize, y: usize, values: &mut [&mut [u8]; 3]) {
    if dither == Dither::None {
        for color in values {
            for value in color.iter_mut() {
                *value >>= 2;
            }
        }
        return;
    }
    let thresholds = [THRESHOLDS[phase][y % PATTERN_SIZE]; BATCH / PATTERN_SIZE];
    for color in values {
        let (batches, rest) = color.as_chunks_mut::<BATCH>();
        for batch in batches {
            dither_batch(batch, thresholds.as_flattened());
        }
        dither_batch(rest, thresholds.as_flattened());
    }
}

#[inline(always)]
fn dither_batch(values: &mut [u8], thresholds: &[u8]) {
    for (value, &threshold) in values.iter_mut().zip(thresholds) {
        *value = ((u16::from(*value) * 63 + u16::from(threshold)) / 255) as u8;
    }
}
