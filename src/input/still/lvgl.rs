//! The `.bin` images of LVGL 8 and 9.

use super::metadata::{AlphaMode, ImageMetadata};
use crate::input::pixel_layout::{PixelLayout, replicate_bits};
use crate::support::geometry::Size;
use crate::support::limits;
use image::{DynamicImage, RgbaImage};
use std::borrow::Cow;

const VERSION_9_MAGIC: u8 = 0x19;
const FLAG_PREMULTIPLIED: usize = 1;
const FLAG_COMPRESSED: usize = 8;

#[derive(Clone, Copy)]
enum LvglFormat {
    Direct(&'static str),
    /// Pure green is transparent.
    ChromaKeyed(&'static str),
    /// A palette of BGRA, and then this many bits a pixel.
    Indexed(usize),
    /// Only this many bits of alpha.
    AlphaOnly(usize),
    /// RGB565, and then a plane of alpha.
    Planar,
}
use LvglFormat::{AlphaOnly, ChromaKeyed, Direct, Indexed, Planar};

/// The numbers that both versions give the same meaning.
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
/// "True colour" is as deep as the build that it was made for, which only the file's length tells.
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

struct LvglHeader {
    length: usize,
    format: LvglFormat,
    size: Size,
    stride: usize,
    flags: usize,
}

impl LvglHeader {
    /// Neither version has much of a signature, so the file's length must fit too.
    fn read(head: &[u8], file_length: u64) -> Option<Self> {
        let word = |at: usize| Some(usize::from(u16::from_le_bytes(*head.get(at..)?.first_chunk()?)));
        let (length, own, number, size, stride, flags) = if *head.first()? == VERSION_9_MAGIC {
            let flags = word(2)? | usize::from(head[1] == 0x1a);
            (12, VERSION_9_FORMATS, head[1], Size::new(word(4)?, word(6)?), word(8)?, flags)
        } else {
            let packed = (word(0)? | word(2)? << 16) >> 8;
            (4, VERSION_8_FORMATS, head[0], Size::new(packed >> 2 & 2047, packed >> 13), 0, 0)
        };
        let formats =
            own.iter().chain(COMMON_FORMATS).filter(|(known, _)| *known == number && size.shorter_side() > 0);
        formats.copied().find_map(|(_, format)| {
            let min_stride = (size.width * format.bits_per_pixel()).div_ceil(8);
            let header =
                Self { length, format, size, stride: if stride == 0 { min_stride } else { stride }, flags };
            let stored = if flags & FLAG_COMPRESSED == 0 {
                header.data_bytes()
            } else {
                12 + (word(16)? | word(18)? << 16)
            };
            // Version 9's converter may pad the end.
            let padding = file_length.checked_sub((length + stored) as u64)?;
            (header.stride >= min_stride && padding <= if length == 12 { 64 } else { 0 }).then_some(header)
        })
    }

    fn data_bytes(&self) -> usize {
        self.stride * self.size.height
            + match self.format {
                Indexed(bits) => 4 << bits,
                Planar => self.stride / 2 * self.size.height,
                _ => 0,
            }
    }
}

pub fn matches_header(head: &[u8], length: u64) -> bool {
    LvglHeader::read(head, length).is_some()
}

pub fn decode(bytes: &[u8]) -> Result<(DynamicImage, ImageMetadata), String> {
    let damaged = || "this LVGL image is damaged".to_owned();
    let header = LvglHeader::read(bytes, bytes.len() as u64).ok_or_else(damaged)?;
    let LvglHeader { format, size: Size { width, height }, stride, flags, .. } = header;
    limits::check_picture_size(Size::new(width.max(stride / 4), height))?;
    let data: Cow<[u8]> = match flags & FLAG_COMPRESSED {
        0 => bytes[header.length..].into(),
        _ => decompress(&bytes[header.length..], &header)
            .filter(|data| data.len() >= header.data_bytes())
            .ok_or_else(damaged)?
            .into(),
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
        _ if header.length == 4 && colors.name.contains("565") => Some(
            "LVGL 8 does not record whether the two bytes of a pixel are swapped; they are read as not swapped",
        ),
        _ => None,
    };
    let alpha = if flags & FLAG_PREMULTIPLIED == 0 { AlphaMode::Straight } else { AlphaMode::Matted(0) };
    Ok((picture.into(), ImageMetadata { alpha, omission_note, ..ImageMetadata::default() }))
}

/// `packed` has the method and two lengths, each in four bytes, and then the data.
fn decompress(packed: &[u8], header: &LvglHeader) -> Option<Vec<u8>> {
    let (head, rest) = packed.split_first_chunk::<12>()?;
    let mut rest = rest.get(..u32::from_le_bytes(*head[4..].first_chunk()?) as usize)?;
    let (wanted, pixel) = (header.data_bytes(), header.format.bits_per_pixel().div_ceil(8));
    match head[0] & 15 {
        1 => {
            let mut data = Vec::new();
            while data.len() < wanted {
                match usize::from(*rest.split_off_first()?) {
                    literal @ 0x80.. => {
                        data.extend(rest.split_off(..(pixel * (literal - 0x80)).min(rest.len()))?)
                    }
                    repeats => data.extend(rest.split_off(..pixel)?.repeat(repeats)),
                }
            }
            Some(data)
        }
        2 => lz4_flex::block::decompress(rest, wanted + 64).ok(),
        _ => None,
    }
}
