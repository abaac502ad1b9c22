//! The pack kernel: it puts the bits of each pixel's colours into one 32-bit word, which has a byte for each
//! lane of the LVDS link. `pack.wgsl` does the same on the GPU.

use crate::link::{Mapping, SlotLayout};

/// Packs a row of red, green and blue `values` into `words`. `slots` says where each bit goes.
#[inline(always)]
pub fn row(slots: SlotLayout, values: [&[u8]; 3], words: &mut [u32]) {
    // Both branches do the same. The first is faster, because the compiler knows its layout as a constant.
    let common = Mapping::Jeida18.slot_layout();
    if slots == common { pack(common, values, words) } else { pack(slots, values, words) }
}

#[inline(always)]
fn pack(slots: SlotLayout, [red, green, blue]: [&[u8]; 3], words: &mut [u32]) {
    for (((word, &red), &green), &blue) in words.iter_mut().zip(red).zip(green).zip(blue) {
        *word = slots.pack([red, green, blue]);
    }
}
