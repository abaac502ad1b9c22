//! Video through ffmpeg.

mod cuts;
mod decoder;
mod file;
mod filter_graph;
mod probe;
mod sample_format;
mod stills;
mod stream;
mod video_source;

#[cfg(any(test, fuzzing))]
pub use decoder::parse_header;
pub use file::{AudioSource, AudioTrack, VideoFile};
pub use probe::{Probe, ProbeError};
pub use stills::{Rgba16Image, StillDecoder};
pub use stream::stream;
pub use video_source::VideoSource;
