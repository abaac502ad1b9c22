//! Advances the liquid crystal (the *cell*) of each subpixel by one refresh, and computes its mean light.
//! `cell.wgsl` does the same on the GPU.
//!
//! A subpixel's *state* is a fixed-point number. Its high bits choose a *knot*, which is a column of the
//! response table, and its low bits are the fraction of the way to the next knot. The subpixel's *code*, the
//! grey level that it is driven to, chooses the row. Each entry holds the change of state and the square root
//! of the light, at both knots.
//!
//! A near eye or an uneven backlight makes the light differ over the screen. A *light field* describes this:
//! the light is a weighted sum of eight *basis curves* (functions of the state), and a coarse grid over the
//! screen holds the weights at its *nodes*.
//!
//! The loops are tuned for speed. They work in batches: first all the indices, then all the table lookups,
//! then the arithmetic in SIMD vectors.

use super::simd::{BATCH, KnotLayout, interpolate_pairs};
use crate::emulator::bake::BakedTables;
use crate::emulator::bake::light_field::{BASIS_CURVES, BasisWeights, GRID, LightField};
use crate::emulator::bake::response_lut::{MAX_INDEX_RANGE, ResponseEntry};
use crate::support::geometry::{Point, Size};
use fearless_simd::{Simd, f32x8, f32x16, i32x16, prelude::*, u16x32, u32x16};

/// The subpixels of one colour in a span of one row. Every slice that its methods take has one value for each
/// of them, and is padded to whole SIMD vectors.
pub struct ChannelStrip<'a> {
    pub tables: &'a BakedTables,
    /// 0 for red, 1 for green and 2 for blue.
    pub channel: usize,
    /// The strip's first pixel.
    pub origin: Point,
    /// The size of the whole panel.
    pub size: Size,
}

impl ChannelStrip<'_> {
    pub fn knots(&self) -> KnotLayout {
        KnotLayout { fraction_bits: self.tables.transitions.fraction_bits }
    }

    /// Runs one refresh with the subpixels driven to `codes`. It writes the new states to `next`, and the mean light to `light`.
    #[inline(always)]
    pub fn step_cells(
        &self,
        simd: impl Simd,
        codes: &[u8],
        states: &[u16],
        next: &mut [u16],
        light: &mut [f32],
    ) {
        self.look_up(simd, 0, codes, states, next, light);
    }

    /// Writes the light at exactly `states`, with no motion, to `light`. It reads the table's extra row after
    /// the last code. `zeros` must hold zeros, and `unused` is overwritten.
    #[inline(always)]
    pub fn instant_light(
        &self,
        simd: impl Simd,
        zeros: &[u8],
        states: &[u16],
        unused: &mut [u16],
        light: &mut [f32],
    ) {
        self.look_up(simd, self.tables.transitions.codes, zeros, states, unused, light);
    }

    /// Looks each subpixel up in the table's row `first_row + rows[i]`, and interpolates between two knots.
    #[inline(always)]
    fn look_up<S: Simd>(
        &self,
        simd: S,
        first_row: usize,
        rows: &[u8],
        states: &[u16],
        next: &mut [u16],
        light: &mut [f32],
    ) {
        let transitions = &self.tables.transitions;
        let response = &self.tables.response;
        let knots = self.knots();
        let table = response.rows_from(self.channel, first_row * transitions.knots);
        // The mask changes nothing, but tells the compiler that the shift is in range.
        let fraction_bits = knots.fraction_bits & 15;
        let one = 1 << knots.fraction_bits;
        let root_scale = response.root_scale / one as f32;
        let mut field = response
            .field
            .as_ref()
            .map(|field| (field, self.row_weights(field), [[0.0; BASIS_CURVES]; BATCH]));

        let mut indices = [0; BATCH];
        let mut entries = [[0; 2]; BATCH];
        let outputs = next.chunks_mut(BATCH).zip(light.chunks_mut(BATCH));
        for (batch, ((rows, states), (next, light))) in
            rows.chunks(BATCH).zip(states.chunks(BATCH)).zip(outputs).enumerate()
        {
            knots.table_indices(transitions.knots, rows, states, &mut indices);
            gather(table, &indices, &mut entries);
            let inputs = states.as_chunks().0.iter().zip(entries.as_flattened().as_chunks::<64>().0);
            let outputs = next.as_chunks_mut::<32>().0.iter_mut().zip(light.as_chunks_mut::<32>().0);
            // Each round takes 32 subpixels, as two halves of 16 with 32 bits each.
            for ((states, entries), (next, light)) in inputs.zip(outputs) {
                let mut next_states = [i32x16::splat(simd, 0); 2];
                for (half, (state, weights)) in knots.weights(simd, states).into_iter().enumerate() {
                    let [first, second] = [&entries[32 * half..][..16], &entries[32 * half + 16..][..16]];
                    let (steps, roots) =
                        u32x16::from_slice(simd, first).deinterleave(u32x16::from_slice(simd, second));
                    let step = interpolate_pairs(steps, weights);
                    let root = interpolate_pairs(roots, weights).to_float::<f32x16<S>>() * root_scale;
                    // The step is rounded away from zero, so that no pixel stops short of its target.
                    next_states[half] =
                        state + (step.simd_gt(0).select(step + (one - 1), step) >> fraction_bits);
                    (root * root).store_slice(&mut light[16 * half..][..16]);
                }
                next_states[0].relaxed_narrow(next_states[1]).bitcast::<u16x32<S>>().store_slice(next);
            }
            // If the light differs over the screen, it is computed again from the light field.
            if let Some((field, node_weights, products)) = &mut field {
                let basis_curves = &field.basis_curves[first_row * transitions.knots..];
                let left = self.origin.x + batch * BATCH;
                self.mix_basis_curves(
                    simd,
                    (basis_curves, node_weights),
                    left,
                    (&indices, states),
                    products,
                    light,
                );
            }
        }
    }

    /// The weights of the basis curves at each column of the light field's grid, interpolated for this row.
    #[inline(always)]
    fn row_weights(&self, field: &LightField) -> [BasisWeights; GRID[0]] {
        let down = (self.origin.y as f32 + 0.5) / self.size.height as f32 * (GRID[1] - 1) as f32;
        let above = &field.weights[(self.channel * GRID[1] + down as usize) * GRID[0]..];
        let fraction = down.fract();
        std::array::from_fn(|i| {
            std::array::from_fn(|k| above[i][k] + (above[i + GRID[0]][k] - above[i][k]) * fraction)
        })
    }

    /// Computes the light of one batch, which starts in column `left`, if the light differs over the screen.
    ///
    /// A subpixel's light is then the dot product of two vectors: the values of the eight basis curves at its
    /// state, and their weights at its position. `products` is a temporary buffer.
    #[inline(always)]
    fn mix_basis_curves<S: Simd>(
        &self,
        simd: S,
        (basis_curves, node_weights): (&[BasisWeights], &[BasisWeights; GRID[0]]),
        left: usize,
        (indices, states): (&[u32; BATCH], &[u16]),
        products: &mut [BasisWeights; BATCH],
        light: &mut [f32],
    ) {
        let one = 1u16 << self.knots().fraction_bits;
        let mut fractions = [0.0; BATCH];
        for (fraction, &state) in fractions.iter_mut().zip(states) {
            *fraction = f32::from(state & (one - 1)) * f32::from(one).recip();
        }
        // Between two columns of the grid, the weights change by a constant step from pixel to pixel.
        let nodes_per_pixel = (GRID[0] - 1) as f32 / self.size.width as f32;
        let mut start = 0;
        while start < states.len() {
            let across = ((left + start) as f32 + 0.5) * nodes_per_pixel;
            let node = (across as usize).min(GRID[0] - 2);
            let pixels_to_next_node = if node == GRID[0] - 2 {
                BATCH
            } else {
                (((node + 1) as f32 - across) / nodes_per_pixel) as usize + 1
            };
            let end = (start + pixels_to_next_node).min(states.len());
            let before = f32x8::from_slice(simd, &node_weights[node]);
            let slope = f32x8::from_slice(simd, &node_weights[node + 1]) - before;
            let mut weights = slope.mul_add(across - node as f32, before);
            let step = slope * nodes_per_pixel;
            for ((product, &index), &fraction) in
                products[start..end].iter_mut().zip(&indices[start..]).zip(&fractions[start..])
            {
                let pair = &basis_curves[index as usize..index as usize + 2];
                let low = f32x8::from_slice(simd, &pair[0]);
                let high = f32x8::from_slice(simd, &pair[1]);
                ((high - low).mul_add(fraction, low) * weights).store_slice(product);
                weights += step;
            }
            start = end;
        }
        for (light, products) in light
            .as_chunks_mut::<16>()
            .0
            .iter_mut()
            .zip(products.as_flattened().as_chunks::<{ 16 * BASIS_CURVES }>().0)
        {
            sums_of_eight(simd, products).max(0.0).store_slice(light);
        }
    }

    /// Changes `light` by the panel's crosstalk, if it has any. Crosstalk is the effect of the other pixels in
    /// the same column on a pixel. `column_means` holds the mean code of each column.
    #[inline(always)]
    pub fn apply_crosstalk(&self, codes: &[u8], column_means: &[f32], light: &mut [f32]) {
        let Some(gains) = &self.tables.response.crosstalk else { return };
        for ((light, &code), mean) in light.iter_mut().zip(codes).zip(column_means) {
            *light *= (1.0 + gains[usize::from(code)] * (mean - f32::from(code))).max(0.0);
        }
    }
}

/// Copies the entries at `indices` from `table`. It is not inlined, so it is compiled without SIMD gather
/// instructions, which are slower than plain loads on many CPUs.
#[inline(never)]
fn gather(
    table: &[ResponseEntry; MAX_INDEX_RANGE],
    indices: &[u32; BATCH],
    entries: &mut [ResponseEntry; BATCH],
) {
    for (entries, indices) in entries.as_chunks_mut::<8>().0.iter_mut().zip(indices.as_chunks::<8>().0) {
        *entries = indices.map(|index| table[index as usize % MAX_INDEX_RANGE]);
    }
}

/// Adds up each group of eight neighbouring `terms`, in three rounds of adding pairs.
#[inline(always)]
fn sums_of_eight<S: Simd>(simd: S, terms: &[f32; 128]) -> f32x16<S> {
    #[inline(always)]
    fn pair_sums<S: Simd>(a: f32x16<S>, b: f32x16<S>) -> f32x16<S> {
        a.unzip_low(b) + a.unzip_high(b)
    }
    let mut sums = [f32x16::splat(simd, 0.0); 4];
    for (sum, terms) in sums.iter_mut().zip(terms.as_chunks::<32>().0) {
        *sum = pair_sums(f32x16::from_slice(simd, &terms[..16]), f32x16::from_slice(simd, &terms[16..]));
    }
    pair_sums(pair_sums(sums[0], sums[1]), pair_sums(sums[2], sums[3]))
}
