//! The settings of a panel's *receiver* (its input circuit): its timing, its pins and the wiring that leads
//! to it.
//!
//! They are needed to read or to write a *capture*, a recording of the signals that are sent to a panel.

use crate::link::{ClockEdge, Mapping, Polarity, Timing, Wiring};

/// The input side of a panel, as a capture sees it: its timing, its pins and the wiring that leads to it.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct ReceiverConfig {
    pub timing: Timing,
    /// The mapping by which the pixels of a parallel bus are packed into link words.
    pub host_mapping: Mapping,
    /// The wiring faults that the user asked for.
    pub wiring: Wiring,
    /// Converts from the panel's order of slots and links on the wires to the standard order in words. The same
    /// table converts back.
    pub wire_order: Wiring,
    /// Like `wire_order`, but for the slots only. A `.lvds` file has its words in the order of their pixels,
    /// whichever link carries them.
    pub slot_order: Wiring,
    /// Whether a `.lvds` file may lack the mirroring that `slot_order` expects. Release c007da4 ignored a device
    /// tree's `data-mirror`, so the files that it wrote for such a tree are not mirrored.
    pub may_be_unmirrored: bool,
    /// The word of a pixel that looks as if nothing drives it.
    pub undriven_word: u32,
    pub is_lvds: bool,
    /// Whether the panel's porches are stated, and not only assumed.
    pub has_known_porches: bool,
    pub pins: ParallelPins,
}

/// The pins of a panel's parallel RGB input. `None` means that the panel does not state the value.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct ParallelPins {
    /// The number of pins for red, green and blue.
    pub color_bits: [u32; 3],
    pub de_polarity: Option<Polarity>,
    /// The active level of HS and of VS.
    pub sync_polarities: [Option<Polarity>; 2],
    pub sample_edge: Option<ClockEdge>,
}
