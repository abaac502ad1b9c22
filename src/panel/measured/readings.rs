//! What both kinds of file come down to: codes that reached the display, and the light that they gave.

use crate::physics::color::Vec3;
use crate::physics::numeric::sample;

pub struct ColorReadings {
    pub patches: Vec<ColorPatch>,
    /// What a Y of 1 is, in cd/m2.
    pub white_nits: Option<f64>,
    pub warnings: Vec<String>,
}

#[derive(Clone, Copy)]
pub struct ColorPatch {
    /// From 0 to 1.
    pub codes: Vec3,
    pub xyz: Vec3,
}

/// The video card's tables, which lay between the values that a file names and the display.
pub struct Calibration(pub [Vec<f64>; 3]);

impl Calibration {
    pub fn identity() -> Self {
        Self(std::array::from_fn(|_| vec![0.0, 1.0]))
    }

    pub fn apply(&self, values: Vec3) -> Vec3 {
        [0, 1, 2].map(|i| sample(&self.0[i], values[i]).clamp(0.0, 1.0))
    }
}
