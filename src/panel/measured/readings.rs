//! Colour measurements of a display: the *codes* (RGB values) that reached it, and the light that it gave for
//! each.

use crate::physics::color::Vec3;
use crate::physics::numeric::sample;

/// The measurements of a display that an ICC profile or a CGATS file holds.
pub struct ColorReadings {
    pub patches: Vec<ColorPatch>,
    /// The luminance in cd/m2 that a Y of 1 stands for, if the file says.
    pub white_nits: Option<f64>,
    pub warnings: Vec<String>,
}

/// One measured colour: what was sent to the display, and what was measured.
#[derive(Clone, Copy)]
pub struct ColorPatch {
    /// The red, green and blue codes that reached the display, from 0 to 1.
    pub codes: Vec3,
    /// The light in CIE XYZ.
    pub xyz: Vec3,
}

/// The video card's red, green and blue lookup tables during a measurement. They changed the values that a file
/// lists into the codes that reached the display.
pub struct Calibration(pub [Vec<f64>; 3]);

impl Calibration {
    /// Tables that change nothing.
    pub fn identity() -> Self {
        Self(std::array::from_fn(|_| vec![0.0, 1.0]))
    }

    /// The codes that reached the display for these values, all from 0 to 1.
    pub fn apply(&self, values: Vec3) -> Vec3 {
        [0, 1, 2].map(|i| sample(&self.0[i], values[i]).clamp(0.0, 1.0))
    }
}
