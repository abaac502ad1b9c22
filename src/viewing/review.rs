//! Reviews many screens on several panels, and collects the results for the reports.

use super::{PlaybackSetup, warnings};
use crate::content::framing::Framing;
use crate::emulator::ComputeDevice;
use crate::emulator::frame::Frame;
use crate::emulator::settings::Vision;
use crate::panel::Panel;
use crate::review::report::{
    HtmlReport, NO_TEXT_FOUND, PanelResult, ReportSetup, ReviewSummary, ScreenResult,
};
use crate::review::{Condition, Reviewer};
use crate::support::diagnostics::Diagnostics;
use crate::support::error::Result;
use crate::support::geometry::Size;
use std::collections::HashSet;
use std::io::{self, Read, Seek, Write};
use std::path::Path;

/// How the screens are judged.
pub struct ReviewCriteria {
    pub conditions: Vec<Condition>,
    pub vision: Vision,
    pub min_contrast: f64,
    pub min_height_arcmin: Option<f64>,
}

/// A review that is being collected. `S` holds the screenshots for the HTML report.
pub struct MultiPanelReview<S> {
    pub summary: ReviewSummary,
    setup: PlaybackSetup,
    diagnostics: Diagnostics,
    /// One for each panel.
    reviewers: Vec<Reviewer>,
    html_report: Option<HtmlReport<S>>,
    /// The notes on scaling and cropping that were given, so that a folder of screenshots gets each only once.
    fit_notes: HashSet<String>,
}

/// An empty result for each panel. Where names repeat, a number tells them apart in the outputs and in a baseline.
fn empty_results(panels: &[Panel]) -> Vec<PanelResult> {
    let mut results: Vec<PanelResult> = Vec::new();
    for panel in panels {
        let mut name = panel.name().to_owned();
        let mut number = 1;
        while results.iter().any(|result| result.name == name) {
            number += 1;
            name = format!("{} ({number})", panel.name());
        }
        results.push(PanelResult { name, screens: Vec::new(), palette: Vec::new() });
    }
    results
}

/// Gives the warnings that rendering in each of the `conditions` would give.
fn note_warnings(setup: &PlaybackSetup, conditions: &[Condition], diagnostics: &Diagnostics) {
    for panel in &setup.panels {
        if !panel.has_stated_optics() {
            diagnostics.note(format!(
                "the optics of {} are assumed, so the findings hold for its kind and not for that panel",
                panel.name()
            ));
        }
        for condition in conditions {
            let settings = condition.applied_to(&setup.settings);
            warnings::for_panel(panel, &settings).into_iter().for_each(|warning| diagnostics.note(warning));
        }
    }
}

/// Notes on what fitting content of this size to the panel does to its review.
fn fit_notes(content: [f64; 2], framing: &Framing, panel: &str) -> Vec<String> {
    let whole_pixels = |size: [f64; 2]| Size::from(size.map(|side| side.round() as usize));
    let placement = framing.placement(content);
    let (size, visible_size) = (whole_pixels(content), whole_pixels(placement.visible_size));
    let mut notes = Vec::new();
    if visible_size != size {
        notes.push(format!(
            "screens of {size} are cropped to {visible_size} on {panel}; the rest is not reviewed"
        ));
    }
    if placement.scaled_size != visible_size {
        notes.push(format!(
            "screens of {size} are scaled to {} on {panel}, which changes the height and the strokes of their text",
            placement.scaled_size
        ));
    }
    notes
}

impl<S: Read + Write + Seek> MultiPanelReview<S> {
    /// Rejects wrong limits. Without `scratch`, there can be no HTML report.
    pub fn new(
        setup: &PlaybackSetup,
        criteria: ReviewCriteria,
        scratch: Option<S>,
        diagnostics: &Diagnostics,
    ) -> Result<Self> {
        let ReviewCriteria { conditions, vision, min_contrast, min_height_arcmin } = criteria;
        let mut reviewers = Vec::new();
        for panel in &setup.panels {
            let reviewer = Reviewer::new(panel, &setup.settings, &conditions)?
                .with_vision(vision)
                .with_min_contrast(min_contrast)?;
            reviewers.push(match min_height_arcmin {
                Some(arc_minutes) => reviewer.with_min_height(arc_minutes)?,
                None => reviewer,
            });
        }
        note_warnings(setup, &conditions, diagnostics);
        let summary = ReviewSummary {
            conditions,
            settings: setup.settings.clone(),
            vision,
            min_contrast,
            min_height_arcmin,
            panels: empty_results(&setup.panels),
            failures: Vec::new(),
        };
        Ok(Self {
            summary,
            setup: setup.clone(),
            diagnostics: diagnostics.clone(),
            reviewers,
            html_report: scratch.map(HtmlReport::new),
            fit_notes: HashSet::new(),
        })
    }

    /// Turns the panels as `setup` has them, for the frames that are added next.
    pub fn mount_panels(&mut self, setup: &PlaybackSetup) {
        for (reviewer, rotation) in self.reviewers.iter_mut().zip(setup.rotations()) {
            reviewer.set_rotation(rotation);
        }
    }

    /// Notes it if the input `name`, of `content_size`, is scaled or cropped to fit the panels of `setup`.
    pub fn note_fit(&mut self, name: &Path, content_size: [f64; 2], setup: &PlaybackSetup) {
        for panel in &setup.panels {
            for note in fit_notes(content_size, &setup.framing_of(panel), panel.name()) {
                if self.fit_notes.insert(note.clone()) {
                    self.diagnostics.note_about(name, note);
                }
            }
        }
    }

    /// Reviews one frame for each panel, after [`Self::mount_panels`].
    pub fn add(&mut self, name: &Path, frames: &[Frame]) -> Result<()> {
        let has_several_panels = self.reviewers.len() > 1;
        for (index, (reviewer, frame)) in self.reviewers.iter_mut().zip(frames).enumerate() {
            let screenshot = reviewer.screenshot(frame).map_err(|error| error.for_input(name))?;
            let review = reviewer.review_without_suggestions(&screenshot)?;
            if let Some(report) = &mut self.html_report {
                report.add(index, reviewer, &review, &screenshot)?;
            }
            let panel = &mut self.summary.panels[index];
            if review.labels.is_empty() {
                let on_panel =
                    if has_several_panels { format!("on {}, ", panel.name) } else { String::new() };
                self.diagnostics.note_about(name, format!("{on_panel}{NO_TEXT_FOUND}"));
            }
            let smallest_text = reviewer.smallest_text(&review);
            panel.screens.push(ScreenResult::new(name.display().to_string(), review, smallest_text));
        }
        Ok(())
    }

    /// Chooses each panel's palette, after the last screen. An error from `check` stops it.
    pub fn suggest_palettes(&mut self, check: &dyn Fn() -> Result<()>) -> Result<()> {
        for (reviewer, panel) in self.reviewers.iter_mut().zip(&mut self.summary.panels) {
            let mut reviews: Vec<_> = panel.screens.iter_mut().map(|screen| &mut screen.review).collect();
            panel.palette = reviewer.suggest_palette(&mut reviews)?;
            check()?;
        }
        Ok(())
    }

    /// Writes the HTML report, which needs at least one screen. `device` renders its pictures.
    pub fn write_html(
        &mut self,
        device: &ComputeDevice,
        baseline: Option<String>,
        out: &mut impl Write,
    ) -> io::Result<()> {
        let setup =
            ReportSetup { reviewers: &self.reviewers, device, fit: self.setup.fit.to_string(), baseline };
        let report =
            self.html_report.as_mut().ok_or(io::Error::other("the review has kept no screenshots"))?;
        report.finish(&self.summary, &setup, out)
    }
}
