//! Overdrive: a controller drives a changing pixel with a code beyond the one that it is given.
//!
//! The choice depends only on the state and the code, so it goes into the tables and costs the kernels nothing.

use crate::physics::numeric::lerp;

/// How far a monitor's usual setting carries a small step past its target, as a share of the step.
const OVERSHOOT: f64 = 0.18;
/// Steps of less than this share of all codes get no overshoot, so that a pixel comes to rest.
const DEAD_BAND: f64 = 0.02;

/// The code to drive with, by code and knot. It is not whole: controllers have finer voltages than codes.
///
/// `homes` are the codes' settled states, and `steps` the changes of state in a refresh without overdrive.
pub fn driven_codes(strength: f64, settled_states: &[u16], steps: &[i16], fraction_bits: u32) -> Vec<f32> {
    let (last, knots) = ((settled_states.len() - 1) as f64, steps.len() / settled_states.len());
    // A normally white cell's states fall as its codes rise.
    let sign = if settled_states[0] < settled_states[1] { 1.0 } else { -1.0 };
    let home = |code: usize| sign * f64::from(settled_states[code]);
    let driven = |code: usize, knot: usize| {
        let start = (knot << fraction_bits) as f64;
        let step = code as f64 - crossing(settled_states.len(), home, sign * start);
        let size = step.abs() / last;
        // The larger a step, the less room there is beyond it.
        let overshoot =
            OVERSHOOT * strength.powi(2) * (size - DEAD_BAND).max(0.0) * (1.0 - size).powi(3) * last;
        let aim = (code as f64 + overshoot.copysign(step)).clamp(0.0, last);
        let aim = lerp(home(aim as usize), home(aim.ceil() as usize), aim.fract());
        let needed = crossing(
            settled_states.len(),
            |code| sign * (start + f64::from(steps[code * knots + knot])),
            aim,
        );
        if step == 0.0 { code as f64 } else { lerp(code as f64, needed, strength.min(1.0)) }
    };
    (0..steps.len()).map(|at| driven(at / knots, at % knots) as f32).collect()
}

/// Where `rising`, which is given for `count` whole numbers, reaches `level`.
fn crossing(count: usize, rising: impl Fn(usize) -> f64, level: f64) -> f64 {
    let (mut below, mut above) = (0, count - 1);
    while above - below > 1 {
        let middle = (below + above) / 2;
        *(if rising(middle) < level { &mut below } else { &mut above }) = middle;
    }
    below as f64 + ((level - rising(below)) / (rising(above) - rising(below)).max(1e-9)).clamp(0.0, 1.0)
}
