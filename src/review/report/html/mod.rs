//! A review as one page that needs no network and has no scripts.
//!
//! The ranking and the palette are known only after the last screen. The screenshots wait in a scratch file
//! until then, so memory stays flat. Each list has a limit, and so do the pictures, to keep the page small.

mod boxes;
mod conditions;
mod findings;
mod markup;
mod page;
mod panels;
mod screens;
mod storage;
mod thumbnails;
mod verdict;

pub use page::ReportSetup;

use super::groups::finding_groups;
use super::summary::ReviewSummary;
use crate::review::results::{ReadableRange, Review};
use crate::review::reviewer::Reviewer;
use crate::review::screenshot::Screenshot;
use crate::support::error::{Error, Result};
use crate::support::text::escape_markup;
use page::Page;
use std::collections::BTreeMap;
use std::io::{self, Read, Seek, Write};
use storage::ScreenshotStorage;
use thumbnails::ThumbnailRenderer;

/// An HTML report that is being collected. `S` holds its screenshots: a temporary file, or a buffer.
pub struct HtmlReport<S> {
    screenshots: ScreenshotStorage<S>,
    /// By the panel's index, the readable range of each screen.
    ranges: BTreeMap<usize, Vec<Option<ReadableRange>>>,
}

impl<S: Read + Write + Seek> HtmlReport<S> {
    pub fn new(scratch: S) -> Self {
        Self { screenshots: ScreenshotStorage::new(scratch), ranges: BTreeMap::new() }
    }

    /// Adds the next screen of the panel with this index. It must be the last one that `reviewer` has reviewed.
    pub fn add(
        &mut self,
        panel: usize,
        reviewer: &mut Reviewer,
        review: &Review,
        screenshot: &Screenshot,
    ) -> Result<()> {
        self.ranges.entry(panel).or_default().push(reviewer.readable_range(review)?);
        let stored = self.screenshots.push(panel, screenshot);
        stored.map_err(|error| Error::Failed(format!("cannot store a picture for the report: {error}")))
    }

    /// Renders the pictures and writes the page. `summary` has the screens that were added, and at least one.
    pub fn finish(
        &mut self,
        summary: &ReviewSummary,
        setup: &ReportSetup,
        out: &mut impl Write,
    ) -> io::Result<()> {
        let mut load = |panel, screen| self.screenshots.load(panel, screen);
        let groups: Vec<_> =
            summary.panels.iter().map(|panel| finding_groups(&panel.screens, false)).collect();
        let thumbnails = ThumbnailRenderer::new(summary, setup.reviewers, setup.device, &mut load);
        let common_folder_length = page::common_folder_length(summary);
        let page = &mut Page { out, summary, setup, groups: &groups, thumbnails, common_folder_length };
        write_header(page)?;
        verdict::write_verdict(page)?;
        findings::write_findings(page)?;
        screens::write_screens(page, &self.ranges)?;
        conditions::write_conditions(page)?;
        writeln!(page.out, "</main></html>")?;
        page.out.flush()
    }
}

fn write_header(page: &mut Page) -> io::Result<()> {
    let names: Vec<_> = page.summary.panels.iter().map(|panel| escape_markup(&panel.name)).collect();
    let names = names.join(", ");
    writeln!(
        page.out,
        "<!doctype html>\n<html lang=\"en\"><meta charset=\"utf-8\">\
         <meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n\
         <title>Legibility review: {names}</title><style>\n{}</style>\n\
         <header><h1>Legibility review</h1><nav><a href=\"#findings\">Findings</a> \
         <a href=\"#screens\">Screens</a> <a href=\"#conditions\">Conditions</a></nav></header>\n<main>",
        include_str!("report.css")
    )
}
