//! What a datasheet, or a measurement, says of a cell.

use crate::physics::color::{Primaries, Xy};
use crate::support::named::named_enum;

named_enum! {
    /// The type of a panel's liquid-crystal cell.
    pub enum Mode {
        /// Twisted nematic. It is normally white, and its greys invert from one side.
        #[default]
        Tn = "tn",
        /// Vertical alignment. It is normally black.
        Va = "va",
        /// In-plane switching. It is normally black.
        Ips = "ips",
    }
}

impl Mode {
    pub(crate) fn normally_white(self) -> bool {
        self == Self::Tn
    }
}

/// What a cell is fitted to.
#[derive(Debug, Clone, PartialEq)]
pub struct CellRating {
    pub mode: Mode,
    pub contrast: f64,
    /// Right, left, up and down.
    pub angles_deg: [f64; 4],
    pub gamma: f64,
    pub codes: usize,
    pub primaries: Primaries,
    /// Where black's colour has been measured.
    pub black: Option<Xy>,
    /// Where each colour has a curve of its own: by code, its light from 0 in black to 1 in white.
    pub tones: Option<[Vec<f64>; 3]>,
    /// It changes with angle as real units of its kind do, and not as fast as its ratings allow.
    pub likely: bool,
}
