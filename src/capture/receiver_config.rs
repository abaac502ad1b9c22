//! What a capture is plugged into.

use crate::link::{ClockEdge, Mapping, Polarity, Timing, Wiring};

#[derive(Debug, Clone, Copy, PartialEq)]
pub struct ReceiverConfig {
    pub timing: Timing,
    /// How a parallel bus is packed.
    pub host_mapping: Mapping,
    pub wiring: Wiring,
    /// From the order of slots and links on the wires to that in words, and back.
    pub wire_order: Wiring,
    /// The same of slots alone: a `.lvds` file has its words in the order of their pixels, whichever link carries them.
    pub slot_order: Wiring,
    /// Release c007da4 ignored a device tree's `data-mirror`, so a `.lvds` that it wrote for one is not mirrored.
    pub may_be_unmirrored: bool,
    /// The word of a pixel that looks undriven.
    pub undriven_word: u32,
    pub is_lvds: bool,
    pub has_known_porches: bool,
    pub pins: ParallelPins,
}

/// A panel's parallel side. `None` is unknown.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct ParallelPins {
    /// Of red, green and blue.
    pub color_bits: [u32; 3],
    pub de_polarity: Option<Polarity>,
    /// Of HS and VS.
    pub sync_polarities: [Option<Polarity>; 2],
    pub sample_edge: Option<ClockEdge>,
}
