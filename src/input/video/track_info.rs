//! Reads what ffprobe does not report about the video track of an MP4 or QuickTime file.

use crate::content::color_tags::ColorTags;
use crate::content::iso_bmff::{BoxReader, icc_profile};
use std::fs::File;
use std::io::{Read, Seek, SeekFrom};
use std::path::Path;

/// The most that is read of the `moov` box, which indexes a video. A whole day of video needs far less.
const MAX_MOOV_BYTES: u64 = 256 << 20;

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
