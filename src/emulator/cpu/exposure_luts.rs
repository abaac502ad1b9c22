//! Tables in which an exposure's instants are summed already. They have no twin: a GPU can afford the instants.
//!
//! All the instants that one pixel gives to another are a function of its state and its code, as the mean of a
//! refresh is. Pictures repeat the same few sums, so each is baked once and then costs one lookup.

use crate::emulator::bake::BakedTables;
use crate::emulator::bake::response_lut::ResponseLut;
use crate::emulator::bake::shutter::ExposureTaps;
use rayon::prelude::*;
use std::collections::{BTreeMap, HashMap};
use std::sync::Arc;

const MAX_CACHE_BYTES: usize = 64 << 20;
/// Weights that agree to this many parts share a table.
const WEIGHT_STEPS: f32 = 1e5;

/// By colour, code and knot: the root of mean light, as in the response table. One spare follows.
type LightRoots = [Vec<u16>; 3];
/// Slices, and the share of each.
type SliceWeights = Vec<(usize, u32)>;

/// The light of the pixel `shift` away, in the last refresh (0) or this one (1), counts for `weight`.
pub struct ExposureTerm {
    pub shift: [i32; 2],
    pub age: usize,
    pub weight: f32,
    pub roots: Arc<LightRoots>,
}

#[derive(Default)]
pub struct ExposureLuts {
    baked_for: Option<Arc<ResponseLut>>,
    tables: HashMap<SliceWeights, Arc<LightRoots>>,
}

impl ExposureLuts {
    /// The terms for rows that are scanned each number of slices late. `None` where the instants are quicker:
    /// for few `pixels`, for light that differs over the screen, and where flicker lets no sum repeat.
    pub fn terms(
        &mut self,
        tables: &BakedTables,
        exposure: &ExposureTaps,
        height: usize,
        pixels: usize,
    ) -> Option<Vec<Vec<ExposureTerm>>> {
        let (motion, is_scanned) = (&tables.transitions, exposure.row_delay > 0);
        let (entries, delays) = (motion.codes * motion.knots, exposure.row_delay_slices(height - 1) + 1);
        let moves_down = exposure.taps.iter().any(|tap| tap.shift[1] != 0);
        let repeats = !is_scanned || tables.shutter.has_steady_backlight() && !moves_down;
        if tables.response.field.is_some() || !repeats || pixels < 2 * entries || exposure.taps.len() < 2 {
            return None;
        }
        let plans: Vec<_> = (0..delays).map(|delay| group_taps(exposure, delay, motion.slices)).collect();
        let wanted: std::collections::HashSet<&SliceWeights> =
            plans.iter().flatten().map(|(.., slice_weights)| slice_weights).collect();
        let most = MAX_CACHE_BYTES / (6 * entries);
        if wanted.len() > most {
            return None;
        }
        let is_current = self
            .baked_for
            .replace(Arc::clone(&tables.response))
            .is_some_and(|glow| Arc::ptr_eq(&glow, &tables.response));
        if !is_current
            || self.tables.len()
                + wanted.iter().filter(|slice_weights| !self.tables.contains_key(**slice_weights)).count()
                > most
        {
            self.tables.retain(|slice_weights, _| is_current && wanted.contains(slice_weights));
        }
        let missing =
            wanted.into_par_iter().filter(|slice_weights| !self.tables.contains_key(*slice_weights));
        let baked: Vec<_> = missing
            .map(|slice_weights| (slice_weights.clone(), Arc::new(bake(tables, slice_weights))))
            .collect();
        self.tables.extend(baked);
        let term = |(shift, age, weight, slice_weights): &(_, _, _, SliceWeights)| ExposureTerm {
            shift: *shift,
            age: *age,
            weight: *weight,
            roots: Arc::clone(&self.tables[slice_weights]),
        };
        Some(plans.iter().map(|plan| plan.iter().map(term).collect()).collect())
    }
}

/// The taps, gathered by the pixel and the refresh that they read.
fn group_taps(
    exposure: &ExposureTaps,
    delay: usize,
    slices: usize,
) -> Vec<([i32; 2], usize, f32, SliceWeights)> {
    let mut groups = BTreeMap::<_, Vec<_>>::new();
    for tap in &exposure.taps {
        let since_last = tap.slice as usize + slices - delay;
        groups.entry((tap.shift, since_last / slices)).or_default().push((since_last % slices, tap.weight));
    }
    let summed = |((shift, age), instants): (_, Vec<(usize, f32)>)| {
        let total: f32 = instants.iter().map(|(_, weight)| weight).sum();
        let share = |&(slice, weight): &(usize, f32)| (slice, (weight / total * WEIGHT_STEPS).round() as u32);
        (shift, age, total, instants.iter().map(share).collect())
    };
    groups.into_iter().map(summed).collect()
}

fn bake(tables: &BakedTables, slice_weights: &SliceWeights) -> LightRoots {
    let (motion, glow) = (&tables.transitions, &tables.response);
    let mut means = vec![[0.0; 3]; motion.codes * motion.knots];
    for (code, means) in means.chunks_mut(motion.knots).enumerate() {
        for &(slice, share) in slice_weights {
            motion.add_instant(code, slice, share as f32 / WEIGHT_STEPS, &glow.light_by_knot, means);
        }
    }
    let root = |light: f32| (light.sqrt() / glow.root_scale + 0.5) as i16 as u16;
    [0, 1, 2].map(|channel| means.iter().map(|mean| root(mean[channel])).chain([0]).collect())
}
