//! Finds out whether the two bytes of RGB565 pixels are exchanged, from the picture that they carry.
//!
//! Real pictures are smooth, and misread ones are rough. The bytes are suspected if exchanging them again makes
//! the picture much smoother.

use super::color_bits::swap_bits;
use crate::link::{BusFormat, Mapping, expand_to_8_bits};
use std::collections::BTreeSet;

/// A picture with fewer colours than this proves nothing, because any few colours may be meant.
const MIN_COLORS: usize = 12;
/// The bytes are suspected only if exchanging them brings the roughness below this fraction of what it was.
const MAX_ROUGHNESS_RATIO: f64 = 0.5;
/// The weight of a change in level, where a change of hue has 1.
const LEVEL_WEIGHT: f64 = 0.25;
/// The limit on the different pairs of neighbouring pixels that are compared.
const MAX_PAIRS: usize = 1 << 16;
/// The position of red, green and blue in an RGB565 pixel.
const COLOR_SHIFTS: [u32; 3] = [11, 5, 0];

/// Returns a hint if the bytes seem to be exchanged. `words` are a picture's pixels, packed by `mapping`.
///
/// With `has_color_pins`, each bit has a wire of its own. There is then no hint if wires in the wrong order would
/// explain the picture better.
pub fn hint(words: &[u32], mapping: Mapping, has_color_pins: bool) -> Option<String> {
    let pixels: Vec<u16> = words.iter().map(|&word| to_rgb565(word, mapping)).collect();
    // Flat areas and repeated patterns count only once.
    let mut pairs = BTreeSet::new();
    for pair in pixels.windows(2).filter(|pair| pair[0] != pair[1]) {
        if pairs.len() < MAX_PAIRS {
            pairs.insert([pair[0], pair[1]]);
        }
    }
    if pairs.iter().flatten().collect::<BTreeSet<_>>().len() < MIN_COLORS {
        return None;
    }
    let sent: Vec<[u16; 2]> = pairs.into_iter().collect();
    let exchanged: Vec<[u16; 2]> = sent.iter().map(|pair| pair.map(u16::swap_bytes)).collect();
    if weighted_roughness(&exchanged) >= MAX_ROUGHNESS_RATIO * weighted_roughness(&sent) {
        return None;
    }
    if has_color_pins
        && total_roughness(&exchanged) >= (0..3).map(|color| best_rewired_roughness(&sent, color)).sum()
    {
        return None;
    }
    let hint = "Likely cause of wrong colours: the two bytes of each RGB565 pixel are exchanged \
                (--fault swap-bytes). Read that way, the picture is far smoother. Change the byte order in the \
                graphics library or the driver";
    Some(hint.to_owned())
}

fn to_rgb565(word: u32, mapping: Mapping) -> u16 {
    let codes = mapping.slot_layout().unpack(word.to_le_bytes());
    let bits = BusFormat::Rgb565.color_bits();
    (0..3).map(|color| u16::from(codes[color] >> (mapping.bits() - bits[color])) << COLOR_SHIFTS[color]).sum()
}

fn code_of(pixel: u16, color: usize) -> u8 {
    (pixel >> COLOR_SHIFTS[color]) as u8 & (u8::MAX >> (8 - BusFormat::Rgb565.color_bits()[color]))
}

/// The sum of one colour's differences within `pairs`, in 8-bit levels, after `reorder` has changed each code.
fn roughness(pairs: &[[u16; 2]], color: usize, reorder: impl Fn(u8) -> u8) -> f64 {
    let bits = BusFormat::Rgb565.color_bits()[color];
    let level = |pixel: u16| expand_to_8_bits(reorder(code_of(pixel, color)), bits);
    pairs.iter().map(|&[left, right]| f64::from(level(left).abs_diff(level(right)))).sum()
}

fn total_roughness(pairs: &[[u16; 2]]) -> f64 {
    (0..3).map(|color| roughness(pairs, color, |code| code)).sum()
}

/// A roughness in which changes of hue count most. Text and icons have sharp edges, but their three colours
/// change together, and in a misread picture they do not.
fn weighted_roughness(pairs: &[[u16; 2]]) -> f64 {
    let bits = BusFormat::Rgb565.color_bits();
    let mut hue_changes = 0.0;
    for pair in pairs {
        let [red, green, blue] = [0, 1, 2].map(|color| {
            let [left, right] =
                pair.map(|pixel| f64::from(expand_to_8_bits(code_of(pixel, color), bits[color])));
            right - left
        });
        hue_changes += (red - green).abs() + (green - blue).abs() + (blue - red).abs();
    }
    hue_changes + LEVEL_WEIGHT * total_roughness(pairs)
}

/// The lowest roughness that one colour has with its bits as they are, in reverse order, or with two exchanged.
fn best_rewired_roughness(pairs: &[[u16; 2]], color: usize) -> f64 {
    let bits = BusFormat::Rgb565.color_bits()[color];
    let codes: BTreeSet<u8> = pairs.iter().flatten().map(|&pixel| code_of(pixel, color)).collect();
    // If only a few bits change, moving them to the lowest places would smooth any picture.
    if codes.len() < MIN_COLORS {
        return roughness(pairs, color, |code| code);
    }
    let mut best = roughness(pairs, color, |code| code.reverse_bits() >> (8 - bits));
    for high in 0..bits {
        for low in 0..=high {
            best = best.min(roughness(pairs, color, |code| swap_bits(code, high, low)));
        }
    }
    best
}
