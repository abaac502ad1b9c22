//! Changes one value of a panel, as an edit of its panel file would.

use super::writer::write;
use crate::panel::partial_spec::{PanelFile, PartialSpec};
use crate::panel::provenance::{ASSUMED, ValueSource};
use crate::panel::{MinTypMax, Panel};
use toml::{Table, Value};

const TYPED_IN: &ValueSource = &ValueSource::stated("typed in");

/// `panel` with `key` stated as `value`. Without a value, the key is assumed again. What depends on it follows.
pub fn with_value(panel: &Panel, key: &str, value: Option<Value>) -> Result<Panel, String> {
    let mut spec = PanelFile::parse(&write(panel), ASSUMED)?.spec;
    let other_time = match key {
        "rise_ms" => Some("fall_ms"),
        "fall_ms" => Some("rise_ms"),
        _ => None,
    };
    if let Some(value) = value {
        let text = Table::from_iter([(key.to_owned(), value.clone())]).to_string();
        let mut edit = parse_edit(&text)?;
        // A panel has both times or neither, but they are typed one after the other.
        if let Some(other_time) = other_time.filter(|other_time| !spec.has(other_time)) {
            let typed =
                value.try_into::<MinTypMax>().ok().and_then(|time| time.typical()).unwrap_or_default();
            let rest = panel.spec.response_ms.typical().unwrap_or_default() - typed;
            edit.set(other_time, if rest > 0.0 { rest } else { typed }, ASSUMED);
        }
        spec = edit.merge_over(spec);
    } else {
        spec.remove(key);
        other_time.into_iter().for_each(|other_time| spec.remove(other_time));
    }
    spec.pictured_pages = panel.pictured_pages.clone();
    spec.forget_lines();
    spec.into_panel()
}

/// Parses the one line of an edit. Its errors do not name that line, which the user has never seen.
fn parse_edit(text: &str) -> Result<PartialSpec, String> {
    let without_line = |reason: String| match reason.split_once(": ") {
        Some((line, rest)) if line.starts_with("line ") => rest.to_owned(),
        _ => reason,
    };
    Ok(PanelFile::parse(text, TYPED_IN).map_err(without_line)?.spec)
}
