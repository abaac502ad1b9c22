//! One unit's own head-on look, from its ICC profile or its ArgyllCMS readings.

mod cgats;
mod fit;
mod icc;
mod readings;

use super::draft::Draft;
use super::figures::TONES;
use crate::physics::color::{self, Vec3};
use crate::support::text;
use readings::Readings;

/// A black that reads as darker than this share of white was below the instrument's floor, or was scaled away.
const DARKEST_READ: f64 = 2e-5;
/// Below this, in cd/m2, colorimeters cannot tell a colour.
const DARKEST_COLOR_NITS: f64 = 0.03;

/// Whether a file is a profile or readings, and not something that describes a whole panel.
pub fn is_measurement(bytes: &[u8]) -> bool {
    icc::is_profile(bytes) || cgats::starts(&text::decode(&bytes[..bytes.len().min(64)]))
}

/// The figures that the file gives. `source` names it.
pub fn read(bytes: &[u8], source: &str) -> Result<Draft, String> {
    let mut draft = Draft::default();
    let Readings { patches, white_nits, doubts } = match icc::is_profile(bytes) {
        true => icc::read(bytes)?,
        false => cgats::read(&text::decode(bytes), None)?,
    };
    doubts.iter().for_each(|doubt| draft.warn(format!("{source}: {doubt}")));
    let unit = fit::fit(&patches)?;
    let rounded = |value: f64, decimals: i32| (value * 10f64.powi(decimals)).round() / 10f64.powi(decimals);
    let xy = |[x, y, z]: Vec3| [x, y].map(|part| rounded(part / (x + y + z), 4));

    let [red, green, blue] = unit.primaries.map(xy);
    let primaries = color::Primaries { red, green, blue, white: xy(unit.white) };
    if let Some(flaw) = primaries.flaw() {
        return Err(format!("its colours are no display's: {flaw}"));
    }
    for (key, point) in [("red", red), ("green", green), ("blue", blue), ("white", primaries.white)] {
        draft.set(key, point, source);
    }
    for (key, tones) in TONES.into_iter().zip(&unit.tones) {
        draft.set(key, tones.map(|tone| rounded(tone, 6)).to_vec(), source);
    }
    draft.set("gamma", rounded(unit.gamma().clamp(1.0, 4.0), 2), source);
    if let Some(nits) = white_nits.map(|nits| nits * unit.white[1]).filter(|nits| (0.1..=1e5).contains(nits))
    {
        draft.set("white_nits", rounded(nits, 1), source);
    }
    let black = unit.black[1] / unit.white[1];
    if black > DARKEST_READ {
        draft.set("contrast", black.recip().round().max(15.0), source);
        let is_color = unit.black.iter().all(|&part| part > 0.0);
        if is_color && white_nits.is_none_or(|nits| nits * black > DARKEST_COLOR_NITS) && unit.has_own_black()
        {
            draft.set("black", xy(unit.black), source);
        }
    }
    Ok(draft)
}
