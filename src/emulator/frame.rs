//! [`Frame`], the emulator's input: one image for a panel, as pixels or as the bits that arrive on its link.

use crate::link::expand_to_8_bits;
use crate::physics::color::{self, Mat3, Vec3};
use crate::support::error::{Error, Result};
use crate::support::geometry::{Point, Size};
use crate::support::limits;
use std::sync::Arc;

/// One frame for a panel. Cloning is cheap, and a clone that is shown again costs less than a new frame.
#[derive(Debug, Clone)]
pub struct Frame(pub(crate) Arc<FrameContent>);

/// What a [`Frame`] holds: a picture, captured link words, or nothing.
#[derive(Debug)]
pub enum FrameContent {
    /// A picture for the host's framebuffer.
    Planes(FramePlanes),
    /// The link words of the active pixels, as they arrived at the panel.
    Words(Vec<u32>),
    /// The panel receives no valid frame.
    NoSignal,
}

/// A picture as three 8-bit planes (RGB or Y'CbCr). It is centred on the panel, on a background colour.
#[derive(Debug)]
pub struct FramePlanes {
    /// The planes, one after the other.
    pub data: Vec<u8>,
    pub size: Size,
    /// Whether the last two planes are 4:2:0 chroma, with the sample positions of H.264.
    pub subsampled: bool,
    pub to_rgb: ToRgbMatrix,
    pub background: [u8; 3],
}

/// A fixed-point matrix from a frame's three samples to R, G and B.
///
/// Each row has three factors and an offset. The factors apply to the samples times 8, and the sum has 16 fraction bits.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct ToRgbMatrix(pub [[i32; 4]; 3]);

impl ToRgbMatrix {
    pub const RGB: Self = Self([[8192, 0, 0, 0], [0, 8192, 0, 0], [0, 0, 8192, 0]]);
    /// ffmpeg's order of planes.
    pub const GBR: Self = Self([Self::RGB.0[2], Self::RGB.0[0], Self::RGB.0[1]]);

    /// Which planes hold R, G and B, if the matrix only reorders them.
    pub fn plane_order(self) -> Option<[usize; 3]> {
        match self {
            Self::RGB => Some([0, 1, 2]),
            Self::GBR => Some([2, 0, 1]),
            _ => None,
        }
    }

    /// The matrix for Y'CbCr. `luma` holds the luma coefficients of red and blue.
    pub fn ycbcr(luma: [f64; 2], full_range: bool) -> Self {
        let (forward, offset): (Mat3, Vec3) = color::rgb_to_ycbcr(luma, full_range);
        Self(color::invert(&forward).map(|row| {
            let [y, cb, cr] = row.map(|factor| (factor * 255.0 * 8192.0).round() as i32);
            [y, cb, cr, (1 << 15) - 8 * color::dot([y, cb, cr].map(f64::from), offset) as i32]
        }))
    }
}

impl FramePlanes {
    pub fn rgb(size: Size, data: Vec<u8>, background: [u8; 3]) -> Self {
        Self { data, size, subsampled: false, to_rgb: ToRgbMatrix::RGB, background }
    }

    /// From pixels of `N` bytes whose first three are R, G and B.
    pub fn from_pixels<const N: usize>(size: Size, pixels: &[[u8; N]], background: [u8; 3]) -> Self {
        let mut data = Vec::with_capacity(3 * pixels.len());
        for channel in 0..3 {
            data.extend(pixels.iter().map(|pixel| pixel[channel]));
        }
        Self::rgb(size, data, background)
    }

    pub fn plane_size(&self, plane: usize) -> Size {
        if self.subsampled && plane > 0 {
            Size::new(self.size.width.div_ceil(2), self.size.height.div_ceil(2))
        } else {
            self.size
        }
    }

    /// Where a plane starts in `data`; plane 3 gives the length.
    pub fn plane_start(&self, plane: usize) -> usize {
        (0..plane).map(|earlier| self.plane_size(earlier).area()).sum()
    }

    pub fn plane(&self, plane: usize) -> &[u8] {
        &self.data[self.plane_start(plane)..self.plane_start(plane + 1)]
    }

    /// Where the top left pixel is when the picture is centred on `canvas`.
    pub fn origin_on(&self, canvas: Size) -> Point {
        Point::new((canvas.width - self.size.width) / 2, (canvas.height - self.size.height) / 2)
    }
}

/// Checks that `size` is within the limits, and that a buffer of `length` items has `per_pixel` for each pixel.
fn check_buffer(size: [usize; 2], length: usize, per_pixel: usize, items: &str) -> Result<Size> {
    let size = Size::from(size);
    limits::check_picture_size(size).map_err(Error::Failed)?;
    let needed = per_pixel * size.area();
    if length != needed {
        return Err(Error::Failed(format!("a frame of {size} needs {needed} {items}, but got {length}")));
    }
    Ok(size)
}

impl Frame {
    /// Makes a frame from sRGB bytes: three for each pixel, row by row, with no padding.
    ///
    /// A frame that is smaller than the panel is centred on black. `size` is the width and the height.
    pub fn from_rgb(size: [usize; 2], rgb: &[u8]) -> Result<Self> {
        let size = check_buffer(size, rgb.len(), 3, "bytes of RGB")?;
        Ok(FramePlanes::from_pixels::<3>(size, rgb.as_chunks().0, [0; 3]).into())
    }

    /// Like [`from_rgb`](Self::from_rgb), but with four bytes for each pixel: R, G, B and alpha.
    ///
    /// Alpha is straight (not premultiplied), as in a PNG file or an HTML canvas. Each pixel is blended over
    /// black in sRGB values, so an alpha of 0 gives black. If your fourth byte is only padding, set it to 255.
    ///
    /// ```
    /// # use panelemu::{Backend, Emulator, Frame, Panel, Settings, Stage, View};
    /// # let mut emulator = Emulator::new(&Panel::load("B101EW05")?, &Settings::default(), Backend::Cpu)?;
    /// let [width, height] = emulator.size();
    /// let mut rgba = [200, 100, 50, 255].repeat(width * height);
    /// rgba[7] = 128; // The second pixel is half transparent.
    /// rgba[11] = 0; // The third is fully transparent.
    /// emulator.hold(&Frame::from_rgba([width, height], &rgba)?)?;
    ///
    /// let source = emulator.look(&View::default().with_stage(Stage::Source))?;
    /// assert_eq!(source.interleaved()[..9], [200, 100, 50, 100, 50, 25, 0, 0, 0]);
    /// # Ok::<(), panelemu::Error>(())
    /// ```
    pub fn from_rgba(size: [usize; 2], rgba: &[u8]) -> Result<Self> {
        let size = check_buffer(size, rgba.len(), 4, "bytes of RGBA")?;
        let over_black = |&[red, green, blue, alpha]: &[u8; 4]| {
            [red, green, blue].map(|value| ((u16::from(value) * u16::from(alpha) + 127) / 255) as u8)
        };
        let pixels: Vec<_> = rgba.as_chunks().0.iter().map(over_black).collect();
        Ok(FramePlanes::from_pixels(size, &pixels, [0; 3]).into())
    }

    /// Like [`from_rgb`](Self::from_rgb), but with one RGB565 value for each pixel. Red is in the top five bits.
    ///
    /// Each colour is widened to 8 bits by repeating its bits, as display controllers do. If the host also sends
    /// RGB565 to the panel, set [`Settings::framebuffer`](crate::Settings::framebuffer), so that it does not dither.
    ///
    /// ```
    /// # use panelemu::{Backend, Emulator, Frame, Panel, Settings, Stage, View};
    /// # let mut emulator = Emulator::new(&Panel::load("B101EW05")?, &Settings::default(), Backend::Cpu)?;
    /// let [width, height] = emulator.size();
    /// let mut framebuffer = vec![0u16; width * height];
    /// framebuffer[0] = 0xf800; // Full red.
    /// framebuffer[1] = 0b10000_100000_00111;
    /// emulator.hold(&Frame::from_rgb565([width, height], &framebuffer)?)?;
    ///
    /// let source = emulator.look(&View::default().with_stage(Stage::Source))?;
    /// assert_eq!(source.interleaved()[..6], [255, 0, 0, 0b10000_100, 0b100000_10, 0b00111_001]);
    /// # Ok::<(), panelemu::Error>(())
    /// ```
    pub fn from_rgb565(size: [usize; 2], pixels: &[u16]) -> Result<Self> {
        let size = check_buffer(size, pixels.len(), 1, "RGB565 values")?;
        let to_rgb = |&pixel: &u16| {
            let red = expand_to_8_bits((pixel >> 11) as u8, 5);
            let green = expand_to_8_bits((pixel >> 5 & 0x3f) as u8, 6);
            let blue = expand_to_8_bits((pixel & 0x1f) as u8, 5);
            [red, green, blue]
        };
        let pixels: Vec<_> = pixels.iter().map(to_rgb).collect();
        Ok(FramePlanes::from_pixels(size, &pixels, [0; 3]).into())
    }

    pub(crate) fn new(content: FrameContent) -> Self {
        Self(Arc::new(content))
    }

    pub(crate) fn from_fn(size: Size, pixel: impl Fn(usize, usize) -> [u8; 3]) -> Self {
        let pixels: Vec<_> = (0..size.area()).map(|i| pixel(i % size.width, i / size.width)).collect();
        FramePlanes::from_pixels(size, &pixels, [0; 3]).into()
    }

    /// The sRGB pixels of the frame on `canvas`, which it must fit in. It is `None` if the frame is not a picture.
    pub(crate) fn pixels(&self, canvas: Size) -> Option<Vec<[u8; 3]>> {
        let FrameContent::Planes(planes) = &*self.0 else { return None };
        let mut pixels = vec![planes.background; canvas.area()];
        let Point { x: left, y: top } = planes.origin_on(canvas);
        let samples = [0, 1, 2].map(|plane| planes.plane(plane));
        let widths = [0, 1, 2].map(|plane| planes.plane_size(plane).width);
        // Subsampled chroma has half the resolution. The nearest sample is used.
        let shifts = [0, 1, 1].map(|shift| shift * usize::from(planes.subsampled));
        for (y, row) in pixels.chunks_mut(canvas.width).skip(top).take(planes.size.height).enumerate() {
            for (x, pixel) in row[left..][..planes.size.width].iter_mut().enumerate() {
                let [a, b, c] = [0, 1, 2]
                    .map(|i| 8 * i32::from(samples[i][(y >> shifts[i]) * widths[i] + (x >> shifts[i])]));
                *pixel = planes
                    .to_rgb
                    .0
                    .map(|row| ((row[0] * a + row[1] * b + row[2] * c + row[3]) >> 16).clamp(0, 255) as u8);
            }
        }
        Some(pixels)
    }

    /// Whether both are clones of the same frame.
    pub(crate) fn ptr_eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.0, &other.0)
    }
}

impl From<FramePlanes> for Frame {
    fn from(planes: FramePlanes) -> Self {
        Self::new(FrameContent::Planes(planes))
    }
}
