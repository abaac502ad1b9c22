//! The built-in panels, and finding one by a loosely typed name. Only the one that is found is parsed.

use super::Panel;
use super::draft::Draft;
use crate::link::Interface;
use crate::support::named;

/// File stems, which are `MODEL_VERSION`, and contents. Sorted, so the newest version comes last.
const REFERENCE: &[(&str, &str)] = include!(concat!(env!("OUT_DIR"), "/panels.rs"));
const MODULES: &[(&str, &str)] = include!(concat!(env!("OUT_DIR"), "/modules.rs"));
/// Keys in its first line, and then a panel a line. `scripts/linux-panels` makes it.
const LINUX: &str = include_str!("../../panels/linux.tsv");
const TESTED: &str = "built-in panels are tested";

fn parse(text: &str, origin: &str) -> Draft {
    Draft::parse(text, origin).expect(TESTED).0
}

fn finish((_, text): &(&str, &str)) -> Panel {
    parse(text, "").finish().expect(TESTED)
}

/// The five that the model is held to.
pub fn references() -> impl Iterator<Item = Panel> {
    REFERENCE.iter().map(finish)
}

/// Those from datasheets.
pub fn all() -> Vec<Panel> {
    references().chain(MODULES.iter().map(finish)).collect()
}

fn linux_lines() -> impl Iterator<Item = &'static str> {
    LINUX.lines().filter(|line| !line.starts_with('#'))
}

/// Each one's compatible and line, but for those whose datasheet is built in.
fn linux_rows() -> impl Iterator<Item = (&'static str, &'static str)> {
    let rows = linux_lines().skip(1).filter_map(|line| Some((line.split_once('\t')?.0, line)));
    rows.filter(|(compatible, _)| {
        !compatible.starts_with("auo,") || versions(&simplify(compatible)).is_empty()
    })
}

pub fn linux_count() -> usize {
    linux_rows().count()
}

pub fn from_linux() -> impl Iterator<Item = Panel> {
    linux_rows().map(|(_, row)| linux_draft(row).finish().expect(TESTED))
}

fn linux_draft(row: &str) -> Draft {
    let keys = linux_lines().next().unwrap_or_default().split('\t');
    let cell = |(key, cell): (&str, &str)| match cell {
        "-" => String::new(),
        _ if cell.starts_with(char::is_alphabetic) && cell != "true" => format!("{key} = '{cell}'\n"),
        _ => format!("{key} = {cell}\n"),
    };
    let mut draft = parse(&keys.zip(row.split('\t')).map(cell).collect::<String>(), "Linux's panel drivers");
    if draft.figures().interface == Interface::Rgb {
        draft.assume("small");
    }
    draft
}

pub(super) fn simplify(name: &str) -> String {
    let plain: String = name.chars().filter(|c| !" \t-_.,\"".contains(*c)).collect::<String>().to_uppercase();
    plain.strip_prefix("AUO").unwrap_or(&plain).to_owned()
}

fn versions(wanted: &str) -> Vec<&'static (&'static str, &'static str)> {
    REFERENCE
        .iter()
        .filter(|(stem, _)| simplify(stem) == wanted || stem.split('_').next() == Some(wanted))
        .collect()
}

pub fn reference(name: &str) -> Option<Draft> {
    let wanted = simplify(name);
    let found = versions(&wanted);
    let mut draft = parse(found.last()?.1, "");
    if found.len() > 1 {
        let names: Vec<_> = found.iter().map(|(stem, _)| stem.replace('_', " ")).collect();
        draft.warn(format!("{wanted} may be {}; taking the newest", names.join(" or ")));
    }
    Some(draft)
}

/// The strings of a module's `found_in`.
fn boards(text: &str) -> impl Iterator<Item = &str> {
    text.lines().find(|line| line.starts_with("found_in")).unwrap_or_default().split('"').skip(1).step_by(2)
}

fn module(wanted: &str) -> Option<Draft> {
    MODULES.iter().find(|(stem, _)| simplify(stem) == wanted).map(|(_, text)| parse(text, ""))
}

/// As a device tree names it.
pub fn by_compatible(compatible: &str) -> Option<Draft> {
    let linux = || linux_rows().find(|(known, _)| *known == compatible).map(|(_, row)| linux_draft(row));
    let is_listed = compatible.len() < 100 && LINUX.contains(compatible);
    reference(compatible)
        .or_else(|| is_listed.then(linux)?)
        .or_else(|| module(&simplify(compatible.split_once(',')?.1)))
}

/// By part number, board or compatible, with or without its maker. The error lists what a name may mean.
pub fn find(name: &str) -> Option<Result<Draft, String>> {
    let wanted = simplify(name);
    if let Some(draft) = reference(name).or_else(|| module(&wanted)) {
        return Some(Ok(draft));
    }
    let fits = |known: &str, between: char| {
        simplify(known) == wanted
            || known.split_once(between).is_some_and(|(_, rest)| rest.len() > 4 && simplify(rest) == wanted)
    };
    let modules = MODULES.iter().filter(|(_, text)| boards(text).any(|board| fits(board, ' ')));
    let linux = linux_rows().filter(|(compatible, _)| fits(compatible, ','));
    let mut found: Vec<_> = modules
        .map(|(stem, text)| (*stem, parse(text, "")))
        .chain(linux.map(|(name, row)| (name, linux_draft(row))))
        .collect();
    if found.len() > 1 {
        let names: Vec<_> = found.iter().map(|(name, _)| *name).collect();
        return Some(Err(format!("`{name}` may be {}; give one of those", names.join(" or "))));
    }
    found.pop().map(|(_, draft)| Ok(draft))
}

/// For a name that is not found.
pub fn suggestions(name: &str) -> String {
    let stems = REFERENCE.iter().chain(MODULES).map(|(stem, _)| *stem);
    let names = stems
        .chain(MODULES.iter().flat_map(|(_, text)| boards(text)))
        .chain(linux_rows().map(|(name, _)| name));
    let mut names: Vec<_> = names.map(|name| (simplify(name), name.replace('_', " "))).collect();
    names.sort();
    names.dedup();
    let nearest = named::nearest(&simplify(name), names.iter().map(|(plain, _)| plain.as_str()), 3);
    let spelt = |plain: &str| names.iter().find(|(known, _)| known == plain).map(|(_, name)| name.as_str());
    let nearest: Vec<_> = nearest.into_iter().filter_map(spelt).collect();
    format!(
        "no panel or file is called `{name}`; the nearest names are {}. `panelemu list WORD` searches",
        nearest.join(", ")
    )
}
