//! Tone curves: finds the state of the liquid crystal that gives each grey level. A *state* says how far the
//! molecules have turned from rest.
//!
//! Normally all three colours share one state for a grey. If a controller balances the greys, or the curves
//! were measured, each colour has its own.

use crate::physics::color::Vec3;
use crate::physics::numeric::{bisect, lerp};

/// Finds the state in which `light` gives each of `levels`, which must rise. `path` lists states from black
/// to white. The first and the last level always get its two ends.
pub fn states_for(levels: &[f64], path: &[f64], light: impl Fn(f64) -> f64) -> Vec<f64> {
    let lights: Vec<f64> = path.iter().map(|&state| light(state)).collect();
    let last = path.len() - 1;
    let state_for = |&wanted: &f64| {
        // The light may fall again near white, so this takes the first crossing from black.
        let past = (1..last).find(|&i| lights[i] >= wanted).unwrap_or(last);
        bisect(path[past - 1], path[past], |state| light(state) >= wanted)
    };
    let mut states = vec![path[0]];
    states.extend(levels[1..levels.len() - 1].iter().map(state_for));
    states.push(path[last]);
    states
}

/// Maps the one state that is simulated in time to a separate state for each colour. So the colours can have
/// their own tone curves, but move together in a transition, and the kernels do no extra work.
pub struct GreyBalance {
    /// For each code, the shared state and the states of the three colours. They are sorted by the shared
    /// state.
    points: Vec<(f64, Vec3)>,
}

impl GreyBalance {
    /// `shared` is the shared state of each code, and `own` is each colour's state for each code.
    pub fn new(shared: &[f64], own: &[Vec<f64>; 3]) -> Self {
        let mut points: Vec<_> = shared
            .iter()
            .enumerate()
            .map(|(code, &state)| (state, [0, 1, 2].map(|i| own[i][code])))
            .collect();
        points.sort_by(|a, b| a.0.total_cmp(&b.0));
        Self { points }
    }

    /// The states of red, green and blue for a `shared` state, by linear interpolation.
    pub fn states(&self, shared: f64) -> Vec3 {
        let above = self.points.partition_point(|point| point.0 <= shared).clamp(1, self.points.len() - 1);
        let (low, from) = self.points[above - 1];
        let (high, to) = self.points[above];
        let share = ((shared - low) / (high - low).max(1e-30)).clamp(0.0, 1.0);
        [0, 1, 2].map(|i| lerp(from[i], to[i], share))
    }
}
