//! The shutter kernel, for slow motion and pursuit: it adds up the light at several instants, each with a
//! weight. `shutter.wgsl` does the same on the GPU. *Pursuit* is what an eye sees while it follows scrolling
//! content. A *code* is the grey level that drives a subpixel, and a *state* says how far its liquid crystal
//! has turned.
//!
//! Each *tap* of the exposure names a slice of time and a neighbouring pixel. From that pixel's code and its
//! state at the start of the refresh, one table gives its state in that slice, and another gives the light of
//! that state. Both lookups interpolate between two *knots*, the states at which the tables have entries.

use super::cell::ChannelStrip;
use super::exposure_luts::ExposureTerm;
use super::simd::{BATCH, gather_pairs, interpolate_pairs, padded};
use crate::emulator::bake::shutter::ExposureTaps;
use fearless_simd::{Simd, f32x16, prelude::*, u16x32, u32x16};

/// The codes and the starting states of the whole panel, in the previous refresh (index 0) and the current
/// one (1).
pub struct LastTwoRefreshes<'a> {
    pub codes: [&'a [u8]; 2],
    pub states: [&'a [u16]; 2],
}

/// One thread's temporary rows for the shutter kernel.
pub struct ShutterScratch {
    zeros: Vec<u8>,
    pub codes: Vec<u8>,
    states: [Vec<u16>; 3],
    light: Vec<f32>,
}

impl ShutterScratch {
    pub fn new(width: usize) -> Self {
        let width = padded(width);
        Self {
            zeros: vec![0; width],
            codes: vec![0; width],
            states: std::array::from_fn(|_| vec![0; width]),
            light: vec![0.0; width],
        }
    }
}

/// The values of a stored `frame` that lie `shift` to the right of the strip and below it. Positions wrap
/// around the panel's edges. As many values are returned as `buffer` holds, and they are copied into it if
/// necessary.
#[inline(always)]
pub fn shifted<'a, T: Copy>(
    strip: &ChannelStrip,
    frame: &'a [T],
    shift: [i32; 2],
    buffer: &'a mut [T],
) -> &'a [T] {
    let x = (strip.origin.x + shift[0] as usize) % strip.size.width;
    let y = (strip.origin.y + shift[1] as usize) % strip.size.height;
    let row = &frame[(3 * y + strip.channel) * padded(strip.size.width)..];
    wrapped(row, strip.size.width, x, shift[0] == 0, buffer)
}

/// As many values as `buffer` holds, from column `x` of `row` on. After `width` columns, they continue at
/// column 0, and are then copied into `buffer`. If `is_unshifted`, all that lies beyond `width` is padding,
/// so nothing is copied.
#[inline(always)]
pub fn wrapped<'a, T: Copy>(
    row: &'a [T],
    width: usize,
    x: usize,
    is_unshifted: bool,
    buffer: &'a mut [T],
) -> &'a [T] {
    if is_unshifted || x + buffer.len() <= width {
        return &row[x..][..buffer.len()];
    }
    let (before_edge, after_edge) = buffer.split_at_mut(width - x);
    before_edge.copy_from_slice(&row[x..width]);
    let length = after_edge.len().min(width);
    after_edge[..length].copy_from_slice(&row[..length]);
    buffer
}

/// Writes the exposure's weighted sum for one strip to `light`, tap by tap.
#[inline(always)]
pub fn row<S: Simd>(
    simd: S,
    strip: &ChannelStrip,
    exposure: &ExposureTaps,
    history: &LastTwoRefreshes,
    scratch: &mut ShutterScratch,
    light: &mut [f32],
) {
    let transitions = &strip.tables.transitions;
    let knots = strip.knots();
    let length = light.len();
    let ShutterScratch { zeros, codes, states: [states, mid_slice, unused], light: instant } = scratch;
    let mut indices = [0; BATCH];
    let mut pairs = [0; BATCH];
    // Adding this before a shift rounds to the nearest state.
    let half = 1 << (knots.fraction_bits - 1);
    light.fill(0.0);
    for tap in &exposure.taps {
        let y = (strip.origin.y + tap.shift[1] as usize) % strip.size.height;
        let (refresh, slice) = exposure.refresh_and_slice(tap, y, transitions.slices);
        let codes = shifted(strip, history.codes[refresh], tap.shift, &mut codes[..length]);
        let states = shifted(strip, history.states[refresh], tap.shift, &mut states[..length]);
        // First find the state of each subpixel in the middle of the slice.
        for ((codes, states), mid_slice) in
            codes.chunks(BATCH).zip(states.chunks(BATCH)).zip(mid_slice.chunks_mut(BATCH))
        {
            knots.table_indices(transitions.slices * transitions.knots, codes, states, &mut indices);
            gather_pairs(
                &transitions.mid_slice_states[slice * transitions.knots..],
                &indices[..codes.len()],
                &mut pairs,
            );
            let outputs = pairs.as_chunks::<32>().0.iter().zip(mid_slice.as_chunks_mut::<32>().0);
            for (states, (pairs, mid_slice)) in states.as_chunks().0.iter().zip(outputs) {
                let [(_, first), (_, second)] = knots.weights(simd, states);
                let low = (interpolate_pairs(u32x16::from_slice(simd, &pairs[..16]), first) + half)
                    >> knots.fraction_bits;
                let high = (interpolate_pairs(u32x16::from_slice(simd, &pairs[16..]), second) + half)
                    >> knots.fraction_bits;
                low.relaxed_narrow(high).bitcast::<u16x32<S>>().store_slice(mid_slice);
            }
        }
        // Then add the light of those states.
        strip.instant_light(simd, &zeros[..length], &mid_slice[..length], unused, instant);
        for (light, instant) in light.iter_mut().zip(&*instant) {
            *light += tap.weight * instant;
        }
    }
}

/// Gives the same result as [`row`], but faster. Each of `terms` has a table in which several taps are
/// already added up. The table holds the square root of their light.
#[inline(always)]
pub fn summed_row<S: Simd>(
    simd: S,
    strip: &ChannelStrip,
    terms: &[ExposureTerm],
    history: &LastTwoRefreshes,
    scratch: &mut ShutterScratch,
    light: &mut [f32],
) {
    let transitions = &strip.tables.transitions;
    let knots = strip.knots();
    let length = light.len();
    let mut indices = [0; BATCH];
    let mut pairs = [0; BATCH];
    light.fill(0.0);
    for term in terms {
        let codes = shifted(strip, history.codes[term.refresh], term.shift, &mut scratch.codes[..length]);
        let states =
            shifted(strip, history.states[term.refresh], term.shift, &mut scratch.states[0][..length]);
        let gain =
            term.weight * (strip.tables.response.root_scale / (1 << knots.fraction_bits) as f32).powi(2);
        for ((codes, states), light) in
            codes.chunks(BATCH).zip(states.chunks(BATCH)).zip(light.chunks_mut(BATCH))
        {
            knots.table_indices(transitions.knots, codes, states, &mut indices);
            gather_pairs(&term.roots[strip.channel], &indices[..codes.len()], &mut pairs);
            let outputs = pairs.as_chunks::<32>().0.iter().zip(light.as_chunks_mut::<32>().0);
            for (states, (pairs, light)) in states.as_chunks().0.iter().zip(outputs) {
                for (half, (_, weights)) in knots.weights(simd, states).into_iter().enumerate() {
                    let root: f32x16<S> =
                        interpolate_pairs(u32x16::from_slice(simd, &pairs[16 * half..][..16]), weights)
                            .to_float();
                    let light = &mut light[16 * half..][..16];
                    (root * gain).mul_add(root, f32x16::from_slice(simd, light)).store_slice(light);
                }
            }
        }
    }
}
