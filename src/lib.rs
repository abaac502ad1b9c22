//! Shows a picture as a given LCD panel would show it.
//!
//! A [`Frame`] is dithered, is sent to the panel over an LVDS link, and drives the liquid crystal. The light then
//! leaves through the panel's red, green and blue stripes, and becomes a [`Picture`]. Start at [`Emulator`].
//!
//! All of this builds with `default-features = false`. The features `cli` and `viewer` add only the program.
//!
//! ```
#![doc = include_str!("../examples/from_memory.rs")]
//! ```
#![warn(missing_docs)]
#![forbid(unsafe_code)]
#![cfg_attr(
    not(feature = "viewer"),
    allow(
        dead_code,
        unused_imports,
        reason = "the full build finds what is unused; the others need no `cfg` for it"
    )
)]

// From the bottom up: a module imports only from those above it in this list.
mod support;

mod physics;

mod link;

mod panel;

mod emulator;

#[cfg(feature = "scene")]
mod scene;

mod measure;

pub mod review;

#[cfg(feature = "browser")]
mod content;

#[cfg(feature = "browser")]
mod viewing;

#[cfg(feature = "browser")]
mod browser;

#[cfg(feature = "cli")]
mod capture;

#[cfg(feature = "cli")]
mod input;

#[cfg(feature = "cli")]
mod output;

#[cfg(feature = "cli")]
mod playback;

#[cfg(feature = "cli")]
mod tools;

#[cfg(feature = "viewer")]
mod viewer;

#[cfg(feature = "cli")]
mod cli;

#[cfg(all(any(test, fuzzing), feature = "cli"))]
mod fuzz;

/// For this package's own binary, benchmarks and browser app. Not part of the library's promise.
#[cfg(feature = "browser")]
#[doc(hidden)]
pub mod internal {
    pub mod browser {
        pub use crate::browser::{Preview, choices, error_text, kind_of_file, read_datasheet, search_panels};
    }
    #[cfg(feature = "cli")]
    pub use crate::cli::main;
    #[cfg(fuzzing)]
    pub use crate::fuzz::target as fuzz_target;
    #[cfg(feature = "cli")]
    pub use crate::tools::bench::{Bench, STAGES};
}

pub use emulator::frame::Frame;
pub use emulator::picture::Picture;
pub use emulator::settings::{
    Adaptation, Backend, Corner, Crop, Dither, Encoding, Framebuffer, Rotation, Settings, Stage, View, Vision,
};
pub use emulator::{ActiveBackend, Emulator};
pub use link::{Fault, Interface, Mapping};
pub use panel::{Cover, Panel, ViewingAngles};
pub use physics::cell::CellType;
pub use support::error::Error;
