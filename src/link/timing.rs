//! A panel's video timing: its active size, its blanking (the pauses between lines and frames) and its pixel
//! clock.

use super::{H_SYNC, V_SYNC};
use crate::support::geometry::Size;

/// The video timing of a panel. With two LVDS links, the horizontal values and the pixel clock count the pixels of
/// both links together.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Timing {
    pub pixel_clock_hz: f64,
    pub active: Size,
    /// The front porch, the sync width and the back porch, in pixels.
    pub h_blanking: [usize; 3],
    /// The front porch, the sync width and the back porch, in lines.
    pub v_blanking: [usize; 3],
    /// The number of LVDS links, 1 or 2.
    pub links: usize,
}

impl Timing {
    pub fn h_total(&self) -> usize {
        self.active.width + self.h_blanking.iter().sum::<usize>()
    }

    pub fn v_total(&self) -> usize {
        self.active.height + self.v_blanking.iter().sum::<usize>()
    }

    /// The number of link words in a line, one for each pixel time. Two links send pixels in pairs, so an odd total
    /// gets one more word of blanking.
    pub fn words_per_line(&self) -> usize {
        self.h_total().next_multiple_of(self.links)
    }

    /// The HS and VS bits of the word at a position that is counted from the first active pixel. Both are active high.
    pub fn sync_bits(&self, x: usize, y: usize) -> u32 {
        let is_in_pulse = |position: usize, active: usize, [front_porch, sync_width, _]: [usize; 3]| {
            let pulse_start = active + front_porch;
            (pulse_start..pulse_start + sync_width).contains(&position)
        };
        // Both links have the same HS within one clock.
        let clock_start = x - x % self.links;
        let h_sync = if is_in_pulse(clock_start, self.active.width, self.h_blanking) { H_SYNC } else { 0 };
        let v_sync = if is_in_pulse(y, self.active.height, self.v_blanking) { V_SYNC } else { 0 };
        h_sync | v_sync
    }
}
