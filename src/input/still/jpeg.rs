//! What the general decoder does not tell about a JPEG: where it ends, whether more follow, and its inks.

use crate::emulator::frame::ToRgbMatrix;
use crate::input::color_tags::icc;
use crate::physics::color;
use image::RgbImage;
use zune_jpeg::JpegDecoder;
use zune_jpeg::zune_core::bytestream::ZCursor;
use zune_jpeg::zune_core::colorspace::ColorSpace;
use zune_jpeg::zune_core::options::DecoderOptions;

/// The most that lies between two pictures of Motion JPEG: padding, or the headers of a web camera's stream.
const MAX_GAP_BYTES: usize = 4096;

pub struct JpegStructure<'a> {
    length: usize,
    /// Height and width, as they are stored.
    size_bytes: &'a [u8],
    /// It says that pictures are attached to it, such as a gain map, a depth map or a second eye's.
    has_attachments: bool,
}

impl<'a> JpegStructure<'a> {
    /// `None` unless the end marker is reached. The decoder would fill a missing part with grey and say nothing.
    pub fn scan(bytes: &'a [u8]) -> Option<Self> {
        let mut structure = Self { length: 2, size_bytes: &[], has_attachments: false };
        loop {
            structure.length += match *bytes.get(structure.length..)? {
                [0xff, 0xd9, ..] => return Some(Self { length: structure.length + 2, ..structure }),
                // Segments are skipped by their length, as one may hold a whole thumbnail.
                [0xff, marker @ (0xc0..=0xcf | 0xda..=0xfe), high, low, ref content @ ..] => {
                    match marker {
                        0xc0..=0xc2 => structure.size_bytes = content.get(1..5)?,
                        0xe2 => structure.has_attachments |= content.starts_with(b"MPF\0"),
                        _ => {}
                    }
                    2 + usize::from(u16::from_be_bytes([high, low]))
                }
                _ => 1,
            };
        }
    }
}

/// Whether pictures of one size follow each other.
pub fn is_motion_jpeg(bytes: &[u8]) -> bool {
    const START: [u8; 3] = [0xff, 0xd8, 0xff];
    let second = |first: &JpegStructure| {
        let rest = &bytes[first.length..];
        JpegStructure::scan(&rest[rest.windows(3).take(MAX_GAP_BYTES).position(|marker| marker == START)?..])
    };
    let first = bytes.starts_with(&START).then(|| JpegStructure::scan(bytes)).flatten();
    first.is_some_and(|first| {
        !first.has_attachments && second(&first).is_some_and(|second| second.size_bytes == first.size_bytes)
    })
}

/// A CMYK or YCCK picture through its own profile, if it is one and the profile can be used.
pub fn decode_cmyk(bytes: &[u8], profile: &[u8]) -> Option<RgbImage> {
    let options = DecoderOptions::default().set_max_width(usize::MAX).set_max_height(usize::MAX);
    let mut decoder = JpegDecoder::new_with_options(ZCursor::new(bytes), options);
    decoder.decode_headers().ok()?;
    let space =
        decoder.input_colorspace().filter(|space| [ColorSpace::CMYK, ColorSpace::YCCK].contains(space))?;
    let (width, height) = decoder.dimensions()?;
    let mut cmyk = JpegDecoder::new_with_options(ZCursor::new(bytes), options.jpeg_set_out_colorspace(space))
        .decode()
        .ok()?;
    let to_rgb = ToRgbMatrix::ycbcr(color::BT601_LUMA, true);
    for pixel in cmyk.as_chunks_mut::<4>().0 {
        // Adobe stores paper rather than ink; its YCCK undoes that for all but black.
        let [a, b, c, _] = pixel.map(|value| 8 * i32::from(value));
        let [cyan, magenta, yellow] = match space {
            ColorSpace::YCCK => to_rgb
                .0
                .map(|row| ((row[0] * a + row[1] * b + row[2] * c + row[3]) >> 16).clamp(0, 255) as u8),
            _ => [!pixel[0], !pixel[1], !pixel[2]],
        };
        *pixel = [cyan, magenta, yellow, !pixel[3]];
    }
    RgbImage::from_raw(width as u32, height as u32, icc::cmyk_to_srgb(&cmyk, profile).ok()?)
}
