//! Reads the ISO base media file format (ISO/IEC 14496-12), which MP4, QuickTime, HEIC and AVIF share.
//!
//! Such a file is a tree of boxes. Each box has a size, a type of four letters, and its content.

use super::color_tags::ColorTags;
use std::fs::File;
use std::io::{Read, Seek, SeekFrom};
use std::path::Path;

/// The most that is read of the `moov` box, which indexes a video. A whole day of video needs far less.
const MAX_MOOV_BYTES: u64 = 256 << 20;

/// A cursor that reads big-endian fields and boxes from bytes. Its methods return `None` if too few bytes are left.
#[derive(Clone, Copy)]
pub struct BoxReader<'a>(pub &'a [u8]);

impl<'a> BoxReader<'a> {
    /// Consumes and returns the next `bytes` bytes.
    pub fn take(&mut self, bytes: usize) -> Option<&'a [u8]> {
        self.0.split_off(..bytes)
    }

    /// Reads an unsigned integer that is `bytes` bytes long.
    pub fn read_uint(&mut self, bytes: usize) -> Option<usize> {
        let number = self.take(bytes)?.iter().fold(0u64, |number, &byte| number << 8 | u64::from(byte));
        number.try_into().ok()
    }

    /// Reads the version and the flags that start a "full box".
    pub fn read_version_and_flags(&mut self) -> Option<(usize, usize)> {
        self.read_uint(1).zip(self.read_uint(3))
    }

    /// Returns the type and the content of each remaining box.
    pub fn boxes(mut self) -> impl Iterator<Item = (&'a [u8], Self)> {
        std::iter::from_fn(move || {
            let size = self.read_uint(4)?;
            let kind = self.take(4)?;
            // Size 0 means "to the end", and 1 means that a 64-bit size follows. A size includes the header.
            let length = match size {
                0 => self.0.len(),
                1 => self.read_uint(8)?.checked_sub(16)?,
                _ => size.checked_sub(8)?,
            };
            Some((kind, Self(self.take(length)?)))
        })
    }

    /// Returns the content of the first remaining box of the type `wanted`.
    pub fn find_box(self, wanted: &[u8; 4]) -> Option<Self> {
        self.boxes().find_map(|(kind, content)| (kind == wanted).then_some(content))
    }
}

/// Whether the `ftyp` box at the start of a file lists one of these brands, such as `avif`.
pub fn has_brand(head: &[u8], brands: &[&[u8; 4]]) -> bool {
    let first = BoxReader(head).boxes().next().filter(|(kind, _)| *kind == b"ftyp");
    first.is_some_and(|(_, listed)| listed.0.as_chunks().0.iter().any(|brand| brands.contains(&brand)))
}

/// Returns the ICC profile in the content of a `colr` box, if it has one.
pub fn icc_profile(mut colr: BoxReader) -> Option<ColorTags> {
    matches!(colr.take(4)?, b"prof" | b"rICC").then(|| ColorTags::IccProfile(colr.0.to_vec()))
}

/// Properties of a file's first video track that ffprobe does not report.
#[derive(Default)]
pub struct VideoTrackInfo {
    /// The track's ICC profile.
    pub profile: Option<ColorTags>,
    /// Whether the track is Apple's HEVC with a second layer for transparency.
    pub has_alpha_layer: bool,
}

impl VideoTrackInfo {
    /// Returns `None` if the file is of another format, or has no video track.
    pub fn read(path: &Path) -> Option<Self> {
        let moov = read_moov_box(&mut File::open(path).ok()?)?;
        let mut tracks = BoxReader(&moov).boxes().filter(|(kind, _)| *kind == b"trak");
        tracks.find_map(|(_, track)| Self::from_track(track))
    }

    /// Reads the first sample entry of a `trak` box, if the track is video or a sequence of pictures.
    fn from_track(track: BoxReader) -> Option<Self> {
        let media = track.find_box(b"mdia")?;
        let handler_type = media.find_box(b"hdlr")?.0.get(8..12)?;
        if !matches!(handler_type, b"vide" | b"pict") {
            return None;
        }
        let sample_entries = media.find_box(b"minf")?.find_box(b"stbl")?.find_box(b"stsd")?;
        let (_, entry) = BoxReader(sample_entries.0.get(8..)?).boxes().next()?;
        // A visual sample entry has 78 bytes of fields before its boxes.
        let children = BoxReader(entry.0.get(78..)?);
        let mut color_boxes = children.boxes().filter(|(kind, _)| *kind == b"colr");
        Some(Self {
            profile: color_boxes.find_map(|(_, colr)| icc_profile(colr)),
            has_alpha_layer: children.find_box(b"almo").is_some(),
        })
    }
}

/// Reads the content of the `moov` box, which may come before or after the media data.
fn read_moov_box(file: &mut File) -> Option<Vec<u8>> {
    let mut start = 0u64;
    loop {
        let mut head = [0; 16];
        file.seek(SeekFrom::Start(start)).and_then(|_| file.read_exact(&mut head)).ok()?;
        let mut fields = BoxReader(&head);
        let size = fields.read_uint(4)?;
        let kind = fields.take(4)?;
        let (size, header) = if size == 1 { (fields.read_uint(8)? as u64, 16) } else { (size as u64, 8) };
        let length = size.checked_sub(header)?;
        if kind == b"moov" {
            let mut moov = Vec::new();
            file.seek(SeekFrom::Start(start + header)).ok()?;
            return file.take(length.min(MAX_MOOV_BYTES)).read_to_end(&mut moov).ok().map(|_| moov);
        }
        start = start.checked_add(size)?;
    }
}
