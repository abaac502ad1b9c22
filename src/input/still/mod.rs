//! Pictures, read as they are meant to be seen: upright, and in sRGB.

mod animation;
mod decode;
mod jpeg;
mod profile;

pub use animation::{Animation, Playback};
pub use decode::{decode, format_of};
