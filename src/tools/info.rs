//! The `info` command: a panel's specifications and their sources, as text or JSON.

use crate::emulator::bake::unit;
use crate::emulator::settings::Corner;
use crate::panel::Panel;
use crate::physics::cell::{LcCell, MAX_MEASURED_ANGLE_DEG};
use crate::support::table::format_columns;
use crate::support::text::{format_number, one_line};
use crate::viewing::panel_text::value_rows;
use serde_json::{Value, json};

/// Notes for the typical and the worst unit, if the fitted model of the liquid-crystal cell misses the
/// datasheet's viewing angles. The emulator then stretches the angles to match.
fn fit_notes(panel: &Panel) -> Vec<String> {
    let note = |(corner, unit_name): (Corner, &str)| {
        let rating = unit::cell_rating(panel, corner);
        let is_new = corner == Corner::Typical || rating != unit::cell_rating(panel, Corner::Typical);
        if !is_new {
            return None;
        }
        let fitted_angles = LcCell::fit(&rating).missed_angles_deg()?;
        // The cell can be rotated in the panel, so rotate its sides back.
        let turns_back = 4 - panel.spec.cell_quarter_turns();
        let fitted_angles = unit::rotate_sides(fitted_angles, turns_back).map(|degrees| {
            degrees.map_or(format!("over {MAX_MEASURED_ANGLE_DEG}"), |degrees| format_number(degrees, 1))
        });
        Some(format!(
            "The cell fitted to the {unit_name} unit has contrast 10 at {} degrees (right, left, up, down); \
             the angles are warped to meet {}.",
            fitted_angles.join(", "),
            unit::rotate_sides(rating.angles_deg, turns_back)
                .map(|degrees| format_number(degrees, 1))
                .join(", ")
        ))
    };
    [(Corner::Typical, "typical"), (Corner::Worst, "worst")].into_iter().filter_map(note).collect()
}

pub fn json(panel: &Panel) -> Value {
    let spec = &panel.spec;
    let timing = panel.timing();
    let entries = panel.entries();
    json!({
        "name": spec.name,
        "resolution": spec.resolution,
        "size_mm": panel.size_mm().map(|mm| (mm * 100.0).round() / 100.0),
        "bits": spec.bits,
        "gamma": spec.gamma,
        "chromaticity": spec.primaries(),
        "timing": {
            "pixel_clock_hz": timing.pixel_clock_hz as u64,
            "h_total": timing.h_total(),
            "v_total": timing.v_total(),
            "refresh_hz": spec.refresh_hz,
        },
        "figures": entries.iter().map(|(key, value, _)| (key.to_string(), json!(value))).collect::<serde_json::Map<_, _>>(),
        "sources": entries.iter().map(|(key, _, source)| (key.to_string(), json!(source))).collect::<serde_json::Map<_, _>>(),
        "assumed": panel.assumed_keys(),
        "fit": fit_notes(panel),
        "warnings": panel.warnings(),
    })
}

/// A table of one panel with the source of each value, or of several panels side by side.
pub fn text(panels: &[Panel]) -> String {
    let mut rows: Vec<Vec<String>> = Vec::new();
    let entries: Vec<_> = panels.iter().map(Panel::entries).collect();
    for (key, _) in crate::panel::KEYS {
        let first = rows.len();
        for (column, entries) in entries.iter().enumerate() {
            let Some((_, value, source)) = entries.iter().find(|(found, ..)| found == key) else { continue };
            for (name, value) in value_rows(key, value) {
                // Panels share a row by its name. A panel that lacks the row shows a dash.
                let index = (first..rows.len()).find(|&index| rows[index][0] == name).unwrap_or_else(|| {
                    rows.push([vec![name], vec!["-".to_owned(); panels.len()]].concat());
                    rows.len() - 1
                });
                let is_assumed = panels.len() > 1 && panels[column].is_assumed(key) == Some(true);
                rows[index][1 + column] = if is_assumed { value + " (assumed)" } else { value };
                if panels.len() == 1 {
                    rows[index].push(source.to_string());
                }
            }
        }
    }
    let mut text = format_columns(&rows);
    for panel in panels {
        let lists = [
            ("Known errors and gaps in the datasheet", panel.spec.errata.clone()),
            ("Fit", fit_notes(panel)),
            ("Warnings", panel.warnings().to_vec()),
        ];
        for (title, items) in lists.into_iter().filter(|(_, items)| !items.is_empty()) {
            text += &format!("\n{title}, {}:\n", panel.name());
            for item in items {
                text += &format!("- {}\n", one_line(&item));
            }
        }
    }
    text
}
