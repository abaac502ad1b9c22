//! The review of one frame on one panel, in the words and rows that the window shows.

use crate::review::report::{ScreenResult, counted, finding_groups};
use crate::review::{Finding, Review, Subject};
use crate::support::geometry::Rect;

/// One entry in the list of findings: all places that have the same problem with the same colours.
pub struct FindingRow {
    /// The number in the list and on the boxes. The numbers continue from one panel to the next.
    pub number: usize,
    /// The finding of the worst place.
    pub worst: Finding,
    /// The foreground and the background.
    pub colors: [[u8; 3]; 2],
    /// How many places there are, such as "3 labels".
    pub count_text: String,
    /// The places in the panel's pixels, with the worst first. There is at least one.
    pub areas: Vec<Rect>,
}

/// What the review has found in one frame on one panel.
pub struct PanelReview {
    pub panel_name: String,
    pub label_count: usize,
    pub readable_count: usize,
    /// How many labels are under the limit in the source already, and so have no finding.
    pub faint_by_design_count: usize,
    /// A washed-out screen comes first, then text, then graphics, and within each the worst.
    pub rows: Vec<FindingRow>,
}

impl PanelReview {
    /// `review` has one condition. The rows are numbered from `first_number`.
    pub fn new(panel_name: &str, review: Review, first_number: usize) -> Self {
        let screens = [ScreenResult::new(String::new(), review, None)];
        let Review { labels, findings, .. } = &screens[0].review;
        let mut rows = Vec::new();
        for (number, group) in (first_number..).zip(finding_groups(&screens, false)) {
            let count_text = match (group.labels, group.graphics) {
                (0, 0) => String::new(),
                (0, _) | (_, 0) => group.places_text(),
                (label_count, graphic_count) => counted(label_count + graphic_count, "place"),
            };
            let areas = group.members.iter().map(|&(_, index)| findings[index].area.into()).collect();
            rows.push(FindingRow {
                number,
                worst: group.worst.clone(),
                colors: group.colors,
                count_text,
                areas,
            });
        }
        Self {
            panel_name: panel_name.to_owned(),
            label_count: labels.len(),
            readable_count: labels.iter().filter(|label| label.readable[0]).count(),
            faint_by_design_count: screens[0].faint_by_design_count(),
            rows,
        }
    }

    /// Whether there is text, all of it is readable, and nothing else has a finding.
    pub fn is_good(&self) -> bool {
        self.label_count > 0 && self.readable_count == self.label_count && self.rows.is_empty()
    }

    /// How many labels are readable, as a sentence. It never calls a screen without text readable.
    pub fn verdict(&self) -> String {
        if self.label_count == 0 {
            return "No text was found, so nothing is known about reading it.".to_owned();
        }
        let verb = if self.label_count == 1 { "is" } else { "are" };
        format!("{} of {} {verb} readable.", self.readable_count, counted(self.label_count, "label"))
    }
}

impl FindingRow {
    /// Whether it is about the whole screen. Then it has no box and no suggestion.
    pub fn is_about_screen(&self) -> bool {
        self.worst.subject == Subject::Screen
    }
}
