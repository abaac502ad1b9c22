//! Frames in: stills, scenes, video and captures.

mod framing;
pub mod lettering;
mod open;
mod recording;
mod scene;
mod still;
mod video;

pub use framing::{Fit, Framing};
pub use open::{Hints, Input, with_capture};
pub use scene::Scene;
pub use video::Sound;

use crate::emulator::frame::Frame;
use crate::support::error::Result;

/// An input, made ready for one panel.
pub trait Source {
    /// The frame that is up during a refresh, or `None` past the end. Rising order is quickest.
    fn frame(&mut self, refresh: u64) -> Result<Option<Frame>>;
}

impl<F: FnMut(u64) -> Result<Option<Frame>>> Source for F {
    fn frame(&mut self, refresh: u64) -> Result<Option<Frame>> {
        self(refresh)
    }
}
