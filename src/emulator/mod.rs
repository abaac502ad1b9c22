//! The library's front door, what goes in and comes out, and the two back ends.

mod api;
pub mod bake;
mod compute_device;
mod cpu;
mod dirty_tiles;
pub mod engine;
pub mod frame;
mod frame_diff;
pub mod gpu;
mod history;
pub mod picture;
mod pipeline;
pub mod round_panel;
pub mod settings;
#[cfg(test)]
mod settings_tests;
#[cfg(test)]
mod tests;
mod tiles;

pub use api::{Emulator, PendingRender};
pub use compute_device::{ActiveBackend, ComputeDevice, fallback_note};
