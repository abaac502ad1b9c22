//! Colours to lane words. Twin of `pack.wgsl`; the wiring's twin is `Wiring::carry`.

use crate::link::Slots;
use crate::picture::thirds;

#[inline(always)]
pub fn row(slots: Slots, values: &[u8], words: &mut [u32]) {
    let [red, green, blue] = thirds(values);
    for (((word, &red), &green), &blue) in words.iter_mut().zip(red).zip(green).zip(blue) {
        *word = slots.pack([red, green, blue]);
    }
}
