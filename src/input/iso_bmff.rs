//! The boxes of ISO's media files, which MP4, QuickTime, HEIC and AVIF all are.

use super::color_tags::ColorTags;
use std::fs::File;
use std::io::{Read, Seek, SeekFrom};
use std::path::Path;

/// Far more than the index of a day's film.
const MAX_MOOV_BYTES: u64 = 256 << 20;

/// Reads big-endian fields in turn. `None` is past the end.
#[derive(Clone, Copy)]
pub struct BoxReader<'a>(pub &'a [u8]);

impl<'a> BoxReader<'a> {
    pub fn take(&mut self, bytes: usize) -> Option<&'a [u8]> {
        self.0.split_off(..bytes)
    }

    pub fn read_uint(&mut self, bytes: usize) -> Option<usize> {
        let number = self.take(bytes)?.iter().fold(0u64, |number, &byte| number << 8 | u64::from(byte));
        number.try_into().ok()
    }

    /// The version and the flags that many boxes start with.
    pub fn read_version_and_flags(&mut self) -> Option<(usize, usize)> {
        self.read_uint(1).zip(self.read_uint(3))
    }

    /// Each box that is left: its type and its content.
    pub fn boxes(mut self) -> impl Iterator<Item = (&'a [u8], Self)> {
        std::iter::from_fn(move || {
            let (size, kind) = (self.read_uint(4)?, self.take(4)?);
            let length = match size {
                0 => self.0.len(),
                1 => self.read_uint(8)?.checked_sub(16)?,
                _ => size.checked_sub(8)?,
            };
            Some((kind, Self(self.take(length)?)))
        })
    }

    pub fn find_box(self, wanted: &[u8; 4]) -> Option<Self> {
        self.boxes().find_map(|(kind, content)| (kind == wanted).then_some(content))
    }
}

/// Whether the file says that it is one of these kinds.
pub fn has_brand(head: &[u8], brands: &[&[u8; 4]]) -> bool {
    let first = BoxReader(head).boxes().next().filter(|(kind, _)| *kind == b"ftyp");
    first.is_some_and(|(_, listed)| listed.0.as_chunks().0.iter().any(|brand| brands.contains(&brand)))
}

/// The ICC profile in the content of a `colr` box.
pub fn icc_profile(mut colr: BoxReader) -> Option<ColorTags> {
    matches!(colr.take(4)?, b"prof" | b"rICC").then(|| ColorTags::IccProfile(colr.0.to_vec()))
}

/// What a film's first video track says that ffprobe does not pass on.
#[derive(Default)]
pub struct VideoTrackInfo {
    pub profile: Option<ColorTags>,
    /// Apple's HEVC with a second layer for transparency.
    pub has_alpha_layer: bool,
}

impl VideoTrackInfo {
    pub fn read(path: &Path) -> Option<Self> {
        let moov = read_moov_box(&mut File::open(path).ok()?)?;
        let entry = |(_, track): (_, BoxReader)| {
            let media = track.find_box(b"mdia")?;
            matches!(media.find_box(b"hdlr")?.0.get(8..12)?, b"vide" | b"pict").then_some(())?;
            let sample_entries = media.find_box(b"minf")?.find_box(b"stbl")?.find_box(b"stsd")?;
            let (_, entry) = BoxReader(sample_entries.0.get(8..)?).boxes().next()?;
            // A visual sample entry has 78 bytes of fields before its boxes.
            let boxes = BoxReader(entry.0.get(78..)?);
            let mut colors = boxes.boxes().filter(|(kind, _)| *kind == b"colr");
            Some(Self {
                profile: colors.find_map(|(_, colr)| icc_profile(colr)),
                has_alpha_layer: boxes.find_box(b"almo").is_some(),
            })
        };
        BoxReader(&moov).boxes().filter(|(kind, _)| *kind == b"trak").find_map(entry)
    }
}

/// The `moov` box, wherever in the file it is.
fn read_moov_box(file: &mut File) -> Option<Vec<u8>> {
    let mut start = 0u64;
    loop {
        let mut head = [0; 16];
        file.seek(SeekFrom::Start(start)).and_then(|_| file.read_exact(&mut head)).ok()?;
        let mut fields = BoxReader(&head);
        let (size, kind) = (fields.read_uint(4)?, fields.take(4)?);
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
