//! Planes to a row of the host's framebuffer. Twin of `source.wgsl`.

use super::simd::{LANES, padded};
use crate::emulator::frame::{FramePlanes, ToRgbMatrix};
use crate::emulator::picture::{split_planes, split_planes_mut};
use crate::emulator::settings::Framebuffer;
use crate::support::geometry::{Point, Size};
use fearless_simd::{Simd, i16x32, prelude::*, u16x32, u32x16};
use std::ops::Range;

/// Room for one row of samples, times 8.
pub struct SourceScratch {
    samples: Vec<i16>,
    blended: Vec<i16>,
}

impl SourceScratch {
    pub fn new(width: usize) -> Self {
        Self { samples: vec![0; 3 * (padded(width) + LANES)], blended: vec![0; width / 2 + 3] }
    }
}

/// The framebuffer, which is `canvas` in size, and what it is filled from.
#[derive(Clone, Copy)]
pub struct FramebufferSource<'a> {
    pub planes: &'a FramePlanes,
    pub canvas: Size,
    pub format: Framebuffer,
}

impl FramebufferSource<'_> {
    /// `out` is those `columns` of row `y`, for each colour.
    #[inline(always)]
    pub fn row(
        self,
        simd: impl Simd,
        y: usize,
        columns: Range<usize>,
        scratch: &mut SourceScratch,
        out: &mut [&mut [u8]; 3],
    ) {
        let planes = self.planes;
        let Point { x: left, y: top } = planes.origin_on(self.canvas);
        let Size { width, height } = planes.size;
        let inside = columns.start.max(left)..columns.end.min(left + width);
        let has_content = (top..top + height).contains(&y) && !inside.is_empty();
        if !has_content || inside != columns {
            out.iter_mut().zip(planes.background).for_each(|(row, value)| row.fill(value));
        }
        if has_content {
            let (from, to) = (
                inside.start - left..inside.end - left,
                inside.start - columns.start..inside.end - columns.start,
            );
            let samples = |plane: usize| &planes.plane(plane)[(y - top) * width..][from.clone()];
            if let Some(order) = planes.to_rgb.plane_order().filter(|_| !planes.subsampled) {
                out.iter_mut()
                    .zip(order)
                    .for_each(|(row, plane)| row[to.clone()].copy_from_slice(samples(plane)));
            } else {
                // Chroma comes in pairs, so the scratch row starts on an even column.
                let odd = from.start % 2;
                for (plane, wide) in split_planes_mut(&mut scratch.samples).into_iter().enumerate() {
                    if planes.subsampled && plane > 0 {
                        let pairs = from.start / 2..from.end.div_ceil(2);
                        upsample(
                            planes.plane(plane),
                            planes.plane_size(plane),
                            y - top,
                            pairs,
                            &mut scratch.blended,
                            wide,
                        );
                    } else {
                        wide[odd..]
                            .iter_mut()
                            .zip(samples(plane))
                            .for_each(|(wide, &value)| *wide = i16::from(value) * 8);
                    }
                }
                let [a, b, c] = split_planes(&scratch.samples);
                convert(simd, planes.to_rgb, [&a[odd..], &b[odd..], &c[odd..]], out, to);
            }
        }
        if self.format == Framebuffer::Rgb565 {
            for (row, bits) in out.iter_mut().zip([5, 6, 5]) {
                row.iter_mut()
                    .for_each(|value| *value = crate::link::expand_to_8_bits(*value >> (8 - bits), bits));
            }
        }
    }
}

/// Chroma sits on even columns and between rows.
#[inline(always)]
fn upsample(
    plane: &[u8],
    Size { width, height }: Size,
    y: usize,
    columns: Range<usize>,
    blended: &mut [i16],
    out: &mut [i16],
) {
    let other = if y % 2 == 1 { (y / 2 + 1).min(height - 1) } else { (y / 2).saturating_sub(1) };
    let (count, read) = (columns.len(), columns.start..(columns.end + 1).min(width));
    let (near, far) = (&plane[y / 2 * width..][read.clone()], &plane[other * width..][read.clone()]);
    for ((blend, &near), &far) in blended.iter_mut().zip(near).zip(far) {
        *blend = 3 * i16::from(near) + i16::from(far);
    }
    blended[count] = blended[read.len() - 1];
    for ((pair, &here), &next) in out.as_chunks_mut().0.iter_mut().zip(&blended[..count]).zip(&blended[1..]) {
        *pair = [2 * here, here + next];
    }
}

/// The factors fit 16 bits, so two products are one instruction.
#[inline(always)]
fn convert<S: Simd>(
    simd: S,
    to_rgb: ToRgbMatrix,
    [a, b, c]: [&[i16]; 3],
    out: &mut [&mut [u8]; 3],
    columns: Range<usize>,
) {
    let pair = |low: i32, high: i32| low as u32 & 0xffff | (high as u32) << 16;
    let rows =
        to_rgb.0.map(|[from_a, from_b, from_c, offset]| (pair(from_a, from_b), pair(from_c, 0), offset));
    for (at, left) in columns.clone().step_by(LANES).enumerate() {
        let mut halves = [[u16x32::splat(simd, 0); 2]; 3];
        for half in 0..2 {
            let part = at * LANES + 32 * half..at * LANES + 32 * half + 32;
            let (first, second) = i16x32::from_slice(simd, &a[part.clone()])
                .interleave(i16x32::from_slice(simd, &b[part.clone()]));
            let third = i16x32::from_slice(simd, &c[part]).bitcast::<u16x32<S>>().widen();
            for (halves, (from_ab, from_c, offset)) in halves.iter_mut().zip(rows) {
                let (from_ab, from_c): (i16x32<S>, i16x32<S>) =
                    (u32x16::splat(simd, from_ab).bitcast(), u32x16::splat(simd, from_c).bitcast());
                let low = first.pairwise_dot_product(from_ab)
                    + third.0.bitcast::<i16x32<S>>().pairwise_dot_product(from_c)
                    + offset;
                let high = second.pairwise_dot_product(from_ab)
                    + third.1.bitcast::<i16x32<S>>().pairwise_dot_product(from_c)
                    + offset;
                halves[half] = low
                    .bitcast::<i16x32<S>>()
                    .unzip_high(high.bitcast::<i16x32<S>>())
                    .max(0)
                    .min(255)
                    .bitcast();
            }
        }
        for (row, [low, high]) in out.iter_mut().zip(halves) {
            match columns.end - left {
                LANES.. => low.narrow(high).store_slice(&mut row[left..][..LANES]),
                length => row[left..][..length].copy_from_slice(&low.narrow(high).as_slice()[..length]),
            }
        }
    }
}
