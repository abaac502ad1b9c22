//! `info`: what is known of a panel.

use super::table::columns;
use crate::emulator::bake::unit;
use crate::emulator::settings::Corner;
use crate::panel::{Panel, Spread};
use crate::physics::cell::{Cell, WIDEST_DEG};
use crate::support::text::number;
use serde_json::{Value, json};

/// Where the fitted cell misses the rated angles, and what is done about it.
fn fit_notes(panel: &Panel) -> Vec<String> {
    let note = |(corner, unit_name): (Corner, &str)| {
        let rating = unit::rating(panel, corner);
        let is_new = corner == Corner::Typical || rating != unit::rating(panel, Corner::Typical);
        let bare = is_new.then(|| Cell::fit(&rating).missed_angles_deg())??;
        let back = 4 - panel.figures.cell_turns();
        let bare = unit::turned(bare, back)
            .map(|degrees| degrees.map_or(format!("over {WIDEST_DEG}"), |degrees| number(degrees, 1)));
        Some(format!(
            "The cell fitted to the {unit_name} unit has contrast 10 at {} degrees (right, left, up, down); \
             the angles are warped to meet {}.",
            bare.join(", "),
            unit::turned(rating.angles_deg, back).map(|degrees| number(degrees, 1)).join(", ")
        ))
    };
    [(Corner::Typical, "typical"), (Corner::Worst, "worst")].into_iter().filter_map(note).collect()
}

pub fn json(panel: &Panel) -> Value {
    let (figures, timing, entries) = (&panel.figures, panel.timing(), panel.entries());
    json!({
        "name": figures.name,
        "resolution": figures.resolution,
        "size_mm": panel.size_mm().map(|mm| (mm * 100.0).round() / 100.0),
        "bits": figures.bits,
        "gamma": figures.gamma,
        "chromaticity": figures.primaries(),
        "timing": {
            "pixel_clock_hz": timing.pixel_clock_hz as u64,
            "h_total": timing.h_total(),
            "v_total": timing.v_total(),
            "refresh_hz": figures.refresh_hz,
        },
        "figures": entries.iter().map(|(key, value, _)| (key.to_string(), json!(value))).collect::<serde_json::Map<_, _>>(),
        "sources": entries.iter().map(|(key, _, source)| (key.to_string(), json!(source))).collect::<serde_json::Map<_, _>>(),
        "assumed": panel.assumed(),
        "fit": fit_notes(panel),
        "warnings": panel.warnings(),
    })
}

fn plain(value: &toml::Value) -> String {
    match value {
        toml::Value::String(text) => text.clone(),
        toml::Value::Float(value) => number(*value, 4),
        toml::Value::Array(items) => items.iter().map(plain).collect::<Vec<_>>().join(", "),
        _ => value.clone().try_into().map_or_else(|_| value.to_string(), |spread: Spread| spread.to_string()),
    }
}

/// A figure as rows of name and value. Most are one row; lists of pins and tables of limits are many.
fn spread_out(key: &str, value: &toml::Value) -> Vec<(String, String)> {
    match (key, value) {
        ("errata", _) => Vec::new(),
        ("pinout", toml::Value::Array(pins)) => {
            (1..).zip(pins).map(|(pin, signal)| (format!("pin {pin}"), plain(signal))).collect()
        }
        ("electrical" | "power_sequence_ms", toml::Value::Table(table)) => {
            let mut rows: Vec<_> =
                table.iter().map(|(name, limits)| (format!("{key}.{name}"), plain(limits))).collect();
            // T2 comes before T10.
            rows.sort_by_key(|(name, _)| {
                name.rsplit('T').next().and_then(|digits| digits.parse::<u32>().ok())
            });
            rows
        }
        _ => vec![(key.to_owned(), plain(value))],
    }
}

/// One panel with the source of each figure, or several side by side.
pub fn text(panels: &[Panel]) -> String {
    let mut rows: Vec<Vec<String>> = Vec::new();
    let entries: Vec<_> = panels.iter().map(Panel::entries).collect();
    for (key, _) in crate::panel::KEYS {
        let first = rows.len();
        for (column, entries) in entries.iter().enumerate() {
            let Some((_, value, source)) = entries.iter().find(|(found, ..)| found == key) else { continue };
            for (name, value) in spread_out(key, value) {
                let index = (first..rows.len()).find(|&index| rows[index][0] == name).unwrap_or_else(|| {
                    rows.push([vec![name], vec!["-".to_owned(); panels.len()]].concat());
                    rows.len() - 1
                });
                let is_assumed = panels.len() > 1 && source.starts_with("assumed");
                rows[index][1 + column] = if is_assumed { value + " (assumed)" } else { value };
                if panels.len() == 1 {
                    rows[index].push(source.to_string());
                }
            }
        }
    }
    let mut text = columns(&rows);
    for panel in panels {
        let lists = [
            ("Known errors and gaps in the datasheet", panel.figures.errata.clone()),
            ("Fit", fit_notes(panel)),
            ("Warnings", panel.warnings().to_vec()),
        ];
        for (title, items) in lists.into_iter().filter(|(_, items)| !items.is_empty()) {
            text += &format!("\n{title}, {}:\n", panel.name());
            text.extend(items.iter().map(|item| format!("- {}\n", crate::support::text::one_line(item))));
        }
    }
    text
}
