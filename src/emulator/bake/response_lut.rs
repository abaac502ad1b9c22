//! The response table: (state, code) to the next state and the mean light on the way there.

use super::light_field::{self, EyePosition, LightField};
use super::transitions::TransitionTable;
use super::unit::PanelUnit;
use crate::physics::color;

/// The change of state at a knot and at the next; then the square root of mean light at the same two.
/// Each is 16 bits, signed, the first of a pair in the low half. Roots keep a dark grey's precision.
pub type ResponseEntry = [u32; 2];

/// The most that any code and knot can index. With so many entries at hand, a lookup needs no check.
pub const MAX_INDEX_RANGE: usize = 256 * 512;

pub struct ResponseLut {
    /// By colour, row and knot. There is a row for each code, and a last one for the light of an instant.
    /// [`MAX_INDEX_RANGE`] spare entries follow.
    pub entries: Vec<ResponseEntry>,
    /// Turns an entry's root back into the root of light.
    pub root_scale: f32,
    /// Each colour's light at each knot.
    pub light_by_knot: Vec<[f32; 3]>,
    /// Takes the place of the roots where light differs over the screen.
    pub field: Option<LightField>,
    /// By code: the gain for each code by which the column's mean is above the pixel's own.
    pub crosstalk: Option<Vec<f32>>,
}

impl ResponseLut {
    pub fn new(unit: &PanelUnit, transitions: &TransitionTable, eye: &EyePosition) -> Self {
        let light = light_field::light_by_knot(unit, transitions, eye.direction_at([0.0; 2]));
        let brightest = light.as_flattened().iter().fold(1e-9, |a: f32, &b| a.max(b));
        let root_scale = brightest.sqrt() / f32::from(i16::MAX);
        let means = transitions.mean_over_refresh(&light);
        let root = |light: f32| (light.sqrt() / root_scale + 0.5) as i16;
        let entry = |channel: usize, at: usize| {
            let next = if (at + 1).is_multiple_of(transitions.knots) { at } else { at + 1 };
            let step = |at: usize| transitions.steps.get(at).copied().unwrap_or(0);
            let pair = |low: i16, high: i16| u32::from(low as u16) | u32::from(high as u16) << 16;
            [pair(step(at), step(next)), pair(root(means[at][channel]), root(means[next][channel]))]
        };
        let is_even = eye.distance_mm.is_none() && unit.uniformity == [1.0; 2];
        let entries = (0..3).flat_map(|channel| (0..means.len()).map(move |at| entry(channel, at)));
        Self {
            entries: entries.chain(std::iter::repeat_n([0; 2], MAX_INDEX_RANGE)).collect(),
            root_scale,
            light_by_knot: light,
            field: (!is_even).then(|| LightField::new(unit, transitions, eye)),
            crosstalk: (unit.crosstalk > 0.0).then(|| crosstalk(unit)),
        }
    }

    /// One colour's entries, from the `first` on.
    pub fn rows_from(&self, channel: usize, first: usize) -> &[ResponseEntry; MAX_INDEX_RANGE] {
        let start = (self.entries.len() - MAX_INDEX_RANGE) / 3 * channel + first;
        self.entries[start..].first_chunk().expect("spare entries follow")
    }
}

/// A pixel's drive is pulled towards its column's mean, by so much that a black box over half of a
/// mid-grey column changes it by the rated share.
fn crosstalk(unit: &PanelUnit) -> Vec<f32> {
    let curve = unit.cell.curve(Default::default());
    let log: Vec<f64> = unit
        .cell
        .settled
        .iter()
        .map(|&state| color::dot(unit.cell.to_xyz[1], curve.at(state)).ln())
        .collect();
    let slope = |code: usize| {
        let (below, above) = (code.saturating_sub(1), (code + 1).min(log.len() - 1));
        (log[above] - log[below]) / (above - below) as f64
    };
    let grey = log.len() / 2;
    let pull = unit.crosstalk / (slope(grey) * grey as f64 / 2.0);
    (0..log.len()).map(|code| (pull * slope(code)) as f32).collect()
}
