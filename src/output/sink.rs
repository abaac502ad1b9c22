//! The interface that all *sinks* (writers of image and video files) share, and the settings that they are
//! opened with.

use super::picture_file::BitDepth;
use crate::emulator::picture::Picture;
use crate::input::AudioSource;
use crate::support::diagnostics::Diagnostics;
use crate::support::error::Result;
use crate::support::geometry::Size;
use crate::support::named::named_enum;

named_enum! {
    /// The chroma subsampling of a video: colour at half the resolution (4:2:0) or at full resolution (4:4:4).
    pub enum Chroma {
        #[default]
        Half = "420",
        Full = "444",
    }
}

/// The part of an input's audio that belongs to the frames being written.
pub struct AudioExcerpt {
    pub audio: AudioSource,
    /// In seconds from the beginning of the input.
    pub start: f64,
    /// The length. `None` means up to the end.
    pub seconds: Option<f64>,
}

/// Everything that an output must know before it gets its first picture.
pub struct SinkConfig {
    pub size: Size,
    /// Frames per second.
    pub rate_hz: f64,
    pub depth: BitDepth,
    pub chroma: Chroma,
    pub audio: Option<AudioExcerpt>,
    pub diagnostics: Diagnostics,
}

/// An open output that takes rendered pictures one after another.
pub trait PictureSink: Send {
    fn write(&mut self, picture: &Picture) -> Result<()>;

    /// Completes the output and gives it its final name. If the sink is dropped instead, its files are removed.
    fn finish(self: Box<Self>) -> Result<()>;
}

/// A frame rate as a numerator and a denominator, for file headers. NTSC rates get their usual denominator,
/// 1001.
pub fn rate_as_fraction(rate_hz: f64) -> (u64, u64) {
    let gives_whole_numerator = |denominator: &u64| {
        (rate_hz * *denominator as f64 - (rate_hz * *denominator as f64).round()).abs() < 1e-6
    };
    let denominator = [1, 10, 100, 1000, 1001].into_iter().find(gives_whole_numerator).unwrap_or(100_000);
    ((rate_hz * denominator as f64).round() as u64, denominator)
}
