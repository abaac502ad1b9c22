//! Reads the ISO base media file format (ISO/IEC 14496-12), which MP4, QuickTime, HEIC and AVIF share.
//!
//! Such a file is a tree of boxes. Each box has a size, a type of four letters, and its content.

use super::color_tags::ColorTags;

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
