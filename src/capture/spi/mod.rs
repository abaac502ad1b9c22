//! Decodes a capture of a four-wire SPI panel, which has a controller with its own frame memory.
//!
//! `deserializer` turns the wires into bytes, and `dcs` turns those into `registers` and memory writes. The writes
//! go to `frame_memory`. What the panel then shows also depends on how its `module` is built, which the panel file
//! states or `assumptions` decides.

mod assumptions;
mod bus;
mod dcs;
mod deserializer;
mod frame_memory;
mod module;
mod registers;
mod spi_capture;

pub use assumptions::usual_modules;
pub use bus::BusMistake;
pub use dcs::{DcsDecoder, DcsEvent, MemoryWrite};
pub use deserializer::SpiPinReport;
pub use frame_memory::{FrameMemory, PixelAssembler};
pub use module::{SpiModule, WindowFit};
pub use registers::{Madctl, PixelFormat, Registers};
pub use spi_capture::SpiCapture;
