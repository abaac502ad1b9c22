//! What every output takes.

use super::picture_file::BitDepth;
use crate::emulator::picture::Picture;
use crate::input::AudioSource;
use crate::support::diagnostics::Diagnostics;
use crate::support::error::Result;
use crate::support::geometry::Size;
use crate::support::named::named_enum;

named_enum! {
    pub enum Chroma {
        #[default]
        Half = "420",
        Full = "444",
    }
}

/// The part of a sound that goes with the pictures.
pub struct AudioExcerpt {
    pub audio: AudioSource,
    pub start: f64,
    pub seconds: Option<f64>,
}

/// What an output must know before its first picture.
pub struct SinkConfig {
    pub size: Size,
    pub rate_hz: f64,
    pub depth: BitDepth,
    pub chroma: Chroma,
    pub audio: Option<AudioExcerpt>,
    pub diagnostics: Diagnostics,
}

pub trait PictureSink: Send {
    fn write(&mut self, picture: &Picture) -> Result<()>;

    /// Until this is called, nothing has its name. Dropping the sink removes all that was written.
    fn finish(self: Box<Self>) -> Result<()>;
}

/// A rate as a fraction, for headers. NTSC's rates come out as their usual 1001ths.
pub fn rate_as_fraction(rate_hz: f64) -> (u64, u64) {
    let gives_whole_numerator = |denominator: &u64| {
        (rate_hz * *denominator as f64 - (rate_hz * *denominator as f64).round()).abs() < 1e-6
    };
    let denominator = [1, 10, 100, 1000, 1001].into_iter().find(gives_whole_numerator).unwrap_or(100_000);
    ((rate_hz * denominator as f64).round() as u64, denominator)
}
