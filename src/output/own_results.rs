//! Recognises the PNG and MP4 files that this program has written, so that a later run does not take them for inputs.

use super::picture_file::WRITER_NAME;

/// An MP4's colour box, with the code points of ITU-T H.273.
const BT709_WITH_SRGB_CURVE: &[u8] = b"colrnclx\0\x01\0\x0d\0\x01";

/// Whether a PNG or an MP4 starts as those do that are written here: with these colour tags and no others.
pub fn has_our_color_tags(head: &[u8]) -> bool {
    let has = |at: usize, bytes: &[u8]| head.get(at..).is_some_and(|rest| rest.starts_with(bytes));
    let is_rgb_png = has(1, b"PNG") && has(25, &[png::ColorType::Rgb as u8]);
    is_rgb_png && has(37, b"sRGB") && (has(50, b"IDAT") || has(50, b"tEXt"))
        || has(4, b"ftyp") && (0..head.len()).any(|at| has(at, BT709_WITH_SRGB_CURVE))
}

/// Whether the start of a PNG or an MP4 names this program as its writer.
pub fn has_our_writer_name(head: &[u8]) -> bool {
    head.windows(WRITER_NAME.len()).any(|bytes| bytes == WRITER_NAME.as_bytes())
}
