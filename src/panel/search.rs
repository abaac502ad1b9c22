//! Finding built-in panels by words, for `list` and the window's chooser.

use super::catalog::{self, normalize_name};
use super::{Panel, Shape};
use crate::link::{BusFormat, Interface};
use crate::physics::cell::Mode;
use crate::support::named::Named;

/// Sizes that are sold under one number of inches differ by up to this.
const DIAGONAL_TOLERANCE_INCHES: f64 = 0.11;

/// Those from datasheets first.
pub fn all_panels() -> Vec<Panel> {
    catalog::all().into_iter().chain(catalog::from_linux()).collect()
}

/// Whether each of the words in `query` fits.
pub fn matches(panel: &Panel, query: &str) -> bool {
    query.split_whitespace().all(|word| matches_word(panel, &word.to_lowercase().replace('×', "x")))
}

fn matches_word(panel: &Panel, word: &str) -> bool {
    let (spec, [width, height]) = (&panel.spec, panel.resolution());
    let inches = ["\"", "inches", "inch", "in"]
        .iter()
        .find_map(|unit| word.strip_suffix(unit)?.trim_end_matches('-').parse().ok());
    let inches: Option<f64> =
        inches.or(word.parse().ok().filter(|inches| *inches < 40.0 && word.contains('.')));
    // A kind is no part of a name, and one that is only assumed does not count.
    let is_stated = |key: &str| panel.is_stated(key);
    if let Some(mode) = Mode::from_name(word) {
        spec.mode == mode && is_stated("mode")
    } else if let Some(interface) = Interface::from_name(word) {
        spec.interface == interface && is_stated("interface")
            || interface == Interface::Lvds && is_stated("mapping")
    } else if let Some(bus) = BusFormat::from_name(word) {
        spec.bus == Some(bus) && is_stated("bus")
    } else if let Some(shape) = Shape::from_name(word) {
        spec.shape == shape
    } else if let Some(inches) = inches {
        (panel.diagonal_inches() - inches).abs() < DIAGONAL_TOLERANCE_INCHES && is_stated("pitch_mm")
    } else {
        let names = [&spec.name, &spec.maker].into_iter().chain(&spec.found_in);
        let sizes =
            [format!("{width}x{height}"), format!("{height}x{width}"), width.to_string(), height.to_string()];
        let plain = |text: &str| normalize_name(&format!("#{text}"))[1..].to_owned();
        sizes.iter().any(|size| size == word)
            || word == "auo" && spec.maker == "AU Optronics"
            || names.into_iter().any(|name| plain(name).contains(&plain(word)))
    }
}
