//! Dumps: raw pixels without a header, such as a copy of a framebuffer. A dump has one frame or many.

mod frames;
mod raw;

pub use frames::RawFrames;
pub use raw::{RawFormat, suggestion};
