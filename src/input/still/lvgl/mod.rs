//! Decodes the `.bin` image files of the embedded graphics library LVGL, versions 8 and 9.

use super::metadata::{AlphaMode, ImageMetadata};
use crate::input::pixel_layout::{PixelLayout, replicate_bits};
use crate::support::geometry::Size;
use crate::support::limits;
use image::{DynamicImage, RgbaImage};
use std::borrow::Cow;

const VERSION_9_MAGIC: u8 = 0x19;
const VERSION_8_HEADER_BYTES: usize = 4;
const VERSION_9_HEADER_BYTES: usize = 12;
/// Compressed data starts with the method, the compressed length and the original length, in 4 bytes each.
const COMPRESSION_HEADER_BYTES: usize = 12;
const COMPRESSION_RLE: u8 = 1;
const COMPRESSION_LZ4: u8 = 2;
/// Version 9's image converter may add this much to the end of the data.
const MAX_PADDING_BYTES: usize = 64;
const FORMAT_ARGB8888_PREMULTIPLIED: u8 = 0x1a;
const FLAG_PREMULTIPLIED: usize = 1;
const FLAG_COMPRESSED: usize = 8;

/// How an LVGL image stores its pixels. A string is the name of a packed pixel layout.
#[derive(Clone, Copy)]
enum LvglFormat {
    /// Each pixel holds its own colour.
    Direct(&'static str),
    /// Like `Direct`, but pure green is transparent.
    ChromaKeyed(&'static str),
    /// A palette of BGRA colours, followed by indexes of this many bits.
    Indexed(usize),
    /// Each pixel has this many bits of alpha, and no colour.
    AlphaOnly(usize),
    /// A plane of RGB565, followed by a plane of 8-bit alpha.
    Planar,
}
use LvglFormat::{AlphaOnly, ChromaKeyed, Direct, Indexed, Planar};

/// The colour format numbers that mean the same in both versions.
const COMMON_FORMATS: &[(u8, LvglFormat)] = &[
    (7, Indexed(1)),
    (8, Indexed(2)),
    (9, Indexed(4)),
    (10, Indexed(8)),
    (11, AlphaOnly(1)),
    (12, AlphaOnly(2)),
    (13, AlphaOnly(4)),
    (14, AlphaOnly(8)),
    (20, Planar),
];
const VERSION_9_FORMATS: &[(u8, LvglFormat)] = &[
    (0x06, Direct("gray")),
    (0x0f, Direct("bgr24")),
    (0x10, Direct("bgra")),
    (0x11, Direct("bgr0")),
    (0x12, Direct("rgb565le")),
    (0x13, Direct("argb8565le")),
    (0x15, Direct("ya8")),
    (0x16, Direct("argb1555le")),
    (0x17, Direct("argb4444le")),
    (0x18, Direct("argb2222")),
    (0x1a, Direct("bgra")),
    (0x1b, Direct("rgb565be")),
];
/// Version 8 does not record the depth of "true colour". Each depth is tried until one fits the file's length.
const VERSION_8_FORMATS: &[(u8, LvglFormat)] = &[
    (4, Direct("rgb8")),
    (4, Direct("rgb565le")),
    (4, Direct("bgr0")),
    (5, Direct("argb8332le")),
    (5, Direct("argb8565le")),
    (5, Direct("bgra")),
    (6, ChromaKeyed("rgb8")),
    (6, ChromaKeyed("rgb565le")),
    (6, ChromaKeyed("bgr0")),
];

fn layout(name: &str) -> PixelLayout {
    PixelLayout::from_name(name).expect("the tables name only layouts that exist")
}

impl LvglFormat {
    fn bits_per_pixel(self) -> usize {
        match self {
            Direct(name) | ChromaKeyed(name) => 8 * layout(name).bytes_per_pixel,
            Indexed(bits) | AlphaOnly(bits) => bits,
            Planar => 16,
        }
    }
}

/// The header of an LVGL image file of either version.
struct LvglHeader {
    /// The bytes in the header itself. This also tells the version.
    length: usize,
    format: LvglFormat,
    size: Size,
    /// The bytes from the start of one row to the start of the next.
    stride: usize,
    flags: usize,
}

impl LvglHeader {
    /// Parses the header. Neither version has a reliable signature, so the header must also fit the file's length.
    fn read(head: &[u8], file_length: u64) -> Option<Self> {
        let u16_at = |at: usize| Some(usize::from(u16::from_le_bytes(*head.get(at..)?.first_chunk()?)));
        let u32_at = |at: usize| Some(u16_at(at)? | u16_at(at + 2)? << 16);
        let is_version_9 = *head.first()? == VERSION_9_MAGIC;
        let format_number = *head.get(usize::from(is_version_9))?;
        let mut flags = 0;
        let mut given_stride = 0;
        let size = if is_version_9 {
            flags = u16_at(2)?;
            if format_number == FORMAT_ARGB8888_PREMULTIPLIED {
                flags |= FLAG_PREMULTIPLIED;
            }
            given_stride = u16_at(8)?;
            Size::new(u16_at(4)?, u16_at(6)?)
        } else {
            // Version 8 packs the width and the height into the top 22 bits.
            let bits = u32_at(0)?;
            Size::new(bits >> 10 & 2047, bits >> 21)
        };
        if size.width == 0 || size.height == 0 {
            return None;
        }
        let length = if is_version_9 { VERSION_9_HEADER_BYTES } else { VERSION_8_HEADER_BYTES };
        let max_padding = if is_version_9 { MAX_PADDING_BYTES as u64 } else { 0 };
        let version_formats = if is_version_9 { VERSION_9_FORMATS } else { VERSION_8_FORMATS };
        let candidates =
            version_formats.iter().chain(COMMON_FORMATS).filter(|(number, _)| *number == format_number);
        candidates.copied().find_map(|(_, format)| {
            let min_stride = (size.width * format.bits_per_pixel()).div_ceil(8);
            let stride = if given_stride == 0 { min_stride } else { given_stride };
            let header = Self { length, format, size, stride, flags };
            let stored_bytes = if flags & FLAG_COMPRESSED == 0 {
                header.data_bytes()
            } else {
                COMPRESSION_HEADER_BYTES + u32_at(length + 4)?
            };
            let padding = file_length.checked_sub((length + stored_bytes) as u64)?;
            (stride >= min_stride && padding <= max_padding).then_some(header)
        })
    }

    /// The bytes of uncompressed data after the header, with the palette or the alpha plane.
    fn data_bytes(&self) -> usize {
        self.stride * self.size.height
            + match self.format {
                Indexed(bits) => 4 << bits,
                Planar => self.stride / 2 * self.size.height,
                _ => 0,
            }
    }
}

/// Whether a file that starts with `head` and has `length` bytes is an LVGL image.
pub fn matches_header(head: &[u8], length: u64) -> bool {
    LvglHeader::read(head, length).is_some()
}

pub fn decode(bytes: &[u8]) -> Result<(DynamicImage, ImageMetadata), String> {
    let damaged = || "this LVGL image is damaged".to_owned();
    let header = LvglHeader::read(bytes, bytes.len() as u64).ok_or_else(damaged)?;
    let LvglHeader { format, size: Size { width, height }, stride, flags, .. } = header;
    limits::check_picture_size(Size::new(width.max(stride / 4), height))?;
    let stored = &bytes[header.length..];
    let data: Cow<[u8]> = if flags & FLAG_COMPRESSED == 0 {
        stored.into()
    } else {
        decompress(stored, &header)
            .filter(|data| data.len() >= header.data_bytes())
            .ok_or_else(damaged)?
            .into()
    };
    let (palette, rows) = data.split_at(if let Indexed(bits) = format { 4 << bits } else { 0 });
    let colors = layout(match format {
        Direct(name) | ChromaKeyed(name) => name,
        Planar => "rgb565le",
        Indexed(_) | AlphaOnly(_) => "bgra",
    });
    let picture = RgbaImage::from_fn(width as u32, height as u32, |x, y| {
        let (x, y) = (x as usize, y as usize);
        let row = &rows[y * stride..];
        // Fields of less than a byte are packed from the highest bit down.
        let field =
            |bits: usize| usize::from(row[x * bits / 8] >> (8 - bits - x * bits % 8)) & ((1 << bits) - 1);
        let direct = || colors.read_rgba(&row[x * colors.bytes_per_pixel..]);
        let with_alpha = |[red, green, blue, _]: [u8; 4], alpha: u8| [red, green, blue, alpha];
        image::Rgba(match format {
            ChromaKeyed(_) if direct() == [0, 255, 0, 255] => [0; 4],
            Direct(_) | ChromaKeyed(_) => direct(),
            Indexed(bits) => colors.read_rgba(&palette[4 * field(bits)..]),
            AlphaOnly(bits) => [255, 255, 255, replicate_bits(field(bits) as u32, bits as u32)],
            Planar => with_alpha(direct(), rows[stride * height + y * (stride / 2) + x]),
        })
    });
    let omission_note = match format {
        AlphaOnly(_) => Some("it is only a mask, which the program would colour; it is shown in white"),
        _ if header.length == VERSION_8_HEADER_BYTES && colors.name.contains("565") => Some(
            "LVGL 8 does not record whether the two bytes of a pixel are swapped; they are read as not swapped",
        ),
        _ => None,
    };
    let alpha = if flags & FLAG_PREMULTIPLIED == 0 { AlphaMode::Straight } else { AlphaMode::Matted(0) };
    Ok((picture.into(), ImageMetadata { alpha, omission_note, ..ImageMetadata::default() }))
}

/// Decompresses the data after the file's header. Returns `None` if it is damaged or the method is unknown.
fn decompress(stored: &[u8], header: &LvglHeader) -> Option<Vec<u8>> {
    let (head, rest) = stored.split_first_chunk::<COMPRESSION_HEADER_BYTES>()?;
    let compressed = rest.get(..u32::from_le_bytes(*head[4..].first_chunk()?) as usize)?;
    match head[0] & 15 {
        COMPRESSION_RLE => {
            decode_runs(compressed, header.format.bits_per_pixel().div_ceil(8), header.data_bytes())
        }
        COMPRESSION_LZ4 => {
            lz4_flex::block::decompress(compressed, header.data_bytes() + MAX_PADDING_BYTES).ok()
        }
        _ => None,
    }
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
