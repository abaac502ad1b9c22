//! Packs pixels into link words, and unpacks them, by the JEIDA and VESA mappings of LVDS. A *mapping* says
//! where each bit of each colour goes.
//!
//! A word is what one link sends in one pixel clock. Each *lane* (serial data line) sends seven bits, its
//! *slots*. Lane `n` is byte `n`, with slot 0 in bit 6 and slot 6 in bit 0.

use crate::support::named::named_enum;

/// The DE bit of a word, in slot 0 of lane 2. It is set for active pixels, and clear in the blanking.
pub const DATA_ENABLE: u32 = 1 << 22;
/// The VS bit of a word, in slot 1 of lane 2.
pub const V_SYNC: u32 = 1 << 21;
/// The HS bit of a word, in slot 2 of lane 2.
pub const H_SYNC: u32 = 1 << 20;
/// The number of bits that each lane sends in one pixel clock.
pub const SLOTS: usize = 7;
/// The slots of the clock lane, in the same layout as a data lane's. The clock rises at slot 5.
pub const CLOCK_PATTERN: u8 = 0b110_0011;

named_enum! {
    /// The LVDS data mapping: which colour bit is sent in which slot of which lane. The names are those of Linux.
    pub enum Mapping {
        /// 6 bits for each colour, on three lanes.
        #[default]
        Jeida18 = "jeida-18",
        /// 8 bits for each colour. The two least significant bits are on the fourth lane.
        Jeida24 = "jeida-24",
        /// 8 bits for each colour. The two most significant bits are on the fourth lane.
        Vesa24 = "vesa-24",
    }
}

impl Mapping {
    /// The number of bits for each colour.
    pub(crate) fn bits(self) -> u32 {
        if self == Self::Jeida18 { 6 } else { 8 }
    }

    /// The number of data lanes in each link.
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

/// An LVDS data mapping as shifts and a mask, so that the same code packs words for every mapping.
///
/// Every mapping puts six *main* bits of each colour on lanes 0 to 2, and up to two *extra* bits on lane 3.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct SlotLayout {
    /// The position of the main bits in a colour's code.
    pub main_shift: u32,
    /// The position of the extra bits in a colour's code.
    pub extra_shift: u32,
    /// 3 if the mapping has extra bits, and 0 if it has none.
    pub extra_mask: u32,
}

impl SlotLayout {
    /// Packs the codes of an active pixel into a word, with DE set.
    #[inline(always)]
    pub fn pack(self, [red, green, blue]: [u8; 3]) -> u32 {
        // Each lane is built as a byte, so that the compiler can process many pixels in one SIMD vector.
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

    /// Unpacks the four bytes of a word into the codes of red, green and blue.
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

/// Expands a code of 4 to 8 `bits` to 8 bits by bit replication, so that the largest code becomes 255.
#[inline(always)]
pub fn expand_to_8_bits(code: u8, bits: u32) -> u8 {
    (u32::from(code) << (8 - bits) | u32::from(code) >> (2 * bits - 8)) as u8
}
