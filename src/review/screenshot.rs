//! A frame's sRGB pixels, in the form that the detectors read.

use super::colors::Rgb;
use crate::emulator::frame::{Frame, FramePlanes};
use crate::support::geometry::{Point, Size};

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

    pub fn position(&self, index: usize) -> Point {
        Point::new(index % self.size.width, index / self.size.width)
    }

    /// Left, right, above and below. At the screen's edge, the pixel itself.
    #[inline]
    pub fn neighbours(&self, index: usize) -> [usize; 4] {
        let Point { x, y } = self.position(index);
        let Size { width, height } = self.size;
        let step = usize::from;
        [
            index - step(x > 0),
            index + step(x + 1 < width),
            index - width * step(y > 0),
            index + width * step(y + 1 < height),
        ]
    }
}
