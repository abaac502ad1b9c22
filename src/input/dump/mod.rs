//! Bare pixels, one frame or many, as `--raw` describes them.

mod frames;
mod raw;

pub use frames::RawFrames;
pub use raw::{RawFormat, suggestion};
