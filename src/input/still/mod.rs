//! Pictures, read as they are meant to be seen: upright, and in sRGB.

mod animation;
mod common;
mod decode;
mod exr;
mod heif;
mod jpeg;
mod lvgl;
mod presentation;
mod psd;

pub use animation::{Animation, Playback};
pub use decode::{decode, is_picture};
pub use jpeg::is_motion_jpeg;
