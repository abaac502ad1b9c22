//! Finds how many refreshes must be emulated before the target of a seek, so that the picture there is the
//! same as after playing from the start, whatever the content is. A *code* is the grey level that drives a
//! subpixel, and a *state* says how far its liquid crystal has turned.
//!
//! The liquid crystal forgets its earlier state after some time. To find that time, pixels that start in
//! different states get the same codes until they look the same.
//!
//! Steady content is not the worst case. Flicker can hold a pixel between two codes, where the liquid crystal
//! is slowest, and a large step afterwards magnifies the difference that is left.

use super::transitions::{MAX_CONVERGENCE_REFRESHES, TransitionTable};
use crate::physics::numeric::lerp;

/// States count as the same when they stay within this many 8-bit levels of each other.
const TOLERANCE_LEVELS: f64 = 0.5;
/// The greys that flicker, out of 63. They are closest at the ends, where a cell is near its threshold.
const GREYS: [usize; 13] = [0, 1, 2, 4, 8, 16, 32, 47, 55, 59, 61, 62, 63];
/// How many refreshes each of two greys lasts. Each pair of greys is tried in both orders.
const FLICKER_PATTERNS: [[usize; 2]; 5] = [[1, 1], [2, 2], [3, 1], [7, 1], [31, 1]];

/// The number of refreshes to warm up for. It is `None` if, under some flicker, the starting state stays
/// visible for ever. Rounding can cause that on a very slow panel.
pub fn refreshes(transitions: &TransitionTable) -> Option<usize> {
    let codes = GREYS.map(|grey| grey * (transitions.codes - 1) / 63);
    let pairs = codes.iter().flat_map(|&first| codes.map(|second| [first, second]));
    let levels = levels_by_knot(transitions);
    let mut refreshes = transitions.refreshes_to_converge();
    for pair in pairs {
        for [first, second] in FLICKER_PATTERNS {
            let mut flicker = (0..).map(|refresh| pair[usize::from(refresh % (first + second) >= first)]);
            let mut states = transitions.evenly_spaced_states::<3>();
            let mut done = 0;
            loop {
                for code in flicker.by_ref().take(refreshes - done) {
                    states = states.map(|state| transitions.next_state(code, state));
                }
                if stay_together(transitions, &levels, states) {
                    break;
                }
                done = refreshes;
                refreshes += refreshes.div_ceil(4);
                if refreshes > MAX_CONVERGENCE_REFRESHES {
                    return None;
                }
            }
        }
    }
    Some(refreshes)
}

/// Whether `states` look the same now, and all through a step to black or to white.
fn stay_together(transitions: &TransitionTable, levels: &[f64], states: [u16; 3]) -> bool {
    let level = |state: u16| {
        let (knot, share) = transitions.locate(state);
        lerp(levels[knot], levels[(knot + 1).min(transitions.knots - 1)], f64::from(share))
    };
    let look_the_same = |states: [u16; 3]| {
        let [a, b, c] = states.map(level);
        a.max(b).max(c) - a.min(b).min(c) <= TOLERANCE_LEVELS
    };
    for code in [0, transitions.codes - 1] {
        let mut states = states;
        for _ in 0..=transitions.refreshes_to_converge() {
            // Equal states stay equal.
            if states[0] == states[1] && states[1] == states[2] {
                break;
            }
            if !look_the_same(states) {
                return false;
            }
            states = states.map(|state| transitions.next_state(code, state));
        }
    }
    true
}

/// For each knot (a state at which the table has an entry), the 8-bit level that would come to rest there.
/// Levels count from the lowest state, even if that is white.
fn levels_by_knot(transitions: &TransitionTable) -> Vec<f64> {
    let mut settled_knots: Vec<usize> =
        transitions.settled.iter().map(|&state| transitions.locate(state).0).collect();
    settled_knots.sort_unstable();
    let level = |knot: usize| {
        let above = settled_knots
            .partition_point(|&settled_knot| settled_knot <= knot)
            .clamp(1, settled_knots.len() - 1);
        let share = (knot - settled_knots[above - 1]) as f64
            / (settled_knots[above] - settled_knots[above - 1]) as f64;
        ((above - 1) as f64 + share) * 255.0 / (transitions.codes - 1) as f64
    };
    (0..transitions.knots).map(level).collect()
}
