//! Recognises the PNG and MP4 files that this program has written, so that a later run does not take them for
//! inputs.

use crate::content::png_file::WRITER_NAME;

/// The `colr` box of our MP4 files: BT.709 primaries and matrix with the sRGB curve, as ITU-T H.273 code
/// points.
const BT709_WITH_SRGB_CURVE: &[u8] = b"colrnclx\0\x01\0\x0d\0\x01";

/// Whether `head`, the start of a file, is a PNG or an MP4 with exactly the colour tags that this program
/// writes.
pub fn has_our_color_tags(head: &[u8]) -> bool {
    let has = |at: usize, bytes: &[u8]| head.get(at..).is_some_and(|rest| rest.starts_with(bytes));
    // The offsets are those of the header's colour type, and of the types of the next two chunks.
    let is_rgb_png = has(1, b"PNG") && has(25, &[png::ColorType::Rgb as u8]);
    let is_our_png = is_rgb_png && has(37, b"sRGB") && (has(50, b"IDAT") || has(50, b"tEXt"));
    let is_our_mp4 = has(4, b"ftyp") && (0..head.len()).any(|at| has(at, BT709_WITH_SRGB_CURVE));
    is_our_png || is_our_mp4
}

/// Whether the start of a PNG or an MP4 names this program as its writer.
pub fn has_our_writer_name(head: &[u8]) -> bool {
    head.windows(WRITER_NAME.len()).any(|bytes| bytes == WRITER_NAME.as_bytes())
}
