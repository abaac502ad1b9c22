//! The values from a datasheet, or from a measurement, that the model of the liquid crystal (the *cell*) must
//! reproduce.

use crate::physics::color::{Primaries, Xy};
use crate::support::named::named_enum;

named_enum! {
    /// How a panel's liquid crystal is aligned and switched.
    pub enum CellType {
        /// Twisted nematic.
        #[default]
        Tn = "tn",
        /// Vertical alignment.
        Va = "va",
        /// In-plane switching.
        Ips = "ips",
    }
}

impl CellType {
    /// Whether the cell passes light when it has no voltage.
    pub(crate) fn normally_white(self) -> bool {
        self == Self::Tn
    }
}

/// The optical specifications to which a liquid-crystal cell is fitted.
#[derive(Debug, Clone, PartialEq)]
pub struct CellRating {
    pub mode: CellType,
    pub contrast: f64,
    /// The angles to the right, left, up and down at which the contrast falls to 10.
    pub angles_deg: [f64; 4],
    pub gamma: f64,
    /// The number of grey levels.
    pub codes: usize,
    pub primaries: Primaries,
    /// The chromaticity of black, if it has been measured.
    pub black: Option<Xy>,
    /// Whether the panel is a small module, and not a laptop's or a monitor's. It decides the colour of a black that
    /// has not been measured.
    pub is_small: bool,
    /// If each colour has its own tone curve: its light at each code, from 0 in black to 1 in white.
    pub tones: Option<[Vec<f64>; 3]>,
    /// Whether the cell changes with angle as real panels of its class do, which can be slower than its rated
    /// angles imply.
    pub likely: bool,
}
