//! What the vector kernels share: padded rows, and lookups between two knots.

use fearless_simd::{Simd, i16x32, i32x16, prelude::*, u16x32, u32x16};

/// Rows are padded to a multiple of this, so that no kernel needs a scalar tail.
pub const LANES: usize = 64;
/// Subpixels looked up at a time. Lookups are scalar; keeping them apart lets all else be vectorized.
pub const BATCH: usize = 128;

pub fn padded(width: usize) -> usize {
    width.next_multiple_of(LANES)
}

/// How a state splits into a knot and a share of the way to the next.
#[derive(Clone, Copy)]
pub struct KnotLayout {
    pub fraction_bits: u32,
}

impl KnotLayout {
    /// Where each subpixel is in a table whose rows are `row_length` apart.
    #[inline(always)]
    pub fn table_indices(self, row_length: usize, rows: &[u8], states: &[u16], indices: &mut [u32; BATCH]) {
        let (fraction_bits, row_length) = (self.fraction_bits & 15, row_length as u32);
        for ((place, &row), &state) in indices.iter_mut().zip(rows).zip(states) {
            *place = u32::from(row) * row_length + (u32::from(state) >> fraction_bits);
        }
    }

    /// For 32 states, in two halves: the states, and the weights of the knot below and the knot above.
    #[inline(always)]
    pub fn weights<S: Simd>(self, simd: S, states: &[u16; 32]) -> [(i32x16<S>, i16x32<S>); 2] {
        let one = 1u32 << self.fraction_bits;
        let (low, high) = u16x32::from_slice(simd, states).widen();
        let (low_shares, high_shares) = (low & (one - 1), high & (one - 1));
        let whole = u32x16::splat(simd, one);
        [
            (low.bitcast(), (low_shares << 16 | (whole - low_shares)).bitcast()),
            (high.bitcast(), (high_shares << 16 | (whole - high_shares)).bitcast()),
        ]
    }
}

/// Between the two 16-bit halves of each of `pairs`, with as many more bits as a state's fraction has.
#[inline(always)]
pub fn interpolate_pairs<S: Simd>(pairs: u32x16<S>, weights: i16x32<S>) -> i32x16<S> {
    pairs.bitcast::<i16x32<S>>().pairwise_dot_product(weights)
}

/// Each place's number and the next. Not inlined, and so built without gather instructions, which are slower than
/// plain loads on many CPUs.
#[inline(never)]
pub fn gather_pairs(table: &[u16], indices: &[u32], pairs: &mut [u32; BATCH]) {
    let (bytes, last): (&[u8], _) = (bytemuck::cast_slice(table), table.len() - 2);
    for (pair, &place) in pairs.iter_mut().zip(indices) {
        *pair = bytemuck::pod_read_unaligned(&bytes[2 * last.min(place as usize)..][..4]);
    }
}
