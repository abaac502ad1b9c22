//! The panel's light to output pixels. Twin of `view.wgsl`.

use crate::emulator::bake::view::{Axis, Overlap};
use crate::emulator::picture::{thirds, thirds_mut};

/// The last few panel rows, already spread to the output's width: neighbouring output rows share them.
pub struct Scratch {
    rows: [(usize, Vec<f32>); 4],
}

impl Scratch {
    pub fn new(output_width: usize) -> Self {
        Self { rows: std::array::from_fn(|_| (usize::MAX, vec![0.0; 3 * output_width])) }
    }
}

/// Output row `y`, from the whole panel's `light`, which is `width` wide.
#[inline(always)]
pub fn row(overlap: &Overlap, light: &[f32], width: usize, y: usize, scratch: &mut Scratch, out: &mut [f32]) {
    let Axis { taps, first, weights } = &overlap.rows;
    out.fill(0.0);
    for (panel_y, weights) in (first[y] as usize..).zip(&weights[y * taps..][..*taps]) {
        let (held, spread) = &mut scratch.rows[panel_y % 4];
        if std::mem::replace(held, panel_y) != panel_y {
            spread_row(&overlap.columns, &light[3 * width * panel_y..][..3 * width], spread);
        }
        for (out, spread) in out.iter_mut().zip(&*spread) {
            *out += weights[0] * spread;
        }
    }
}

#[inline(always)]
fn spread_row(columns: &Axis, light: &[f32], out: &mut [f32]) {
    let ([red, green, blue], [out_red, out_green, out_blue]) = (thirds(light), thirds_mut(out));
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
