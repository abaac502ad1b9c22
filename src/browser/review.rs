//! A review of the page's inputs, and its findings as the page lists them.

use super::view_request::PageRequest;
use crate::emulator::ComputeDevice;
use crate::emulator::settings::Settings;
use crate::review::report::{PanelResult, finding_groups, ratio_text};
use crate::review::{Condition, Subject, hex};
use crate::support::diagnostics::Diagnostics;
use crate::support::error::{Error, Result};
use crate::support::geometry::Rect;
use crate::viewing::{MultiPanelReview, PlaybackSetup, ReviewCriteria};
use serde_json::{Value, json};
use std::io::Cursor;

/// A review whose screenshots are kept in memory.
pub type PageReview = MultiPanelReview<Cursor<Vec<u8>>>;

/// Starts a review in the command line's standard conditions, or in the present one alone.
pub fn begin(
    request: &PageRequest,
    uses_present_view: bool,
    diagnostics: &Diagnostics,
) -> Result<PageReview> {
    let PageRequest { setup, view, min_contrast, min_height_arcmin, .. } = request;
    let conditions = match uses_present_view {
        true => vec![Condition::from_settings(&setup.settings)],
        false => Condition::standard(),
    };
    // The conditions take the place of the angle, the light and the unit, and a review knows no motion.
    let settings = Settings {
        pursuit_px: None,
        refresh_hz: None,
        pwm_hz: None,
        ..Condition::default().applied_to(&setup.settings)
    };
    let panels = setup.panels.iter().map(|panel| panel.clone().with_host_mapping(settings.mapping)).collect();
    let setup = PlaybackSetup { panels, settings, compare: false, ..setup.clone() };
    let criteria = ReviewCriteria {
        conditions,
        vision: view.vision,
        min_contrast: *min_contrast,
        min_height_arcmin: *min_height_arcmin,
    };
    PageReview::new(&setup, criteria, Some(Cursor::default()), diagnostics)
}

/// Chooses the suggestions, and gives the result.
pub fn finish(review: &mut PageReview, notes: Vec<String>) -> Result<Value> {
    review.suggest_palettes(&|| Ok(()))?;
    let summary = &review.summary;
    let mut row_count = 0;
    let describe = |panel: &PanelResult| {
        let rows = finding_rows(panel, row_count + 1);
        row_count += rows.len();
        json!({ "name": panel.name, "verdict": panel.verdict(), "rows": rows })
    };
    Ok(json!({
        "isOk": summary.is_ok(),
        "scope": summary.scope(),
        "notes": notes,
        "panels": summary.panels.iter().map(describe).collect::<Value>(),
        "json": serde_json::to_string_pretty(summary).map_err(|error| Error::Failed(error.to_string()))?,
    }))
}

/// One row for each cause, as in the terminal's list and in the report.
fn finding_rows(panel: &PanelResult, first_number: usize) -> Vec<Value> {
    let mut rows = Vec::new();
    for (number, group) in (first_number..).zip(finding_groups(&panel.screens, false)) {
        let worst = group.worst;
        let (title, explanation) = worst.kind.title_and_explanation();
        // A place has a finding for each condition, but one box.
        let mut seen = std::collections::HashSet::new();
        let mut places = Vec::new();
        for &(screen, index) in &group.members {
            let area = Rect::from(panel.screens[screen].review.findings[index].area);
            let area = [area.left(), area.top(), area.size.width, area.size.height];
            if seen.insert((screen, area)) {
                places.push(json!({ "screen": screen, "box": area }));
            }
        }
        rows.push(json!({
            "number": number,
            "title": title,
            "explanation": explanation,
            "colors": group.colors.map(hex),
            "countText": group.places_text(),
            "sourceRatio": ratio_text(worst.source_ratio),
            "panelRatio": ratio_text(worst.panel_ratio),
            "condition": worst.condition.to_string(),
            "suggestion": worst.suggestion.map(hex),
            "isAboutScreen": worst.subject == Subject::Screen,
            "places": places,
        }));
    }
    rows
}

/// The HTML report of a finished review.
pub fn report(review: &mut PageReview) -> Result<String> {
    if review.summary.input_count() == 0 {
        return Err(Error::Failed("no screen has been reviewed".to_owned()));
    }
    let mut page = Vec::new();
    review
        .write_html(&ComputeDevice::Cpu, None, &mut page)
        .map_err(|error| Error::Failed(error.to_string()))?;
    Ok(String::from_utf8_lossy(&page).into_owned())
}
