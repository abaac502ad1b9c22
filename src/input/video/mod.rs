//! Video through ffmpeg.

mod decoder;
mod file;
mod probe;
mod reel;
mod samples;

pub use file::{Sound, Video};
pub use reel::Reel;
