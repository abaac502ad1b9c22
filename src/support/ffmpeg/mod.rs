//! Runs the `ffmpeg` and `ffprobe` programs as child processes, and interprets their output.

mod codecs;
mod log;
mod process;

pub use codecs::{FfmpegCodecs, codecs};
#[cfg(any(test, fuzzing))]
pub use log::FfmpegLog;
pub use log::{add_end_of_tags_marker, error_text};
pub use process::{FILES_ONLY, FfmpegOutcome, FfmpegProcess, command, file_url};
