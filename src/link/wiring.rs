//! Applies wiring faults to link words. A *link word* holds the bits that one link sends in one pixel clock.
//!
//! Every fault moves or inverts bits, so any list of faults becomes one table: for each received bit, the
//! sent bit that it comes from, and whether it is inverted. A *lane* is one serial data line. A word has lane
//! `n` in byte `n`, and the seven bits of a lane are its *slots*.

use super::{BusFormat, DATA_ENABLE, Fault, H_SYNC, Mapping, SLOTS, V_SYNC};
use std::ops::Range;

/// A lane has seven slots, so this bit of a word is always 0.
const ZERO_BIT: usize = 7;

/// The lanes and colour bits of a panel's link. It decides which faults are possible, and which bits they change.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct LinkLayout {
    pub links: usize,
    /// The number of data lanes in each link.
    pub lanes: usize,
    /// Where the panel expects each colour bit in a word.
    pub mapping: Mapping,
    /// How many bits (pins) of red, green and blue the panel takes. If the mapping has more bits, the pins are the
    /// most significant ones, and the lower bits repeat them.
    pub color_bits: [u32; 3],
}

/// What a fault does to one received bit. Positions are in a pair of words, from 0 to 63.
#[derive(Clone, Copy)]
struct BitChange {
    position: usize,
    /// The position of the sent bit that arrives at `position`.
    source: usize,
    is_inverted: bool,
}

impl BitChange {
    fn moved(position: usize, source: usize) -> Self {
        Self { position, source, is_inverted: false }
    }

    fn stuck(position: usize, level: bool) -> Self {
        Self { position, source: ZERO_BIT, is_inverted: level }
    }
}

/// What drives one of the panel's colour pins under a fault.
enum PinDriver {
    /// One of the host's pins, counted from the colour's most significant bit.
    HostPin { color: usize, pin: usize },
    /// A fixed level.
    Stuck(bool),
}

/// The positions of a lane's slots in a pair of words.
fn lane_bits(lane: usize) -> Range<usize> {
    8 * lane..8 * lane + SLOTS
}

fn swap_lanes(lane_a: usize, lane_b: usize) -> impl Iterator<Item = BitChange> {
    let pairs = lane_bits(lane_a).zip(lane_bits(lane_b));
    pairs.flat_map(|(a, b)| [BitChange::moved(a, b), BitChange::moved(b, a)])
}

impl LinkLayout {
    /// The layout with four lanes in each link and eight bits in each colour.
    pub fn widest(links: usize) -> Self {
        Self { links, lanes: 4, mapping: Mapping::Vesa24, color_bits: [8; 3] }
    }

    /// Returns `lane` if the layout has it.
    fn check_lane(&self, lane: usize) -> Result<usize, String> {
        if lane / 4 < self.links && lane % 4 < self.lanes {
            Ok(lane)
        } else if self.links == 1 {
            Err(format!("this link has lanes 0 to {}", self.lanes - 1))
        } else {
            Err(format!("these links have lanes 0 to {} and 4 to {}", self.lanes - 1, self.lanes + 3))
        }
    }

    fn bits_of_color(&self, color: usize) -> Result<usize, String> {
        let bits = self.color_bits.get(color).ok_or("there are three colours")?;
        Ok(*bits as usize)
    }

    /// The position in a word of one bit of a colour. `from_top` is 0 for the most significant bit.
    fn bit_position(&self, color: usize, from_top: usize) -> usize {
        let mut pixel = [0; 3];
        pixel[color] = 1 << (self.mapping.bits() as usize - 1 - from_top);
        (self.mapping.slot_layout().pack(pixel) & !DATA_ENABLE).trailing_zeros() as usize
    }

    /// The changes that connect each of a colour's `pins` to the driver that `driver_of` gives for it.
    /// Pins are counted from the most significant.
    fn rewire_color(
        &self,
        color: usize,
        pins: usize,
        driver_of: impl Fn(usize) -> PinDriver,
    ) -> Vec<BitChange> {
        let mut changes = Vec::new();
        for link in 0..self.links {
            let word_start = 32 * link;
            for bit in 0..self.mapping.bits() as usize {
                let position = word_start + self.bit_position(color, bit);
                changes.push(match driver_of(bit % pins) {
                    PinDriver::HostPin { color, pin } => {
                        BitChange::moved(position, word_start + self.bit_position(color, pin))
                    }
                    PinDriver::Stuck(level) => BitChange::stuck(position, level),
                });
            }
        }
        changes
    }

    /// The changes that exchange the two bytes of an RGB565 pixel. A colour with more bits repeats its top ones.
    fn swap_bytes(&self) -> Vec<BitChange> {
        let widths = BusFormat::Rgb565.color_bits().map(|bits| bits as usize);
        // The colour and the pin of each of the pixel's 16 bits, the most significant first.
        let pins: Vec<(usize, usize)> =
            (0..3).flat_map(|color| (0..widths[color]).map(move |pin| (color, pin))).collect();
        let mut changes = Vec::new();
        for color in 0..3 {
            let first_bit: usize = widths[..color].iter().sum();
            changes.extend(self.rewire_color(color, widths[color], |pin| {
                let (color, pin) = pins[(first_bit + pin + 8) % 16];
                PinDriver::HostPin { color, pin }
            }));
        }
        changes
    }

    /// The changes that invert every bit of every colour.
    fn invert_colors(&self) -> Vec<BitChange> {
        let all_bits = (0..3).flat_map(|color| {
            self.rewire_color(color, self.mapping.bits() as usize, |pin| PinDriver::HostPin { color, pin })
        });
        all_bits.map(|change| BitChange { is_inverted: true, ..change }).collect()
    }

    /// The bits that `fault` changes, or the reason why this layout cannot have the fault.
    fn bit_changes(&self, fault: Fault) -> Result<Vec<BitChange>, String> {
        Ok(match fault {
            Fault::Dead(lane) => {
                lane_bits(self.check_lane(lane)?).map(|bit| BitChange::stuck(bit, false)).collect()
            }
            Fault::Invert(lane) => lane_bits(self.check_lane(lane)?)
                .map(|bit| BitChange { position: bit, source: bit, is_inverted: true })
                .collect(),
            Fault::Swap(a, b) => swap_lanes(self.check_lane(a)?, self.check_lane(b)?).collect(),
            Fault::Mirror => (0..8)
                .flat_map(|lane| lane_bits(lane).zip(lane_bits(lane).rev()))
                .map(|(position, source)| BitChange::moved(position, source))
                .collect(),
            Fault::SwapLinks if self.links == 2 => {
                (0..4).flat_map(|lane| swap_lanes(lane, lane + 4)).collect()
            }
            Fault::SwapLinks => return Err("this panel has one link".to_owned()),
            Fault::SwapColors(a, b) => {
                let pins_of_a = self.bits_of_color(a)?;
                let pins_of_b = self.bits_of_color(b)?;
                let a_from_b = self.rewire_color(a, pins_of_a, |pin| PinDriver::HostPin { color: b, pin });
                let b_from_a = self.rewire_color(b, pins_of_b, |pin| PinDriver::HostPin { color: a, pin });
                [a_from_b, b_from_a].concat()
            }
            Fault::Stuck(color, bit, level) => {
                let pins = self.bits_of_color(color)?;
                if bit >= pins {
                    return Err(format!("this panel takes bits 0 to {} of that colour", pins - 1));
                }
                let stuck_pin = pins - 1 - bit;
                self.rewire_color(color, pins, |pin| {
                    if pin == stuck_pin { PinDriver::Stuck(level) } else { PinDriver::HostPin { color, pin } }
                })
            }
            Fault::Reverse(color) => {
                let pins = self.bits_of_color(color)?;
                self.rewire_color(color, pins, |pin| PinDriver::HostPin { color, pin: pins - 1 - pin })
            }
            Fault::SwapBytes => self.swap_bytes(),
            Fault::InvertColors => self.invert_colors(),
        })
    }
}

/// The combined effect of any number of wiring faults, as a table over the 64 bits of two neighbouring words.
///
/// On a dual link the two words are one clock. On a single link both words are treated in the same way.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Wiring {
    /// For each received bit, the position of the sent bit that it comes from.
    pub source_bits: [u8; 64],
    /// The received bits that are then inverted.
    pub invert_mask: u64,
}

impl Wiring {
    /// Correct wiring, which changes no bit.
    pub const IDENTITY: Self = {
        let mut source_bits = [0; 64];
        let mut bit = 0;
        while bit < 64 {
            source_bits[bit] = bit as u8;
            bit += 1;
        }
        Self { source_bits, invert_mask: 0 }
    };

    /// Combines `faults` in their order. Fails if `layout` cannot have one of them.
    pub fn new(faults: &[Fault], layout: LinkLayout) -> Result<Self, String> {
        let mut wiring = Self::IDENTITY;
        for &fault in faults {
            let before = wiring;
            let changes = layout.bit_changes(fault).map_err(|reason| format!("{fault}: {reason}"))?;
            for BitChange { position, source, is_inverted } in changes {
                let was_inverted = (before.invert_mask >> source) & 1 == 1;
                wiring.source_bits[position] = before.source_bits[source];
                wiring.invert_mask &= !(1 << position);
                wiring.invert_mask |= u64::from(was_inverted != is_inverted) << position;
            }
        }
        if layout.links == 1 {
            // Both words of a pair cross the same link, so the second half of the table repeats the first.
            for bit in 0..32 {
                wiring.source_bits[bit + 32] = wiring.source_bits[bit] + 32;
            }
            let first_half = u64::from(wiring.invert_mask as u32);
            wiring.invert_mask = first_half | (first_half << 32);
        }
        Ok(wiring)
    }

    /// Turns the words that the host sent into the words that the panel receives.
    pub fn apply(&self, words: &mut [u32]) {
        if *self == Self::IDENTITY {
            return;
        }
        // All bits that move by the same distance are moved with one rotation.
        let mut mask_by_distance = [0u64; 64];
        let mut used_distances = 0u64;
        for (bit, &source) in self.source_bits.iter().enumerate() {
            let distance = (64 + bit - usize::from(source)) % 64;
            mask_by_distance[distance] |= 1 << bit;
            used_distances |= 1 << distance;
        }
        for pair in words.chunks_mut(2) {
            // A last word that has no partner is paired with itself.
            let sent = u64::from(pair[0]) | u64::from(pair[pair.len() - 1]) << 32;
            let mut received = self.invert_mask;
            let mut remaining = used_distances;
            while remaining != 0 {
                let distance = remaining.trailing_zeros();
                received ^= sent.rotate_left(distance) & mask_by_distance[distance as usize];
                remaining &= remaining - 1;
            }
            for (half, word) in pair.iter_mut().enumerate() {
                *word = (received >> (32 * half)) as u32;
            }
        }
    }

    /// Whether DE is still inactive in the blanking when it arrives. If it is not, a panel finds no frame.
    pub fn keeps_blanking(&self) -> bool {
        let mut blanking = [0, H_SYNC, V_SYNC, H_SYNC | V_SYNC].map(|word| [word; 2]);
        self.apply(blanking.as_flattened_mut());
        blanking.as_flattened().iter().all(|word| word & DATA_ENABLE == 0)
    }
}
