//! Encodes one picture as a PNG, JPEG, TIFF, WebP or OpenEXR file, in memory.

use crate::content::png_file;
use crate::emulator::picture::Picture;
use crate::physics::color;
use crate::support::geometry::Size;
use crate::support::limits;
use ::exr::prelude::{self as exr, WritableImage};
use image::codecs::{jpeg::JpegEncoder, tiff::TiffEncoder, webp::WebPEncoder};
use image::{ExtendedColorType, ImageEncoder};
use std::error::Error;
use std::io::Cursor;

const JPEG_QUALITY: u8 = 95;

/// The file format of a still image output.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum PictureFormat {
    Png,
    Jpeg,
    Tiff,
    WebP,
    Exr,
}

impl PictureFormat {
    pub fn from_extension(extension: &str) -> Option<Self> {
        Some(match extension {
            "png" => Self::Png,
            "jpg" | "jpeg" => Self::Jpeg,
            "tif" | "tiff" => Self::Tiff,
            "webp" => Self::WebP,
            "exr" => Self::Exr,
            _ => return None,
        })
    }

    pub fn check_size(self, size: Size) -> Result<(), String> {
        match self {
            Self::WebP => check_sides(size, "WebP", 16_384),
            Self::Png | Self::Jpeg | Self::Tiff | Self::Exr => limits::check_picture_size(size),
        }
    }
}

/// Refuses a size that `format` cannot hold.
pub fn check_sides(size: Size, format: &str, max_side: usize) -> Result<(), String> {
    if size.longer_side() > max_side {
        return Err(format!("{size} is over {format}'s limit of {max_side} pixels per side"));
    }
    Ok(())
}

/// The number of bits per colour in an image file.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum BitDepth {
    Eight,
    /// Encoded from a picture in linear light, where 1 becomes the largest value.
    Sixteen,
}

/// Returns the bytes of the file. OpenEXR holds linear light, and all other formats are tagged as sRGB.
pub fn encode(picture: &Picture, format: PictureFormat, depth: BitDepth) -> Result<Vec<u8>, Box<dyn Error>> {
    let size = picture.dimensions();
    let Size { width, height } = size;
    format.check_size(size)?;
    // PNG takes 16-bit samples in big-endian order, and the other encoders in native order.
    let samples = |to_bytes: fn(u16) -> [u8; 2]| match depth {
        BitDepth::Eight => (picture.interleaved(), ExtendedColorType::Rgb8),
        BitDepth::Sixteen => {
            let light = (0..width * height).flat_map(|i| picture.pixel(i % width, i / width));
            let value = |light: f32| (color::linear_to_srgb(f64::from(light)) * 65535.0).round() as u16;
            (light.map(value).flat_map(to_bytes).collect(), ExtendedColorType::Rgb16)
        }
    };
    let mut file = Cursor::new(Vec::new());
    match format {
        PictureFormat::Png => {
            let depth = if depth == BitDepth::Eight { png::BitDepth::Eight } else { png::BitDepth::Sixteen };
            return Ok(png_file::encode(size, depth, &samples(u16::to_be_bytes).0)?);
        }
        PictureFormat::Jpeg => encode_with_srgb_profile(
            JpegEncoder::new_with_quality(&mut file, JPEG_QUALITY),
            size,
            samples(u16::to_ne_bytes),
        )?,
        PictureFormat::Tiff => {
            encode_with_srgb_profile(TiffEncoder::new(&mut file), size, samples(u16::to_ne_bytes))?
        }
        PictureFormat::WebP => {
            encode_with_srgb_profile(WebPEncoder::new_lossless(&mut file), size, samples(u16::to_ne_bytes))?
        }
        PictureFormat::Exr => {
            let channels = exr::SpecificChannels::rgb(|at: exr::Vec2<usize>| {
                <(f32, f32, f32)>::from(picture.pixel(at.0, at.1))
            });
            let encoding =
                exr::Encoding { compression: exr::Compression::ZIP16, ..exr::Encoding::UNCOMPRESSED };
            let mut image = exr::Image::from_encoded_channels((width, height), encoding, channels);
            let color::Primaries { red, green, blue, white } = color::SRGB;
            let [red, green, blue, white] =
                [red, green, blue, white].map(|[x, y]| exr::Vec2(x as f32, y as f32));
            image.attributes.chromaticities =
                Some(::exr::meta::attribute::Chromaticities { red, green, blue, white });
            image.layer_data.attributes.white_luminance = Some(1.0);
            image.write().to_buffered(&mut file)?;
        }
    }
    Ok(file.into_inner())
}

fn encode_with_srgb_profile(
    mut encoder: impl ImageEncoder,
    size: Size,
    (samples, layout): (Vec<u8>, ExtendedColorType),
) -> Result<(), Box<dyn Error>> {
    encoder.set_icc_profile(super::icc::srgb_profile())?;
    Ok(encoder.write_image(&samples, size.width as u32, size.height as u32, layout)?)
}
