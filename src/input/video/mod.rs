//! Reads video by running the `ffprobe` and `ffmpeg` programs.
//!
//! `probe` finds a file's streams, `decoder` runs ffmpeg, and `video_source` picks the frame for each refresh.
//! `cuts` finds jumps in timestamps. `stills` decodes still images, and `stream` a video that is still arriving.

mod cuts;
mod decoder;
mod file;
mod filter_graph;
mod probe;
mod sample_format;
mod stills;
mod stream;
mod track_info;
mod video_source;

#[cfg(any(test, fuzzing))]
pub use decoder::parse_header;
pub use file::{AudioSource, AudioTrack, VideoFile};
pub use probe::{Probe, ProbeError};
pub use stills::{Rgba16Image, StillDecoder};
pub use stream::stream;
pub use video_source::VideoSource;
