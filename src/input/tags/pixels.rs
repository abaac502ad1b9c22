//! Pixels of 16 bits a sample, on their way to 8.

use image::{DynamicImage, RgbaImage};
use rayon::prelude::*;

/// Pixels converted at a time.
const RUN: usize = 1 << 14;

/// Takes a run of pixels to sRGB, and keeps their alpha.
pub type Converter = Box<dyn Fn(&[[u16; 4]]) -> Vec<[u8; 4]> + Send + Sync>;

#[inline]
pub fn narrow(value: u16) -> u8 {
    ((u32::from(value) + 128) / 257) as u8
}

pub fn convert(picture: DynamicImage, converter: Option<&Converter>) -> RgbaImage {
    let Some(converter) = converter else { return picture.into_rgba8() };
    let wide = picture.into_rgba16();
    let pixels: Vec<[u8; 4]> = wide.as_chunks().0.par_chunks(RUN).flat_map_iter(converter).collect();
    RgbaImage::from_raw(wide.width(), wide.height(), pixels.into_flattened()).expect("no pixel is lost")
}
