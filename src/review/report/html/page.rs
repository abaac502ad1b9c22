//! What all sections of the page share: the results, the output, and the links between the sections.

use super::markup::joined_up_to;
use super::thumbnails::ThumbnailRenderer;
use crate::emulator::ComputeDevice;
use crate::review::report::groups::FindingGroup;
use crate::review::report::summary::ReviewSummary;
use crate::review::reviewer::Reviewer;
use crate::support::text::escape_markup;
use std::collections::BTreeSet;
use std::io::Write;

/// The list of findings has at most so many rows for each panel.
pub const MAX_FINDING_ROWS: usize = 100;
const MAX_SCREEN_LINKS: usize = 6;

/// What a report needs to know about a run, besides its results.
pub struct ReportSetup<'a> {
    /// One for each of the summary's panels, in their order.
    pub reviewers: &'a [Reviewer],
    /// The device that renders the pictures.
    pub device: &'a ComputeDevice,
    /// How the inputs were fitted to the panel, such as "contain".
    pub fit: String,
    /// The name of the baseline's file.
    pub baseline: Option<String>,
}

/// A report's page while it is written.
pub struct Page<'a> {
    pub out: &'a mut dyn Write,
    pub summary: &'a ReviewSummary,
    pub setup: &'a ReportSetup<'a>,
    /// For each panel, the rows of its list of new findings. The boxes on the screens have the rows' numbers.
    pub groups: &'a [Vec<FindingGroup<'a>>],
    pub thumbnails: ThumbnailRenderer<'a>,
    /// See [`common_folder_length`].
    pub common_folder_length: usize,
}

/// The `id` of a row in a panel's list of findings. Rows are numbered from 1.
pub fn finding_id(panel: usize, number: usize) -> String {
    format!("finding-{panel}-{number}")
}

/// The `id` of the section about one screen.
pub fn screen_id(screen: usize) -> String {
    format!("screen-{screen}")
}

impl Page<'_> {
    pub fn compares_panels(&self) -> bool {
        self.summary.panels.len() > 1
    }

    /// A panel's name, as HTML.
    pub fn panel_name(&self, panel: usize) -> String {
        escape_markup(&self.summary.panels[panel].name)
    }

    /// The name of a screen's input, as HTML.
    pub fn screen_name(&self, screen: usize) -> String {
        escape_markup(&self.summary.panels[0].screens[screen].input)
    }

    /// A link to a screen. It leaves out the folders that all inputs have in common.
    pub fn screen_link(&self, screen: usize) -> String {
        let name = escape_markup(&self.summary.panels[0].screens[screen].input[self.common_folder_length..]);
        format!("<a href=\"#{}\">{name}</a>", screen_id(screen))
    }

    pub fn screen_links(&self, screens: &BTreeSet<usize>) -> String {
        joined_up_to(MAX_SCREEN_LINKS, ", ", screens.iter().map(|&screen| self.screen_link(screen)))
    }

    /// The headings of a table that has a column for each panel.
    pub fn panel_columns(&self, first_heading: &str) -> Vec<String> {
        let names = (0..self.summary.panels.len()).map(|panel| self.panel_name(panel));
        std::iter::once(first_heading.to_owned()).chain(names).collect()
    }
}

/// The length in bytes of the folders with which the names of all inputs start.
pub fn common_folder_length(summary: &ReviewSummary) -> usize {
    let screens = &summary.panels[0].screens;
    let first = &screens[0].input;
    let mut ends = first.rmatch_indices(['/', '\\']).map(|(index, _)| index + 1);
    let is_common = |end: usize| {
        screens.iter().all(|screen| screen.input.len() > end && screen.input.starts_with(&first[..end]))
    };
    ends.find(|&end| is_common(end)).unwrap_or(0)
}
