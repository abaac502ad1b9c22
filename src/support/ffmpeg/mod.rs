//! The `ffmpeg` and `ffprobe` programs.

mod codecs;
mod log;
mod run;

pub use codecs::{Codecs, codecs};
#[cfg(any(test, fuzzing))]
pub use log::Log;
pub use log::{as_error, fence_off_tags};
pub use run::{FILES_ONLY, Outcome, Running, command, file_url};
