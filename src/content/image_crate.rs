//! Decodes BMP, GIF, JPEG, PNG, TIFF and WebP with the `image` crate, so these formats need no ffmpeg.

use super::jpeg;
use super::metadata::ImageMetadata;
use crate::content::color_tags::ColorTags;
use crate::support::error::{Error, InFile, Result};
use crate::support::geometry::Size;
use crate::support::limits;
use image::{DynamicImage, ImageDecoder, ImageError, ImageFormat, ImageReader};
use std::io::Cursor;
use std::path::Path;

/// The memory that a decoder may allocate: 8 bytes a pixel for the largest 16-bit RGBA picture, plus a margin.
const MAX_DECODER_BYTES: u64 = 9 * limits::MAX_PICTURE_PIXELS as u64;

/// Returns the format of a file that starts with `head`, if this module decodes it.
pub fn format_of(head: &[u8]) -> Option<ImageFormat> {
    use ImageFormat::{Bmp, Gif, Jpeg, Png, Tiff, WebP};
    // The browser app is built with JPEG and PNG alone, and leaves the others to the browser.
    let is_decoded =
        |format: &ImageFormat| [Bmp, Gif, Jpeg, Png, Tiff, WebP].contains(format) && format.reading_enabled();
    image::guess_format(head).ok().filter(is_decoded)
}

pub fn decoder_limits() -> image::Limits {
    let mut limits = image::Limits::no_limits();
    limits.max_alloc = Some(MAX_DECODER_BYTES);
    limits
}

pub fn decode_error(name: &Path, error: ImageError) -> Error {
    Error::file(name, format!("the picture is damaged, cut short or of an unknown kind: {error}"))
}

/// Reads the picture's metadata, and refuses a picture that is too large before any of it is decoded.
pub fn read_metadata(bytes: &[u8], decoder: &mut impl ImageDecoder, name: &Path) -> Result<ImageMetadata> {
    let (width, height) = decoder.dimensions();
    limits::check_picture_size(Size::new(width as usize, height as usize)).in_file(name)?;
    Ok(ImageMetadata::read(bytes, Some(decoder)))
}

/// Decodes a picture. Returns `None` for another format, or for a variant that only ffmpeg reads.
pub fn decode(bytes: &[u8], name: &Path) -> Result<Option<(DynamicImage, ImageMetadata)>> {
    let Some(format) = format_of(bytes) else { return Ok(None) };
    if format == ImageFormat::Jpeg && jpeg::JpegStructure::scan(bytes).is_none() {
        return Err(Error::file(name, "the picture is cut short"));
    }
    let failed = |error| match error {
        ImageError::Unsupported(_) => Ok(None),
        error => Err(decode_error(name, error)),
    };
    let mut reader = ImageReader::with_format(Cursor::new(bytes), format);
    reader.limits(decoder_limits());
    let mut decoder = match reader.into_decoder() {
        Ok(decoder) => decoder,
        Err(error) => return failed(error),
    };
    let mut metadata = read_metadata(bytes, &mut decoder, name)?;
    if decoder.total_bytes() > MAX_DECODER_BYTES {
        return Err(Error::file(
            name,
            format!("the picture is over the limit of {} MB", MAX_DECODER_BYTES / 1_000_000),
        ));
    }
    if format == ImageFormat::Jpeg
        && let ColorTags::IccProfile(profile) = &metadata.tags
        && let Some(converted) = jpeg::decode_cmyk(bytes, profile)
    {
        metadata.tags = ColorTags::Untagged;
        return Ok(Some((converted.into(), metadata)));
    }
    match DynamicImage::from_decoder(decoder) {
        Ok(picture) => Ok(Some((picture, metadata))),
        Err(error) => failed(error),
    }
}
