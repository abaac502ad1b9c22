//! A weighted sum of instants. Twin of `shutter.wgsl`.

use super::cell::ChannelStrip;
use super::exposure_luts::ExposureTerm;
use super::simd::{BATCH, gather_pairs, interpolate_pairs, padded};
use crate::emulator::bake::shutter::ExposureTaps;
use fearless_simd::{Simd, f32x16, prelude::*, u16x32, u32x16};

/// Whole frames of the last refresh and of this one.
pub struct LastTwoRefreshes<'a> {
    pub codes: [&'a [u8]; 2],
    pub states: [&'a [u16]; 2],
}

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

/// The strip's part of a kept frame, `shift` away. What leaves the panel at one side comes back at the other.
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

#[inline(always)]
pub fn wrapped<'a, T: Copy>(
    row: &'a [T],
    width: usize,
    x: usize,
    in_place: bool,
    buffer: &'a mut [T],
) -> &'a [T] {
    if in_place || x + buffer.len() <= width {
        return &row[x..][..buffer.len()];
    }
    let (ahead, rest) = buffer.split_at_mut(width - x);
    ahead.copy_from_slice(&row[x..width]);
    let length = rest.len().min(width);
    rest[..length].copy_from_slice(&row[..length]);
    buffer
}

#[inline(always)]
pub fn row<S: Simd>(
    simd: S,
    strip: &ChannelStrip,
    exposure: &ExposureTaps,
    history: &LastTwoRefreshes,
    scratch: &mut ShutterScratch,
    light: &mut [f32],
) {
    let (motion, knots, length) = (&strip.tables.transitions, strip.knots(), light.len());
    let ShutterScratch { zeros, codes, states: [states, midway, unused], light: instant } = scratch;
    let (mut places, mut pairs, half) = ([0; BATCH], [0; BATCH], 1 << (knots.fraction_bits - 1));
    light.fill(0.0);
    for tap in &exposure.taps {
        let y = (strip.origin.y + tap.shift[1] as usize) % strip.size.height;
        let (age, slice) = exposure.refresh_and_slice(tap, y, motion.slices);
        let codes = shifted(strip, history.codes[age], tap.shift, &mut codes[..length]);
        let states = shifted(strip, history.states[age], tap.shift, &mut states[..length]);
        for ((codes, states), midway) in
            codes.chunks(BATCH).zip(states.chunks(BATCH)).zip(midway.chunks_mut(BATCH))
        {
            knots.table_indices(motion.slices * motion.knots, codes, states, &mut places);
            gather_pairs(
                &motion.mid_slice_states[slice * motion.knots..],
                &places[..codes.len()],
                &mut pairs,
            );
            let outputs = pairs.as_chunks::<32>().0.iter().zip(midway.as_chunks_mut::<32>().0);
            for (states, (pairs, midway)) in states.as_chunks().0.iter().zip(outputs) {
                let [(_, first), (_, second)] = knots.weights(simd, states);
                let low = (interpolate_pairs(u32x16::from_slice(simd, &pairs[..16]), first) + half)
                    >> knots.fraction_bits;
                let high = (interpolate_pairs(u32x16::from_slice(simd, &pairs[16..]), second) + half)
                    >> knots.fraction_bits;
                low.relaxed_narrow(high).bitcast::<u16x32<S>>().store_slice(midway);
            }
        }
        strip.instant_light(simd, &zeros[..length], &midway[..length], unused, instant);
        light.iter_mut().zip(&*instant).for_each(|(light, instant)| *light += tap.weight * instant);
    }
}

/// The same sum from tables in which the instants are summed already.
#[inline(always)]
pub fn summed_row<S: Simd>(
    simd: S,
    strip: &ChannelStrip,
    terms: &[ExposureTerm],
    history: &LastTwoRefreshes,
    scratch: &mut ShutterScratch,
    light: &mut [f32],
) {
    let (motion, knots, length) = (&strip.tables.transitions, strip.knots(), light.len());
    let (mut places, mut pairs) = ([0; BATCH], [0; BATCH]);
    light.fill(0.0);
    for term in terms {
        let codes = shifted(strip, history.codes[term.age], term.shift, &mut scratch.codes[..length]);
        let states = shifted(strip, history.states[term.age], term.shift, &mut scratch.states[0][..length]);
        let gain =
            term.weight * (strip.tables.response.root_scale / (1 << knots.fraction_bits) as f32).powi(2);
        for ((codes, states), light) in
            codes.chunks(BATCH).zip(states.chunks(BATCH)).zip(light.chunks_mut(BATCH))
        {
            knots.table_indices(motion.knots, codes, states, &mut places);
            gather_pairs(&term.roots[strip.channel], &places[..codes.len()], &mut pairs);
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
