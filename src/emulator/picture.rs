//! [`Picture`], the emulator's output: an image of what a panel shows. This file also has simple operations
//! on it.

use crate::emulator::settings::{Encoding, Rotation, View};
use crate::physics::color;
use crate::support::error::{Error, Result};
use crate::support::geometry::{Point, Rect, Size};
use rayon::prelude::*;

/// A rendered picture: three planes of samples in one [`Encoding`].
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Picture {
    size: Size,
    encoding: Encoding,
    /// The samples of an 8-bit picture. It is empty for linear light.
    pub(crate) bytes: Vec<u8>,
    /// The samples of linear light. It is empty for an 8-bit picture.
    pub(crate) floats: Vec<f32>,
    /// Code that changes the samples must clear this.
    pub(crate) stamp: OptionalStamp,
}

/// Records which emulator rendered a picture, when, and with which view. With it, the next render into that
/// picture can skip the tiles that have not changed.
#[derive(Debug, Clone, Copy)]
pub struct RenderStamp {
    /// Identifies the emulator and its settings.
    pub epoch: u64,
    /// Counts that emulator's refreshes.
    pub tick: u64,
    pub view: View,
}

/// A picture's [`RenderStamp`], if it has one. All values compare equal, so only the content of pictures is compared.
#[derive(Debug, Clone, Copy, Default)]
pub struct OptionalStamp(pub Option<RenderStamp>);

impl PartialEq for OptionalStamp {
    fn eq(&self, _: &Self) -> bool {
        true
    }
}

/// The same row of each of a picture's three planes.
pub enum PictureRow<'a> {
    Bytes([&'a mut [u8]; 3]),
    Floats([&'a mut [f32]; 3]),
}

impl Picture {
    /// Width and height.
    pub fn size(&self) -> [usize; 2] {
        self.size.into()
    }

    /// The same as [`size`](Self::size).
    pub(crate) fn dimensions(&self) -> Size {
        self.size
    }

    /// One pixel's three samples: 0 to 255, or cd/m2 for [`Encoding::Linear`].
    ///
    /// # Panics
    /// If the pixel is outside the picture.
    pub fn pixel(&self, x: usize, y: usize) -> [f32; 3] {
        let Size { width, height } = self.size;
        assert!(x < width && y < height, "pixel {x},{y} is outside {width}x{height}");
        [0, 1, 2].map(|plane| (plane * height + y) * width + x).map(|at| match self.encoding {
            Encoding::Linear => self.floats[at],
            _ => f32::from(self.bytes[at]),
        })
    }

    /// The three planes of an 8-bit picture, one after the other. Empty for [`Encoding::Linear`].
    pub fn planes(&self) -> &[u8] {
        &self.bytes
    }

    /// The three planes of an [`Encoding::Linear`] picture, one after the other. Empty otherwise.
    pub fn linear_planes(&self) -> &[f32] {
        &self.floats
    }

    /// An 8-bit picture with the three samples of each pixel together. Empty for [`Encoding::Linear`].
    pub fn interleaved(&self) -> Vec<u8> {
        self.map_pixels(|pixel| pixel).into_flattened()
    }

    /// The picture as R, G, B and alpha bytes, row by row, for a canvas or a texture. Alpha is always 255.
    ///
    /// # Errors
    /// If the picture's encoding is not [`Encoding::Srgb`], which is the default of a [`View`].
    ///
    /// ```
    /// # use panelemu::{Backend, Emulator, Encoding, Frame, Panel, Settings, View};
    /// # let mut emulator = Emulator::new(&Panel::load("B101EW05")?, &Settings::default(), Backend::Cpu)?;
    /// let [width, height] = emulator.size();
    /// emulator.hold(&Frame::from_rgb([width, height], &[255, 0, 0].repeat(width * height))?)?;
    ///
    /// let picture = emulator.look(&View::default())?;
    /// let rgba = picture.to_rgba()?;
    /// assert_eq!(rgba.len(), 4 * width * height);
    /// let [red, green, blue] = picture.pixel(0, 0).map(|sample| sample as u8);
    /// assert_eq!(rgba[..4], [red, green, blue, 255]);
    ///
    /// for encoding in [Encoding::YCbCr, Encoding::Linear] {
    ///     assert!(emulator.look(&View::default().with_encoding(encoding))?.to_rgba().is_err());
    /// }
    /// # Ok::<(), panelemu::Error>(())
    /// ```
    pub fn to_rgba(&self) -> Result<Vec<u8>> {
        if self.encoding != Encoding::Srgb {
            let reason =
                format!("only an sRGB picture converts to RGBA, and this one is {:?}", self.encoding);
            return Err(Error::Failed(reason));
        }
        Ok(self.map_pixels(|[red, green, blue]| [red, green, blue, u8::MAX]).into_flattened())
    }

    pub(crate) fn encoding(&self) -> Encoding {
        self.encoding
    }

    pub(crate) fn map_pixels<T>(&self, convert: impl Fn([u8; 3]) -> T) -> Vec<T> {
        let [a, b, c] = split_planes(&self.bytes);
        a.iter().zip(b).zip(c).map(|((&a, &b), &c)| convert([a, b, c])).collect()
    }

    pub(crate) fn from_srgb(size: Size, planes: Vec<u8>) -> Self {
        Self { size, encoding: Encoding::Srgb, bytes: planes, ..Self::default() }
    }

    /// Sets the size and the encoding. The memory is reused and not cleared.
    pub(crate) fn reshape(&mut self, size: Size, encoding: Encoding) {
        let samples = 3 * size.area();
        if self.size != size || self.encoding != encoding {
            self.stamp.0 = None;
        }
        self.size = size;
        self.encoding = encoding;
        self.floats.resize(if encoding == Encoding::Linear { samples } else { 0 }, 0.0);
        self.bytes.resize(samples - self.floats.len(), 0);
    }

    pub(crate) fn rows_mut(&mut self) -> Vec<PictureRow<'_>> {
        fn rows<T>(samples: &mut [T], width: usize) -> impl Iterator<Item = [&mut [T]; 3]> {
            let [a, b, c] = split_planes_mut(samples).map(|plane| plane.chunks_exact_mut(width));
            a.zip(b).zip(c).map(|((a, b), c)| [a, b, c])
        }
        let width = self.size.width;
        rows(&mut self.bytes, width)
            .map(PictureRow::Bytes)
            .chain(rows(&mut self.floats, width).map(PictureRow::Floats))
            .collect()
    }

    /// Converts an sRGB picture to another encoding, as an ideal monitor with a white of `white_nits` shows it.
    pub(crate) fn encoded(mut self, encoding: Encoding, white_nits: f64) -> Self {
        match encoding {
            Encoding::Srgb => {}
            Encoding::Linear => {
                let light: [f32; 256] = std::array::from_fn(|value| {
                    (color::srgb_to_linear(value as f64 / 255.0) * white_nits) as f32
                });
                self.floats =
                    std::mem::take(&mut self.bytes).iter().map(|&value| light[usize::from(value)]).collect();
            }
            Encoding::YCbCr => {
                let (matrix, offset) = color::rgb_to_ycbcr(color::BT709_LUMA, false);
                // These are fixed-point numbers with 16 fraction bits.
                let factors = matrix.map(|row| row.map(|factor| (factor / 255.0 * 65536.0).round() as i32));
                let offsets = offset.map(|offset| (offset * 65536.0) as i32);
                let [a, b, c] = split_planes_mut(&mut self.bytes);
                for ((a, b), c) in a.iter_mut().zip(b).zip(c) {
                    let [red, green, blue] = [*a, *b, *c].map(i32::from);
                    [*a, *b, *c] = [0, 1, 2].map(|plane| {
                        let [r, g, b] = factors[plane];
                        ((r * red + g * green + b * blue + offsets[plane] + 32768) >> 16) as u8
                    });
                }
            }
        }
        Self { encoding, stamp: OptionalStamp(None), ..self }
    }

    /// Rotates the picture clockwise.
    pub(crate) fn rotated(self, rotation: Rotation) -> Self {
        let Size { width, height } = self.size;
        match rotation {
            Rotation::None => self,
            Rotation::Quarter => self.remapped(self.size.transposed(), |x, y| [y, height - 1 - x]),
            Rotation::Half => self.remapped(self.size, |x, y| [width - 1 - x, height - 1 - y]),
            Rotation::ThreeQuarters => self.remapped(self.size.transposed(), |x, y| [width - 1 - y, x]),
        }
    }

    /// Moves an 8-bit picture right and down. It wraps around at the edges.
    pub(crate) fn scrolled(mut self, [right, down]: [i64; 2]) -> Self {
        let Size { width, height } = self.size;
        for plane in split_planes_mut(&mut self.bytes) {
            plane.rotate_right(down.rem_euclid(height as i64) as usize * width);
            for row in plane.chunks_exact_mut(width) {
                row.rotate_right(right.rem_euclid(width as i64) as usize);
            }
        }
        Self { stamp: OptionalStamp(None), ..self }
    }

    /// Scales the part `crop` of an 8-bit picture to `size`, with a box filter: values are repeated when enlarging,
    /// and averaged when reducing.
    pub(crate) fn resampled(self, crop: Rect, size: Size) -> Self {
        if crop.size == self.size && size == self.size {
            return self;
        }
        let [columns, rows] = [0, 1].map(|axis| {
            let edge = |at: usize| crop.origin.along(axis) + at * crop.size.along(axis) / size.along(axis);
            (0..size.along(axis)).map(|at| edge(at)..edge(at + 1).max(edge(at) + 1)).collect::<Vec<_>>()
        });
        let mut bytes = vec![0; 3 * size.area()];
        bytes.par_chunks_mut(size.width).enumerate().for_each(|(index, out)| {
            let plane = split_planes(&self.bytes)[index / size.height];
            let rows = &rows[index % size.height];
            for (out, columns) in out.iter_mut().zip(&columns) {
                let block = rows.clone().flat_map(|y| &plane[y * self.size.width..][columns.clone()]);
                let count = rows.len() * columns.len();
                *out = ((block.map(|&value| usize::from(value)).sum::<usize>() + count / 2) / count) as u8;
            }
        });
        Self { size, bytes, stamp: OptionalStamp(None), ..self }
    }

    /// Copies `other` into this picture at `origin`. It must fit and have the same encoding.
    pub(crate) fn paste(&mut self, other: &Self, origin: Point) {
        fn copy<T: Copy>(to: &mut [T], width: usize, from: &[T], from_width: usize, Point { x, y }: Point) {
            for (to, from) in split_planes_mut(to).into_iter().zip(split_planes(from)) {
                for (to, from) in to.chunks_exact_mut(width).skip(y).zip(from.chunks_exact(from_width)) {
                    to[x..x + from_width].copy_from_slice(from);
                }
            }
        }
        copy(&mut self.bytes, self.size.width, &other.bytes, other.size.width, origin);
        copy(&mut self.floats, self.size.width, &other.floats, other.size.width, origin);
        self.stamp.0 = None;
    }

    /// A picture of `size` in which each pixel is copied from the position that `source` gives for it.
    fn remapped(&self, size: Size, source: impl Fn(usize, usize) -> [usize; 2] + Sync) -> Self {
        let at = |row: usize, x: usize| {
            let [x, y] = source(x, row % size.height);
            (row / size.height * self.size.height + y) * self.size.width + x
        };
        fn gather<T: Copy + Send + Sync>(
            from: &[T],
            width: usize,
            at: impl Fn(usize, usize) -> usize + Sync,
        ) -> Vec<T> {
            let mut to = from.to_vec();
            to.par_chunks_mut(width).enumerate().for_each(|(row, to)| {
                for (x, to) in to.iter_mut().enumerate() {
                    *to = from[at(row, x)];
                }
            });
            to
        }
        Self {
            size,
            bytes: gather(&self.bytes, size.width, at),
            floats: gather(&self.floats, size.width, at),
            encoding: self.encoding,
            stamp: OptionalStamp(None),
        }
    }
}

/// Splits `samples` into three planes of equal length.
#[inline(always)]
pub fn split_planes<T>(samples: &[T]) -> [&[T]; 3] {
    let third = samples.len() / 3;
    [&samples[..third], &samples[third..][..third], &samples[2 * third..][..third]]
}

/// Splits `samples` into three mutable planes of equal length.
#[inline(always)]
pub fn split_planes_mut<T>(samples: &mut [T]) -> [&mut [T]; 3] {
    let third = samples.len() / 3;
    let (a, rest) = samples.split_at_mut(third);
    let (b, c) = rest.split_at_mut(third);
    [a, b, &mut c[..third]]
}
