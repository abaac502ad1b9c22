//! The size and checksum of an EDID's blocks, and the header of its first block.
//!
//! An EDID is the data that a display reports about itself.

pub const BLOCK_BYTES: usize = 128;
pub const HEADER: [u8; 8] = [0, 255, 255, 255, 255, 255, 255, 0];

/// The sum of the block's bytes, modulo 256. It is 0 for a valid block.
pub fn checksum(block: &[u8]) -> u8 {
    block.iter().fold(0, |sum, byte| sum.wrapping_add(*byte))
}
