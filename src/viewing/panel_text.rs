//! A panel's specifications as text for people.

use crate::panel::{MinTypMax, Panel, Shape};
use crate::support::text::{format_number, one_line};

/// One specification of a panel, as text.
pub struct MainFact {
    pub text: String,
    /// Whether the panel's source does not give it.
    pub is_assumed: bool,
}

/// The size, the resolution, the type and the luminance of `panel`.
pub fn main_facts(panel: &Panel) -> [MainFact; 4] {
    let fact = |key: &str, text: String| MainFact { text, is_assumed: panel.is_assumed(key) == Some(true) };
    let [width, height] = panel.resolution();
    let shape = if panel.spec.shape == Shape::Round { " round" } else { "" };
    [
        fact("pitch_mm", format!("{:.1} in{shape}", panel.diagonal_inches())),
        fact("resolution", format!("{width} × {height}")),
        fact("mode", panel.cell_type().to_string().to_uppercase()),
        fact("white_nits", format!("{} cd/m²", format_number(panel.white_nits(), 0))),
    ]
}

fn value_text(value: &toml::Value) -> String {
    match value {
        toml::Value::String(text) => text.clone(),
        toml::Value::Float(value) => format_number(*value, 4),
        toml::Value::Array(items) => items.iter().map(value_text).collect::<Vec<_>>().join(", "),
        _ => {
            value.clone().try_into().map_or_else(|_| value.to_string(), |range: MinTypMax| range.to_string())
        }
    }
}

/// The table rows for one key, each as a name and a value. Most keys have one row, but a pinout or a table of
/// limits has many. The errata have none, because they are listed below the table.
pub fn value_rows(key: &str, value: &toml::Value) -> Vec<(String, String)> {
    match (key, value) {
        ("errata", _) => Vec::new(),
        ("pinout", toml::Value::Array(pins)) => {
            (1..).zip(pins).map(|(pin, signal)| (format!("pin {pin}"), value_text(signal))).collect()
        }
        ("electrical" | "power_sequence_ms", toml::Value::Table(table)) => {
            let mut rows: Vec<_> =
                table.iter().map(|(name, limits)| (format!("{key}.{name}"), value_text(limits))).collect();
            // Sort by number, so that T2 comes before T10.
            rows.sort_by_key(|(name, _)| {
                name.rsplit('T').next().and_then(|digits| digits.parse::<u32>().ok())
            });
            rows
        }
        _ => vec![(key.to_owned(), value_text(value))],
    }
}

/// The value of `key`, with a line for each of its parts.
pub fn value_lines(panel: &Panel, key: &str, value: &toml::Value) -> String {
    // A pinout or a table of limits has several lines, each with a name of its own.
    let line = |(name, value): (String, String)| match name.strip_prefix(key) {
        Some("") => value,
        Some(part) => format!("{}: {value}", part.trim_start_matches('.')),
        None => format!("{name}: {value}"),
    };
    let lines = match key {
        "errata" => panel.spec.errata.clone(),
        _ => value_rows(key, value).into_iter().map(line).collect(),
    };
    lines.iter().map(|line| one_line(line)).collect::<Vec<_>>().join("\n")
}
