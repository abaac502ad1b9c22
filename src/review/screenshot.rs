//! A frame's sRGB pixels, in the form that the detectors read.

use super::colors::Rgb;
use crate::emulator::frame::{Frame, FramePlanes};
use crate::support::geometry::Size;

/// A picture as sRGB pixels, row by row.
pub struct Screenshot {
    pub size: Size,
    pub pixels: Vec<Rgb>,
}

impl Screenshot {
    /// The frame, centred on a screen of `size`. It is `None` for a capture's frame, which holds no picture.
    pub fn of(frame: &Frame, size: Size) -> Option<Self> {
        Some(Self { size, pixels: frame.pixels(size)? })
    }

    pub fn frame(&self) -> Frame {
        FramePlanes::from_pixels(self.size, &self.pixels, [0; 3]).into()
    }
}
