//! Colours to lane words. Twin of `pack.wgsl`; the wiring's twin is `Wiring::carry`.

use crate::link::{Mapping, SlotLayout};

#[inline(always)]
pub fn row(slots: SlotLayout, values: [&[u8]; 3], words: &mut [u32]) {
    // As in unpacking, the commonest mapping is quicker as a constant.
    let common = Mapping::Jeida18.slot_layout();
    if slots == common { pack(common, values, words) } else { pack(slots, values, words) }
}

#[inline(always)]
fn pack(slots: SlotLayout, [red, green, blue]: [&[u8]; 3], words: &mut [u32]) {
    for (((word, &red), &green), &blue) in words.iter_mut().zip(red).zip(green).zip(blue) {
        *word = slots.pack([red, green, blue]);
    }
}
