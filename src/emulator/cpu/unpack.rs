//! The unpack kernel: it takes each pixel's colours out of a 32-bit word, which has a byte for each lane of
//! the LVDS link. `unpack.wgsl` does the same on the GPU.

use crate::link::{DATA_ENABLE, Mapping, SlotLayout};
use fearless_simd::{Simd, prelude::*, u8x64};

/// The number of words that are unpacked at a time.
const BATCH: usize = 64;

/// Unpacks `words` into a row of red, green and blue `values`. `slots` says where each bit is. Returns
/// whether every word had its data enable bit set, which marks it as a pixel.
#[inline(always)]
pub fn row(simd: impl Simd, slots: SlotLayout, words: &[u32], values: &mut [&mut [u8]; 3]) -> bool {
    // Both branches do the same. The first is faster, because the compiler knows its layout as a constant, and
    // leaves out the fourth lane.
    let common = Mapping::Jeida18.slot_layout();
    if slots == common { unpack(simd, common, words, values) } else { unpack(simd, slots, words, values) }
}

#[inline(always)]
fn unpack<S: Simd>(simd: S, slots: SlotLayout, words: &[u32], values: &mut [&mut [u8]; 3]) -> bool {
    let [(red, last_red), (green, last_green), (blue, last_blue)] =
        values.each_mut().map(|color| color.as_chunks_mut::<BATCH>());
    let (batches, last_words) = words.as_chunks::<BATCH>();
    let mut enabled = u8x64::splat(simd, u8::MAX);
    for (((batch, red), green), blue) in batches.iter().zip(red).zip(green).zip(blue) {
        // The bytes are sorted into lanes by hand, because the compiler vectorizes this one step badly.
        let bytes: &[u8] = bytemuck::cast_slice(batch);
        let load = |quarter: usize| u8x64::from_slice(simd, &bytes[quarter * BATCH..][..BATCH]);
        let (even_a, odd_a) = load(0).deinterleave(load(1));
        let (even_b, odd_b) = load(2).deinterleave(load(3));
        let (lane0, lane2) = even_a.deinterleave(even_b);
        let (lane1, lane3) = odd_a.deinterleave(odd_b);
        // Lane 2 carries the data enable bit.
        enabled &= lane2;
        for i in 0..BATCH {
            [red[i], green[i], blue[i]] = slots.unpack([lane0[i], lane1[i], lane2[i], lane3[i]]);
        }
    }
    let mut enabled = enabled.as_slice().iter().fold(DATA_ENABLE.to_le_bytes()[2], |all, lane| all & lane);
    // These words do not fill a batch.
    for (((word, red), green), blue) in last_words.iter().zip(last_red).zip(last_green).zip(last_blue) {
        [*red, *green, *blue] = slots.unpack(word.to_le_bytes());
        enabled &= word.to_le_bytes()[2];
    }
    enabled != 0
}

#[cfg(target_endian = "big")]
compile_error!("lane words are read as little-endian bytes");
