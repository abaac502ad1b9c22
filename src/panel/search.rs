//! Searches the built-in panels by words such as `800x480`, `ips` or `7in`, for `list` and the viewer.

use super::catalog::{self, without_separators};
use super::{Panel, Shape, controllers};
use crate::link::{BusFormat, Interface};
use crate::physics::cell::CellType;
use crate::support::named::Named;

/// Panels that are sold as the same size differ from it by up to this much.
const DIAGONAL_TOLERANCE_INCHES: f64 = 0.11;

/// Every built-in panel: first those from datasheets, then those from Linux.
pub fn all_panels() -> Vec<Panel> {
    catalog::all().into_iter().chain(catalog::from_linux()).collect()
}

/// Every built-in panel and each controller's usual one, with the name by which a command line gives it. Those with
/// real optics come first.
pub fn named_panels() -> Vec<(String, Panel)> {
    let mut panels = all_panels();
    panels.extend(
        controllers::names().filter_map(|name| controllers::find(name)?.usual_panel().into_panel().ok()),
    );
    panels.sort_by_cached_key(|panel| !panel.has_stated_optics());
    panels.into_iter().map(|panel| (panel.name().replace(' ', "-"), panel)).collect()
}

/// Whether every word of `query` matches the panel.
pub fn matches(panel: &Panel, query: &str) -> bool {
    query.split_whitespace().all(|word| matches_word(panel, &word.to_lowercase().replace('×', "x")))
}

/// Whether a lower-case word matches the panel's kind, its diagonal, its resolution or one of its names.
fn matches_word(panel: &Panel, word: &str) -> bool {
    let spec = &panel.spec;
    // A word for a kind of panel is not looked for in names, and an assumed value does not match.
    if let Some(mode) = CellType::from_name(word) {
        spec.mode == mode && panel.is_stated("mode")
    } else if let Some(interface) = Interface::from_name(word) {
        (spec.interface == interface && panel.is_stated("interface"))
            || (interface == Interface::Lvds && panel.is_stated("mapping"))
    } else if let Some(bus) = BusFormat::from_name(word) {
        spec.bus == Some(bus) && panel.is_stated("bus")
    } else if let Some(shape) = Shape::from_name(word) {
        spec.shape == shape
    } else if let Some(inches) = parse_inches(word) {
        (panel.diagonal_inches() - inches).abs() < DIAGONAL_TOLERANCE_INCHES && panel.is_stated("pitch_mm")
    } else {
        let [width, height] = spec.resolution;
        let sizes =
            [format!("{width}x{height}"), format!("{height}x{width}"), width.to_string(), height.to_string()];
        let mut names = [&spec.name, &spec.maker].into_iter().chain(&spec.found_in);
        sizes.iter().any(|size| size == word)
            || (word == "auo" && spec.maker == "AU Optronics")
            || names.any(|name| without_separators(name).contains(&without_separators(word)))
    }
}

/// Reads a diagonal: a number with a unit, such as `7in`, or a small number with a decimal point, such as `4.3`.
fn parse_inches(word: &str) -> Option<f64> {
    let with_unit = ["\"", "inches", "inch", "in"]
        .iter()
        .find_map(|unit| word.strip_suffix(unit)?.trim_end_matches('-').parse().ok());
    with_unit.or(word.parse().ok().filter(|inches| *inches < 40.0 && word.contains('.')))
}
