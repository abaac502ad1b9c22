//! A review as plain text: a list that is short enough to act on.

use super::groups::{FindingGroup, faint_groups, finding_groups};
use super::summary::{NO_TEXT_FOUND, PanelResult, ReviewSummary, ScreenResult, counted, ratio_text};
use crate::review::colors::{Rgb, hex};
use crate::review::contrast::FindingKind;
use crate::support::geometry::Rect;
use crate::support::table::{format_columns, row};
use crate::support::text::one_line;
use std::collections::BTreeSet;

/// How many rows of findings are listed. Several panels share them.
const MAX_FINDING_ROWS: usize = 20;
/// How many rows the other lists have at most, and how many rows of findings each panel may always have.
const SHORT_LIST_ROWS: usize = 5;

fn colors_text(colors: [Rgb; 2]) -> String {
    format!("{} on {}", hex(colors[0]), hex(colors[1]))
}

/// `first`, and how many others `all` has.
fn with_other_count(first: impl std::fmt::Display, all: &BTreeSet<usize>) -> String {
    if all.len() > 1 { format!("{first} (+{})", all.len() - 1) } else { first.to_string() }
}

/// The first `max_rows` of `rows`, and a line that counts the rest.
fn table(heading: Vec<String>, rows: impl ExactSizeIterator<Item = Vec<String>>, max_rows: usize) -> String {
    let omitted = rows.len().saturating_sub(max_rows);
    let mut text = format_columns(&[heading].into_iter().chain(rows.take(max_rows)).collect::<Vec<_>>());
    if omitted > 0 {
        text += &format!("... and {}; --json has everything.\n", counted(omitted, "more row"));
    }
    text
}

/// The cells of one row of findings, by the columns of [`findings_table`].
fn finding_row(summary: &ReviewSummary, screens: &[ScreenResult], group: &FindingGroup) -> Vec<String> {
    let (worst, screen) = (group.worst, &screens[group.worst_screen]);
    let (what, measured) = match (screen.height_px(worst), summary.height_arcmin(worst)) {
        (Some(pixels), Some(arc_minutes)) => {
            (format!("{pixels} px high"), format!("{} arcmin", ratio_text(arc_minutes)))
        }
        _ => {
            let ratios = [worst.source_ratio, worst.panel_ratio].map(ratio_text);
            (colors_text(group.colors), ratios.join(" > "))
        }
    };
    let place = if worst.kind == FindingKind::WashedOut {
        String::new()
    } else {
        format!("{} at {}", with_other_count(&screen.input, &group.screens), Rect::from(worst.area))
    };
    let condition = with_other_count(worst.condition, &group.conditions);
    row([&worst.kind, &what, &measured, &condition, &group.advice(), &group.places_text(), &place])
}

fn findings_table(summary: &ReviewSummary, screens: &[ScreenResult]) -> Option<String> {
    let groups = finding_groups(screens, false);
    let heading = row([&"Kind", &"What", &"Contrast", &"Worst from", &"Fix", &"Places", &"Worst place"]);
    let rows = groups.iter().map(|group| finding_row(summary, screens, group));
    let max_rows = (MAX_FINDING_ROWS / summary.panels.len()).max(SHORT_LIST_ROWS);
    (!groups.is_empty()).then(|| table(heading, rows, max_rows))
}

fn faint_by_design_table(screens: &[ScreenResult]) -> Option<String> {
    let groups = faint_groups(screens);
    let heading = row([&"Faint by design", &"Contrast", &"Places", &"Screen"]);
    let rows = groups.iter().map(|group| {
        let first_screen = group.screens.first().map_or("", |&index| &screens[index].input);
        row([
            &colors_text(group.colors),
            &ratio_text(group.source_ratio),
            &counted(group.labels, "label"),
            &with_other_count(first_screen, &group.screens),
        ])
    });
    (!groups.is_empty()).then(|| table(heading, rows, SHORT_LIST_ROWS))
}

fn screens_without_text(screens: &[ScreenResult]) -> Option<String> {
    let lines: String = screens
        .iter()
        .filter(|screen| !screen.has_text())
        .map(|screen| format!("{}: {NO_TEXT_FOUND}.\n", one_line(&screen.input)))
        .collect();
    (!lines.is_empty()).then_some(lines)
}

/// The share of readable labels, with a row for each condition and a column for each panel.
fn comparison_table(summary: &ReviewSummary) -> String {
    let names = summary.panels.iter().map(|panel| panel.name.clone());
    let mut rows = vec![["Readable labels".to_owned()].into_iter().chain(names).collect()];
    for (index, condition) in summary.conditions.iter().enumerate() {
        let cell = |panel: &PanelResult| {
            let count = panel.label_count(index);
            match count.percent() {
                Some(percent) => format!("{percent:3}% ({} of {})", count.readable, count.labels),
                None => "no text found".to_owned(),
            }
        };
        rows.push([condition.to_string()].into_iter().chain(summary.panels.iter().map(cell)).collect());
    }
    format_columns(&rows)
}

/// The whole review. Its parts are separated by empty lines.
pub fn terminal_text(summary: &ReviewSummary) -> String {
    let has_several_panels = summary.panels.len() > 1;
    let mut parts = Vec::new();
    let mut verdicts = String::new();
    for panel in summary.panels.iter().filter(|panel| !panel.screens.is_empty()) {
        let lists = [
            findings_table(summary, &panel.screens),
            faint_by_design_table(&panel.screens),
            screens_without_text(&panel.screens),
        ];
        if has_several_panels {
            let name = one_line(&panel.name);
            if lists.iter().any(Option::is_some) {
                parts.push(format!("On {name}:\n"));
            }
            verdicts += &format!("{name}: ");
        }
        parts.extend(lists.into_iter().flatten());
        verdicts += &format!("{}\n", panel.verdict());
    }
    if has_several_panels && summary.input_count() > 0 {
        parts.push(comparison_table(summary));
    }
    if !summary.failures.is_empty() {
        verdicts += &format!("{} could not be read.\n", counted(summary.failures.len(), "input"));
    }
    parts.push(format!("{}\n{verdicts}", summary.scope()));
    parts.join("\n")
}

/// All new findings of one screen, with no row left out.
pub fn screen_findings_text(summary: &ReviewSummary, screen: &ScreenResult) -> String {
    let screens = std::slice::from_ref(screen);
    let groups = finding_groups(screens, false);
    format_columns(&groups.iter().map(|group| finding_row(summary, screens, group)).collect::<Vec<_>>())
}
