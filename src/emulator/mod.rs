//! The emulator: its public interface, its frames, pictures and settings, and its CPU and GPU back ends.
//!
//! These words are used in all of its files:
//! - A *word* holds the bits that the link carries for one pixel.
//! - A *code* is the grey level that the panel drives one subpixel with.
//! - A *state* says how far one subpixel's liquid crystal has turned. It follows the code slowly.
//! - A *still* is a frame that is shown until the panel has settled on it.
//! - *Panel coordinates* are those of the panel before it is rotated for mounting. The *canvas* is the rotated panel.

pub mod ambient_levels;
mod api;
pub mod bake;
mod compute_device;
mod cpu;
mod dirty_tiles;
pub mod engine;
pub mod frame;
mod frame_diff;
#[cfg_attr(target_arch = "wasm32", path = "no_gpu/mod.rs")]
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
