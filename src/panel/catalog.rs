//! The built-in panels, and finding one by a loosely typed name.

use super::Panel;
use super::draft::Draft;
use crate::support::error::{Error, Result};
use crate::support::named;

/// File stems, which are `MODEL_VERSION`, and contents. Sorted, so the newest version comes last.
const FILES: &[(&str, &str)] = include!(concat!(env!("OUT_DIR"), "/panels.rs"));

fn parse(text: &str) -> Draft {
    Draft::parse(text, "").expect("built-in panels are tested").0
}

pub fn all() -> Vec<Panel> {
    FILES.iter().map(|(_, text)| parse(text).finish().expect("built-in panels are tested")).collect()
}

fn simplify(name: &str) -> String {
    let plain: String = name.chars().filter(|c| !" \t-_.,".contains(*c)).collect::<String>().to_uppercase();
    plain.strip_prefix("AUO").unwrap_or(&plain).to_owned()
}

pub fn find(name: &str) -> Option<Draft> {
    let wanted = simplify(name);
    let matches = |stem: &str| simplify(stem) == wanted || stem.split('_').next() == Some(&wanted);
    let found: Vec<_> = FILES.iter().filter(|(stem, _)| matches(stem)).collect();
    let mut draft = parse(found.last()?.1);
    if found.len() > 1 {
        let names: Vec<_> = found.iter().map(|(stem, _)| stem.replace('_', " ")).collect();
        draft.warn(format!("{wanted} may be {}; taking the newest", names.join(" or ")));
    }
    Some(draft)
}

pub fn find_or_suggest(name: &str) -> Result<Draft> {
    find(name).ok_or_else(|| {
        let nearest = named::nearest(&simplify(name), FILES.iter().map(|(stem, _)| *stem), 3);
        let reason = format!("no panel or file is called `{name}`; the nearest names are ");
        Error::invalid("--model", reason + &nearest.join(", ").replace('_', " "))
    })
}
