//! What every block of an EDID has.

pub const BLOCK_BYTES: usize = 128;
pub const HEADER: [u8; 8] = [0, 255, 255, 255, 255, 255, 255, 0];

/// 0 for a sound block.
pub fn checksum(block: &[u8]) -> u8 {
    block.iter().fold(0, |sum, byte| sum.wrapping_add(*byte))
}
