//! Describes each of a panel's values for the page's form: its source, and the kind of field that edits it.

use crate::panel::{KEYS, Panel, Provenance, panel_file, words_for_key};
use crate::support::text::one_line;
use crate::viewing::panel_text::value_lines;
use serde_json::{Value, json};

/// The keys that change the picture most, and that every datasheet has. The form shows them first.
#[rustfmt::skip]
const MAIN_KEYS: &[&str] = &[
    "name", "resolution", "pitch_mm", "mode", "bits", "white_nits", "contrast", "rise_ms", "fall_ms", "response_ms",
    "angle_right", "angle_left", "angle_up", "angle_down", "inverts_from", "red", "green", "blue", "white",
];
/// A list with more numbers than this, such as a tone curve, is not typed into a form.
const MAX_NUMBERS: usize = 3;

/// One entry for each key of a panel file.
pub fn values(panel: &Panel) -> Vec<Value> {
    let entries = panel.entries();
    let describe = |&(key, meaning): &(&str, &str)| {
        let entry = entries.iter().find(|(found, ..)| *found == key);
        let value = entry.map(|(_, value, _)| value);
        let example = panel_file::example_value(key);
        let choices = words_for_key(key);
        let status = match panel.provenance(key) {
            None => "unknown",
            Some(Provenance::Derived) => "calculated",
            Some(provenance) if provenance.is_assumed() => "assumed",
            Some(_) => "stated",
        };
        json!({
            "key": key,
            "meaning": meaning,
            "text": value.map(|value| value_lines(panel, key, value)).unwrap_or_default(),
            "source": entry.map(|(.., source)| one_line(source)).unwrap_or_default(),
            "status": status,
            "form": if choices.is_empty() { value.or(example.as_ref()).map_or("fixed", form_of) } else { "choice" },
            "choices": choices,
            "value": value,
            "example": example,
            "isMain": MAIN_KEYS.contains(&key),
        })
    };
    KEYS.iter().map(describe).collect()
}

fn form_of(value: &toml::Value) -> &'static str {
    let is_number = |value: &toml::Value| value.is_integer() || value.is_float();
    match value {
        toml::Value::String(_) => "text",
        toml::Value::Boolean(_) => "flag",
        toml::Value::Array(items) if items.len() <= MAX_NUMBERS && items.iter().all(is_number) => "numbers",
        toml::Value::Table(columns) if columns.values().all(is_number) => "rating",
        value if is_number(value) => "number",
        _ => "fixed",
    }
}

/// A value from the form as a panel file would have it. An empty field gives `None`.
pub fn to_toml(value: &Value) -> Result<Option<toml::Value>, String> {
    let mut value = value.clone();
    if let Value::Object(columns) = &mut value {
        columns.retain(|_, number| !number.is_null());
    }
    if value.is_null() || value.as_object().is_some_and(|columns| columns.is_empty()) {
        return Ok(None);
    }
    toml::Value::try_from(value).map(Some).map_err(|_| "fill in every number".to_owned())
}
