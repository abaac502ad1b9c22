//! Planes to a row of the host's framebuffer. Twin of `source.wgsl`.

use crate::emulator::frame::Planes;
use crate::emulator::picture::{thirds, thirds_mut};
use crate::emulator::settings::Framebuffer;

/// Room for one row of samples, times 8.
pub struct Scratch {
    samples: Vec<i16>,
    blended: Vec<i16>,
}

impl Scratch {
    pub fn new(width: usize) -> Self {
        Self { samples: vec![0; 3 * (width + 1)], blended: vec![0; width / 2 + 2] }
    }
}

/// `out` is row `y` of each colour, one after the other.
#[inline(always)]
pub fn row(
    planes: &Planes,
    canvas: [usize; 2],
    format: Framebuffer,
    y: usize,
    scratch: &mut Scratch,
    out: &mut [u8],
) {
    let ([left, top], [width, height]) = (planes.origin_on(canvas), planes.size);
    let inside = (top..top + height).contains(&y);
    if !inside || width < canvas[0] {
        thirds_mut(out).into_iter().zip(planes.background).for_each(|(row, value)| row.fill(value));
    }
    if inside {
        for (plane, samples) in thirds_mut(&mut scratch.samples).into_iter().enumerate() {
            if planes.subsampled && plane > 0 {
                upsample(
                    planes.plane(plane),
                    planes.plane_size(plane),
                    y - top,
                    &mut scratch.blended,
                    samples,
                );
            } else {
                for (sample, &value) in
                    samples.iter_mut().zip(&planes.plane(plane)[(y - top) * width..][..width])
                {
                    *sample = i16::from(value) * 8;
                }
            }
        }
        let [a, b, c] = thirds(&scratch.samples);
        for (row, [from_a, from_b, from_c, offset]) in thirds_mut(out).into_iter().zip(planes.to_rgb.0) {
            for (((value, &a), &b), &c) in row[left..left + width].iter_mut().zip(a).zip(b).zip(c) {
                let sum = from_a * i32::from(a) + from_b * i32::from(b) + from_c * i32::from(c) + offset;
                *value = (sum >> 16).clamp(0, 255) as u8;
            }
        }
    }
    if format == Framebuffer::Rgb565 {
        for (row, bits) in thirds_mut(out).into_iter().zip([5, 6, 5]) {
            row.iter_mut().for_each(|value| *value = crate::link::widen(*value >> (8 - bits), bits));
        }
    }
}

/// Chroma sits on even columns and between rows.
#[inline(always)]
fn upsample(plane: &[u8], [width, height]: [usize; 2], y: usize, blended: &mut [i16], out: &mut [i16]) {
    let other = if y % 2 == 1 { (y / 2 + 1).min(height - 1) } else { (y / 2).saturating_sub(1) };
    let (near, far) = (&plane[y / 2 * width..][..width], &plane[other * width..][..width]);
    for ((blend, &near), &far) in blended.iter_mut().zip(near).zip(far) {
        *blend = 3 * i16::from(near) + i16::from(far);
    }
    blended[width] = blended[width - 1];
    for ((pair, &here), &next) in out.as_chunks_mut().0.iter_mut().zip(&blended[..width]).zip(&blended[1..]) {
        *pair = [2 * here, here + next];
    }
}
