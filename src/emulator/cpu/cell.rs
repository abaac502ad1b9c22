//! A state and a code to the next state and the light. Twin of `cell.wgsl`.

use crate::emulator::bake::Tables;
use crate::emulator::bake::field::{Field, GRID, Mixture, SHAPES};
use crate::emulator::bake::glow::{Entry, REACH};

/// Subpixels looked up at a time. Lookups are scalar; keeping them apart lets all else be vectorized.
const RUN: usize = 128;

/// One colour of one row of the panel.
pub struct Strip<'a> {
    pub tables: &'a Tables,
    pub channel: usize,
    /// How far down the screen it is, from 0 to 1.
    pub down: f32,
}

impl Strip<'_> {
    /// Moves `states` on by a refresh into `next`, and gives the mean light on the way.
    #[inline(always)]
    pub fn respond(&self, codes: &[u8], states: &[u16], next: &mut [u16], light: &mut [f32]) {
        self.look_up(0, codes, states, next, light);
    }

    /// The light of `states` as they are. `zeros` and `unused` are as long as they.
    #[inline(always)]
    pub fn shine(&self, zeros: &[u8], states: &[u16], unused: &mut [u16], light: &mut [f32]) {
        self.look_up(self.tables.motion.codes, zeros, states, unused, light);
    }

    #[inline(always)]
    fn look_up(&self, first_row: usize, rows: &[u8], states: &[u16], next: &mut [u16], light: &mut [f32]) {
        let (motion, glow) = (&self.tables.motion, &self.tables.glow);
        let table = glow.rows_from(self.channel, first_row * motion.knots);
        let (knot_bits, fraction_bits) = (motion.knots.ilog2() & 15, motion.fraction_bits & 15);
        let one = 1 << fraction_bits;
        let root_scale = glow.root_scale / one as f32;

        let (mut places, mut entries) = ([0u32; RUN], [[0u32; 2]; RUN]);
        let outputs = next.chunks_mut(RUN).zip(light.chunks_mut(RUN));
        for ((rows, states), (next, light)) in rows.chunks(RUN).zip(states.chunks(RUN)).zip(outputs) {
            for ((place, &row), &state) in places.iter_mut().zip(rows).zip(states) {
                *place = u32::from(row) << knot_bits | u32::from(state) >> fraction_bits;
            }
            gather(table, &places, &mut entries);
            for (((next, light), &state), &[steps, roots]) in
                next.iter_mut().zip(light).zip(states).zip(&entries)
            {
                let share = i32::from(state) & (one - 1);
                let between = |pair: u32| {
                    let (low, high) = (i32::from(pair as i16), pair as i32 >> 16);
                    (low << fraction_bits) + (high - low) * share
                };
                let (step, root) = (between(steps), between(roots) as f32 * root_scale);
                // Rounded away from zero, so that no pixel stalls short of its target.
                *next = (i32::from(state) + ((step + if step > 0 { one - 1 } else { 0 }) >> fraction_bits))
                    as u16;
                *light = root * root;
            }
        }
        if let Some(field) = &glow.field {
            self.mix(field, first_row, rows, states, light);
        }
    }

    /// The light where it differs over the screen.
    #[inline(always)]
    fn mix(&self, field: &Field, first_row: usize, rows: &[u8], states: &[u16], light: &mut [f32]) {
        let motion = &self.tables.motion;
        let shapes = &field.shapes[first_row * motion.knots..];
        let down = self.down * (GRID[1] - 1) as f32;
        let above = &field.mixtures[(self.channel * GRID[1] + down as usize) * GRID[0]..];
        let nodes: [Mixture; GRID[0]] =
            std::array::from_fn(|i| blend(&above[i], &above[i + GRID[0]], down.fract()));
        let nodes_per_pixel = (GRID[0] - 1) as f32 / light.len() as f32;
        let (fraction_bits, one) = (motion.fraction_bits & 15, 1u16 << motion.fraction_bits);
        let per_one = f32::from(one).recip();

        let mut products = [[0.0; SHAPES]; RUN];
        for (run, ((rows, states), light)) in
            rows.chunks(RUN).zip(states.chunks(RUN)).zip(light.chunks_mut(RUN)).enumerate()
        {
            for (i, ((product, &row), &state)) in products.iter_mut().zip(rows).zip(states).enumerate() {
                let across = ((run * RUN + i) as f32 + 0.5) * nodes_per_pixel;
                let node = (across as usize).min(GRID[0] - 2);
                let mixture = blend(&nodes[node], &nodes[node + 1], across - node as f32);
                let pair =
                    &shapes[usize::from(row) * motion.knots + usize::from(state >> fraction_bits)..][..2];
                let shape = blend(&pair[0], &pair[1], f32::from(state & (one - 1)) * per_one);
                *product = std::array::from_fn(|k| shape[k] * mixture[k]);
            }
            for (light, product) in light.iter_mut().zip(&products) {
                *light = product.iter().sum::<f32>().max(0.0);
            }
        }
    }

    /// Crosstalk, where the unit has any. `column_means` are in codes.
    #[inline(always)]
    pub fn pull_to_columns(&self, codes: &[u8], column_means: &[f32], light: &mut [f32]) {
        let Some(gains) = &self.tables.glow.crosstalk else { return };
        for ((light, &code), mean) in light.iter_mut().zip(codes).zip(column_means) {
            *light *= (1.0 + gains[usize::from(code)] * (mean - f32::from(code))).max(0.0);
        }
    }
}

/// Not inlined, and so built without gather instructions, which are slower than plain loads on many CPUs.
#[inline(never)]
fn gather(table: &[Entry; REACH], places: &[u32; RUN], entries: &mut [Entry; RUN]) {
    for (entries, places) in entries.as_chunks_mut::<8>().0.iter_mut().zip(places.as_chunks::<8>().0) {
        *entries = places.map(|place| table[place as usize % REACH]);
    }
}

#[inline(always)]
fn blend(from: &Mixture, to: &Mixture, share: f32) -> Mixture {
    std::array::from_fn(|i| from[i] + (to[i] - from[i]) * share)
}
