//! Finding built-in panels by words, for `list` and the window's chooser.

use super::catalog::{self, simplify};
use super::{Panel, Shape};
use crate::link::{Bus, Interface};
use crate::physics::cell::Mode;
use crate::support::named::Named;

/// Sizes that are sold under one number of inches differ by up to this.
const SAME_INCHES: f64 = 0.11;

/// Those from datasheets first.
pub fn everything() -> Vec<Panel> {
    catalog::all().into_iter().chain(catalog::from_linux()).collect()
}

/// Whether each of the words in `query` fits.
pub fn matches(panel: &Panel, query: &str) -> bool {
    query.split_whitespace().all(|word| fits(panel, &word.to_lowercase().replace('×', "x")))
}

fn fits(panel: &Panel, word: &str) -> bool {
    let (figures, [width, height]) = (&panel.figures, panel.resolution());
    let inches = ["\"", "inches", "inch", "in"]
        .iter()
        .find_map(|unit| word.strip_suffix(unit)?.trim_end_matches('-').parse().ok());
    let inches: Option<f64> =
        inches.or(word.parse().ok().filter(|inches| *inches < 40.0 && word.contains('.')));
    // A kind is no part of a name, and one that is only assumed does not count.
    let is_stated = |key: &str| figures.sources.get(key).is_some_and(|source| !source.starts_with("assumed"));
    if let Some(mode) = Mode::from_name(word) {
        figures.mode == mode && is_stated("mode")
    } else if let Some(interface) = Interface::from_name(word) {
        figures.interface == interface && is_stated("interface")
            || interface == Interface::Lvds && is_stated("mapping")
    } else if let Some(bus) = Bus::from_name(word) {
        figures.bus == Some(bus) && is_stated("bus")
    } else if let Some(shape) = Shape::from_name(word) {
        figures.shape == shape
    } else if let Some(inches) = inches {
        (panel.diagonal_inches() - inches).abs() < SAME_INCHES && is_stated("pitch_mm")
    } else {
        let names = [&figures.name, &figures.maker].into_iter().chain(&figures.found_in);
        let sizes =
            [format!("{width}x{height}"), format!("{height}x{width}"), width.to_string(), height.to_string()];
        let plain = |text: &str| simplify(&format!("#{text}"))[1..].to_owned();
        sizes.iter().any(|size| size == word)
            || word == "auo" && figures.maker == "AU Optronics"
            || names.into_iter().any(|name| plain(name).contains(&plain(word)))
    }
}
