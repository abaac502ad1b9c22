//! A review as JSON. A later review reads it as its baseline, so it is a stored format.

use super::groups::most_important_first;
use super::summary::{NO_TEXT_FOUND, PanelResult, ReviewSummary, ScreenResult};
use crate::review::colors::hex;
use crate::review::response::Condition;
use crate::review::results::Label;
use crate::support::geometry::Rect;
use serde::ser::{Serialize, SerializeMap, Serializer};
use serde_json::{Value, json};

/// The value of the `format` key. Earlier releases wrote none.
pub const FORMAT: u64 = 1;

/// A JSON array whose items are made as they are written, so that they are never all in memory.
struct LazyArray<F>(F);

impl<F: Fn() -> I, I: Iterator<Item = Value>> Serialize for LazyArray<F> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_seq(self.0())
    }
}

fn box_json(area: Rect) -> Value {
    json!([area.left(), area.top(), area.size.width, area.size.height])
}

/// The limits, and what holds in all conditions. The keys are the options' names.
pub fn settings_json(summary: &ReviewSummary) -> Value {
    json!({
        "min_contrast": summary.min_contrast,
        "min_height": summary.min_height_arcmin,
        "distance": summary.settings.distance_mm,
        "brightness": summary.settings.brightness_percent,
        "temperature": summary.settings.temperature_c,
        "cover": summary.settings.cover,
        "vision": summary.vision,
    })
}

fn findings(summary: &ReviewSummary) -> impl Iterator<Item = Value> {
    let mut all = Vec::new();
    for (panel, screen) in summary.screens() {
        all.extend(screen.findings().map(|(finding, is_known)| (panel, screen, finding, is_known)));
    }
    all.sort_by(|a, b| most_important_first(a.2, b.2));
    all.into_iter().map(|(panel, screen, finding, is_known)| {
        json!({
            "input": screen.input,
            "panel": panel.name,
            "condition": finding.condition.to_string(),
            // Adding 0 turns -0 into 0.
            "angle": finding.condition.angle_deg.map(|degrees| degrees + 0.0),
            "ambient": finding.condition.ambient_lux,
            "corner": finding.condition.corner,
            "kind": finding.kind,
            "subject": finding.subject,
            "box": box_json(finding.area.into()),
            "colors": finding.colors.map(hex),
            "source_ratio": finding.source_ratio,
            "panel_ratio": finding.panel_ratio,
            "luminance_ratio": finding.luminance_ratio,
            "height_arcmin": summary.height_arcmin(finding),
            "suggestion": finding.suggestion.map(hex),
            "known": is_known,
        })
    })
}

fn label_json(label: &Label) -> Value {
    json!({
        "box": box_json(label.area.into()),
        "height_px": label.height_px,
        "colors": label.colors.map(hex),
        "readable": label.readable.iter().all(|&is_readable| is_readable),
        "faint_by_design": label.is_faint_by_design,
    })
}

fn screen_json((panel, screen): (&PanelResult, &ScreenResult)) -> Value {
    let smallest_text = screen.smallest_text.map(|size| {
        json!({
            "height_px": size.height_px,
            "height_mm": size.height_mm,
            "max_distance_mm": size.max_distance_mm,
        })
    });
    json!({
        "input": screen.input,
        "panel": panel.name,
        "note": (!screen.has_text()).then_some(NO_TEXT_FOUND),
        "smallest_text": smallest_text,
        "labels": screen.review.labels.iter().map(label_json).collect::<Vec<_>>(),
    })
}

fn label_counts(summary: &ReviewSummary) -> Vec<Value> {
    let mut rows = Vec::new();
    for panel in &summary.panels {
        for (index, condition) in summary.conditions.iter().enumerate() {
            let count = panel.label_count(index);
            rows.push(json!({
                "panel": panel.name,
                "condition": condition.to_string(),
                "labels": count.labels,
                "readable": count.readable,
            }));
        }
    }
    rows
}

fn palette(panel: &PanelResult) -> impl Iterator<Item = Value> {
    panel.palette.iter().map(|entry| {
        json!({
            "panel": panel.name,
            "color": hex(entry.color),
            "backgrounds": entry.backgrounds.iter().copied().map(hex).collect::<Vec<_>>(),
            "suggestion": entry.suggestion.map(hex),
            "places": entry.places,
        })
    })
}

impl Serialize for ReviewSummary {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let conditions: Vec<_> = self.conditions.iter().map(Condition::to_string).collect();
        let errors: Vec<_> = self
            .failures
            .iter()
            .map(|failure| json!({ "input": failure.input, "message": failure.message }))
            .collect();
        let mut map = serializer.serialize_map(None)?;
        map.serialize_entry("format", &FORMAT)?;
        map.serialize_entry("ok", &self.is_ok())?;
        map.serialize_entry("conditions", &conditions)?;
        map.serialize_entry("settings", &settings_json(self))?;
        map.serialize_entry("errors", &errors)?;
        map.serialize_entry("summary", &label_counts(self))?;
        map.serialize_entry("palette", &LazyArray(|| self.panels.iter().flat_map(palette)))?;
        map.serialize_entry("findings", &LazyArray(|| findings(self)))?;
        map.serialize_entry("screens", &LazyArray(|| self.screens().map(screen_json)))?;
        map.end()
    }
}
