//! Lane words to colours. Twin of `unpack.wgsl`.

use crate::link::{DATA_ENABLE, Mapping, Slots};
use crate::picture::thirds_mut;

/// Returns whether every word was marked as a pixel.
#[inline(always)]
pub fn row(slots: Slots, words: &[u32], values: &mut [u8]) -> bool {
    // With the commonest mapping as a constant, the work on the fourth lane folds away.
    let common = Mapping::Jeida18.slots();
    if slots == common { unpack(common, words, values) } else { unpack(slots, words, values) }
}

#[inline(always)]
fn unpack(slots: Slots, words: &[u32], values: &mut [u8]) -> bool {
    let [red, green, blue] = thirds_mut(values);
    let mut enabled = DATA_ENABLE;
    for (((&word, red), green), blue) in words.iter().zip(red).zip(green).zip(blue) {
        [*red, *green, *blue] = slots.unpack(word);
        enabled &= word;
    }
    enabled != 0
}
