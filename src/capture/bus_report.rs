//! Describes how a recorded parallel RGB bus was sampled, and how its pins behaved. The `check` command
//! compares this with what the panel needs.

use crate::link::{ClockEdge, Polarity};

/// How the moments are chosen at which a parallel bus is sampled for a pixel.
#[derive(Debug, Clone, Copy, PartialEq, Default)]
pub enum PixelClocking {
    /// At this edge of a captured pixel clock.
    Clock(ClockEdge),
    /// There is no clock, and each sample of the capture is a pixel.
    #[default]
    EverySample,
    /// There is no pixel clock, and a pixel lasts this many ticks (the capture's unit of time). The number assumes
    /// that the lines are as long as the panel's.
    Inferred(f64),
}

/// How a captured parallel bus was read, and the facts about its pins that the decoded words do not show.
#[derive(Debug, Clone, Default)]
pub struct ParallelBusReport {
    pub clocking: PixelClocking,
    /// Whether there is no DE, so that the syncs and the panel's porches place the picture.
    pub is_sync_mode: bool,
    /// How many bits of red, green and blue reach the panel.
    pub color_bits: [u32; 3],
    /// The active level of HS and of VS, if the capture has that wire. In decoded words both are active high.
    pub sync_polarities: [Option<Polarity>; 2],
    /// Messages about what had to be assumed or ignored to get a picture.
    pub warnings: Vec<String>,
    /// A message for each of the panel's own pins that never changes, so that another wire was read instead.
    pub dead_pins: Vec<String>,
    /// The fraction of the colour changes that came too near to the sampling edge.
    pub near_edge_fraction: f64,
    /// Whether DE is never active at the sampling edge, but is active at the clock's other edge.
    pub is_de_on_wrong_edge: bool,
    /// For red, green and blue: whether the colour was `x` or `z` in every pixel.
    pub undriven_colors: [bool; 3],
}
