//! Chooses the decoder for a still picture by its content. ffmpeg decodes the formats that no other decoder takes.

use super::{exr, heif, lvgl, psd};
use crate::content::image_crate;
use crate::content::metadata::ImageMetadata;
use crate::input::video::{self, Probe};
use crate::support::TemporaryPath;
use crate::support::diagnostics::Diagnostics;
use crate::support::error::{InFile, Result};
use image::{DynamicImage, RgbaImage};
use std::path::Path;

/// Whether a file that starts with `head` and has `length` bytes is a picture that is recognized without ffmpeg.
pub fn is_picture(head: &[u8], length: u64) -> bool {
    image_crate::format_of(head).is_some()
        || exr::matches_header(head)
        || heif::matches_header(head)
        || psd::matches_header(head)
        || lvgl::bin_file::matches_header(head, length)
}

/// Decodes a picture file into upright sRGB pixels with straight alpha. `name` is the file's name for messages.
pub fn decode(bytes: &[u8], name: &Path, diagnostics: &Diagnostics) -> Result<RgbaImage> {
    let (picture, metadata) = if exr::matches_header(bytes) {
        exr::decode(bytes).in_file(name)?
    } else if psd::matches_header(bytes) {
        psd::decode(bytes).in_file(name)?
    } else if heif::matches_header(bytes) {
        heif::decode(bytes, name, diagnostics)?
    } else if lvgl::bin_file::matches_header(bytes, bytes.len() as u64) {
        lvgl::bin_file::decode(bytes).in_file(name)?
    } else if let Some(decoded) = image_crate::decode(bytes, name)? {
        decoded
    } else {
        decode_with_ffmpeg(bytes, name, diagnostics)?
    };
    Ok(metadata.apply(picture, name, diagnostics))
}

fn decode_with_ffmpeg(
    bytes: &[u8],
    name: &Path,
    diagnostics: &Diagnostics,
) -> Result<(DynamicImage, ImageMetadata)> {
    // ffmpeg recognizes some formats only by their extension. No other part of the user's file name is passed on.
    let extension = name.extension().and_then(|extension| extension.to_str());
    let extension = extension
        .filter(|extension| extension.len() < 8 && extension.chars().all(|c| c.is_ascii_alphanumeric()));
    let (_folder, path) =
        TemporaryPath::folder_with_file(bytes, extension.unwrap_or("picture")).in_file(name)?;
    let probe = Probe::run(&path, name, &[])?;
    let mut metadata = ImageMetadata::read(bytes, None);
    let mut pictures = video::StillDecoder::start(
        &probe,
        &path,
        name,
        &[probe.stream.index],
        metadata.orientations.is_empty(),
    )?;
    let picture = pictures.next()?;
    let (has_more, has_profile) = pictures.finish(diagnostics);
    if metadata.tags == Default::default() {
        metadata.tags = probe.stream.tags();
        if has_profile {
            diagnostics.note_about(name, "its colour profile is not used: ffmpeg does not pass it on");
        }
    }
    if has_more {
        metadata.omission_note.get_or_insert("it holds several pictures, and only the first is shown");
    }
    Ok((picture.into(), metadata))
}
