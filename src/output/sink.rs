//! What every output takes.

use super::picture_file::Depth;
use crate::emulator::picture::Picture;
use crate::input::Sound;
use crate::support::error::Result;
use crate::support::named::named_enum;
use crate::support::notes::Notes;

named_enum! {
    pub enum Chroma {
        #[default]
        Half = "420",
        Full = "444",
    }
}

/// The part of a sound that goes with the pictures.
pub struct Excerpt {
    pub sound: Sound,
    pub start: f64,
    pub seconds: Option<f64>,
}

/// What an output must know before its first picture.
pub struct Plan {
    pub size: [usize; 2],
    pub rate_hz: f64,
    pub depth: Depth,
    pub chroma: Chroma,
    pub sound: Option<Excerpt>,
    pub notes: Notes,
}

pub trait Sink: Send {
    fn write(&mut self, picture: &Picture) -> Result<()>;

    /// Until this is called, nothing has its name. Dropping the sink removes all that was written.
    fn finish(self: Box<Self>) -> Result<()>;
}

/// A rate as a fraction, for headers. NTSC's rates come out as their usual 1001ths.
pub fn fraction(rate_hz: f64) -> (u64, u64) {
    let whole = |under: &u64| (rate_hz * *under as f64 - (rate_hz * *under as f64).round()).abs() < 1e-6;
    let under = [1, 10, 100, 1000, 1001].into_iter().find(whole).unwrap_or(100_000);
    ((rate_hz * under as f64).round() as u64, under)
}
