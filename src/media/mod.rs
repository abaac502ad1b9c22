//! Frames in and pictures out: stills, scenes, video and captures.

pub mod capture;
mod ffmpeg;
mod framing;
mod input;
pub mod lettering;
pub mod output;
mod pattern;
mod scene;
mod still;
mod video;

pub use framing::{Fit, Framing};
pub use input::{Hints, Input, with_capture};
pub use scene::Scene;

use crate::error::Result;
use crate::frame::Frame;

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
