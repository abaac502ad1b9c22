//! One unit's own head-on look, from its ICC profile or its ArgyllCMS readings.

mod cgats;
mod fit;
mod icc;
mod readings;

use super::partial_spec::PartialSpec;
use super::provenance::ValueSource;
use super::spec::TONE_KEYS;
use crate::physics::color::{self, Vec3};
use crate::support::text;
use readings::ColorReadings;

/// A black that reads as darker than this share of white was below the instrument's floor, or was scaled away.
const MIN_BLACK_SHARE: f64 = 2e-5;
/// Below this, in cd/m2, colorimeters cannot tell a colour.
const MIN_COLOR_NITS: f64 = 0.03;

/// Whether a file is a profile or readings, and not something that describes a whole panel.
pub fn is_measurement(bytes: &[u8]) -> bool {
    icc::is_profile(bytes) || cgats::is_cgats(&text::decode(&bytes[..bytes.len().min(64)]))
}

/// The figures that the file gives. `source` names it.
pub fn read(bytes: &[u8], file_name: &str) -> Result<PartialSpec, String> {
    let source = &ValueSource::stated_by_file(file_name);
    let mut spec = PartialSpec::default();
    let ColorReadings { patches, white_nits, warnings } = match icc::is_profile(bytes) {
        true => icc::read(bytes)?,
        false => cgats::read(&text::decode(bytes), None)?,
    };
    warnings.iter().for_each(|warning| spec.warn(format!("{file_name}: {warning}")));
    let model = fit::fit(&patches)?;
    let rounded = |value: f64, decimals: i32| (value * 10f64.powi(decimals)).round() / 10f64.powi(decimals);
    let xy = |[x, y, z]: Vec3| [x, y].map(|part| rounded(part / (x + y + z), 4));

    let [red, green, blue] = model.primaries.map(xy);
    let primaries = color::Primaries { red, green, blue, white: xy(model.white) };
    if let Some(flaw) = primaries.problem() {
        return Err(format!("its colours are no display's: {flaw}"));
    }
    for (key, point) in [("red", red), ("green", green), ("blue", blue), ("white", primaries.white)] {
        spec.set(key, point, source);
    }
    for (key, tones) in TONE_KEYS.into_iter().zip(&model.tones) {
        spec.set(key, tones.map(|tone| rounded(tone, 6)).to_vec(), source);
    }
    spec.set("gamma", rounded(model.gamma().clamp(1.0, 4.0), 2), source);
    if let Some(nits) = white_nits.map(|nits| nits * model.white[1]).filter(|nits| (0.1..=1e5).contains(nits))
    {
        spec.set("white_nits", rounded(nits, 1), source);
    }
    let black = model.black[1] / model.white[1];
    if black > MIN_BLACK_SHARE {
        spec.set("contrast", black.recip().round().max(15.0), source);
        let is_color = model.black.iter().all(|&part| part > 0.0);
        if is_color && white_nits.is_none_or(|nits| nits * black > MIN_COLOR_NITS) && model.has_own_black() {
            spec.set("black", xy(model.black), source);
        }
    }
    Ok(spec)
}
