//! Pixels of 16 bits a sample, on their way to 8.

use image::{DynamicImage, RgbaImage};
use rayon::prelude::*;

/// Pixels converted at a time.
const CHUNK_PIXELS: usize = 1 << 14;

/// Takes a run of pixels to sRGB, and keeps their alpha.
pub type SrgbConverter = Box<dyn Fn(&[[u16; 4]]) -> Vec<[u8; 4]> + Send + Sync>;

#[inline]
pub fn to_8_bits(value: u16) -> u8 {
    ((u32::from(value) + 128) / 257) as u8
}

pub fn convert_to_srgb(picture: DynamicImage, converter: Option<&SrgbConverter>) -> RgbaImage {
    let Some(converter) = converter else { return picture.into_rgba8() };
    let rgba16 = picture.into_rgba16();
    let pixels: Vec<[u8; 4]> =
        rgba16.as_chunks().0.par_chunks(CHUNK_PIXELS).flat_map_iter(converter).collect();
    RgbaImage::from_raw(rgba16.width(), rgba16.height(), pixels.into_flattened()).expect("no pixel is lost")
}
