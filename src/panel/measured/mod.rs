//! Reads the measured colours of one real display, from its ICC profile or its ArgyllCMS readings (`.ti3`).
//!
//! Both become a list of colour patches. A *patch* is one displayed colour, with the light that was measured
//! for it. A model is adjusted until it reproduces those, and gives the primaries, tone curves, luminance and
//! black.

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

/// A black below this share of white is ignored: it was too dark for the instrument, or the profile scaled it to
/// zero.
const MIN_BLACK_SHARE: f64 = 2e-5;
/// Below this luminance, in cd/m2, a colorimeter cannot measure a colour.
const MIN_COLOR_NITS: f64 = 0.03;

/// Whether the file is an ICC profile or colorimeter readings. Neither describes a whole panel.
pub fn is_measurement(bytes: &[u8]) -> bool {
    icc::is_profile(bytes) || cgats::is_cgats(&text::decode(&bytes[..bytes.len().min(64)]))
}

/// The panel's values that the file gives. `file_name` becomes their source.
pub fn read(bytes: &[u8], file_name: &str) -> Result<PartialSpec, String> {
    let source = &ValueSource::stated_by_file(file_name);
    let mut spec = PartialSpec::default();
    let ColorReadings { patches, white_nits, warnings } =
        if icc::is_profile(bytes) { icc::read(bytes)? } else { cgats::read(&text::decode(bytes), None)? };
    for warning in warnings {
        spec.warn(format!("{file_name}: {warning}"));
    }
    let model = fit::fit(&patches)?;
    let rounded = |value: f64, decimals: i32| (value * 10f64.powi(decimals)).round() / 10f64.powi(decimals);
    let xy = |[x, y, z]: Vec3| [x, y].map(|part| rounded(part / (x + y + z), 4));

    let [red, green, blue] = model.primaries.map(xy);
    let primaries = color::Primaries { red, green, blue, white: xy(model.white) };
    if let Some(flaw) = primaries.problem() {
        return Err(format!("its colours are not those of a display: {flaw}"));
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
