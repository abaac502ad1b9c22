//! One way in for every still picture.

use super::presentation::Presentation;
use super::{common, exr, heif, lvgl, psd};
use crate::input::video::{self, Probe};
use crate::support::Temporary;
use crate::support::error::{InFile, Result};
use crate::support::notes::Notes;
use image::{DynamicImage, RgbaImage};
use std::path::Path;

/// Whether a file that starts so, and is `length` bytes long, is known to be a picture without asking ffmpeg.
pub fn is_picture(head: &[u8], length: u64) -> bool {
    common::format_of(head).is_some()
        || exr::starts(head)
        || heif::starts(head)
        || psd::starts(head)
        || lvgl::starts(head, length)
}

pub fn decode(bytes: &[u8], name: &Path, notes: &Notes) -> Result<RgbaImage> {
    let (picture, presentation) = match () {
        () if exr::starts(bytes) => exr::decode(bytes).in_file(name)?,
        () if psd::starts(bytes) => psd::decode(bytes).in_file(name)?,
        () if heif::starts(bytes) => heif::decode(bytes, name, notes)?,
        () if lvgl::starts(bytes, bytes.len() as u64) => lvgl::decode(bytes).in_file(name)?,
        () => common::decode(bytes, name)?.map_or_else(|| through_ffmpeg(bytes, name, notes), Ok)?,
    };
    Ok(presentation.apply(picture, name, notes))
}

fn through_ffmpeg(bytes: &[u8], name: &Path, notes: &Notes) -> Result<(DynamicImage, Presentation)> {
    // Some formats are known only by their ending, and no other part of a name must reach ffmpeg.
    let ending = name.extension().and_then(|ending| ending.to_str());
    let ending =
        ending.filter(|ending| ending.len() < 8 && ending.chars().all(|c| c.is_ascii_alphanumeric()));
    let (_folder, path) = Temporary::holding(bytes, ending.unwrap_or("picture")).in_file(name)?;
    let probe = Probe::run(&path, name, &[])?;
    let mut presentation = Presentation::read(bytes, None);
    let mut pictures =
        video::Pictures::start(&probe, &path, name, &[probe.stream.index], presentation.turns.is_empty())?;
    let picture = pictures.next()?;
    let (has_more, has_profile) = pictures.finish(notes);
    if presentation.tags == Default::default() {
        presentation.tags = probe.stream.tags();
        if has_profile {
            notes.about(name, "its colour profile is not used: ffmpeg does not pass it on");
        }
    }
    if has_more {
        presentation.left_out.get_or_insert("it holds several pictures, and only the first is shown");
    }
    Ok((picture.into(), presentation))
}
