//! What a capture is plugged into.

use crate::link::{Edge, Mapping, Polarity, Timing, Wiring};

#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Socket {
    pub timing: Timing,
    /// How a parallel bus is packed.
    pub sent: Mapping,
    pub wiring: Wiring,
    /// From the order of slots and links on the wires to that in words, and back.
    pub order: Wiring,
    /// The same of slots alone: a `.lvds` file has its words in the order of their pixels, whichever link carries them.
    pub slot_order: Wiring,
    /// Release c007da4 ignored a device tree's `data-mirror`, so a `.lvds` that it wrote for one is not mirrored.
    pub may_be_unmirrored: bool,
    /// The word of a pixel that looks undriven.
    pub undriven: u32,
    pub is_lvds: bool,
    pub porches_are_stated: bool,
    pub pins: Pins,
}

/// A panel's parallel side. `None` is unknown.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Pins {
    /// Of red, green and blue.
    pub widths: [u32; 3],
    pub de: Option<Polarity>,
    /// Of HS and VS.
    pub syncs: [Option<Polarity>; 2],
    pub edge: Option<Edge>,
}
