//! Wiring faults, which act on lane words and on nothing else.

use super::{DATA_ENABLE, H_SYNC, V_SYNC};
use std::fmt;
use std::str::FromStr;

/// Something wrong between host and panel. Lanes 0 to 3 are the first link's, 4 to 7 the second's.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Fault {
    /// The lane reads 0.
    Dead(usize),
    /// The lane's two wires are exchanged.
    Invert(usize),
    /// Two lanes are exchanged.
    Swap(usize, usize),
    /// Every data lane sends its slots in reverse.
    Mirror,
    /// The two links are exchanged.
    SwapLinks,
}

impl FromStr for Fault {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let lane = |text: &str| text.trim().parse::<usize>().ok();
        let fault = match text.split_once(':') {
            None if text == "mirror" => Some(Self::Mirror),
            None if text == "swap-links" => Some(Self::SwapLinks),
            Some(("dead", rest)) => lane(rest).map(Self::Dead),
            Some(("invert", rest)) => lane(rest).map(Self::Invert),
            Some(("swap", rest)) => {
                rest.split_once(',').and_then(|(a, b)| Some(Self::Swap(lane(a)?, lane(b)?)))
            }
            _ => None,
        };
        fault.ok_or_else(|| "expected dead:LANE, invert:LANE, swap:A,B, mirror or swap-links".to_owned())
    }
}

impl fmt::Display for Fault {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Dead(lane) => write!(formatter, "dead:{lane}"),
            Self::Invert(lane) => write!(formatter, "invert:{lane}"),
            Self::Swap(a, b) => write!(formatter, "swap:{a},{b}"),
            Self::Mirror => write!(formatter, "mirror"),
            Self::SwapLinks => write!(formatter, "swap-links"),
        }
    }
}

/// Any number of faults as one map over a pair of neighbouring words. On a dual link the pair is one
/// clock; on a single link both halves are treated alike.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Wiring {
    /// For each lane that arrives, the lane that was sent.
    pub source: [u8; 8],
    pub keep: [u8; 8],
    pub flip: [u8; 8],
    pub mirror: bool,
}

impl Wiring {
    pub const SOUND: Self =
        Self { source: [0, 1, 2, 3, 4, 5, 6, 7], keep: [0x7f; 8], flip: [0; 8], mirror: false };

    /// Applies `faults` in order, to a cable of `links` links with `lanes` data lanes each.
    pub fn new(faults: &[Fault], links: usize, lanes: usize) -> Result<Self, String> {
        let mut wiring = Self::SOUND;
        for &fault in faults {
            let existing = |lane: usize| match lane / 4 < links && lane % 4 < lanes {
                true => Ok(lane),
                false if links == 1 => Err(format!("{fault}: this link has lanes 0 to {}", lanes - 1)),
                false => {
                    Err(format!("{fault}: these links have lanes 0 to {} and 4 to {}", lanes - 1, lanes + 3))
                }
            };
            match fault {
                Fault::Dead(lane) => (wiring.keep[existing(lane)?], wiring.flip[lane]) = (0, 0),
                Fault::Invert(lane) => wiring.flip[existing(lane)?] ^= 0x7f,
                Fault::Swap(a, b) => wiring.swap(existing(a)?, existing(b)?),
                Fault::Mirror => wiring.mirror ^= true,
                Fault::SwapLinks if links == 2 => (0..4).for_each(|lane| wiring.swap(lane, lane + 4)),
                Fault::SwapLinks => return Err(format!("{fault}: this panel has one link")),
            }
        }
        if links == 1 {
            for lane in 0..4 {
                wiring.source[lane + 4] = wiring.source[lane] + 4;
                wiring.keep[lane + 4] = wiring.keep[lane];
                wiring.flip[lane + 4] = wiring.flip[lane];
            }
        }
        Ok(wiring)
    }

    /// A `.lvds` file has its words in the order of their pixels, whichever link carries them.
    pub fn without_exchange(self) -> Self {
        Self { source: Self::SOUND.source, ..self }
    }

    fn swap(&mut self, a: usize, b: usize) {
        for table in [&mut self.source, &mut self.keep, &mut self.flip] {
            table.swap(a, b);
        }
    }

    /// Turns the words that were sent into the words that arrive.
    pub fn carry(&self, words: &mut [u32]) {
        if *self == Self::SOUND {
            return;
        }
        for pair in words.chunks_mut(2) {
            let sent = (u64::from(pair[0]) | u64::from(pair[pair.len() - 1]) << 32).to_le_bytes();
            let arrived = u64::from_le_bytes(std::array::from_fn(|lane| {
                let bits = sent[usize::from(self.source[lane] & 7)];
                let bits = if self.mirror { bits.reverse_bits() >> 1 } else { bits };
                (bits & self.keep[lane]) ^ self.flip[lane]
            }));
            for (half, word) in pair.iter_mut().enumerate() {
                *word = (arrived >> (32 * half)) as u32;
            }
        }
    }

    /// Whether blanking still arrives as blanking. Without that a panel finds no frame.
    pub fn keeps_blanking(&self) -> bool {
        let mut blanking = [0, H_SYNC, V_SYNC, H_SYNC | V_SYNC].map(|word| [word; 2]);
        self.carry(blanking.as_flattened_mut());
        blanking.as_flattened().iter().all(|word| word & DATA_ENABLE == 0)
    }
}
