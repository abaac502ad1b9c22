//! A state and a code to the next state and the light. Twin of `cell.wgsl`.

use super::simd::{BATCH, KnotLayout, interpolate_pairs};
use crate::emulator::bake::BakedTables;
use crate::emulator::bake::light_field::{BASIS_CURVES, BasisWeights, GRID, LightField};
use crate::emulator::bake::response_lut::{MAX_INDEX_RANGE, ResponseEntry};
use crate::support::geometry::{Point, Size};
use fearless_simd::{Simd, f32x8, f32x16, i32x16, prelude::*, u16x32, u32x16};

/// One colour of a run of pixels in one row. All slices that go with it are padded to whole vectors.
pub struct ChannelStrip<'a> {
    pub tables: &'a BakedTables,
    pub channel: usize,
    /// Its first pixel, and the panel's size.
    pub origin: Point,
    pub size: Size,
}

impl ChannelStrip<'_> {
    pub fn knots(&self) -> KnotLayout {
        KnotLayout { fraction_bits: self.tables.transitions.fraction_bits }
    }

    /// Moves `states` on by a refresh into `next`, and gives the mean light on the way.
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

    /// The light of `states` as they are. `zeros` and `unused` are as long as they.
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
        let (motion, glow, knots) = (&self.tables.transitions, &self.tables.response, self.knots());
        let table = glow.rows_from(self.channel, first_row * motion.knots);
        let (fraction_bits, one) = (knots.fraction_bits & 15, 1 << knots.fraction_bits);
        let root_scale = glow.root_scale / one as f32;
        let mut field =
            glow.field.as_ref().map(|field| (field, self.row_weights(field), [[0.0; BASIS_CURVES]; BATCH]));

        let (mut indices, mut entries) = ([0; BATCH], [[0; 2]; BATCH]);
        let outputs = next.chunks_mut(BATCH).zip(light.chunks_mut(BATCH));
        for (run, ((rows, states), (next, light))) in
            rows.chunks(BATCH).zip(states.chunks(BATCH)).zip(outputs).enumerate()
        {
            knots.table_indices(motion.knots, rows, states, &mut indices);
            gather(table, &indices, &mut entries);
            let inputs = states.as_chunks().0.iter().zip(entries.as_flattened().as_chunks::<64>().0);
            let outputs = next.as_chunks_mut::<32>().0.iter_mut().zip(light.as_chunks_mut::<32>().0);
            for ((states, entries), (next, light)) in inputs.zip(outputs) {
                let mut moved = [i32x16::splat(simd, 0); 2];
                for (half, (state, weights)) in knots.weights(simd, states).into_iter().enumerate() {
                    let [first, second] = [&entries[32 * half..][..16], &entries[32 * half + 16..][..16]];
                    let (steps, roots) =
                        u32x16::from_slice(simd, first).deinterleave(u32x16::from_slice(simd, second));
                    let (step, root) = (
                        interpolate_pairs(steps, weights),
                        interpolate_pairs(roots, weights).to_float::<f32x16<S>>() * root_scale,
                    );
                    // Rounded away from zero, so that no pixel stalls short of its target.
                    moved[half] = state + (step.simd_gt(0).select(step + (one - 1), step) >> fraction_bits);
                    (root * root).store_slice(&mut light[16 * half..][..16]);
                }
                moved[0].relaxed_narrow(moved[1]).bitcast::<u16x32<S>>().store_slice(next);
            }
            if let Some((field, nodes, products)) = &mut field {
                let (shapes, left) =
                    (&field.basis_curves[first_row * motion.knots..], self.origin.x + run * BATCH);
                self.mix_basis_curves(simd, (shapes, nodes), left, (&indices, states), products, light);
            }
        }
    }

    /// The mixtures at the grid's columns, in this row.
    #[inline(always)]
    fn row_weights(&self, field: &LightField) -> [BasisWeights; GRID[0]] {
        let down = (self.origin.y as f32 + 0.5) / self.size.height as f32 * (GRID[1] - 1) as f32;
        let (above, share) =
            (&field.weights[(self.channel * GRID[1] + down as usize) * GRID[0]..], down.fract());
        std::array::from_fn(|i| {
            std::array::from_fn(|k| above[i][k] + (above[i + GRID[0]][k] - above[i][k]) * share)
        })
    }

    /// The light of one run where it differs over the screen. `products` is only room.
    #[inline(always)]
    fn mix_basis_curves<S: Simd>(
        &self,
        simd: S,
        (shapes, nodes): (&[BasisWeights], &[BasisWeights; GRID[0]]),
        left: usize,
        (indices, states): (&[u32; BATCH], &[u16]),
        products: &mut [BasisWeights; BATCH],
        light: &mut [f32],
    ) {
        let one = 1u16 << self.knots().fraction_bits;
        let mut shares = [0.0; BATCH];
        for (share, &state) in shares.iter_mut().zip(states) {
            *share = f32::from(state & (one - 1)) * f32::from(one).recip();
        }
        // Between two of the grid's columns, the mixture changes by the same from each pixel to the next.
        let nodes_per_pixel = (GRID[0] - 1) as f32 / self.size.width as f32;
        let mut start = 0;
        while start < states.len() {
            let across = ((left + start) as f32 + 0.5) * nodes_per_pixel;
            let node = (across as usize).min(GRID[0] - 2);
            let room = if node == GRID[0] - 2 {
                BATCH
            } else {
                (((node + 1) as f32 - across) / nodes_per_pixel) as usize + 1
            };
            let end = (start + room).min(states.len());
            let before = f32x8::from_slice(simd, &nodes[node]);
            let slope = f32x8::from_slice(simd, &nodes[node + 1]) - before;
            let (mut mixture, step) = (slope.mul_add(across - node as f32, before), slope * nodes_per_pixel);
            for ((product, &place), &share) in
                products[start..end].iter_mut().zip(&indices[start..]).zip(&shares[start..])
            {
                let pair = &shapes[place as usize..place as usize + 2];
                let (low, high) = (f32x8::from_slice(simd, &pair[0]), f32x8::from_slice(simd, &pair[1]));
                ((high - low).mul_add(share, low) * mixture).store_slice(product);
                mixture += step;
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

    /// Crosstalk, where the unit has any. `column_means` are in codes.
    #[inline(always)]
    pub fn apply_crosstalk(&self, codes: &[u8], column_means: &[f32], light: &mut [f32]) {
        let Some(gains) = &self.tables.response.crosstalk else { return };
        for ((light, &code), mean) in light.iter_mut().zip(codes).zip(column_means) {
            *light *= (1.0 + gains[usize::from(code)] * (mean - f32::from(code))).max(0.0);
        }
    }
}

/// Not inlined, and so built without gather instructions, which are slower than plain loads on many CPUs.
#[inline(never)]
fn gather(
    table: &[ResponseEntry; MAX_INDEX_RANGE],
    indices: &[u32; BATCH],
    entries: &mut [ResponseEntry; BATCH],
) {
    for (entries, indices) in entries.as_chunks_mut::<8>().0.iter_mut().zip(indices.as_chunks::<8>().0) {
        *entries = indices.map(|place| table[place as usize % MAX_INDEX_RANGE]);
    }
}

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
