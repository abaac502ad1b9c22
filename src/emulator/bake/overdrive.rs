//! Overdrive: to make a pixel change faster, a controller drives it with a code beyond the one that was
//! requested. A *code* is the grey level that drives a subpixel, and a *state* says how far its liquid
//! crystal has turned.
//!
//! That code depends only on the state of the liquid crystal and on the requested code. So overdrive is built
//! into the *transition table*, which says how the state changes during one refresh. It costs no extra work
//! for each pixel.

use crate::physics::numeric::lerp;

/// How far a monitor's usual setting carries a small step past its target, as a share of the step.
const OVERSHOOT: f64 = 0.18;
/// Steps of less than this share of all codes get no overshoot, so that a pixel comes to rest.
const DEAD_BAND: f64 = 0.02;

/// The code that the controller drives with, indexed by the requested code and by knot (a state at which the
/// transition table has an entry). It has a fraction, because controllers have finer voltages than codes.
///
/// `settled_states` holds the state in which each code comes to rest. `steps` holds the change of state over
/// one refresh without overdrive, indexed like the result. Knot `k` is the state `k << fraction_bits`.
pub fn driven_codes(strength: f64, settled_states: &[u16], steps: &[i16], fraction_bits: u32) -> Vec<f32> {
    let codes = settled_states.len();
    let max_code = (codes - 1) as f64;
    let knots = steps.len() / codes;
    // The states of a normally white cell fall as its codes rise. With this sign, they always rise.
    let sign = if settled_states[0] < settled_states[1] { 1.0 } else { -1.0 };
    let settled = |code: usize| sign * f64::from(settled_states[code]);
    let driven_code = |code: usize, knot: usize| {
        let start_state = (knot << fraction_bits) as f64;
        let start_code = find_crossing(codes, settled, sign * start_state);
        let code_change = code as f64 - start_code;
        if code_change == 0.0 {
            return code as f64;
        }
        let share = code_change.abs() / max_code;
        // The larger a change is, the less room there is beyond its target.
        let overshoot =
            OVERSHOOT * strength.powi(2) * (share - DEAD_BAND).max(0.0) * (1.0 - share).powi(3) * max_code;
        let aim_code = (code as f64 + overshoot.copysign(code_change)).clamp(0.0, max_code);
        let aim_state = lerp(settled(aim_code as usize), settled(aim_code.ceil() as usize), aim_code.fract());
        let state_after_refresh = |code: usize| sign * (start_state + f64::from(steps[code * knots + knot]));
        let needed_code = find_crossing(codes, state_after_refresh, aim_state);
        lerp(code as f64, needed_code, strength.min(1.0))
    };
    (0..steps.len()).map(|index| driven_code(index / knots, index % knots) as f32).collect()
}

/// The argument at which the function `rising`, which is defined on `0..count`, reaches `level`. It is found
/// by binary search and then linear interpolation.
fn find_crossing(count: usize, rising: impl Fn(usize) -> f64, level: f64) -> f64 {
    let (mut below, mut above) = (0, count - 1);
    while above - below > 1 {
        let middle = (below + above) / 2;
        if rising(middle) < level {
            below = middle;
        } else {
            above = middle;
        }
    }
    below as f64 + ((level - rising(below)) / (rising(above) - rising(below)).max(1e-9)).clamp(0.0, 1.0)
}
