//! An EDID's detailed timing descriptor: one video mode, with its clock, blanking and physical size.
//!
//! An EDID is the data that a display reports about itself.

use crate::support::limits;
use std::ops::RangeInclusive;

pub const PLAUSIBLE_REFRESH_HZ: RangeInclusive<f64> = 20.0..=600.0;

/// One video mode of an EDID. Each pair holds the horizontal value and then the vertical one.
pub struct DetailedTiming {
    pub clock_khz: usize,
    pub active: [usize; 2],
    /// Front porch, sync and back porch together.
    pub blanking: [usize; 2],
    pub front_porch: [usize; 2],
    pub sync: [usize; 2],
    /// Whether each sync pulse is positive. It is `None` unless the syncs are separate digital signals.
    pub sync_is_positive: Option<[bool; 2]>,
    pub size_mm: [usize; 2],
    pub interlaced: bool,
}

impl DetailedTiming {
    pub fn refresh_hz(&self) -> f64 {
        self.clock_khz as f64 * 1000.0
            / ((self.active[0] + self.blanking[0]) * (self.active[1] + self.blanking[1])) as f64
    }

    /// Whether the refresh rate is realistic and each sync ends within its blanking.
    pub fn is_plausible(&self) -> bool {
        PLAUSIBLE_REFRESH_HZ.contains(&self.refresh_hz())
            && (0..2).all(|i| self.front_porch[i] + self.sync[i] <= self.blanking[i])
    }

    /// Whether it has a clock, and a size that can be emulated.
    pub fn is_valid(&self) -> bool {
        self.clock_khz > 0 && self.active.iter().all(|side| (16..=limits::MAX_PANEL_SIDE).contains(side))
    }
}

/// Decodes one of an EDID's 18-byte descriptors, if it is a timing.
pub fn detailed_timing(bytes: &[u8]) -> Option<DetailedTiming> {
    let byte = |at: usize| usize::from(bytes[at]);
    // Two 12-bit numbers have a low byte each, and share a third byte for their high bits.
    let nibbles = |first: usize, second: usize, high: usize| {
        [byte(first) | byte(high) >> 4 << 8, byte(second) | (byte(high) & 15) << 8]
    };
    let [width, h_blanking] = nibbles(2, 3, 4);
    let [height, v_blanking] = nibbles(5, 6, 7);
    // This byte has the top two bits of each porch and sync.
    let high = byte(11);
    let timing = DetailedTiming {
        clock_khz: 10 * (byte(0) | byte(1) << 8),
        active: [width, height],
        blanking: [h_blanking, v_blanking],
        front_porch: [byte(8) | high >> 6 << 8, byte(10) >> 4 | (high >> 2 & 3) << 4],
        sync: [byte(9) | (high >> 4 & 3) << 8, byte(10) & 15 | (high & 3) << 4],
        sync_is_positive: (bytes[17] & 0x18 == 0x18).then(|| [2, 4].map(|bit| bytes[17] & bit != 0)),
        size_mm: nibbles(12, 13, 14),
        interlaced: bytes[17] & 0x80 != 0,
    };
    // Unused descriptors are sometimes filled with one value.
    let is_filler = bytes.iter().all(|&byte| byte == bytes[0]);
    (timing.is_valid() && !is_filler).then_some(timing)
}
