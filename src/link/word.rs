//! The bits of a word, and where each mapping puts a colour.

use crate::support::named::named_enum;

pub const DATA_ENABLE: u32 = 1 << 22;
pub const V_SYNC: u32 = 1 << 21;
pub const H_SYNC: u32 = 1 << 20;
pub const SLOTS: usize = 7;
/// The clock lane, laid out like a data lane. It rises at slot 5.
pub const CLOCK_PATTERN: u8 = 0b110_0011;

named_enum! {
    /// How colour bits are laid on the lanes, by Linux's names.
    pub enum Mapping {
        /// 6 bits a colour on three lanes.
        #[default]
        Jeida18 = "jeida-18",
        /// 8 bits a colour, the lowest two on the fourth lane.
        Jeida24 = "jeida-24",
        /// 8 bits a colour, the highest two on the fourth lane.
        Vesa24 = "vesa-24",
    }
}

impl Mapping {
    pub(crate) fn bits(self) -> u32 {
        if self == Self::Jeida18 { 6 } else { 8 }
    }

    pub(crate) fn lanes(self) -> usize {
        if self == Self::Jeida18 { 3 } else { 4 }
    }

    pub(crate) fn slot_layout(self) -> SlotLayout {
        match self {
            Self::Jeida18 => SlotLayout { main_shift: 0, extra_shift: 0, extra_mask: 0 },
            Self::Jeida24 => SlotLayout { main_shift: 2, extra_shift: 0, extra_mask: 3 },
            Self::Vesa24 => SlotLayout { main_shift: 0, extra_shift: 6, extra_mask: 3 },
        }
    }
}

/// Every mapping puts six *main* bits of a colour on lanes 0 to 2 and two *extra* bits on lane 3.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct SlotLayout {
    pub main_shift: u32,
    pub extra_shift: u32,
    pub extra_mask: u32,
}

impl SlotLayout {
    /// The word of an active pixel.
    #[inline(always)]
    pub fn pack(self, [red, green, blue]: [u8; 3]) -> u32 {
        // A lane at a time, so that vectors hold bytes rather than words.
        let main = |value: u8| value >> (self.main_shift & 7) & 63;
        let extra = |value: u8| value >> (self.extra_shift & 7) & self.extra_mask as u8;
        let lanes = [
            (main(green) & 1) << 6 | main(red),
            (main(blue) & 3) << 5 | main(green) >> 1,
            main(blue) >> 2,
            extra(blue) << 4 | extra(green) << 2 | extra(red),
        ];
        u32::from_le_bytes(lanes) | DATA_ENABLE
    }

    #[inline(always)]
    pub fn unpack(self, [lane0, lane1, lane2, lane3]: [u8; 4]) -> [u8; 3] {
        let join = |main: u8, extra: u8| {
            (main & 63) << (self.main_shift & 7) | (extra & self.extra_mask as u8) << (self.extra_shift & 7)
        };
        [
            join(lane0, lane3),
            join(lane1 << 1 | lane0 >> 6 & 1, lane3 >> 2),
            join(lane2 << 2 | lane1 >> 5 & 3, lane3 >> 4),
        ]
    }
}

/// A code of `bits` bits as an 8-bit value, so that the largest becomes 255.
#[inline(always)]
pub fn expand_to_8_bits(code: u8, bits: u32) -> u8 {
    (u32::from(code) << (8 - bits) | u32::from(code) >> (2 * bits - 8)) as u8
}
