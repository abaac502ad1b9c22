//! Bare pixels, one frame or many, as `--raw` describes them.

mod frames;
mod raw;

pub use frames::Dump;
pub use raw::{Raw, suggestion};
