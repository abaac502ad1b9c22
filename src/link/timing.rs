//! Active sizes, blanking and clock.

use super::{H_SYNC, V_SYNC};
use crate::support::geometry::Size;

/// Horizontal figures are in pixels, of both links together where there are two.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Timing {
    pub pixel_clock_hz: f64,
    pub active: Size,
    /// Front porch, sync and back porch.
    pub h_blanking: [usize; 3],
    pub v_blanking: [usize; 3],
    pub links: usize,
}

impl Timing {
    pub fn h_total(&self) -> usize {
        self.active.width + self.h_blanking.iter().sum::<usize>()
    }

    pub fn v_total(&self) -> usize {
        self.active.height + self.v_blanking.iter().sum::<usize>()
    }

    /// Words in a line. Two links send pixels in pairs, so an odd total gains one of blanking.
    pub fn words_per_line(&self) -> usize {
        self.h_total().next_multiple_of(self.links)
    }

    /// The sync bits, active high, at a position counted from the first active pixel.
    pub fn sync_bits(&self, x: usize, y: usize) -> u32 {
        let in_sync = |position: usize, active: usize, [front, sync, _]: [usize; 3]| {
            u32::from((active + front..active + front + sync).contains(&position))
        };
        let clock_start = x - x % self.links;
        (in_sync(clock_start, self.active.width, self.h_blanking) * H_SYNC)
            | (in_sync(y, self.active.height, self.v_blanking) * V_SYNC)
    }
}
