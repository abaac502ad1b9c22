//! What the `image` crate does not do for JPEG: detecting a truncated file or Motion JPEG, and converting CMYK
//! with its ICC profile.

use crate::content::color_tags::icc;
use crate::emulator::frame::ToRgbMatrix;
use crate::physics::color;
use image::RgbImage;
use zune_jpeg::JpegDecoder;
use zune_jpeg::zune_core::bytestream::ZCursor;
use zune_jpeg::zune_core::colorspace::ColorSpace;
use zune_jpeg::zune_core::options::DecoderOptions;

/// The largest gap between two frames of Motion JPEG. It may hold padding, or a web camera's HTTP headers.
const MAX_GAP_BYTES: usize = 4096;

/// What the markers of one JPEG picture tell about it, found without decoding it.
pub struct JpegStructure<'a> {
    /// The bytes from the start marker to the end marker, inclusive.
    length: usize,
    /// The height and the width, as the frame header stores them.
    size_bytes: &'a [u8],
    /// Whether a Multi-Picture Format segment announces attached pictures, such as a gain map or a depth map.
    has_attachments: bool,
}

impl<'a> JpegStructure<'a> {
    /// Walks through the markers. Returns `None` if the end marker is missing.
    ///
    /// The decoder would silently fill the missing part of such a file with grey.
    pub fn scan(bytes: &'a [u8]) -> Option<Self> {
        let mut structure = Self { length: 2, size_bytes: &[], has_attachments: false };
        loop {
            structure.length += match *bytes.get(structure.length..)? {
                [0xff, 0xd9, ..] => return Some(Self { length: structure.length + 2, ..structure }),
                // A segment is skipped by its length, as it may hold a whole JPEG thumbnail with its own markers.
                [0xff, marker @ (0xc0..=0xcf | 0xda..=0xfe), high, low, ref content @ ..] => {
                    match marker {
                        // SOF0 to SOF2 are frame headers, and 0xe2 is APP2.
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

/// Whether the bytes are Motion JPEG: a picture that is followed by another of the same size.
pub fn is_motion_jpeg(bytes: &[u8]) -> bool {
    const START: [u8; 3] = [0xff, 0xd8, 0xff];
    if !bytes.starts_with(&START) {
        return false;
    }
    let Some(first) = JpegStructure::scan(bytes) else { return false };
    if first.has_attachments {
        return false;
    }
    let rest = &bytes[first.length..];
    let Some(gap) = rest.windows(3).take(MAX_GAP_BYTES).position(|marker| marker == START) else {
        return false;
    };
    JpegStructure::scan(&rest[gap..]).is_some_and(|second| second.size_bytes == first.size_bytes)
}

/// Decodes a CMYK or YCCK picture, and converts it to sRGB with its ICC profile.
///
/// Returns `None` for any other colour space, or if the profile cannot be used.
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
        // Adobe stores CMYK inverted, with 255 as no ink. From YCCK, only black is still inverted.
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
