//! Which state each grey has, and each colour's own where a controller or a measurement gives it a curve.

use crate::physics::color::Vec3;
use crate::physics::numeric::{bisect, lerp};

/// The state for each of `levels`, which rise. `path` leads from black to white, and both ends are kept.
pub fn states_for(levels: &[f64], path: &[f64], light: impl Fn(f64) -> f64) -> Vec<f64> {
    let (lights, last) = (path.iter().map(|&state| light(state)).collect::<Vec<_>>(), path.len() - 1);
    let grey = |&wanted: &f64| {
        // The curve may turn over near white, so take the first crossing from black.
        let past = (1..last).find(|&i| lights[i] >= wanted).unwrap_or(last);
        bisect(path[past - 1], path[past], |state| light(state) >= wanted)
    };
    [path[0]].into_iter().chain(levels[1..levels.len() - 1].iter().map(grey)).chain([path[last]]).collect()
}

/// From the one state that moves in time to each colour's own. So the three colours take a transition in step,
/// and cost the kernels nothing more than one does.
pub struct GreyBalance {
    /// By rising shared state.
    points: Vec<(f64, Vec3)>,
}

impl GreyBalance {
    /// Both are by code.
    pub fn new(shared: &[f64], own: &[Vec<f64>; 3]) -> Self {
        let mut points: Vec<_> = shared
            .iter()
            .enumerate()
            .map(|(code, &state)| (state, [0, 1, 2].map(|i| own[i][code])))
            .collect();
        points.sort_by(|a, b| a.0.total_cmp(&b.0));
        Self { points }
    }

    pub fn states(&self, shared: f64) -> Vec3 {
        let above = self.points.partition_point(|point| point.0 <= shared).clamp(1, self.points.len() - 1);
        let ((low, from), (high, to)) = (self.points[above - 1], self.points[above]);
        let share = ((shared - low) / (high - low).max(1e-30)).clamp(0.0, 1.0);
        [0, 1, 2].map(|i| lerp(from[i], to[i], share))
    }
}
