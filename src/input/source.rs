//! What every kind of input becomes.

use crate::emulator::frame::Frame;
use crate::support::error::Result;

/// An input, made ready for one panel.
pub trait FrameSource {
    /// The frame that is up during a refresh, or `None` past the end. Rising order is quickest.
    fn frame(&mut self, refresh: u64) -> Result<Option<Frame>>;
}

impl<F: FnMut(u64) -> Result<Option<Frame>>> FrameSource for F {
    fn frame(&mut self, refresh: u64) -> Result<Option<Frame>> {
        self(refresh)
    }
}
