//! Reads LVGL's `.bin` image files, which are a header followed by the data.

use super::formats::LvglVersion;
use super::pixels::{DAMAGED, LvglHeader, MAX_PADDING_BYTES};
use crate::content::metadata::ImageMetadata;
use crate::support::geometry::Size;
use image::DynamicImage;

const VERSION_9_MAGIC: u8 = 0x19;
const VERSION_8_HEADER_BYTES: usize = 4;
const VERSION_9_HEADER_BYTES: usize = 12;

/// The fields at the start of a `.bin` file, before the number of its format is looked up.
struct HeaderFields {
    version: LvglVersion,
    format_number: u8,
    size: Size,
    stride: usize,
    flags: usize,
}

impl HeaderFields {
    fn of_version_8(head: &[u8]) -> Option<Self> {
        // The width and the height are in the top 22 bits.
        let bits = u32::from_le_bytes(*head.first_chunk()?) as usize;
        let size = Size::new(bits >> 10 & 2047, bits >> 21);
        Some(Self { version: LvglVersion::V8, format_number: head[0], size, stride: 0, flags: 0 })
    }

    fn of_version_9(head: &[u8]) -> Option<Self> {
        let head: &[u8; VERSION_9_HEADER_BYTES] = head.first_chunk()?;
        // The older header has no magic number, and starts with the format. LVGL still reads it.
        let ([VERSION_9_MAGIC, format_number, ..] | [format_number, 0, .., 0, 0]) = *head else {
            return None;
        };
        let [flags, width, height, stride] =
            [2, 4, 6, 8].map(|at| usize::from(u16::from_le_bytes([head[at], head[at + 1]])));
        Some(Self { version: LvglVersion::V9, format_number, size: Size::new(width, height), stride, flags })
    }
}

/// Returns the header and its length. There is no reliable signature, so the header must also fit the file's length.
fn read_header(head: &[u8], file_length: u64) -> Option<(LvglHeader, usize)> {
    let readings = [HeaderFields::of_version_8(head), HeaderFields::of_version_9(head)];
    readings.into_iter().flatten().find_map(|HeaderFields { version, format_number, size, stride, flags }| {
        let (length, max_padding, is_swapped) = match version {
            LvglVersion::V8 => (VERSION_8_HEADER_BYTES, 0, None),
            LvglVersion::V9 => (VERSION_9_HEADER_BYTES, MAX_PADDING_BYTES, Some(false)),
        };
        let mut entries = version.formats().iter().filter(|entry| entry.number == Some(format_number));
        entries.find_map(|entry| {
            let header = LvglHeader { format: entry.format, size, stride, flags, is_swapped };
            let padding = file_length.checked_sub((length + header.stored_bytes(&head[length..])?) as u64)?;
            (padding <= max_padding as u64).then_some((header, length))
        })
    })
}

/// Whether a file that starts with `head` and has `length` bytes is an LVGL image.
pub fn matches_header(head: &[u8], length: u64) -> bool {
    read_header(head, length).is_some()
}

pub fn decode(bytes: &[u8]) -> Result<(DynamicImage, ImageMetadata), String> {
    let (header, length) = read_header(bytes, bytes.len() as u64).ok_or(DAMAGED)?;
    header.decode(&bytes[length..])
}
