//! The library's front door, what goes in and comes out, and the two back ends.

mod activity;
pub mod bake;
mod changes;
mod cpu;
pub mod engine;
pub mod frame;
mod front;
pub mod gpu;
mod past;
pub mod picture;
mod processor;
pub mod round;
mod run;
pub mod settings;
#[cfg(test)]
mod tests;
mod tiles;

pub use front::{Emulator, Order};
pub use processor::{Processor, takeover_note};
