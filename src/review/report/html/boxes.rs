//! Sorts a screen's findings by condition, and draws their numbered boxes.

use super::page::{MAX_FINDING_ROWS, finding_id};
use crate::review::report::groups::most_important_first;
use crate::review::report::summary::{counted, ratio_text};
use crate::review::results::{Finding, Subject};
use crate::support::geometry::{Rect, Size};
use std::cmp::Ordering;
use std::collections::HashSet;

const MAX_BOXES_IN_A_PICTURE: usize = 50;

/// One screen in one condition.
pub struct ConditionView<'a> {
    /// The condition's index.
    pub condition: usize,
    /// One finding for each place, the most important first, and the number of its row if it is not known.
    pub findings: Vec<(&'a Finding, Option<usize>)>,
}

/// A screen in each condition, the worst first. `row_number` takes the index of one of the screen's `findings`.
pub fn condition_views(
    findings: &[Finding],
    condition_count: usize,
    row_number: impl Fn(usize) -> Option<usize>,
) -> Vec<ConditionView<'_>> {
    let mut findings: Vec<_> = findings.iter().zip((0..).map(row_number)).collect();
    findings.sort_by(|a, b| a.1.is_none().cmp(&b.1.is_none()).then(most_important_first(a.0, b.0)));
    let mut views: Vec<_> =
        (0..condition_count).map(|condition| ConditionView { condition, findings: Vec::new() }).collect();
    let mut boxed_places = HashSet::new();
    for (finding, number) in findings {
        if boxed_places.insert((finding.condition_index, finding.place)) {
            views[finding.condition_index].findings.push((finding, number));
        }
    }
    views.sort_by(ConditionView::compare);
    views
}

/// The box around a finding. It links to the finding's row, if the list has that.
fn finding_box(panel: usize, finding: &Finding, number: Option<usize>, screen: Size) -> String {
    let area = Rect::from(finding.area).grown(2, screen);
    let [[left, top], [width, height]] = [area.origin.to_array(), area.size.to_array()]
        .map(|pair| [0, 1].map(|axis| 100.0 * pair[axis] as f64 / screen.along(axis) as f64));
    let link = number.filter(|&number| number <= MAX_FINDING_ROWS);
    let link = link.map(|number| format!(" href=\"#{}\"", finding_id(panel, number))).unwrap_or_default();
    // The number stands left of its box, where it hides no other line of text, unless there is no room.
    let (class, tag) = match number {
        None => ("box known", String::new()),
        Some(number) => (if left < 4.0 { "box at-edge" } else { "box" }, format!("<b>{number}</b>")),
    };
    format!(
        "<a class=\"{class}\"{link} title=\"{}: contrast {}\" \
         style=\"left:{left:.2}%;top:{top:.2}%;width:{width:.2}%;height:{height:.2}%\">{tag}</a>",
        finding.kind,
        ratio_text(finding.panel_ratio)
    )
}

impl ConditionView<'_> {
    pub fn has_new_findings(&self) -> bool {
        self.findings.first().is_some_and(|(_, number)| number.is_some())
    }

    fn is_washed_out(&self) -> bool {
        self.findings.iter().any(|(finding, _)| finding.subject == Subject::Screen)
    }

    /// Views with new findings come first, and among those the one with the most important finding. Washed-out
    /// ones follow the others, because they have no boxes and not all views may get a picture.
    fn compare(&self, other: &Self) -> Ordering {
        let by_findings = match (self.findings.first(), other.findings.first()) {
            (Some(own), Some(others)) => most_important_first(own.0, others.0),
            (own, others) => own.is_none().cmp(&others.is_none()),
        };
        let rank = |view: &Self| (!view.has_new_findings(), view.is_washed_out());
        rank(self).cmp(&rank(other)).then(by_findings)
    }

    /// The boxes to lay over a picture of the screen, which is on the panel with this index.
    pub fn boxes(&self, panel: usize, screen: Size) -> String {
        let places = self.findings.iter().filter(|(finding, _)| finding.subject != Subject::Screen);
        let shown = places.take(MAX_BOXES_IN_A_PICTURE);
        shown.map(|&(finding, number)| finding_box(panel, finding, number, screen)).collect()
    }

    pub fn caption(&self) -> String {
        let known = self.findings.iter().filter(|(_, number)| number.is_none()).count();
        let count = counted(self.findings.len(), "finding");
        let result = match self.findings.len() {
            0 => "no findings".to_owned(),
            _ if self.is_washed_out() => "washed out".to_owned(),
            1..=MAX_BOXES_IN_A_PICTURE => count,
            _ => format!("{count}, of which the worst {MAX_BOXES_IN_A_PICTURE} are boxed"),
        };
        if known > 0 { format!("{result} ({known} known)") } else { result }
    }
}
