//! A cache of lookup tables that make slow motion and pursuit faster on the CPU. The GPU is fast enough
//! without them. *Pursuit* is what an eye sees while it follows scrolling content.
//!
//! Such a picture is a weighted sum of the light at many instants, and each of its terms is a *tap*. The sum
//! of all the taps that read the same pixel in the same refresh depends only on that pixel's *state* (how far
//! its liquid crystal has turned) and *code* (the grey level that drives it). Pictures use the same few sums
//! again and again, so each is stored in a table once, and then costs one lookup.

use crate::emulator::bake::BakedTables;
use crate::emulator::bake::response_lut::ResponseLut;
use crate::emulator::bake::shutter::ExposureTaps;
use rayon::prelude::*;
use std::collections::{BTreeMap, HashMap, HashSet};
use std::sync::Arc;

const MAX_CACHE_BYTES: usize = 64 << 20;
/// Weights are rounded to this many steps, so that sums with almost equal weights share a table.
const WEIGHT_STEPS: f32 = 1e5;

/// A table for each colour of the square root of the mean light, in the units of the response table. It is
/// indexed by code and by knot (the high bits of a state). One entry of padding follows.
type LightRoots = [Vec<u16>; 3];
/// The slices of time in one sum, each with its share of the sum in units of `1 / WEIGHT_STEPS`. It is the
/// key of the cache.
type SliceWeights = Vec<(usize, u32)>;

/// One term of an exposure's weighted sum: all the light that is read from one pixel in one refresh.
pub struct ExposureTerm {
    /// How far to the right and down the pixel that is read lies from the output pixel.
    pub shift: [i32; 2],
    /// 0 for the previous refresh, and 1 for the current one.
    pub refresh: usize,
    pub weight: f32,
    pub roots: Arc<LightRoots>,
}

/// The taps of an exposure that read the same pixel in the same refresh. With a table, it becomes a term.
struct TapGroup {
    shift: [i32; 2],
    refresh: usize,
    total_weight: f32,
    slice_weights: SliceWeights,
}

/// The tables of summed light that have been baked so far.
#[derive(Default)]
pub struct ExposureLuts {
    /// The response table from which they were baked.
    baked_for: Option<Arc<ResponseLut>>,
    tables: HashMap<SliceWeights, Arc<LightRoots>>,
}

impl ExposureLuts {
    /// The terms of `exposure`, indexed by the number of slices by which the scan delays a row. `height` is
    /// the panel's, and `pixels` is the number of pixels to render.
    ///
    /// Returns `None` if the tables would not help: for few pixels, for light that differs over the screen,
    /// and if the backlight's flicker keeps the sums from repeating.
    pub fn terms(
        &mut self,
        tables: &BakedTables,
        exposure: &ExposureTaps,
        height: usize,
        pixels: usize,
    ) -> Option<Vec<Vec<ExposureTerm>>> {
        let transitions = &tables.transitions;
        let entries = transitions.codes * transitions.knots;
        let shows_scan = exposure.row_delay > 0;
        let moves_vertically = exposure.taps.iter().any(|tap| tap.shift[1] != 0);
        let sums_repeat = !shows_scan || (tables.shutter.has_steady_backlight() && !moves_vertically);
        if tables.response.field.is_some() || !sums_repeat || pixels < 2 * entries || exposure.taps.len() < 2
        {
            return None;
        }
        let max_delay = exposure.row_delay_slices(height - 1);
        let groups_by_delay: Vec<Vec<TapGroup>> =
            (0..=max_delay).map(|delay| group_taps(exposure, delay, transitions.slices)).collect();
        let needed: HashSet<&SliceWeights> =
            groups_by_delay.iter().flatten().map(|group| &group.slice_weights).collect();
        // An entry has three colours of two bytes.
        let max_tables = MAX_CACHE_BYTES / (6 * entries);
        if needed.len() > max_tables {
            return None;
        }
        self.bake_missing(tables, &needed, max_tables);
        let term = |group: &TapGroup| ExposureTerm {
            shift: group.shift,
            refresh: group.refresh,
            weight: group.total_weight,
            roots: Arc::clone(&self.tables[&group.slice_weights]),
        };
        Some(groups_by_delay.iter().map(|groups| groups.iter().map(term).collect()).collect())
    }

    /// Bakes the `needed` tables that the cache lacks. If it would then be too full, the others are dropped.
    fn bake_missing(&mut self, tables: &BakedTables, needed: &HashSet<&SliceWeights>, max_tables: usize) {
        let is_current =
            self.baked_for.as_ref().is_some_and(|response| Arc::ptr_eq(response, &tables.response));
        if !is_current {
            self.tables.clear();
            self.baked_for = Some(Arc::clone(&tables.response));
        }
        let missing: Vec<&SliceWeights> =
            needed.iter().copied().filter(|key| !self.tables.contains_key(*key)).collect();
        if self.tables.len() + missing.len() > max_tables {
            self.tables.retain(|key, _| needed.contains(key));
        }
        let baked: Vec<_> =
            missing.into_par_iter().map(|key| (key.clone(), Arc::new(bake(tables, key)))).collect();
        self.tables.extend(baked);
    }
}

/// Groups the taps by the pixel and the refresh that they read, for a row that the scan delays by `delay`
/// slices.
fn group_taps(exposure: &ExposureTaps, delay: usize, slices: usize) -> Vec<TapGroup> {
    let mut instants_by_source = BTreeMap::<([i32; 2], usize), Vec<(usize, f32)>>::new();
    for tap in &exposure.taps {
        // Slices count from the start of the previous refresh here.
        let time = tap.slice as usize + slices - delay;
        instants_by_source.entry((tap.shift, time / slices)).or_default().push((time % slices, tap.weight));
    }
    let mut groups = Vec::new();
    for ((shift, refresh), instants) in instants_by_source {
        let total_weight: f32 = instants.iter().map(|(_, weight)| weight).sum();
        let share = |weight: f32| (weight / total_weight * WEIGHT_STEPS).round() as u32;
        let slice_weights = instants.iter().map(|&(slice, weight)| (slice, share(weight))).collect();
        groups.push(TapGroup { shift, refresh, total_weight, slice_weights });
    }
    groups
}

/// Makes the table of the light that is averaged over these slices.
fn bake(tables: &BakedTables, slice_weights: &SliceWeights) -> LightRoots {
    let BakedTables { transitions, response, .. } = tables;
    let mut means = vec![[0.0; 3]; transitions.codes * transitions.knots];
    for (code, means) in means.chunks_mut(transitions.knots).enumerate() {
        for &(slice, share) in slice_weights {
            transitions.add_instant(code, slice, share as f32 / WEIGHT_STEPS, &response.light_by_knot, means);
        }
    }
    let root = |light: f32| (light.sqrt() / response.root_scale + 0.5) as i16 as u16;
    [0, 1, 2].map(|channel| means.iter().map(|mean| root(mean[channel])).chain([0]).collect())
}
