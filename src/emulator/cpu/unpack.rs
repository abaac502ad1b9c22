//! Lane words to colours. Twin of `unpack.wgsl`.

use crate::link::{DATA_ENABLE, Mapping, SlotLayout};
use fearless_simd::{Simd, prelude::*, u8x64};

const BATCH: usize = 64;

/// Returns whether every word was marked as a pixel.
#[inline(always)]
pub fn row(simd: impl Simd, slots: SlotLayout, words: &[u32], values: &mut [&mut [u8]; 3]) -> bool {
    // With the commonest mapping as a constant, the work on the fourth lane folds away.
    let common = Mapping::Jeida18.slot_layout();
    if slots == common { unpack(simd, common, words, values) } else { unpack(simd, slots, words, values) }
}

#[inline(always)]
fn unpack<S: Simd>(simd: S, slots: SlotLayout, words: &[u32], values: &mut [&mut [u8]; 3]) -> bool {
    let [(red, last_red), (green, last_green), (blue, last_blue)] =
        values.each_mut().map(|color| color.as_chunks_mut::<BATCH>());
    let (runs, last_words) = words.as_chunks::<BATCH>();
    let mut enabled = u8x64::splat(simd, u8::MAX);
    for (((run, red), green), blue) in runs.iter().zip(red).zip(green).zip(blue) {
        // Sorting the bytes into lanes is the one step that the compiler does badly.
        let bytes: &[u8] = bytemuck::cast_slice(run);
        let load = |quarter: usize| u8x64::from_slice(simd, &bytes[quarter * BATCH..][..BATCH]);
        let ((even_a, odd_a), (even_b, odd_b)) =
            (load(0).deinterleave(load(1)), load(2).deinterleave(load(3)));
        let ((lane0, lane2), (lane1, lane3)) = (even_a.deinterleave(even_b), odd_a.deinterleave(odd_b));
        enabled &= lane2;
        for i in 0..BATCH {
            [red[i], green[i], blue[i]] = slots.unpack([lane0[i], lane1[i], lane2[i], lane3[i]]);
        }
    }
    let mut enabled = enabled.as_slice().iter().fold(DATA_ENABLE.to_le_bytes()[2], |all, lane| all & lane);
    for (((word, red), green), blue) in last_words.iter().zip(last_red).zip(last_green).zip(last_blue) {
        [*red, *green, *blue] = slots.unpack(word.to_le_bytes());
        enabled &= word.to_le_bytes()[2];
    }
    enabled != 0
}

#[cfg(target_endian = "big")]
compile_error!("lane words are read as little-endian bytes");
