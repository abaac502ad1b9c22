//! Colour pins that are stuck or out of order, told from the picture that they carry.

use crate::link::{COLOR_NAMES, DATA_ENABLE, Mapping, expand_to_8_bits};

/// A picture with fewer levels of a colour than this, or than half of all, says too little.
const MIN_LEVELS: usize = 12;
/// Another order of bits must make the picture this much smoother to be suggested.
const MAX_ROUGHNESS_RATIO: f64 = 0.5;

/// One colour of one frame.
struct ColorPlane {
    channel: usize,
    /// Its bits, and the panel's pin for the lowest of them.
    width: u32,
    first_pin: u32,
    values: Vec<u8>,
    /// The bits that are ever 1 in blanking, and those that always are.
    blanking: [u8; 2],
}

/// `lines` are one frame's, among `words`. Of each colour, the top `widths` of the panel's `pins` are driven.
pub fn hints(
    lines: &[&[u32]],
    words: &[u32],
    mapping: Mapping,
    widths: [u32; 3],
    pins: [u32; 3],
) -> Vec<String> {
    let planes: [ColorPlane; 3] = std::array::from_fn(|channel| {
        let width = widths[channel].min(pins[channel]);
        let value = |word: &u32| {
            expand_to_8_bits(mapping.slot_layout().unpack(word.to_le_bytes())[channel], mapping.bits())
                >> (8 - width)
        };
        let idle = words.iter().filter(|word| *word & DATA_ENABLE == 0).map(value);
        let blanking = idle.fold([0, u8::MAX], |[ever, always], value| [ever | value, always & value]);
        ColorPlane {
            channel,
            width,
            first_pin: pins[channel] - width,
            values: lines.concat().iter().map(value).collect(),
            blanking,
        }
    });
    let Some(line_length) = lines.first().map(|line| line.len()) else { return Vec::new() };
    let of_plane = |plane: &ColorPlane| {
        let others = [1, 2].map(|step| &planes[(plane.channel + step) % 3]);
        let stuck: Vec<_> = (0..plane.width).filter_map(|bit| plane.stuck_bit_hint(bit, others)).collect();
        if stuck.is_empty() { Vec::from_iter(plane.bit_order_hint(line_length)) } else { stuck }
    };
    planes.iter().flat_map(of_plane).collect()
}

impl ColorPlane {
    fn pin_name(&self, bit: u32) -> String {
        format!("{}{}", COLOR_NAMES[self.channel].0.to_ascii_uppercase(), self.first_pin + bit)
    }

    fn varying_bits(&self) -> u8 {
        self.values.iter().fold(0, |bits, value| bits | value ^ self.values[0])
    }

    fn has_enough_levels(&self) -> bool {
        let mut seen = [false; 256];
        self.values.iter().for_each(|&value| seen[usize::from(value)] = true);
        self.width > 2 && seen.iter().filter(|seen| **seen).count() >= MIN_LEVELS.min(1 << (self.width - 1))
    }

    fn stuck_bit_hint(&self, bit: u32, others: [&Self; 2]) -> Option<String> {
        let (mask, varying) = (1 << bit, self.varying_bits());
        if varying & mask != 0 || varying == 0 {
            return None;
        }
        let level = self.values[0] >> bit & 1;
        // The same pin, counted from the top, of another colour.
        let varies_in = |other: &&Self| {
            (bit + other.width)
                .checked_sub(self.width)
                .is_some_and(|bit| other.varying_bits() >> bit & 1 == 1)
        };
        let is_twin = |other: &&Self| {
            let shift = other.width.min(self.width);
            let (own_shift, shift) = (self.width - shift, other.width - shift);
            self.values
                .iter()
                .zip(&other.values)
                .all(|(own, other)| ((own >> own_shift) ^ (other >> shift)) & !(mask >> own_shift) == 0)
        };
        let is_only_one = varying | mask == u8::MAX >> (8 - self.width);
        // A picture may well never be bright, so the top bit needs a grey picture to be sure of.
        let is_a_gap = is_only_one
            && self.has_enough_levels()
            && bit + 1 < self.width
            && (bit > 0 || others.iter().all(varies_in));
        let tints_greys = others.iter().all(|other| varies_in(other) && is_twin(other));
        let ignores_blanking =
            level == 1 && self.blanking == [mask; 2] && others.iter().all(|other| other.blanking[0] == 0);
        (is_a_gap || tints_greys || ignores_blanking).then(|| {
            let pin = self.pin_name(bit);
            format!(
                "Likely cause of wrong colours: {pin} is stuck at {level} (--fault stuck:{}={level})",
                pin.to_lowercase()
            )
        })
    }

    /// Each different run of three neighbours, across and down, so that flat areas and repeats count once.
    fn distinct_triples(&self, line_length: usize) -> Vec<[u8; 3]> {
        let (mut seen, mut triples, values) = (vec![false; 1 << (3 * self.width)], Vec::new(), &self.values);
        let down = (2 * line_length..values.len())
            .map(|at| [values[at - 2 * line_length], values[at - line_length], values[at]]);
        for triple in values
            .chunks(line_length)
            .flat_map(|line| line.windows(3))
            .map(|run| [run[0], run[1], run[2]])
            .chain(down)
        {
            let key = triple.iter().fold(0, |key, &value| key << self.width | usize::from(value));
            triples.extend((!std::mem::replace(&mut seen[key], true)).then_some(triple));
        }
        triples
    }

    fn bit_order_hint(&self, line_length: usize) -> Option<String> {
        let triples = self.has_enough_levels().then(|| self.distinct_triples(line_length))?;
        // By second differences, since a steep ramp is as sound as a gentle one.
        let roughness = |order: &dyn Fn(u8) -> u8| {
            let table: [i64; 256] = std::array::from_fn(|value| order(value as u8).into());
            let bend = |triple: &[u8; 3]| triple.map(|value| table[usize::from(value)]);
            triples.iter().map(bend).map(|[a, b, c]| (a - 2 * b + c).abs()).sum::<i64>() as f64
        };
        let ((letter, name), top) = (COLOR_NAMES[self.channel], self.width - 1);
        let fault = if self.first_pin == 0 { format!(" (--fault reverse:{letter})") } else { String::new() };
        let reversed = format!(
            "{name}'s bits, {} to {}, are in reverse order{fault}",
            self.pin_name(top),
            self.pin_name(0)
        );
        let reversed = (roughness(&|value| value.reverse_bits() >> (7 - top)), reversed);
        // A bit that never changes would make any other smooth by taking its place.
        let pairs = (0..=top).flat_map(|high| (0..high).map(move |low| (high, low)));
        let varying = self.varying_bits();
        let exchanged =
            pairs.filter(|(high, low)| varying >> high & varying >> low & 1 == 1).map(|(high, low)| {
                let exchange =
                    |value: u8| value ^ (((value >> high ^ value >> low) & 1) * (1 << high | 1 << low));
                (
                    roughness(&exchange),
                    format!(
                        "{} and {} are exchanged, so the order of {name}'s bits is wrong",
                        self.pin_name(high),
                        self.pin_name(low)
                    ),
                )
            });
        let (least, cause) = [reversed].into_iter().chain(exchanged).min_by(|a, b| a.0.total_cmp(&b.0))?;
        (least < MAX_ROUGHNESS_RATIO * roughness(&|value| value)).then(|| {
            format!("Likely cause of wrong colours: {cause}. Read that way, the picture is far smoother")
        })
    }
}
