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
    pub is_spi: bool,
    /// Whether the panel's interface is SPI, or is only assumed to be another.
    pub may_be_spi: bool,
    pub spi_module: SpiModuleSpec,
    /// Whether the panel's porches are stated, and not only assumed.
    pub has_known_porches: bool,
    pub pins: ParallelPins,
}

impl ReceiverConfig {
    /// Packs a colour of 8 bits into a link word, as the host would.
    pub fn pack(&self, color: [u8; 3]) -> u32 {
        self.host_mapping.slot_layout().pack(color.map(|value| value >> (8 - self.host_mapping.bits())))
    }
}

/// What a panel file states about how an SPI panel is connected to its controller. Each `Option` is the key of the
/// same name.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct SpiModuleSpec {
    pub memory_size: Option<[usize; 2]>,
    pub memory_offset: Option<[usize; 2]>,
    pub upright_madctl: Option<u8>,
    pub needs_invon: Option<bool>,
    /// Whether the panel is IPS, or its controller mostly drives such panels.
    pub is_likely_ips: bool,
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
