//! Builds the response table. The *cell kernel*, the stage that emulates the liquid crystal, reads it for
//! each subpixel in each refresh.
//!
//! A *code* is the grey level that drives a subpixel, and a *state* says how far its liquid crystal has
//! turned. From these two, the table gives the change of state over one refresh and the mean light during
//! that refresh. It has entries only at certain states, the *knots*, and the kernel interpolates between
//! them.

use super::light_field::{self, EyePosition, LightField};
use super::transitions::TransitionTable;
use super::unit::PanelUnit;
use crate::physics::color;

/// One entry of the response table: two pairs of signed 16-bit numbers, with the first of a pair in the low
/// half.
///
/// The first pair is the change of state at a knot and at the next knot. The second pair is the square root
/// of the mean light at the same two knots. Square roots keep dark greys precise.
pub type ResponseEntry = [u32; 2];

/// The number of entries that any code and any knot can index. A lookup in an array of this length needs no
/// bounds check.
pub const MAX_INDEX_RANGE: usize = 256 * 512;

/// The response table of one panel for one position of the eye.
pub struct ResponseLut {
    /// The entries, indexed by colour, row and knot. There is a row for each code, and then an extra row with
    /// the light at each knot itself, not averaged over a refresh. [`MAX_INDEX_RANGE`] entries of padding
    /// follow.
    pub entries: Vec<ResponseEntry>,
    /// The factor that turns an entry's integer into the square root of light.
    pub root_scale: f32,
    /// The light of each colour at each knot, at the centre of the screen.
    pub light_by_knot: Vec<[f32; 3]>,
    /// If the light differs over the screen, kernels read it from here and not from the entries.
    pub field: Option<LightField>,
    /// For each code, the relative change of light for each code by which the mean of the subpixel's column
    /// is higher than its own code. `None` if the panel has no crosstalk.
    pub crosstalk: Option<Vec<f32>>,
}

impl ResponseLut {
    pub fn new(unit: &PanelUnit, transitions: &TransitionTable, eye: &EyePosition) -> Self {
        let light = light_field::light_by_knot(unit, transitions, eye.direction_at([0.0; 2]));
        let brightest = light.as_flattened().iter().fold(1e-9, |a: f32, &b| a.max(b));
        let root_scale = brightest.sqrt() / f32::from(i16::MAX);
        let means = transitions.mean_over_refresh(&light);
        let root = |light: f32| (light.sqrt() / root_scale + 0.5) as i16;
        // The state does not change in the extra row.
        let step = |index: usize| transitions.steps.get(index).copied().unwrap_or(0);
        let pair = |low: i16, high: i16| u32::from(low as u16) | u32::from(high as u16) << 16;
        let entry = |channel: usize, index: usize| {
            let is_last_knot = (index + 1).is_multiple_of(transitions.knots);
            let next = if is_last_knot { index } else { index + 1 };
            [pair(step(index), step(next)), pair(root(means[index][channel]), root(means[next][channel]))]
        };
        let is_uniform = eye.distance_mm.is_none() && unit.uniformity == [1.0; 2];
        let entries = (0..3).flat_map(|channel| (0..means.len()).map(move |index| entry(channel, index)));
        Self {
            entries: entries.chain(std::iter::repeat_n([0; 2], MAX_INDEX_RANGE)).collect(),
            root_scale,
            light_by_knot: light,
            field: (!is_uniform).then(|| LightField::new(unit, transitions, eye)),
            crosstalk: (unit.crosstalk > 0.0).then(|| crosstalk_gains(unit)),
        }
    }

    /// The entries of one colour, from the index `first` on.
    pub fn rows_from(&self, channel: usize, first: usize) -> &[ResponseEntry; MAX_INDEX_RANGE] {
        let start = (self.entries.len() - MAX_INDEX_RANGE) / 3 * channel + first;
        self.entries[start..].first_chunk().expect("the table ends in padding")
    }
}

/// The values of [`ResponseLut::crosstalk`].
///
/// Crosstalk pulls a subpixel's drive towards the mean of its column. The pull is so strong that a black box
/// over half of a mid-grey column changes the grey's luminance by the rated share.
fn crosstalk_gains(unit: &PanelUnit) -> Vec<f32> {
    let curve = unit.cell.curve(Default::default());
    let log_luminance: Vec<f64> = unit
        .cell
        .settled
        .iter()
        .map(|&state| color::dot(unit.cell.to_xyz[1], curve.at(state)).ln())
        .collect();
    let slope = |code: usize| {
        let below = code.saturating_sub(1);
        let above = (code + 1).min(log_luminance.len() - 1);
        (log_luminance[above] - log_luminance[below]) / (above - below) as f64
    };
    let mid_grey = log_luminance.len() / 2;
    let pull = unit.crosstalk / (slope(mid_grey) * mid_grey as f64 / 2.0);
    (0..log_luminance.len()).map(|code| (pull * slope(code)) as f32).collect()
}
