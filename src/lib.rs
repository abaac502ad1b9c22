//! Shows a picture as a given LCD panel would show it.
//!
//! A [`Frame`] is dithered, crosses an LVDS link as lane words, drives a liquid-crystal cell, and leaves
//! through the panel's stripes and primaries as a [`Picture`]. Start at [`Emulator`].
//!
//! ```
#![doc = include_str!("../examples/from_memory.rs")]
//! ```
#![warn(missing_docs)]
#![forbid(unsafe_code)]

// From the bottom up: a module imports only from those above it in this list.
mod support;

mod physics;

mod link;

mod panel;

mod emulator;

mod capture;

mod input;

mod output;

mod show;

mod lab;

mod viewer;

mod cli;

#[cfg(test)]
mod fuzz;

/// For this package's own binary and benchmarks. Not part of the library's promise.
#[doc(hidden)]
pub mod internal {
    pub use crate::cli::main;
    pub use crate::lab::bench::{Bench, STAGES};
}

pub use emulator::Emulator;
pub use emulator::frame::Frame;
pub use emulator::picture::Picture;
pub use emulator::settings::{
    Backend, Corner, Crop, Dither, Encoding, Framebuffer, Rotation, Settings, Stage, View,
};
pub use link::{Fault, Mapping};
pub use panel::Panel;
pub use support::error::Error;
