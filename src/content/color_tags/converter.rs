//! Runs a colour conversion over a whole picture, from 16 bits a sample to 8-bit sRGB.

use image::{DynamicImage, RgbaImage};
use rayon::prelude::*;

/// The number of pixels that one thread converts at a time.
const CHUNK_PIXELS: usize = 1 << 14;

/// A function that converts 16-bit RGBA pixels to 8-bit sRGB, and keeps their alpha.
pub type SrgbConverter = Box<dyn Fn(&[[u16; 4]]) -> Vec<[u8; 4]> + Send + Sync>;

/// Rounds a 16-bit sample to the nearest 8-bit one.
#[inline]
pub fn to_8_bits(value: u16) -> u8 {
    ((u32::from(value) + 128) / 257) as u8
}

/// Converts a picture in parallel. Without a converter, the values are only reduced to 8 bits.
pub fn convert_to_srgb(picture: DynamicImage, converter: Option<&SrgbConverter>) -> RgbaImage {
    let Some(converter) = converter else { return picture.into_rgba8() };
    let rgba16 = picture.into_rgba16();
    let pixels: Vec<[u8; 4]> =
        rgba16.as_chunks().0.par_chunks(CHUNK_PIXELS).flat_map_iter(converter).collect();
    RgbaImage::from_raw(rgba16.width(), rgba16.height(), pixels.into_flattened()).expect("no pixel is lost")
}
