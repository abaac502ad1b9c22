//! Finds colour pins that are stuck or in the wrong order, from the picture that they carry.
//!
//! A bit is suspected of being stuck if it never changes while similar bits do. The order of the bits is suspected
//! if another order makes the picture much smoother.

use crate::link::{COLOR_LETTERS, COLOR_NAMES, DATA_ENABLE, Mapping, expand_to_8_bits};

/// A colour must have this many different levels in the picture, or half of all its levels, to prove anything.
const MIN_LEVELS: usize = 12;
/// Another order of bits is suggested only if it brings the roughness below this fraction of what it was.
const MAX_ROUGHNESS_RATIO: f64 = 0.5;

/// The values of one colour (red, green or blue) in one captured frame.
struct ColorPlane {
    /// 0 for red, 1 for green and 2 for blue.
    channel: usize,
    /// The number of bits in each value.
    bits: u32,
    /// The number of the panel's pin that gets the lowest bit.
    first_pin: u32,
    /// A value for each pixel, row by row.
    values: Vec<u8>,
    /// A mask of the bits that are 1 at any time in the blanking.
    ever_set_in_blanking: u8,
    /// A mask of the bits that are 1 in all of the blanking.
    always_set_in_blanking: u8,
}

/// Returns a hint for each likely fault of the colour pins.
///
/// `words` are link words packed by `mapping`, and `lines` are the lines of one frame among them. The panel has
/// `panel_bits` pins for each colour, and the host drives the `driven_bits` most significant of those.
pub fn hints(
    lines: &[&[u32]],
    words: &[u32],
    mapping: Mapping,
    driven_bits: [u32; 3],
    panel_bits: [u32; 3],
) -> Vec<String> {
    let Some(line_length) = lines.first().map(|line| line.len()) else { return Vec::new() };
    let pixels = lines.concat();
    let planes: [ColorPlane; 3] = std::array::from_fn(|channel| {
        let bits = driven_bits[channel].min(panel_bits[channel]);
        let value_of = |word: &u32| {
            let code = mapping.slot_layout().unpack(word.to_le_bytes())[channel];
            expand_to_8_bits(code, mapping.bits()) >> (8 - bits)
        };
        let mut plane = ColorPlane {
            channel,
            bits,
            first_pin: panel_bits[channel] - bits,
            values: pixels.iter().map(value_of).collect(),
            ever_set_in_blanking: 0,
            always_set_in_blanking: u8::MAX,
        };
        for value in words.iter().filter(|word| *word & DATA_ENABLE == 0).map(value_of) {
            plane.ever_set_in_blanking |= value;
            plane.always_set_in_blanking &= value;
        }
        plane
    });

    let mut hints = Vec::new();
    for plane in &planes {
        let others = [1, 2].map(|step| &planes[(plane.channel + step) % 3]);
        let stuck_bits: Vec<_> =
            (0..plane.bits).filter_map(|bit| plane.stuck_bit_hint(bit, others)).collect();
        if !stuck_bits.is_empty() {
            hints.extend(stuck_bits);
        } else if let Some(hint) = plane.bit_order_hint(line_length) {
            hints.push(hint);
        }
    }
    hints
}

/// Exchanges two bits of `value`.
pub fn swap_bits(value: u8, a: u32, b: u32) -> u8 {
    let bits_differ = ((value >> a) ^ (value >> b)) & 1 == 1;
    if bits_differ { value ^ (1 << a) ^ (1 << b) } else { value }
}

/// The sum of the second differences of `triples`, after `reorder` has changed each value. With second
/// differences, a steep ramp counts as no rougher than a gentle one.
fn roughness(triples: &[[u8; 3]], reorder: impl Fn(u8) -> u8) -> f64 {
    let reordered: [i64; 256] = std::array::from_fn(|value| reorder(value as u8).into());
    let second_difference = |triple: &[u8; 3]| {
        let [first, middle, last] = triple.map(|value| reordered[usize::from(value)]);
        (first - 2 * middle + last).abs()
    };
    triples.iter().map(second_difference).sum::<i64>() as f64
}

impl ColorPlane {
    /// The name of the panel's pin for `bit`, such as `G4`.
    fn pin_name(&self, bit: u32) -> String {
        format!("{}{}", COLOR_LETTERS[self.channel].to_uppercase(), self.first_pin + bit)
    }

    /// A mask of the bits that change anywhere in the picture.
    fn varying_bits(&self) -> u8 {
        self.values.iter().fold(0, |mask, value| mask | (value ^ self.values[0]))
    }

    fn has_enough_levels(&self) -> bool {
        let mut is_used = [false; 256];
        for &value in &self.values {
            is_used[usize::from(value)] = true;
        }
        let levels = is_used.iter().filter(|is_used| **is_used).count();
        self.bits > 2 && levels >= MIN_LEVELS.min(1 << (self.bits - 1))
    }

    /// Whether the bit of `other` that has the same weight as this colour's `bit` changes in the picture.
    fn same_bit_varies_in(&self, other: &Self, bit: u32) -> bool {
        let other_bit = (bit + other.bits).checked_sub(self.bits);
        other_bit.is_some_and(|other_bit| (other.varying_bits() >> other_bit) & 1 == 1)
    }

    /// Whether `other` equals this colour in every pixel, apart from `bit` and the low bits that only one has.
    fn equals_apart_from(&self, other: &Self, bit: u32) -> bool {
        let shared_bits = other.bits.min(self.bits);
        let own_shift = self.bits - shared_bits;
        let other_shift = other.bits - shared_bits;
        let ignored = (1u8 << bit) >> own_shift;
        let mut pairs = self.values.iter().zip(&other.values);
        pairs.all(|(own, other)| ((own >> own_shift) ^ (other >> other_shift)) & !ignored == 0)
    }

    /// A hint if `bit` never changes, and one of three signs shows that it should. `others` are the other colours.
    fn stuck_bit_hint(&self, bit: u32, others: [&Self; 2]) -> Option<String> {
        let mask = 1 << bit;
        let varying = self.varying_bits();
        if varying & mask != 0 || varying == 0 {
            return None;
        }
        let level = (self.values[0] >> bit) & 1;
        let varies_in_others = || others.iter().all(|other| self.same_bit_varies_in(other, bit));

        // First sign: all other bits of this colour change. This proves nothing for the top bit, because a picture
        // may never be bright. The lowest bit may be unused, so it must also change in the other colours.
        let is_only_constant_bit = varying | mask == u8::MAX >> (8 - self.bits);
        let is_gap_among_bits = is_only_constant_bit
            && self.has_enough_levels()
            && bit + 1 < self.bits
            && (bit > 0 || varies_in_others());
        // Second sign: the picture would be grey if this bit followed the other colours.
        let tints_gray_picture =
            varies_in_others() && others.iter().all(|other| self.equals_apart_from(other, bit));
        // Third sign: it is the only bit of all colours that is 1 in the blanking.
        let is_set_in_blanking = level == 1
            && self.ever_set_in_blanking == mask
            && self.always_set_in_blanking == mask
            && others.iter().all(|other| other.ever_set_in_blanking == 0);
        if !(is_gap_among_bits || tints_gray_picture || is_set_in_blanking) {
            return None;
        }
        let pin = self.pin_name(bit);
        let fault = format!("stuck:{}={level}", pin.to_lowercase());
        Some(format!("Likely cause of wrong colours: {pin} is stuck at {level} (--fault {fault})"))
    }

    /// Each different run of three neighbouring values, horizontal or vertical. Flat areas and repeated patterns
    /// count only once.
    fn distinct_triples(&self, line_length: usize) -> Vec<[u8; 3]> {
        let values = &self.values;
        let horizontal =
            values.chunks(line_length).flat_map(|line| line.windows(3)).map(|run| [run[0], run[1], run[2]]);
        let vertical = (2 * line_length..values.len())
            .map(|index| [values[index - 2 * line_length], values[index - line_length], values[index]]);
        let mut is_seen = vec![false; 1 << (3 * self.bits)];
        let mut triples = Vec::new();
        for triple in horizontal.chain(vertical) {
            let key = triple.iter().fold(0, |key, &value| (key << self.bits) | usize::from(value));
            if !is_seen[key] {
                is_seen[key] = true;
                triples.push(triple);
            }
        }
        triples
    }

    /// A hint if reversing the bits, or exchanging two of them, makes the picture much smoother.
    fn bit_order_hint(&self, line_length: usize) -> Option<String> {
        if !self.has_enough_levels() {
            return None;
        }
        let triples = self.distinct_triples(line_length);
        let name = COLOR_NAMES[self.channel];
        let top_bit = self.bits - 1;

        let mut best_roughness = roughness(&triples, |value| value.reverse_bits() >> (7 - top_bit));
        let mut cause = format!(
            "{name}'s bits, {} to {}, are in reverse order",
            self.pin_name(top_bit),
            self.pin_name(0)
        );
        // The option reverses all of the panel's pins, so it is the same fault only if the host drives them all.
        if self.first_pin == 0 {
            cause += &format!(" (--fault reverse:{})", COLOR_LETTERS[self.channel]);
        }
        // Bits that never change are left out: moving one into the place of any other would smooth the picture.
        let varying = self.varying_bits();
        let bits: Vec<u32> = (0..self.bits).filter(|bit| (varying >> bit) & 1 == 1).collect();
        for (index, &high) in bits.iter().enumerate() {
            for &low in &bits[..index] {
                let swapped_roughness = roughness(&triples, |value| swap_bits(value, high, low));
                if swapped_roughness < best_roughness {
                    best_roughness = swapped_roughness;
                    let [high_pin, low_pin] = [high, low].map(|bit| self.pin_name(bit));
                    cause = format!(
                        "{high_pin} and {low_pin} are exchanged, so the order of {name}'s bits is wrong"
                    );
                }
            }
        }
        let is_much_smoother = best_roughness < MAX_ROUGHNESS_RATIO * roughness(&triples, |value| value);
        is_much_smoother.then(|| {
            format!("Likely cause of wrong colours: {cause}. Read that way, the picture is far smoother")
        })
    }
}
