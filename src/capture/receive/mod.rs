//! Turns the levels of captured wires into link words, as a panel's receiver does.
//!
//! `replay` plays a waveform into a decoder: `deserializer` for LVDS lanes, or `bus_decoder` for a parallel bus.

mod bus_decoder;
mod de_generator;
mod decoder;
mod deserializer;
mod replay;

pub use replay::replay;
