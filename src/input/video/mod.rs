//! Video through ffmpeg.

mod cuts;
mod decoder;
mod file;
mod graph;
mod pictures;
mod probe;
mod reel;
mod samples;
mod stream;

#[cfg(any(test, fuzzing))]
pub use decoder::parse_header;
pub use file::{Sound, SoundTrack, Video};
pub use pictures::{Pictures, Wide};
pub use probe::Probe;
pub use reel::Reel;
pub use stream::stream;
