//! The view kernel: it crops the panel's light and scales it to the size of the output picture. `view.wgsl`
//! does the same on the GPU.
//!
//! The filter is separable. Each panel row is first resampled to the output's width, and an output row is
//! then a weighted sum of a few such rows.

use super::simd::padded;
use crate::emulator::bake::resampling::{AxisWeights, ResamplingWeights};
use crate::emulator::picture::{split_planes, split_planes_mut};

/// One thread's temporary rows for the view kernel.
pub struct ViewScratch {
    /// A cache of the last few panel rows, resampled to the output's width, each with its row number.
    /// Neighbouring output rows use the same ones.
    rows: [(usize, Vec<f32>); 4],
    out: Vec<f32>,
}

impl ViewScratch {
    pub fn new(output_width: usize) -> Self {
        let row = || vec![0.0; 3 * padded(output_width)];
        Self { rows: std::array::from_fn(|_| (usize::MAX, row())), out: row() }
    }
}

/// Returns output row `y` of each colour, padded to whole SIMD vectors. `light` is that of the whole panel,
/// which is `width` pixels wide.
#[inline(always)]
pub fn row<'a>(
    resampling: &ResamplingWeights,
    light: &'a [f32],
    width: usize,
    y: usize,
    scratch: &'a mut ViewScratch,
) -> [&'a [f32]; 3] {
    let AxisWeights { taps, first, weights, .. } = &resampling.rows;
    let columns = &resampling.columns;
    let panel_row = |y: usize| split_planes(&light[3 * padded(width) * y..][..3 * padded(width)]);
    let left = columns.first[0] as usize;
    let length = padded(columns.first.len());
    if columns.is_one_to_one && resampling.rows.is_one_to_one && left + length <= padded(width) {
        return panel_row(first[y] as usize).map(|row| &row[left..left + length]);
    }
    scratch.out.fill(0.0);
    for (panel_y, weights) in (first[y] as usize..).zip(&weights[y * taps..][..*taps]) {
        let (cached_y, resampled) = &mut scratch.rows[panel_y % 4];
        if *cached_y != panel_y {
            *cached_y = panel_y;
            resample_row(columns, panel_row(panel_y), resampled);
        }
        // The stripes are vertical, so all three colours have the same weight for a row.
        for (out, resampled) in scratch.out.iter_mut().zip(&*resampled) {
            *out += weights[0] * resampled;
        }
    }
    split_planes(&scratch.out)
}

/// Resamples the three colours of one panel row to the output's width.
#[inline(always)]
fn resample_row(columns: &AxisWeights, [red, green, blue]: [&[f32]; 3], out: &mut [f32]) {
    let [out_red, out_green, out_blue] = split_planes_mut(out);
    let outputs = out_red.iter_mut().zip(out_green).zip(out_blue);
    for (((r, g), b), (&first, weights)) in
        outputs.zip(columns.first.iter().zip(columns.weights.chunks(columns.taps)))
    {
        let mut sum = [0.0; 3];
        for (x, weight) in (first as usize..).zip(weights) {
            sum = [sum[0] + weight[0] * red[x], sum[1] + weight[1] * green[x], sum[2] + weight[2] * blue[x]];
        }
        [*r, *g, *b] = sum;
    }
}
