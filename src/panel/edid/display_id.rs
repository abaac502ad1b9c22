//! Reads timings from a DisplayID extension block of an EDID, in version 1 or 2.
//!
//! An EDID is the data that a display reports about itself.

use super::detailed_timing::DetailedTiming;
use std::cmp::Reverse;

/// The first byte of an extension block that holds DisplayID.
pub const TAG: u8 = 0x70;

// The tags of data blocks. Each pair has the tag of version 1, and then that of version 2.
const DISPLAY_PARAMETERS: [u8; 2] = [0x01, 0x21];
const TILED_DISPLAY: [u8; 2] = [0x12, 0x28];
/// Detailed timings of version 1, whose clock is in steps of 10 kHz.
const TYPE_1_TIMINGS: u8 = 0x03;
/// Detailed timings of version 2, whose clock is in steps of 1 kHz.
const TYPE_7_TIMINGS: u8 = 0x22;

/// One of the data blocks in a DisplayID extension.
struct DataBlock<'a> {
    tag: u8,
    revision: u8,
    data: &'a [u8],
}

/// A video mode from a DisplayID extension.
pub struct DisplayIdTiming {
    pub timing: DetailedTiming,
    is_preferred: bool,
}

/// The data blocks of an extension. One that is not DisplayID has none.
fn data_blocks(extension: &[u8]) -> Vec<DataBlock<'_>> {
    let mut blocks = Vec::new();
    let mut rest = if extension[0] == TAG { &extension[5..] } else { &[] };
    while let [tag, revision, length, after_header @ ..] = rest
        && let Some((data, after_block)) = after_header.split_at_checked(usize::from(*length))
    {
        blocks.push(DataBlock { tag: *tag, revision: *revision, data });
        rest = after_block;
    }
    blocks
}

/// The valid detailed timings of an extension.
pub fn timings(extension: &[u8]) -> Vec<DisplayIdTiming> {
    let mut timings = Vec::new();
    for block in data_blocks(extension) {
        let descriptor_bytes = match block.tag {
            TYPE_1_TIMINGS => 20,
            TYPE_7_TIMINGS => 20 + usize::from(block.revision >> 4 & 7),
            _ => continue,
        };
        timings.extend(block.data.chunks_exact(descriptor_bytes).map(|bytes| decode_timing(&block, bytes)));
    }
    timings.retain(|found| found.timing.is_valid());
    timings
}

/// Decodes one timing descriptor of `block`. Each number is stored as one less than its value.
fn decode_timing(block: &DataBlock, bytes: &[u8]) -> DisplayIdTiming {
    let is_type_1 = block.tag == TYPE_1_TIMINGS;
    let field = |at: usize| usize::from(u16::from_le_bytes([bytes[at], bytes[at + 1] & 0x7f])) + 1;
    // Each vertical value is eight bytes after the horizontal one.
    let pair = |at: usize| [field(at), field(at + 8)];
    let clock = u32::from_le_bytes([bytes[0], bytes[1], bytes[2], 0]) as usize + 1;
    let timing = DetailedTiming {
        clock_khz: if is_type_1 { 10 * clock } else { clock },
        active: pair(4),
        blanking: pair(6),
        front_porch: pair(8),
        sync: pair(10),
        sync_is_positive: Some([9, 17].map(|at| bytes[at] & 0x80 != 0)),
        size_mm: [0; 2],
        interlaced: false,
    };
    // From revision 2 of a type VII block, this bit means something else.
    let is_preferred = bytes[3] & 0x80 != 0 && (is_type_1 || block.revision & 7 < 2);
    DisplayIdTiming { timing, is_preferred }
}

/// The native resolution, if this is a block of display parameters.
fn native_resolution(block: &DataBlock) -> Option<[usize; 2]> {
    if !DISPLAY_PARAMETERS.contains(&block.tag) {
        return None;
    }
    let bytes = block.data.get(4..8)?;
    Some([0, 2].map(|at| usize::from(u16::from_le_bytes([bytes[at], bytes[at + 1]]))))
}

/// The timing that has the stated native resolution, or else the preferred one. The preferred timing of a tiled
/// display is not taken, because it covers only one tile.
pub fn native<'a>(extensions: impl Iterator<Item = &'a [u8]> + Clone) -> Option<DetailedTiming> {
    let blocks: Vec<_> = extensions.clone().flat_map(data_blocks).collect();
    let resolution = blocks.iter().find_map(native_resolution).filter(|sides| !sides.contains(&0));
    let is_tiled = blocks.iter().any(|block| TILED_DISPLAY.contains(&block.tag));
    let is_native = |found: &DisplayIdTiming| Some(found.timing.active) == resolution;
    let candidates =
        extensions.flat_map(timings).filter(|found| is_native(found) || (found.is_preferred && !is_tiled));
    // Of equally good timings, this takes the first.
    let best = candidates.min_by_key(|found| Reverse((is_native(found), found.is_preferred)))?;
    Some(best.timing)
}
