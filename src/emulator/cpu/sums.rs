//! Tables in which an exposure's instants are summed already. They have no twin: a GPU can afford the instants.
//!
//! All the instants that one pixel gives to another are a function of its state and its code, as the mean of a
//! refresh is. Pictures repeat the same few sums, so each is baked once and then costs one lookup.

use crate::emulator::bake::Tables;
use crate::emulator::bake::glow::Glow;
use crate::emulator::bake::shutter::Exposure;
use rayon::prelude::*;
use std::collections::{BTreeMap, HashMap};
use std::sync::Arc;

const MOST_BYTES: usize = 64 << 20;
/// Weights that agree to this many parts share a table.
const WEIGHT_STEPS: f32 = 1e5;

/// By colour, code and knot: the root of mean light, as in the response table. One spare follows.
type Roots = [Vec<u16>; 3];
/// Slices, and the share of each.
type Recipe = Vec<(usize, u32)>;

/// The light of the pixel `shift` away, in the last refresh (0) or this one (1), counts for `weight`.
pub struct Term {
    pub shift: [i32; 2],
    pub age: usize,
    pub weight: f32,
    pub roots: Arc<Roots>,
}

#[derive(Default)]
pub struct Sums {
    baked_for: Option<Arc<Glow>>,
    tables: HashMap<Recipe, Arc<Roots>>,
}

impl Sums {
    /// The terms for rows that are scanned each number of slices late. `None` where the instants are quicker:
    /// for few `pixels`, for light that differs over the screen, and where flicker lets no sum repeat.
    pub fn terms(
        &mut self,
        tables: &Tables,
        exposure: &Exposure,
        height: usize,
        pixels: usize,
    ) -> Option<Vec<Vec<Term>>> {
        let (motion, is_scanned) = (&tables.motion, exposure.row_delay > 0);
        let (entries, delays) = (motion.codes * motion.knots, exposure.delay(height - 1) + 1);
        let moves_down = exposure.taps.iter().any(|tap| tap.shift[1] != 0);
        let repeats = !is_scanned || tables.shutter.is_steady() && !moves_down;
        if tables.glow.field.is_some() || !repeats || pixels < 2 * entries || exposure.taps.len() < 2 {
            return None;
        }
        let plans: Vec<_> = (0..delays).map(|delay| plan(exposure, delay, motion.slices)).collect();
        let wanted: std::collections::HashSet<&Recipe> =
            plans.iter().flatten().map(|(.., recipe)| recipe).collect();
        let most = MOST_BYTES / (6 * entries);
        if wanted.len() > most {
            return None;
        }
        let is_current = self
            .baked_for
            .replace(Arc::clone(&tables.glow))
            .is_some_and(|glow| Arc::ptr_eq(&glow, &tables.glow));
        if !is_current
            || self.tables.len() + wanted.iter().filter(|recipe| !self.tables.contains_key(**recipe)).count()
                > most
        {
            self.tables.retain(|recipe, _| is_current && wanted.contains(recipe));
        }
        let missing = wanted.into_par_iter().filter(|recipe| !self.tables.contains_key(*recipe));
        let baked: Vec<_> = missing.map(|recipe| (recipe.clone(), Arc::new(bake(tables, recipe)))).collect();
        self.tables.extend(baked);
        let term = |(shift, age, weight, recipe): &(_, _, _, Recipe)| Term {
            shift: *shift,
            age: *age,
            weight: *weight,
            roots: Arc::clone(&self.tables[recipe]),
        };
        Some(plans.iter().map(|plan| plan.iter().map(term).collect()).collect())
    }
}

/// The taps, gathered by the pixel and the refresh that they read.
fn plan(exposure: &Exposure, delay: usize, slices: usize) -> Vec<([i32; 2], usize, f32, Recipe)> {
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

fn bake(tables: &Tables, recipe: &Recipe) -> Roots {
    let (motion, glow) = (&tables.motion, &tables.glow);
    let mut means = vec![[0.0; 3]; motion.codes * motion.knots];
    for (code, means) in means.chunks_mut(motion.knots).enumerate() {
        for &(slice, share) in recipe {
            motion.add_instant(code, slice, share as f32 / WEIGHT_STEPS, &glow.by_knot, means);
        }
    }
    let root = |light: f32| (light.sqrt() / glow.root_scale + 0.5) as i16 as u16;
    [0, 1, 2].map(|channel| means.iter().map(|mean| root(mean[channel])).chain([0]).collect())
}
