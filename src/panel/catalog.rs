//! The built-in panels, and finding one by a loosely typed name. Only the panel that is found is parsed.
//!
//! There are three groups: the reference panels that the model is tested against, modules from their datasheets,
//! and the panels of Linux's drivers, which have no optical values.
//!
//! A module that Linux has too names its `compatible` as its `base`, and adds to Linux's values. The two are then one
//! panel, under either name.

use super::partial_spec::{PanelFile, PartialSpec};
use super::provenance::ValueSource;
use super::{Panel, controllers};
use crate::link::Interface;
use crate::support::named;
use std::collections::BTreeMap;
use std::sync::LazyLock;

/// The stem (`MODEL_VERSION`) and text of each file in `panels/`. They are sorted, so the newest version comes last.
const REFERENCE_PANELS: &[(&str, &str)] = include!(concat!(env!("OUT_DIR"), "/panels.rs"));
/// The stem and text of each file in `panels/modules/`.
const MODULES: &[(&str, &str)] = include!(concat!(env!("OUT_DIR"), "/modules.rs"));
/// A tab-separated table with the keys in its first line and one panel on each other line. `scripts/linux-panels`
/// makes it.
const LINUX_TABLE: &str = include_str!("../../panels/linux.tsv");
const TESTED: &str = "built-in panels are tested";

/// Parses a built-in panel file. Values for which it names no source get the note `default_source`.
fn parse(text: &str, default_source: &'static str) -> PartialSpec {
    let PanelFile { spec, base, .. } =
        PanelFile::parse(text, &ValueSource::stated(default_source)).expect(TESTED);
    let Some(base) = base else { return spec };
    let (_, row) = linux_rows().find(|(compatible, _)| *compatible == base).expect(TESTED);
    spec.merge_over(linux_spec(row))
}

fn to_panel((_, text): &(&str, &str)) -> Panel {
    parse(text, "").into_panel().expect(TESTED)
}

/// The five reference panels.
pub fn references() -> impl Iterator<Item = Panel> {
    REFERENCE_PANELS.iter().map(to_panel)
}

/// The panels from datasheets: the reference panels, then the modules.
pub fn all() -> Vec<Panel> {
    references().chain(MODULES.iter().map(to_panel)).collect()
}

fn linux_lines() -> impl Iterator<Item = &'static str> {
    LINUX_TABLE.lines().filter(|line| !line.starts_with('#'))
}

/// The `compatible` and the table row of each Linux panel that is not also a reference panel.
fn linux_rows() -> impl Iterator<Item = (&'static str, &'static str)> {
    let rows = linux_lines().skip(1).filter_map(|line| Some((line.split_once('\t')?.0, line)));
    rows.filter(|(compatible, _)| {
        !compatible.starts_with("auo,") || reference_versions(&normalize_name(compatible)).is_empty()
    })
}

/// The file of each module that has a `base`, by that `compatible`.
static MODULES_BY_BASE: LazyLock<BTreeMap<&str, &str>> = LazyLock::new(|| {
    MODULES.iter().filter_map(|&(_, text)| Some((strings_of(text, "base").next()?, text))).collect()
});

/// The table row of each Linux panel that has no datasheet here.
fn rows_without_datasheet() -> impl Iterator<Item = &'static str> {
    linux_rows().filter(|(compatible, _)| !MODULES_BY_BASE.contains_key(compatible)).map(|(_, row)| row)
}

/// How many panels [`from_linux`] gives.
pub fn linux_count() -> usize {
    rows_without_datasheet().count()
}

/// The panels of Linux's drivers, except those that [`all`] gives.
pub fn from_linux() -> impl Iterator<Item = Panel> {
    rows_without_datasheet().map(|row| linux_spec(row).into_panel().expect(TESTED))
}

/// A panel of the Linux table, with the values of its datasheet if there is one.
fn linux_spec_with_datasheet(compatible: &str, row: &str) -> PartialSpec {
    MODULES_BY_BASE.get(compatible).map_or_else(|| linux_spec(row), |text| parse(text, ""))
}

/// Reads a row of the Linux table by rewriting it as a panel file.
fn linux_spec(row: &str) -> PartialSpec {
    let keys = linux_lines().next().unwrap_or_default().split('\t');
    let mut file = String::new();
    for (key, cell) in keys.zip(row.split('\t')) {
        let is_text = cell.starts_with(char::is_alphabetic) && cell != "true";
        if is_text {
            file += &format!("{key} = '{cell}'\n");
        } else if cell != "-" {
            file += &format!("{key} = {cell}\n");
        }
    }
    let mut spec = parse(&file, "Linux's panel drivers");
    if spec.to_spec().interface == Interface::Rgb {
        spec.assume_defaults("linux_rgb");
    }
    spec
}

/// A name in upper case, without spaces and punctuation.
pub(super) fn without_separators(name: &str) -> String {
    name.chars().filter(|c| !" \t-_.,\"".contains(*c)).collect::<String>().to_uppercase()
}

/// A name as it is compared: in upper case, and without separators or an `AUO` prefix.
fn normalize_name(name: &str) -> String {
    let plain = without_separators(name);
    plain.strip_prefix("AUO").unwrap_or(&plain).to_owned()
}

/// The reference panels that a normalized name fits, with or without their version.
fn reference_versions(wanted: &str) -> Vec<&'static (&'static str, &'static str)> {
    REFERENCE_PANELS
        .iter()
        .filter(|(stem, _)| normalize_name(stem) == wanted || stem.split('_').next() == Some(wanted))
        .collect()
}

/// Finds a reference panel. A name without a version gives the newest, with a warning if there are several.
pub fn find_reference(name: &str) -> Option<PartialSpec> {
    let wanted = normalize_name(name);
    let found = reference_versions(&wanted);
    let mut partial = parse(found.last()?.1, "");
    if found.len() > 1 {
        let names: Vec<_> = found.iter().map(|(stem, _)| stem.replace('_', " ")).collect();
        partial.warn(format!("{wanted} may be {}; taking the newest", names.join(" or ")));
    }
    Some(partial)
}

/// The strings of one key of a module's file. It reads only that line, which is faster than parsing the file.
fn strings_of<'a>(text: &'a str, key: &str) -> impl Iterator<Item = &'a str> + use<'a> {
    text.lines().find(|line| line.starts_with(key)).unwrap_or_default().split('"').skip(1).step_by(2)
}

/// The boards that have a module.
fn boards(text: &str) -> impl Iterator<Item = &str> {
    strings_of(text, "found_in")
}

/// Finds a module by its normalized part number.
fn find_module(wanted: &str) -> Option<PartialSpec> {
    MODULES.iter().find(|(stem, _)| normalize_name(stem) == wanted).map(|(_, text)| parse(text, ""))
}

/// Finds a panel by a device tree's `compatible`, such as `innolux,at070tn92`.
pub fn by_compatible(compatible: &str) -> Option<PartialSpec> {
    if let Some(spec) = find_reference(compatible) {
        return Some(spec);
    }
    // A tree has many nodes that are not panels, and this quick test rejects most of them.
    let may_be_listed = compatible.len() < 100 && LINUX_TABLE.contains(compatible);
    if may_be_listed && let Some((_, row)) = linux_rows().find(|(known, _)| *known == compatible) {
        return Some(linux_spec_with_datasheet(compatible, row));
    }
    let (_maker, model) = compatible.split_once(',')?;
    find_module(&normalize_name(model))
}

/// Finds a panel by its part number, its board, its controller or its `compatible`, with or without the maker's name.
/// If several fit, the error lists them.
pub fn find(name: &str) -> Option<Result<PartialSpec, String>> {
    let wanted = normalize_name(name);
    if let Some(partial) = find_reference(name).or_else(|| find_module(&wanted)) {
        return Some(Ok(partial));
    }
    let fits = |known: &str, separator: char| {
        normalize_name(known) == wanted
            || known
                .split_once(separator)
                .is_some_and(|(_, rest)| rest.len() > 4 && normalize_name(rest) == wanted)
    };
    let modules = MODULES.iter().filter(|(_, text)| boards(text).any(|board| fits(board, ' ')));
    let linux = linux_rows().filter(|(compatible, _)| fits(compatible, ','));
    let mut found: Vec<_> = modules
        .map(|(stem, text)| (*stem, parse(text, "")))
        .chain(linux.map(|(name, row)| (name, linux_spec_with_datasheet(name, row))))
        .collect();
    if found.len() > 1 {
        let names: Vec<_> = found.iter().map(|(name, _)| *name).collect();
        return Some(Err(format!("`{name}` may be {}; give one of those", names.join(" or "))));
    }
    let of_controller = || Some(controllers::find(&wanted)?.usual_panel());
    found.pop().map(|(_, partial)| partial).or_else(|| by_compatible(name)).or_else(of_controller).map(Ok)
}

/// The three built-in names that are most like `name`, for a message that it was not found.
pub fn nearest_names(name: &str) -> Vec<String> {
    let stems = REFERENCE_PANELS.iter().chain(MODULES).map(|(stem, _)| *stem);
    let board_names = MODULES.iter().flat_map(|(_, text)| boards(text));
    let compatibles = linux_rows().map(|(compatible, _)| compatible);
    let all_names = stems.chain(board_names).chain(compatibles).chain(controllers::names());
    // Each name as it is compared, and as it is shown.
    let mut names: Vec<_> = all_names.map(|name| (normalize_name(name), name.replace('_', " "))).collect();
    names.sort();
    names.dedup();
    let normalized_names = names.iter().map(|(normalized, _)| normalized.as_str());
    let shown = |wanted: &str| Some(names.iter().find(|(normalized, _)| normalized == wanted)?.1.clone());
    named::closest_matches(&normalize_name(name), normalized_names, 3).into_iter().filter_map(shown).collect()
}

#[cfg(test)]
mod tests {
    /// Without a `base`, the panel would be listed twice, and its `compatible` would not give its optics.
    #[test]
    fn a_module_that_linux_has_too_names_it_as_its_base() {
        for (compatible, _) in super::linux_rows() {
            let part_number = compatible.split_once(',').map_or(compatible, |(_maker, model)| model);
            if let Some(module) = super::find_module(&super::normalize_name(part_number)) {
                assert_eq!(module.to_spec().name, compatible);
            }
        }
    }

    /// A new note that speaks of an assumption needs a row in `RESERVED_NOTES`, or it would count as stated.
    #[test]
    fn built_in_notes_agree_with_their_provenance() {
        for panel in super::all() {
            for (key, source) in &panel.spec.sources {
                let says_assumed = source.note.starts_with("assumed");
                assert_eq!(source.provenance.is_assumed(), says_assumed, "{}: {key}", panel.name());
            }
        }
    }
}
