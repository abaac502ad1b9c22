//! Helpers that the SIMD kernels share: the padding of rows, and table lookups with linear interpolation.
//!
//! The tables are indexed by the *state* of a subpixel's liquid crystal, a fixed-point number that says how
//! far it has turned. Its high bits choose an entry, called a *knot*. Its low bits are the fraction of the
//! way to the next knot.

use fearless_simd::{Simd, i16x32, i32x16, prelude::*, u16x32, u32x16};

/// Rows are padded to a multiple of this many values, so that no kernel needs a scalar loop for the
/// remainder.
pub const LANES: usize = 64;
/// The number of subpixels that are looked up at a time. Lookups are scalar, so they have a loop of their
/// own, and the compiler can vectorize the other loops.
pub const BATCH: usize = 128;

/// The length of a row of `width` values with its padding.
pub fn padded(width: usize) -> usize {
    width.next_multiple_of(LANES)
}

/// How a fixed-point state splits into the index of a knot and the fraction of the way to the next knot.
#[derive(Clone, Copy)]
pub struct KnotLayout {
    pub fraction_bits: u32,
}

impl KnotLayout {
    /// Writes the index of each subpixel's table entry. `rows` chooses the table's row, and the state's knot
    /// the column.
    #[inline(always)]
    pub fn table_indices(self, row_length: usize, rows: &[u8], states: &[u16], indices: &mut [u32; BATCH]) {
        // The mask changes nothing, but tells the compiler that the shift is in range.
        let fraction_bits = self.fraction_bits & 15;
        let row_length = row_length as u32;
        for ((index, &row), &state) in indices.iter_mut().zip(rows).zip(states) {
            *index = u32::from(row) * row_length + (u32::from(state) >> fraction_bits);
        }
    }

    /// Splits 32 states into two halves of 16. For each half, it returns the states as 32-bit numbers, and a
    /// pair of interpolation weights for each state: that of the knot below, then that of the knot above.
    /// Each pair adds up to `1 << fraction_bits`.
    #[inline(always)]
    pub fn weights<S: Simd>(self, simd: S, states: &[u16; 32]) -> [(i32x16<S>, i16x32<S>); 2] {
        let one = 1u32 << self.fraction_bits;
        let (low, high) = u16x32::from_slice(simd, states).widen();
        let low_shares = low & (one - 1);
        let high_shares = high & (one - 1);
        let whole = u32x16::splat(simd, one);
        [
            (low.bitcast(), (low_shares << 16 | (whole - low_shares)).bitcast()),
            (high.bitcast(), (high_shares << 16 | (whole - high_shares)).bitcast()),
        ]
    }
}

/// Interpolates between the two signed 16-bit halves of each of `pairs`. The results are scaled by the sum of
/// the two weights, `1 << fraction_bits`.
#[inline(always)]
pub fn interpolate_pairs<S: Simd>(pairs: u32x16<S>, weights: i16x32<S>) -> i32x16<S> {
    pairs.bitcast::<i16x32<S>>().pairwise_dot_product(weights)
}

/// For each index, reads that entry of `table` and the next one as one 32-bit pair. It is not inlined, so it
/// is compiled without SIMD gather instructions, which are slower than plain loads on many CPUs.
#[inline(never)]
pub fn gather_pairs(table: &[u16], indices: &[u32], pairs: &mut [u32; BATCH]) {
    let bytes: &[u8] = bytemuck::cast_slice(table);
    let max_index = table.len() - 2;
    for (pair, &index) in pairs.iter_mut().zip(indices) {
        *pair = bytemuck::pod_read_unaligned(&bytes[2 * max_index.min(index as usize)..][..4]);
    }
}
