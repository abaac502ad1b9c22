//! The pictures that are decoded here, and what their files say about showing them.

use super::{jpeg, profile};
use crate::support::error::{Error, InFile, Result};
use crate::support::limits;
use crate::support::notes::Notes;
use image::metadata::Orientation;
use image::{DynamicImage, ImageDecoder, ImageFormat, ImageReader, RgbaImage};
use std::io::Cursor;
use std::path::Path;

/// Bytes that a decoder may take: the largest picture at 16 bits, and a little.
const DECODER_BYTES: u64 = 9 * limits::PICTURE_PIXELS as u64;

/// The kind of picture that a file starts as, if it is one that is read here.
pub fn format_of(head: &[u8]) -> Option<ImageFormat> {
    use ImageFormat::{Bmp, Gif, Jpeg, Png, Tiff, WebP};
    image::guess_format(head).ok().filter(|format| [Bmp, Gif, Jpeg, Png, Tiff, WebP].contains(format))
}

pub fn decoder_limits() -> image::Limits {
    let mut limits = image::Limits::no_limits();
    limits.max_alloc = Some(DECODER_BYTES);
    limits
}

pub fn damaged(name: &Path, error: image::ImageError) -> Error {
    Error::file(name, format!("the picture is damaged, cut short or of an unknown kind: {error}"))
}

/// What a file says about how its pixels are to be shown.
#[derive(Clone)]
pub struct Presentation {
    profile: Option<Vec<u8>>,
    orientation: Orientation,
}

impl Presentation {
    /// Also refuses a picture that is too large, before any of it is decoded.
    pub fn read(decoder: &mut impl ImageDecoder, name: &Path) -> Result<Self> {
        let (width, height) = decoder.dimensions();
        limits::picture_size([width as usize, height as usize]).in_file(name)?;
        let orientation = decoder.orientation().unwrap_or(Orientation::NoTransforms);
        Ok(Self { profile: decoder.icc_profile().ok().flatten(), orientation })
    }

    pub fn apply(&self, mut picture: DynamicImage, name: &Path, notes: &Notes) -> RgbaImage {
        picture.apply_orientation(self.orientation);
        match self.profile.as_deref().map(|profile| profile::to_srgb(&picture, profile)) {
            Some(Ok(Some(converted))) => return converted,
            Some(Err(reason)) => {
                notes.say(format!("{}: its colour profile is not used: {reason}", name.display()))
            }
            _ => {}
        }
        picture.into_rgba8()
    }
}

pub fn decode(bytes: &[u8], name: &Path, notes: &Notes) -> Result<RgbaImage> {
    let format = format_of(bytes)
        .ok_or_else(|| Error::file(name, "not a PNG, JPEG, GIF, WebP, TIFF or BMP picture"))?;
    if format == ImageFormat::Jpeg && !jpeg::is_whole(bytes) {
        return Err(Error::file(name, "the picture is cut short"));
    }
    let mut reader = ImageReader::with_format(Cursor::new(bytes), format);
    reader.limits(decoder_limits());
    let mut decoder = reader.into_decoder().map_err(|error| damaged(name, error))?;
    let mut presentation = Presentation::read(&mut decoder, name)?;
    if decoder.total_bytes() > DECODER_BYTES {
        return Err(Error::file(
            name,
            format!("the picture is over the limit of {} MB", DECODER_BYTES / 1_000_000),
        ));
    }
    let inked = presentation
        .profile
        .as_deref()
        .filter(|_| format == ImageFormat::Jpeg)
        .and_then(|profile| jpeg::from_inks(bytes, profile));
    let picture = match inked {
        Some(converted) => {
            presentation.profile = None;
            converted.into()
        }
        None => DynamicImage::from_decoder(decoder).map_err(|error| damaged(name, error))?,
    };
    Ok(presentation.apply(picture, name, notes))
}
