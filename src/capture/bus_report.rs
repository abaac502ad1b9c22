//! How a parallel bus was read, and what its pins did that its words do not show.

use crate::link::{ClockEdge, Polarity};

/// What says when a pixel is there.
#[derive(Debug, Clone, Copy, PartialEq, Default)]
pub enum PixelClocking {
    Clock(ClockEdge),
    /// Each tick is a pixel.
    #[default]
    EverySample,
    /// So many ticks are one, if the lines are as long as the panel's.
    Inferred(f64),
}

#[derive(Debug, Clone, Default)]
pub struct ParallelBusReport {
    pub clocking: PixelClocking,
    /// There is no DE, so the picture is placed by the syncs and the panel's porches.
    pub is_sync_mode: bool,
    /// The bits of red, green and blue that reach the panel.
    pub color_bits: [u32; 3],
    /// The level of HS's and VS's pulses, where the capture has them. In words they are active high.
    pub sync_polarities: [Option<Polarity>; 2],
    /// What had to be assumed, or passed over, to get a picture.
    pub warnings: Vec<String>,
    /// Of the panel's own pins, where they are dead and another wire was read.
    pub dead_pins: Vec<String>,
    /// The share of the colours' changes that came too near to the sampling edge.
    pub near_edge_fraction: f64,
    /// DE is only ever active at the clock's other edge.
    pub is_de_on_wrong_edge: bool,
    /// The colours that were `x` or `z` in every pixel.
    pub undriven_colors: [bool; 3],
}
