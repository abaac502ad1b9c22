//! The start of the page: how much is readable on each panel, and which panel does best.

use super::markup::{joined_up_to, table};
use super::page::Page;
use super::panels::specifications;
use crate::review::contrast::FindingKind;
use crate::review::report::summary::{LabelCount, PanelResult, ScreenResult, counted};
use crate::support::text::escape_markup;
use std::cmp::Reverse;
use std::io;

const MAX_LISTED_FAILURES: usize = 20;
/// From these percentages of readable labels on, a bar is coloured as good and as fair.
const GOOD_PERCENT: usize = 90;
const FAIR_PERCENT: usize = 60;

pub fn write_verdict(page: &mut Page) -> io::Result<()> {
    let summary = page.summary;
    let headline =
        if page.compares_panels() { best_panel(page) } else { escape_markup(&summary.panels[0].verdict()) };
    writeln!(page.out, "<section id=\"verdict\"><p class=\"headline\">{headline}</p>")?;
    writeln!(
        page.out,
        "<p class=\"note\">{} This is a prediction from specifications, not a measurement.</p>",
        summary.scope()
    )?;
    for warning in warnings(page) {
        writeln!(page.out, "<p class=\"warning\">{warning}</p>")?;
    }
    let (shares, specifications) = (readable_shares(page), specifications(page));
    if page.compares_panels() {
        writeln!(page.out, "<div class=\"columns\"><div>{shares}</div><div>{specifications}</div></div>")?;
        write_side_by_side(page)?;
    } else {
        write!(page.out, "{}", shares_of_one_panel(page))?;
    }
    writeln!(page.out, "</section>")
}

/// The labels of a panel, counted once in each condition.
fn count_in_all_conditions(page: &Page, panel: &PanelResult) -> LabelCount {
    let counts = (0..page.summary.conditions.len()).map(|condition| panel.label_count(condition));
    counts.fold(LabelCount { labels: 0, readable: 0 }, |sum, count| LabelCount {
        labels: sum.labels + count.labels,
        readable: sum.readable + count.readable,
    })
}

/// Says which panel has the largest share of readable labels.
fn best_panel(page: &Page) -> String {
    let percent =
        |(index, panel)| Some((count_in_all_conditions(page, panel).percent()?, page.panel_name(index)));
    let mut ranking: Vec<_> = page.summary.panels.iter().enumerate().filter_map(percent).collect();
    ranking.sort_by_key(|(percent, _)| Reverse(*percent));
    let Some(&(best_percent, _)) = ranking.first() else {
        return "No text was found, so the panels cannot be compared.".to_owned();
    };
    if best_percent == 0 {
        return "No panel is suitable: on each, under 1% of the labels are readable.".to_owned();
    }
    let (best, others) = ranking.split_at(ranking.partition_point(|(percent, _)| *percent == best_percent));
    let names: Vec<_> = best.iter().map(|(_, name)| name.as_str()).collect();
    let verb = if best.len() == 1 { "does best" } else { "do equally well" };
    let others: Vec<_> = others.iter().map(|(percent, name)| format!("{percent}% on {name}")).collect();
    let against =
        if others.is_empty() { String::new() } else { format!(", against {}", others.join(" and ")) };
    format!(
        "<strong>{} {verb}:</strong> {best_percent}% of the labels are readable over all conditions{against}.",
        names.join(" and ")
    )
}

/// What a reader must know before trusting the verdict.
fn warnings(page: &Page) -> Vec<String> {
    let mut warnings = Vec::new();
    let failures = &page.summary.failures;
    if !failures.is_empty() {
        let inputs = failures.iter().map(|failure| escape_markup(&failure.input));
        let inputs = joined_up_to(MAX_LISTED_FAILURES, ", ", inputs);
        warnings.push(format!("{} could not be read: {inputs}.", counted(failures.len(), "input")));
    }
    for (index, panel) in page.summary.panels.iter().enumerate() {
        let name = page.panel_name(index);
        if !page.setup.reviewers[index].response().panel.has_stated_optics() {
            warnings.push(format!(
                "The optics of {name} are assumed, so its results hold for its kind and not for that panel."
            ));
        }
        // With one panel, the headline says this.
        let without_text = panel.screens.iter().filter(|screen| !screen.has_text()).count();
        if without_text > 0 && page.compares_panels() {
            warnings.push(format!("On {name}, no text was found on {}.", counted(without_text, "screen")));
        }
    }
    warnings
}

/// A percentage with its bar, and `detail` below.
fn share(count: LabelCount, detail: &str) -> String {
    let Some(percent) = count.percent() else { return "<small>no text found</small>".to_owned() };
    let class = match percent {
        GOOD_PERCENT.. => "good",
        FAIR_PERCENT.. => "fair",
        _ => "poor",
    };
    format!(
        "<span class=\"share {class}\" style=\"--share:{percent}%\"><b>{percent}%</b> <small>{detail}</small></span>"
    )
}

fn share_in_condition(panel: &PanelResult, condition: usize) -> String {
    let is_washed_out = |screen: &ScreenResult| {
        // A review lists these findings first.
        let findings = screen.review.findings.iter();
        let mut washed_out = findings.take_while(|finding| finding.kind == FindingKind::WashedOut);
        washed_out.any(|finding| finding.condition_index == condition)
    };
    let count = panel.label_count(condition);
    if panel.screens.iter().all(is_washed_out) {
        share(count, "washed out")
    } else {
        share(count, &format!("{} of {}", count.readable, count.labels))
    }
}

const SHARES_NOTE: &str = "<p class=\"note\">A label is a line of text. It is readable if it reaches the minimum \
    contrast and has no finding. Text that is already faint in the design does not count as readable.</p>\n";

fn readable_shares(page: &Page) -> String {
    let panels = &page.summary.panels;
    let rows = page.summary.conditions.iter().enumerate().map(|(index, condition)| {
        let cells = panels.iter().map(|panel| share_in_condition(panel, index));
        std::iter::once(condition.to_string()).chain(cells).collect()
    });
    let totals = panels.iter().map(|panel| share(count_in_all_conditions(page, panel), "on average"));
    let last_row = std::iter::once("<b>All conditions</b>".to_owned()).chain(totals).collect();
    let table = table(&page.panel_columns("Condition"), rows.chain([last_row]));
    format!("<h3>Readable labels</h3>\n{table}{SHARES_NOTE}")
}

fn shares_of_one_panel(page: &Page) -> String {
    let tile = |(index, condition)| {
        format!("<li>{condition}{}</li>\n", share_in_condition(&page.summary.panels[0], index))
    };
    let tiles: String = page.summary.conditions.iter().enumerate().map(tile).collect();
    format!(
        "<h3>Readable labels on {}</h3>\n<ul class=\"tiles\">\n{tiles}</ul>\n{SHARES_NOTE}",
        page.panel_name(0)
    )
}

/// The first of `0..count` for which the panels' values are furthest apart.
fn index_of_largest_difference(
    page: &Page,
    count: usize,
    value: impl Fn(&PanelResult, usize) -> usize,
) -> usize {
    let difference = |index: usize| {
        let values = || page.summary.panels.iter().map(|panel| value(panel, index));
        values().max().unwrap_or(0) - values().min().unwrap_or(0)
    };
    (0..count).min_by_key(|&index| Reverse(difference(index))).unwrap_or(0)
}

fn count_on_screen(screen: &ScreenResult, condition: usize) -> LabelCount {
    let labels = &screen.review.labels;
    LabelCount {
        labels: labels.len(),
        readable: labels.iter().filter(|label| label.readable[condition]).count(),
    }
}

/// Shows one screen on all panels: in the first condition, and in the one in which the panels differ most.
fn write_side_by_side(page: &mut Page) -> io::Result<()> {
    let summary = page.summary;
    let telling_condition =
        index_of_largest_difference(page, summary.conditions.len(), |panel, condition| {
            panel.label_count(condition).percent().unwrap_or(0)
        });
    let screen = index_of_largest_difference(page, summary.input_count(), |panel, screen| {
        let count = count_on_screen(&panel.screens[screen], telling_condition);
        count.labels - count.readable
    });
    let mut conditions = vec![0, telling_condition];
    conditions.dedup();
    let link = page.screen_link(screen);
    writeln!(page.out, "<h3>The same screen on each panel</h3>")?;
    for condition in conditions {
        let condition_name = summary.conditions[condition];
        writeln!(page.out, "<h4>{link}, {condition_name}</h4><div class=\"side-by-side\">")?;
        for (index, panel) in summary.panels.iter().enumerate() {
            let loaded = page.thumbnails.load(index, screen)?;
            let name = page.panel_name(index);
            let image =
                page.thumbnails.whole_screen(&loaded, condition)?.image(&format!("{name}, {condition_name}"));
            let result = match count_on_screen(&panel.screens[screen], condition) {
                LabelCount { labels: 0, .. } => "no text was found".to_owned(),
                count => format!("{} of {} readable", count.readable, counted(count.labels, "label")),
            };
            writeln!(page.out, "<figure>{image}<figcaption><b>{name}</b>: {result}</figcaption></figure>")?;
        }
        writeln!(page.out, "</div>")?;
    }
    writeln!(
        page.out,
        "<p class=\"note\">This is the screen on which the panels differ most. The pictures are not to scale.</p>"
    )
}
