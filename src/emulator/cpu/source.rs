//! The source kernel: it makes one row of the host's RGB framebuffer from the planes of an input frame.
//! `source.wgsl` does the same on the GPU.
//!
//! It places the frame on its background, upsamples 4:2:0 chroma, converts Y'CbCr to RGB, and reduces the
//! colours to RGB565 if the framebuffer has that format. All arithmetic is in integers, so the CPU and the
//! GPU agree exactly.

use super::simd::{LANES, padded};
use crate::emulator::frame::{FramePlanes, ToRgbMatrix};
use crate::emulator::picture::{split_planes, split_planes_mut};
use crate::emulator::settings::Framebuffer;
use crate::support::geometry::{Point, Size};
use fearless_simd::{Simd, i16x32, prelude::*, u16x32, u32x16};
use std::ops::Range;

/// One thread's temporary rows for the source kernel.
pub struct SourceScratch {
    /// One row of each plane at full resolution. The samples are multiplied by 8, to keep the fractions that
    /// upsampling gives.
    samples: Vec<i16>,
    /// One row of chroma that has been interpolated vertically, but not yet horizontally.
    blended: Vec<i16>,
}

impl SourceScratch {
    pub fn new(width: usize) -> Self {
        Self { samples: vec![0; 3 * (padded(width) + LANES)], blended: vec![0; width / 2 + 3] }
    }
}

/// An input frame, with the size and the format of the framebuffer that it is drawn into.
#[derive(Clone, Copy)]
pub struct FramebufferSource<'a> {
    pub planes: &'a FramePlanes,
    /// The size of the framebuffer.
    pub canvas: Size,
    pub format: Framebuffer,
}

impl FramebufferSource<'_> {
    /// Writes `columns` of the framebuffer's row `y` to `out`, which has a slice for each colour.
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
            for (row, value) in out.iter_mut().zip(planes.background) {
                row.fill(value);
            }
        }
        if has_content {
            // The same pixels, as columns of the frame and as indices of `out`.
            let from = inside.start - left..inside.end - left;
            let to = inside.start - columns.start..inside.end - columns.start;
            let samples = |plane: usize| &planes.plane(plane)[(y - top) * width..][from.clone()];
            if !planes.subsampled
                && let Some(order) = planes.to_rgb.plane_order()
            {
                // The planes are red, green and blue already.
                for (row, plane) in out.iter_mut().zip(order) {
                    row[to.clone()].copy_from_slice(samples(plane));
                }
            } else {
                // Two pixels share a chroma sample, so the scratch row starts on an even column.
                let odd = from.start % 2;
                for (plane, scaled_row) in split_planes_mut(&mut scratch.samples).into_iter().enumerate() {
                    if planes.subsampled && plane > 0 {
                        let pairs = from.start / 2..from.end.div_ceil(2);
                        upsample_chroma(
                            planes.plane(plane),
                            planes.plane_size(plane),
                            y - top,
                            pairs,
                            &mut scratch.blended,
                            scaled_row,
                        );
                    } else {
                        for (scaled, &value) in scaled_row[odd..].iter_mut().zip(samples(plane)) {
                            *scaled = i16::from(value) * 8;
                        }
                    }
                }
                let [a, b, c] = split_planes(&scratch.samples);
                convert_to_rgb(simd, planes.to_rgb, [&a[odd..], &b[odd..], &c[odd..]], out, to);
            }
        }
        if self.format == Framebuffer::Rgb565 {
            for (row, bits) in out.iter_mut().zip([5, 6, 5]) {
                for value in row.iter_mut() {
                    *value = crate::link::expand_to_8_bits(*value >> (8 - bits), bits);
                }
            }
        }
    }
}

/// Upsamples `columns` of a 4:2:0 chroma plane for the frame's row `y`, by bilinear interpolation. It writes
/// two samples for each column to `out`, multiplied by 8.
///
/// As in MPEG-2, chroma samples lie on the even columns and halfway between two rows.
#[inline(always)]
fn upsample_chroma(
    plane: &[u8],
    Size { width, height }: Size,
    y: usize,
    columns: Range<usize>,
    blended: &mut [i16],
    out: &mut [i16],
) {
    let far_row = if y % 2 == 1 { (y / 2 + 1).min(height - 1) } else { (y / 2).saturating_sub(1) };
    let count = columns.len();
    let read = columns.start..(columns.end + 1).min(width);
    let near = &plane[y / 2 * width..][read.clone()];
    let far = &plane[far_row * width..][read.clone()];
    for ((blend, &near), &far) in blended.iter_mut().zip(near).zip(far) {
        *blend = 3 * i16::from(near) + i16::from(far);
    }
    // At the right edge of the plane, the last sample is repeated.
    blended[count] = blended[read.len() - 1];
    for ((pair, &here), &next) in out.as_chunks_mut().0.iter_mut().zip(&blended[..count]).zip(&blended[1..]) {
        *pair = [2 * here, here + next];
    }
}

/// Multiplies the samples of the three planes `a`, `b` and `c` by the matrix, and writes `columns` of `out`.
///
/// The factors fit in 16 bits, so one instruction multiplies two samples and adds the products. The high 16
/// bits of each sum are the result, which is clamped to the range 0 to 255.
#[inline(always)]
fn convert_to_rgb<S: Simd>(
    simd: S,
    to_rgb: ToRgbMatrix,
    [a, b, c]: [&[i16]; 3],
    out: &mut [&mut [u8]; 3],
    columns: Range<usize>,
) {
    let pair = |low: i32, high: i32| low as u32 & 0xffff | (high as u32) << 16;
    let rows =
        to_rgb.0.map(|[from_a, from_b, from_c, offset]| (pair(from_a, from_b), pair(from_c, 0), offset));
    for (batch, left) in columns.clone().step_by(LANES).enumerate() {
        let mut halves = [[u16x32::splat(simd, 0); 2]; 3];
        for half in 0..2 {
            let part = batch * LANES + 32 * half..batch * LANES + 32 * half + 32;
            let (first, second) = i16x32::from_slice(simd, &a[part.clone()])
                .interleave(i16x32::from_slice(simd, &b[part.clone()]));
            let third = i16x32::from_slice(simd, &c[part]).bitcast::<u16x32<S>>().widen();
            for (halves, (from_ab, from_c, offset)) in halves.iter_mut().zip(rows) {
                let from_ab: i16x32<S> = u32x16::splat(simd, from_ab).bitcast();
                let from_c: i16x32<S> = u32x16::splat(simd, from_c).bitcast();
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
