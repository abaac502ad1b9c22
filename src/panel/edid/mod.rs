//! EDIDs, in and out.

mod find;
mod parse;
mod write;

pub use write::write;

use super::draft::Draft;

const BLOCK: usize = 128;
const HEADER: [u8; 8] = [0, 255, 255, 255, 255, 255, 255, 0];

/// 0 for a sound block.
fn checksum(block: &[u8]) -> u8 {
    block.iter().fold(0, |sum, byte| sum.wrapping_add(*byte))
}

/// Each display that the file describes, or why it cannot be used. `text` is the file, decoded.
pub fn displays(bytes: &[u8], text: &str) -> Vec<Result<Draft, String>> {
    find::all(bytes, text).iter().map(|edid| parse::parse(edid)).collect()
}
