//! Adjusts assumed primaries to what a source does state: white, the other primaries, and the share of NTSC.

use crate::physics::color::{self, Primaries};
use crate::physics::numeric::{bisect, sample};

/// Moves the assumed ones among the `typical` primaries, so that the gamut is possible and has the stated area.
/// `is_assumed` tells which of red, green and blue may move.
pub fn adjust(typical: Primaries, is_assumed: [bool; 3], ntsc_percent: Option<f64>) -> Primaries {
    let with_stated = |other: Primaries| Primaries {
        red: if is_assumed[0] { other.red } else { typical.red },
        green: if is_assumed[1] { other.green } else { typical.green },
        blue: if is_assumed[2] { other.blue } else { typical.blue },
        white: typical.white,
    };
    let scaled = ntsc_percent.map(|percent| {
        let is_large_enough = |position| with_stated(scale(typical, position)).ntsc_percent() >= percent;
        with_stated(scale(typical, bisect(0.0, 1.0, is_large_enough)))
    });
    // An unusual white or primary may not fit the typical gamut. Earlier releases assumed sRGB's, so a stored file
    // always fits that.
    let mut candidates = scaled.into_iter().chain([typical]);
    candidates.find(|primaries| primaries.problem().is_none()).unwrap_or(with_stated(color::SRGB))
}

/// A gamut that grows as `position` goes from 0 to 1. It starts as the white point. Beyond `typical` it follows the
/// standard gamuts, because plain scaling would soon give colours that do not exist.
fn scale(typical: Primaries, position: f64) -> Primaries {
    let white = typical.white;
    let only_white = Primaries { red: white, green: white, blue: white, white };
    let gamuts = [only_white, typical, color::SRGB, color::P3, color::BT2020]
        .map(|gamut| [gamut.red, gamut.green, gamut.blue]);
    let [red, green, blue] = [0, 1, 2].map(|primary| {
        [0, 1].map(|axis| {
            let coordinate = sample(&gamuts.map(|gamut| gamut[primary][axis]), position);
            // Datasheets and `info` show few decimals.
            (coordinate * 1e4).round() / 1e4
        })
    });
    Primaries { red, green, blue, white }
}
