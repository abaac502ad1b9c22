//! Decodes the data of an LVGL image, once its header is known.

use super::formats::LvglFormat::{self, AlphaOnly, ChromaKeyed, Direct, Indexed, Planar, Premultiplied};
use crate::content::metadata::{AlphaMode, ImageMetadata};
use crate::input::pixel_layout::replicate_bits;
use crate::support::geometry::Size;
use crate::support::limits;
use image::{DynamicImage, RgbaImage};
use std::borrow::Cow;

pub const DAMAGED: &str = "this LVGL image is damaged";
pub const FLAG_PREMULTIPLIED: usize = 1;
pub const FLAG_COMPRESSED: usize = 8;
/// An image converter may add this much to the end of the data.
pub const MAX_PADDING_BYTES: usize = 64;
/// Compressed data starts with the method, the compressed length and the original length, in 4 bytes each.
const COMPRESSION_HEADER_BYTES: usize = 12;
const COMPRESSION_RLE: u8 = 1;
const COMPRESSION_LZ4: u8 = 2;
/// Neighbouring pixels whose 8-bit values differ by this much or less are part of a gradient or a soft edge.
const SMALL_STEP: u8 = 17;
/// Fewer small steps than this say nothing about the order of the bytes.
const MIN_SMALL_STEPS: usize = 16;

/// The description of an LVGL image's data, from a `.bin` file's header or from a descriptor in C.
#[derive(Clone, Copy)]
pub struct LvglHeader {
    pub format: LvglFormat,
    pub size: Size,
    /// The bytes from the start of one row to the start of the next. 0 means that rows have no padding.
    pub stride: usize,
    pub flags: usize,
    /// Whether the two bytes of a 16-bit colour are swapped. It is `None` where version 8 does not record that.
    pub is_swapped: Option<bool>,
}

impl LvglHeader {
    fn min_row_bytes(&self) -> usize {
        (self.size.width * self.format.bits_per_pixel()).div_ceil(8)
    }

    fn row_bytes(&self) -> usize {
        if self.stride == 0 { self.min_row_bytes() } else { self.stride }
    }

    /// The bytes of uncompressed data, with the palette or the alpha plane.
    fn data_bytes(&self) -> usize {
        let alpha_row_bytes = if let Planar = self.format { self.row_bytes() / 2 } else { 0 };
        self.format.palette_bytes() + (self.row_bytes() + alpha_row_bytes) * self.size.height
    }

    /// How many bytes the data takes, which starts with `stored`. It is `None` if the header cannot be right.
    pub fn stored_bytes(&self, stored: &[u8]) -> Option<usize> {
        if self.size.area() == 0 || self.row_bytes() < self.min_row_bytes() {
            return None;
        }
        if self.flags & FLAG_COMPRESSED == 0 {
            return Some(self.data_bytes());
        }
        Some(COMPRESSION_HEADER_BYTES + u32::from_le_bytes(*stored.get(4..)?.first_chunk()?) as usize)
    }

    /// `stored` must have at least the length that [`Self::stored_bytes`] gives.
    pub fn decode(&self, stored: &[u8]) -> Result<(DynamicImage, ImageMetadata), String> {
        limits::check_picture_size(Size::new(self.size.width.max(self.stride / 4), self.size.height))?;
        let data: Cow<[u8]> = if self.flags & FLAG_COMPRESSED == 0 {
            stored.into()
        } else {
            self.decompress(stored).filter(|data| data.len() >= self.data_bytes()).ok_or(DAMAGED)?.into()
        };
        let is_16_bit = self.format.color_layout().name.contains("565");
        let mut picture = self.read_pixels(&data, is_16_bit && self.is_swapped == Some(true));
        let mut metadata = ImageMetadata::default();
        if let AlphaOnly(_) = self.format {
            metadata.omission_note =
                Some("it is only a mask, which the program would colour; it is shown in white");
        } else if is_16_bit && self.is_swapped.is_none() {
            // In the wrong order, the lowest bits of a colour become high ones, so gradients turn into noise.
            let swapped = self.read_pixels(&data, true);
            let is_swapped = count_small_steps(&swapped) > 2 * count_small_steps(&picture) + MIN_SMALL_STEPS;
            metadata.omission_note = Some(if is_swapped {
                picture = swapped;
                "LVGL 8 does not record whether the two bytes of a pixel are swapped; they are read as swapped, \
                 which gives a much smoother picture"
            } else {
                "LVGL 8 does not record whether the two bytes of a pixel are swapped; they are read as not swapped"
            });
        }
        if self.flags & FLAG_PREMULTIPLIED != 0 || matches!(self.format, Premultiplied(_)) {
            metadata.alpha = AlphaMode::Matted(0);
        }
        Ok((picture.into(), metadata))
    }

    fn read_pixels(&self, data: &[u8], is_swapped: bool) -> RgbaImage {
        let Size { width, height } = self.size;
        let stride = self.row_bytes();
        let (palette, rows) = data.split_at(self.format.palette_bytes());
        let colors = self.format.color_layout();
        RgbaImage::from_fn(width as u32, height as u32, |x, y| {
            let (x, y) = (x as usize, y as usize);
            let row = &rows[y * stride..];
            // Fields of less than a byte are packed from the highest bit down.
            let field =
                |bits: usize| usize::from(row[x * bits / 8] >> (8 - bits - x * bits % 8)) & ((1 << bits) - 1);
            let direct = || match row[x * colors.bytes_per_pixel..][..colors.bytes_per_pixel] {
                [high, low] if is_swapped => colors.read_rgba(&[low, high]),
                [high, low, alpha] if is_swapped => colors.read_rgba(&[low, high, alpha]),
                ref bytes => colors.read_rgba(bytes),
            };
            let with_alpha = |[red, green, blue, _]: [u8; 4], alpha: u8| [red, green, blue, alpha];
            image::Rgba(match self.format {
                ChromaKeyed(_) if direct() == [0, 255, 0, 255] => [0; 4],
                Direct(_) | ChromaKeyed(_) | Premultiplied(_) => direct(),
                Indexed(bits) => colors.read_rgba(&palette[4 * field(bits)..]),
                AlphaOnly(bits) => [255, 255, 255, replicate_bits(field(bits) as u32, bits as u32)],
                Planar => with_alpha(direct(), rows[stride * height + y * (stride / 2) + x]),
            })
        })
    }

    /// Returns `None` if the data is damaged or the method is unknown.
    fn decompress(&self, stored: &[u8]) -> Option<Vec<u8>> {
        let compressed = stored.get(COMPRESSION_HEADER_BYTES..self.stored_bytes(stored)?)?;
        match stored[0] & 15 {
            COMPRESSION_RLE => {
                decode_runs(compressed, self.format.bits_per_pixel().div_ceil(8), self.data_bytes())
            }
            COMPRESSION_LZ4 => {
                lz4_flex::block::decompress(compressed, self.data_bytes() + MAX_PADDING_BYTES).ok()
            }
            _ => None,
        }
    }
}

/// Counts the neighbouring pixels whose colours differ, but only a little.
fn count_small_steps(picture: &RgbaImage) -> usize {
    let pixels = picture.as_chunks::<4>().0;
    let step =
        |a: &[u8; 4], b: &[u8; 4]| (0..3).map(|channel| a[channel].abs_diff(b[channel])).fold(0, u8::max);
    let beside = pixels.iter().zip(&pixels[1..]);
    let below = pixels.iter().zip(&pixels[picture.width() as usize..]);
    beside.chain(below).filter(|(a, b)| (1..=SMALL_STEP).contains(&step(a, b))).count()
}

/// Decodes LVGL's run-length encoding. Each run starts with a count of pixels. If the count's top bit is set, that
/// many pixels follow. If not, one pixel follows and is repeated.
fn decode_runs(mut runs: &[u8], pixel_bytes: usize, wanted_bytes: usize) -> Option<Vec<u8>> {
    let mut data = Vec::new();
    while data.len() < wanted_bytes {
        match usize::from(*runs.split_off_first()?) {
            literal @ 0x80.. => {
                data.extend(runs.split_off(..(pixel_bytes * (literal - 0x80)).min(runs.len()))?)
            }
            repeats => data.extend(runs.split_off(..pixel_bytes)?.repeat(repeats)),
        }
    }
    Some(data)
}
