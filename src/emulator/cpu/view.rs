//! The panel's light to output pixels. Twin of `view.wgsl`.

use super::simd::padded;
use crate::emulator::bake::resampling::{AxisWeights, ResamplingWeights};
use crate::emulator::picture::{split_planes, split_planes_mut};

/// The last few panel rows, already spread to the output's width: neighbouring output rows share them.
pub struct ViewScratch {
    rows: [(usize, Vec<f32>); 4],
    out: Vec<f32>,
}

impl ViewScratch {
    pub fn new(output_width: usize) -> Self {
        let row = || vec![0.0; 3 * padded(output_width)];
        Self { rows: std::array::from_fn(|_| (usize::MAX, row())), out: row() }
    }
}

/// Output row `y` of each colour, padded to whole vectors, from the whole panel's `light`, which is `width` wide.
#[inline(always)]
pub fn row<'a>(
    overlap: &ResamplingWeights,
    light: &'a [f32],
    width: usize,
    y: usize,
    scratch: &'a mut ViewScratch,
) -> [&'a [f32]; 3] {
    let (AxisWeights { taps, first, weights, .. }, columns) = (&overlap.rows, &overlap.columns);
    let panel_row = |y: usize| split_planes(&light[3 * padded(width) * y..][..3 * padded(width)]);
    let (left, length) = (columns.first[0] as usize, padded(columns.first.len()));
    if columns.is_one_to_one && overlap.rows.is_one_to_one && left + length <= padded(width) {
        return panel_row(first[y] as usize).map(|row| &row[left..left + length]);
    }
    scratch.out.fill(0.0);
    for (panel_y, weights) in (first[y] as usize..).zip(&weights[y * taps..][..*taps]) {
        let (held, spread) = &mut scratch.rows[panel_y % 4];
        if std::mem::replace(held, panel_y) != panel_y {
            resample_row(columns, panel_row(panel_y), spread);
        }
        for (out, spread) in scratch.out.iter_mut().zip(&*spread) {
            *out += weights[0] * spread;
        }
    }
    split_planes(&scratch.out)
}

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
