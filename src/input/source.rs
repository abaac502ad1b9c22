//! The interface through which every kind of input gives its frames.

use crate::emulator::frame::Frame;
use crate::support::error::Result;

/// Gives the frames of an input, fitted to one panel's size and refresh rate.
pub trait FrameSource {
    /// The frame that is shown during a refresh, or `None` after the end. Asking in rising order is fastest.
    fn frame(&mut self, refresh: u64) -> Result<Option<Frame>>;
}

impl<F: FnMut(u64) -> Result<Option<Frame>>> FrameSource for F {
    fn frame(&mut self, refresh: u64) -> Result<Option<Frame>> {
        self(refresh)
    }
}
