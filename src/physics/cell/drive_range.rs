//! The part of a twisted cell's range, from white to black, over which a panel really drives it.
//!
//! The optical model puts white at zero volts, and black at the voltage that gives the rated viewing angles.
//! A real panel may stop short of either voltage, which makes transitions to that end slow and leaves the
//! greys as they are. So there are two scales of state. The *optical state* gives the light, and covers the
//! whole range. The *dynamic state* follows the equation of motion, and covers only the part that is driven.

use super::model::{LcCell, TransmissionCurve};
use crate::physics::color;
use crate::physics::numeric::lerp;

/// The weight of the state itself in a position. It keeps apart states that look the same head-on.
const STATE_WEIGHT: f64 = 0.1;

/// Converts between the optical and the dynamic states of a twisted cell.
///
/// Each state has a *position*, from 0 in white to 1 in black, which is mostly the share of the light that
/// the state blocks. The positions of dynamic states are those of optical states, scaled to lie between two
/// margins.
#[derive(Clone)]
pub struct DriveRange {
    /// The states at which the cell was solved, in rising order.
    states: Vec<f64>,
    /// The position of each of `states`. These rise too.
    positions: Vec<f64>,
    /// The share of the range that is not driven at the white end.
    pub white_margin: f64,
    /// The share of the range that is not driven at the black end.
    pub black_margin: f64,
}

impl DriveRange {
    /// The whole range, with no margins.
    pub fn new(cell: &LcCell, head_on: &TransmissionCurve) -> Self {
        let states: Vec<f64> = cell.profiles.iter().map(|profile| profile.turn).collect();
        let black_state = states[states.len() - 1];
        let luminance = |state: f64| color::dot(cell.to_xyz[1], head_on.at(state));
        let white = luminance(0.0);
        let black = luminance(black_state);

        let mut positions = Vec::with_capacity(states.len());
        let mut blocked = 0.0;
        for &state in &states {
            // The luminance can rise a little near either end, but positions must not go back.
            blocked = ((white - luminance(state)) / (white - black)).clamp(blocked, 1.0);
            positions.push(lerp(blocked, state / black_state, STATE_WEIGHT));
        }
        Self { states, positions, white_margin: 0.0, black_margin: 0.0 }
    }

    /// The state in the middle of the whole range, which passes about half of the light.
    pub fn middle_state(&self) -> f64 {
        self.state_at(0.5)
    }

    pub fn dynamic_state(&self, optical_state: f64) -> f64 {
        self.state_at(lerp(self.white_margin, 1.0 - self.black_margin, self.position_of(optical_state)))
    }

    pub fn optical_state(&self, dynamic_state: f64) -> f64 {
        let driven_share = 1.0 - self.white_margin - self.black_margin;
        self.state_at((self.position_of(dynamic_state) - self.white_margin) / driven_share)
    }

    fn position_of(&self, state: f64) -> f64 {
        interpolate(&self.states, &self.positions, state)
    }

    fn state_at(&self, position: f64) -> f64 {
        interpolate(&self.positions, &self.states, position)
    }
}

/// Interpolates a table at `input`. The `inputs` must rise. Beyond either end, the result is that end's output.
fn interpolate(inputs: &[f64], outputs: &[f64], input: f64) -> f64 {
    let above = inputs.partition_point(|&value| value <= input).clamp(1, inputs.len() - 1);
    let below = above - 1;
    let share = (input - inputs[below]) / (inputs[above] - inputs[below]);
    lerp(outputs[below], outputs[above], share.clamp(0.0, 1.0))
}
