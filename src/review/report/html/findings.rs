//! The list to act on: a row for each pair of colours, the palette, and what is listed apart.

use super::markup::{color_pair, folded, joined_up_to, left_out_note, swatch, table};
use super::page::{MAX_FINDING_ROWS, Page, finding_id};
use crate::review::contrast::FindingKind;
use crate::review::report::groups::{FindingGroup, faint_groups, finding_groups};
use crate::review::report::summary::{PanelResult, counted, ratio_text};
use crate::review::results::Subject;
use crate::support::text::escape_markup;
use std::io;

/// So many rows are shown at first, and so many have close-ups. The panels share both numbers.
const OPEN_ROWS: usize = 12;
const CLOSE_UP_ROWS: usize = 120;
const MIN_OPEN_ROWS: usize = 4;
const MAX_TABLE_ROWS: usize = 40;
const MAX_NAMED_CONDITIONS: usize = 6;
const MAX_BACKGROUNDS: usize = 4;

pub fn write_findings(page: &mut Page) -> io::Result<()> {
    writeln!(page.out, "<h2 id=\"findings\">Findings</h2>")?;
    for (index, panel) in page.summary.panels.iter().enumerate() {
        writeln!(page.out, "<section>")?;
        if page.compares_panels() {
            let (name, verdict) = (page.panel_name(index), escape_markup(&panel.verdict()));
            writeln!(page.out, "<h3>{name}</h3><p>{verdict}</p>")?;
        }
        write_rows(page, index)?;
        let tables = [palette(page, panel), faint_by_design(page, panel), known_findings(page, panel)];
        writeln!(page.out, "{}</section>", tables.concat())?;
    }
    Ok(())
}

fn write_rows(page: &mut Page, panel: usize) -> io::Result<()> {
    let groups = &page.groups[panel];
    if groups.is_empty() {
        let new = if page.setup.baseline.is_some() { "new " } else { "" };
        return writeln!(page.out, "<p>There are no {new}findings.</p>");
    }
    writeln!(
        page.out,
        "<p class=\"note\">Each row is one pair of colours on all screens, shown at its worst place. Text comes \
         before graphics, and the worst comes first.</p>"
    )?;
    let panel_count = page.summary.panels.len();
    let open_rows = (OPEN_ROWS / panel_count).max(MIN_OPEN_ROWS);
    let shown = groups.len().min(MAX_FINDING_ROWS);
    for (number, group) in (1..).zip(&groups[..shown]) {
        if number == open_rows + 1 {
            writeln!(page.out, "<details><summary>{}</summary>", counted(shown - open_rows, "more row"))?;
        }
        let has_close_ups = number <= CLOSE_UP_ROWS / panel_count && group.worst.subject != Subject::Screen;
        let close_ups = if has_close_ups { close_ups(page, panel, group)? } else { String::new() };
        let description = description(page, panel, group);
        writeln!(
            page.out,
            "<div class=\"finding\" id=\"{}\"><b class=\"number\">{number}</b><div>{description}</div>{close_ups}</div>",
            finding_id(panel, number)
        )?;
    }
    if shown > open_rows {
        writeln!(page.out, "</details>")?;
    }
    write!(page.out, "{}", left_out_note(groups.len(), MAX_FINDING_ROWS))
}

fn close_ups(page: &mut Page, panel: usize, group: &FindingGroup) -> io::Result<String> {
    let screen = page.thumbnails.load(panel, group.worst_screen)?;
    let mut html = "<div class=\"close-ups\">".to_owned();
    let pictures = page.thumbnails.close_ups(&screen, group.worst)?;
    for (picture, name) in pictures.iter().zip(["Source", "Panel", "Suggestion on the panel"]) {
        html += &format!("<figure>{}<figcaption>{name}</figcaption></figure>", picture.image(name));
    }
    Ok(html + "</div>")
}

/// What is wrong, such as "Faint text".
fn title(group: &FindingGroup) -> String {
    let kind = group.worst.kind.to_string();
    format!("{}{} {}", kind[..1].to_uppercase(), &kind[1..], group.worst.subject)
}

fn description(page: &Page, panel: usize, group: &FindingGroup) -> String {
    let worst = group.worst;
    let conditions = &page.summary.conditions;
    let others = group.conditions.iter().filter(|&&index| index != worst.condition_index);
    let others: Vec<_> = others.map(|&index| conditions[index].to_string()).collect();
    let also = match others.len() {
        0 => String::new(),
        count if count + 1 == conditions.len() => " It fails in all conditions.".to_owned(),
        _ => format!(" It also fails: {}.", joined_up_to(MAX_NAMED_CONDITIONS, "; ", others.into_iter())),
    };
    let advice = worst.suggestion.map_or_else(|| group.advice(), |color| format!("try {}", swatch(color)));
    let (cause, measures) = if worst.kind == FindingKind::Small {
        let height_px = page.summary.panels[panel].screens[group.worst_screen].height_px(worst);
        let limit = page.summary.min_height_arcmin.unwrap_or_default();
        let cause = format!("capitals of {}", counted(height_px.unwrap_or_default(), "pixel"));
        (cause, format!("They subtend less than {limit} arc minutes."))
    } else {
        let reversed = if worst.kind == FindingKind::Inverted { ", reversed," } else { "" };
        let measures = format!(
            "Contrast <b>{}</b> becomes <b>{}</b>{reversed} at <b>{}</b>.",
            ratio_text(worst.source_ratio),
            ratio_text(worst.panel_ratio),
            worst.condition
        );
        (color_pair(group.colors), measures)
    };
    let luminance = if worst.kind == FindingKind::Small {
        String::new()
    } else {
        format!("The luminance ratio there is {}.", ratio_text(worst.luminance_ratio))
    };
    format!(
        "<p><strong>{}</strong> {cause}: {advice}</p><p>{measures}</p><p class=\"note\">{luminance}{also}</p>\
         <p class=\"note\">{}: {}</p>",
        title(group),
        group.places_text(),
        page.screen_links(&group.screens)
    )
}

fn palette(page: &Page, panel: &PanelResult) -> String {
    if panel.palette.is_empty() {
        return String::new();
    }
    let rows = panel.palette.iter().take(MAX_TABLE_ROWS).map(|entry| {
        vec![
            swatch(entry.color),
            entry.suggestion.map_or_else(|| "no colour passes everywhere".to_owned(), swatch),
            entry.places.to_string(),
            joined_up_to(MAX_BACKGROUNDS, " ", entry.backgrounds.iter().map(|&color| swatch(color))),
        ]
    });
    let open = if page.compares_panels() || panel.palette.len() > OPEN_ROWS { "" } else { " open" };
    format!(
        "<details{open}><summary>Palette: {} to change</summary>\n<p class=\"note\">Each suggestion passes \
         wherever its colour is used. Where no colour does, change the background or the panel.</p>\n{}{}</details>\n",
        counted(panel.palette.len(), "colour"),
        table(&["Colour", "Use instead", "Places", "Fails on"], rows),
        left_out_note(panel.palette.len(), MAX_TABLE_ROWS)
    )
}

fn faint_by_design(page: &Page, panel: &PanelResult) -> String {
    let groups = faint_groups(&panel.screens);
    if groups.is_empty() {
        return String::new();
    }
    let rows = groups.iter().take(MAX_TABLE_ROWS).map(|group| {
        let (labels, links) = (counted(group.labels, "label"), page.screen_links(&group.screens));
        vec![color_pair(group.colors), ratio_text(group.source_ratio), format!("{labels}: {links}")]
    });
    let content = format!(
        "<p class=\"note\">This text is under the limit, but the panel takes little from it. It is no finding, \
         and it does not count as readable.</p>\n{}{}",
        table(&["Colours", "Contrast", "Where"], rows),
        left_out_note(groups.len(), MAX_TABLE_ROWS)
    );
    let labels = groups.iter().map(|group| group.labels).sum();
    folded(&format!("Faint by design: {}", counted(labels, "label")), &content)
}

fn known_findings(page: &Page, panel: &PanelResult) -> String {
    let groups = finding_groups(&panel.screens, true);
    if groups.is_empty() {
        return String::new();
    }
    let rows = groups.iter().take(MAX_TABLE_ROWS).map(|group| {
        let worst = group.worst;
        let ratios = [worst.source_ratio, worst.panel_ratio].map(ratio_text);
        vec![
            format!("{} {}", title(group), color_pair(group.colors)),
            format!("{} becomes {} at {}", ratios[0], ratios[1], worst.condition),
            format!("{}: {}", group.places_text(), page.screen_links(&group.screens)),
        ]
    });
    let content = format!(
        "<p class=\"note\">The baseline has these findings too, and they are no worse now.</p>\n{}{}",
        table(&["Finding", "Contrast", "Where"], rows),
        left_out_note(groups.len(), MAX_TABLE_ROWS)
    );
    folded(&format!("Known from the baseline: {}", counted(groups.len(), "row")), &content)
}
