//! Turns the levels of recorded wires into link words, as a panel's *receiver* (its input circuit) does. A
//! *link word* holds the bits that one link sends in one pixel clock.
//!
//! `replay` plays the recording into a decoder: `deserializer` for LVDS lanes, or `bus_decoder` for a
//! parallel bus.

mod bus_decoder;
mod de_generator;
mod decoder;
mod deserializer;
mod replay;

pub use replay::replay;
