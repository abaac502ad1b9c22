//! Wiring faults, which act on lane words and on nothing else.

use super::{DATA_ENABLE, Fault, H_SYNC, Mapping, SLOTS, V_SYNC};

/// A lane has seven slots, so this bit of a word is always 0.
const ZERO_BIT: u8 = 7;

/// What faults can happen to.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct LinkLayout {
    pub links: usize,
    /// Data lanes a link.
    pub lanes: usize,
    /// Where the panel finds its colours, and how many bits of each it takes. They are the top ones, and are
    /// repeated downwards.
    pub mapping: Mapping,
    pub color_bits: [u32; 3],
}

impl LinkLayout {
    /// With all the lanes and bits that there can be.
    pub fn widest(links: usize) -> Self {
        Self { links, lanes: 4, mapping: Mapping::Vesa24, color_bits: [8; 3] }
    }

    fn check_lane(&self, lane: usize) -> Result<usize, String> {
        match lane / 4 < self.links && lane % 4 < self.lanes {
            true => Ok(lane),
            false if self.links == 1 => Err(format!("this link has lanes 0 to {}", self.lanes - 1)),
            false => {
                Err(format!("these links have lanes 0 to {} and 4 to {}", self.lanes - 1, self.lanes + 3))
            }
        }
    }

    fn bits_of_color(&self, color: usize) -> Result<usize, String> {
        self.color_bits
            .get(color)
            .map(|&pins| pins as usize)
            .ok_or_else(|| "there are three colours".to_owned())
    }

    /// The bit of a word that holds a colour's bit, counted from its top.
    fn bit_position(&self, color: usize, from_top: usize) -> usize {
        let mut pixel = [0; 3];
        pixel[color] = 1 << (self.mapping.bits() as usize - 1 - from_top);
        (self.mapping.slot_layout().pack(pixel) & !DATA_ENABLE).trailing_zeros() as usize
    }

    /// Each bit that `fault` changes: its place, the place that it then comes from, and whether it is flipped.
    fn bit_changes(&self, fault: Fault) -> Result<Vec<(usize, usize, bool)>, String> {
        let ground = usize::from(ZERO_BIT);
        let slots = |lane: usize| 8 * lane..8 * lane + SLOTS;
        let exchange =
            |a: usize, b: usize| slots(a).zip(slots(b)).flat_map(|(a, b)| [(a, b, false), (b, a, false)]);
        // `feed` takes a pin, counted from the top, to the colour and bit that drive it.
        let repin = |color: usize, pins: usize, feed: &dyn Fn(usize) -> Result<(usize, usize), bool>| {
            let bits = (0..self.links)
                .flat_map(|link| (0..self.mapping.bits() as usize).map(move |bit| (32 * link, bit)));
            let change = |(word, bit): (usize, usize)| match feed(bit % pins) {
                Ok((other, from)) => {
                    (word + self.bit_position(color, bit), word + self.bit_position(other, from), false)
                }
                Err(level) => (word + self.bit_position(color, bit), ground, level),
            };
            bits.map(change).collect::<Vec<_>>()
        };
        Ok(match fault {
            Fault::Dead(lane) => slots(self.check_lane(lane)?).map(|bit| (bit, ground, false)).collect(),
            Fault::Invert(lane) => slots(self.check_lane(lane)?).map(|bit| (bit, bit, true)).collect(),
            Fault::Swap(a, b) => exchange(self.check_lane(a)?, self.check_lane(b)?).collect(),
            Fault::Mirror => (0..8)
                .flat_map(|lane| slots(lane).zip(slots(lane).rev()))
                .map(|(a, b)| (a, b, false))
                .collect(),
            Fault::SwapLinks if self.links == 2 => (0..4).flat_map(|lane| exchange(lane, lane + 4)).collect(),
            Fault::SwapLinks => return Err("this panel has one link".to_owned()),
            Fault::SwapColors(a, b) => {
                let pins = [self.bits_of_color(a)?, self.bits_of_color(b)?];
                [repin(a, pins[0], &|pin| Ok((b, pin))), repin(b, pins[1], &|pin| Ok((a, pin)))].concat()
            }
            Fault::Stuck(color, bit, level) => match self.bits_of_color(color)? {
                pins if bit >= pins => {
                    return Err(format!("this panel takes bits 0 to {} of that colour", pins - 1));
                }
                pins => repin(color, pins, &|pin| {
                    if pin == pins - 1 - bit { Err(level) } else { Ok((color, pin)) }
                }),
            },
            Fault::Reverse(color) => {
                let pins = self.bits_of_color(color)?;
                repin(color, pins, &|pin| Ok((color, pins - 1 - pin)))
            }
        })
    }
}

/// Any number of faults as one map over the bits of a pair of neighbouring words. On a dual link the pair is one
/// clock; on a single link both halves are treated alike.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Wiring {
    /// For each bit that arrives, the bit that was sent.
    pub source_bits: [u8; 64],
    pub invert_mask: u64,
}

impl Wiring {
    pub const IDENTITY: Self = {
        let (mut source_bits, mut bit) = ([0; 64], 0);
        while bit < 64 {
            source_bits[bit] = bit as u8;
            bit += 1;
        }
        Self { source_bits, invert_mask: 0 }
    };

    /// Applies `faults` in order.
    pub fn new(faults: &[Fault], layout: LinkLayout) -> Result<Self, String> {
        let mut wiring = Self::IDENTITY;
        for &fault in faults {
            let before = wiring;
            for (bit, from, flipped) in
                layout.bit_changes(fault).map_err(|reason| format!("{fault}: {reason}"))?
            {
                wiring.source_bits[bit] = before.source_bits[from];
                wiring.invert_mask = wiring.invert_mask & !(1 << bit)
                    | (before.invert_mask >> from & 1 ^ u64::from(flipped)) << bit;
            }
        }
        if layout.links == 1 {
            (0..32).for_each(|bit| wiring.source_bits[bit + 32] = wiring.source_bits[bit] + 32);
            wiring.invert_mask = u64::from(wiring.invert_mask as u32) * (1 << 32 | 1);
        }
        Ok(wiring)
    }

    /// Turns the words that were sent into the words that arrive.
    pub fn apply(&self, words: &mut [u32]) {
        if *self == Self::IDENTITY {
            return;
        }
        // Bits that move by the same distance move together.
        let (mut masks, mut distances) = ([0u64; 64], 0u64);
        for (bit, &from) in self.source_bits.iter().enumerate() {
            let distance = (64 + bit - usize::from(from)) % 64;
            masks[distance] |= 1 << bit;
            distances |= 1 << distance;
        }
        for pair in words.chunks_mut(2) {
            let sent = u64::from(pair[0]) | u64::from(pair[pair.len() - 1]) << 32;
            let (mut received, mut remaining) = (self.invert_mask, distances);
            while remaining != 0 {
                let distance = remaining.trailing_zeros();
                received ^= sent.rotate_left(distance) & masks[distance as usize];
                remaining &= remaining - 1;
            }
            for (half, word) in pair.iter_mut().enumerate() {
                *word = (received >> (32 * half)) as u32;
            }
        }
    }

    /// Whether blanking still arrives as blanking. Without that a panel finds no frame.
    pub fn keeps_blanking(&self) -> bool {
        let mut blanking = [0, H_SYNC, V_SYNC, H_SYNC | V_SYNC].map(|word| [word; 2]);
        self.apply(blanking.as_flattened_mut());
        blanking.as_flattened().iter().all(|word| word & DATA_ENABLE == 0)
    }
}
