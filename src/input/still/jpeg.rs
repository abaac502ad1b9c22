//! What the general decoder does not tell about a JPEG: whether it is whole, and its inks.

use super::profile;
use crate::emulator::frame::ToRgb;
use crate::physics::color;
use image::RgbImage;
use zune_jpeg::JpegDecoder;
use zune_jpeg::zune_core::bytestream::ZCursor;
use zune_jpeg::zune_core::colorspace::ColorSpace;
use zune_jpeg::zune_core::options::DecoderOptions;

/// Whether the end marker is reached. The decoder would fill a missing part with grey and say nothing.
pub fn is_whole(bytes: &[u8]) -> bool {
    let mut at = 2;
    while let Some(rest) = bytes.get(at..) {
        at += match *rest {
            [0xff, 0xd9, ..] => return true,
            // Segments are skipped by their length, as one may hold a whole thumbnail.
            [0xff, 0xc0..=0xcf | 0xda..=0xfe, high, low, ..] => {
                2 + usize::from(u16::from_be_bytes([high, low]))
            }
            _ => 1,
        };
    }
    false
}

/// A CMYK or YCCK picture through its own profile, if it is one and the profile can be used.
pub fn from_inks(bytes: &[u8], profile: &[u8]) -> Option<RgbImage> {
    let options = DecoderOptions::default().set_max_width(usize::MAX).set_max_height(usize::MAX);
    let mut decoder = JpegDecoder::new_with_options(ZCursor::new(bytes), options);
    decoder.decode_headers().ok()?;
    let space =
        decoder.input_colorspace().filter(|space| [ColorSpace::CMYK, ColorSpace::YCCK].contains(space))?;
    let (width, height) = decoder.dimensions()?;
    let mut inks = JpegDecoder::new_with_options(ZCursor::new(bytes), options.jpeg_set_out_colorspace(space))
        .decode()
        .ok()?;
    let to_rgb = ToRgb::ycbcr(color::BT601_LUMA, true);
    for pixel in inks.as_chunks_mut::<4>().0 {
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
    RgbImage::from_raw(width as u32, height as u32, profile::inks_to_srgb(&inks, profile).ok()?)
}
