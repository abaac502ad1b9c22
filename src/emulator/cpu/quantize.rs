//! 8 bits to 6. Twin of `quantize.wgsl`.

use crate::emulator::bake::dither::{PATTERN_SIZE, THRESHOLDS};
use crate::emulator::settings::Dither;

/// The tile's row is repeated to the width of the widest vector.
const BATCH: usize = 4 * PATTERN_SIZE;

#[inline(always)]
pub fn row(dither: Dither, phase: usize, y: usize, values: &mut [&mut [u8]; 3]) {
    if dither == Dither::None {
        return values.iter_mut().for_each(|color| color.iter_mut().for_each(|value| *value >>= 2));
    }
    let thresholds = [THRESHOLDS[phase][y % PATTERN_SIZE]; BATCH / PATTERN_SIZE];
    for color in values {
        let (runs, rest) = color.as_chunks_mut::<BATCH>();
        for run in runs {
            dither_run(run, thresholds.as_flattened());
        }
        dither_run(rest, thresholds.as_flattened());
    }
}

#[inline(always)]
fn dither_run(values: &mut [u8], thresholds: &[u8]) {
    for (value, &threshold) in values.iter_mut().zip(thresholds) {
        *value = ((u16::from(*value) * 63 + u16::from(threshold)) / 255) as u8;
    }
}
