//! The `review` command's work: it opens each input, reviews it on each panel, and writes the reports.

use crate::content::framing::Framing;
use crate::emulator::ComputeDevice;
use crate::emulator::frame::Frame;
use crate::emulator::settings::Vision;
use crate::input::{Input, InputOptions, folder};
use crate::panel::Panel;
use crate::review::report::{
    Baseline, Failure, HtmlReport, NO_TEXT_FOUND, PanelResult, ReportSetup, ReviewSummary, ScreenResult,
    junit_xml,
};
use crate::review::{Condition, Reviewer};
use crate::support::advice::Advice;
use crate::support::diagnostics::Diagnostics;
use crate::support::error::{Error, InFile, Result};
use crate::support::geometry::Size;
use crate::support::message::Message;
use crate::support::{StagedFile, limits, text};
use crate::viewing::{PlaybackSetup, warnings};
use std::collections::HashSet;
use std::fs::File;
use std::io::{BufWriter, Write};
use std::path::{Path, PathBuf};

/// The kinds of file that a review writes.
#[derive(Clone, Copy, PartialEq)]
pub enum ReportFormat {
    Html,
    Junit,
}

impl ReportFormat {
    /// The format that the extension of `name` stands for.
    pub fn of(name: &Path) -> Result<Self> {
        match name.extension().unwrap_or_default().to_ascii_lowercase().to_str() {
            Some("html" | "htm") => Ok(Self::Html),
            Some("xml") => Ok(Self::Junit),
            _ => Err(Error::invalid(
                "--output",
                Message::advising(
                    "a report's name must end in .html, or in .xml for JUnit",
                    Advice::PrintJson,
                ),
            )),
        }
    }
}

/// How the screens are judged, and which files are read and written besides them.
pub struct ReviewOptions<'a> {
    pub conditions: Vec<Condition>,
    pub vision: Vision,
    pub min_contrast: f64,
    pub min_height_arcmin: Option<f64>,
    pub baseline: Option<&'a Path>,
    pub outputs: &'a [PathBuf],
}

/// A review of many inputs on one or more panels.
pub struct ReviewRun<'a> {
    setup: &'a PlaybackSetup,
    diagnostics: &'a Diagnostics,
    /// One for each panel.
    reviewers: Vec<Reviewer>,
    baseline: Option<(&'a Path, Baseline)>,
    outputs: Vec<(ReportFormat, StagedFile)>,
    html_report: Option<HtmlReport<File>>,
    /// The notes on scaling and cropping that were given, so that a folder of screenshots gets each only once.
    fit_notes: HashSet<String>,
    summary: ReviewSummary,
}

fn load_baseline(name: &Path) -> Result<Baseline> {
    Baseline::from_bytes(&text::read_file_up_to(name, limits::MAX_BASELINE_BYTES)?).in_file(name)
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

impl<'a> ReviewRun<'a> {
    /// Rejects wrong limits, a damaged baseline and an output that cannot be written, before any input is opened.
    pub fn new(
        setup: &'a PlaybackSetup,
        options: ReviewOptions<'a>,
        diagnostics: &'a Diagnostics,
    ) -> Result<Self> {
        let ReviewOptions { conditions, vision, min_contrast, min_height_arcmin, .. } = options;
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
        let baseline = match options.baseline {
            Some(name) => Some((name, load_baseline(name)?)),
            None => None,
        };
        let mut outputs = Vec::new();
        for name in options.outputs {
            outputs.push((ReportFormat::of(name)?, StagedFile::new(name)?));
        }
        let mut html_report = None;
        if outputs.iter().any(|(format, _)| *format == ReportFormat::Html) {
            let scratch =
                tempfile::tempfile().map_err(|error| Error::writing(&std::env::temp_dir(), error))?;
            html_report = Some(HtmlReport::new(scratch));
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
        let fit_notes = HashSet::new();
        Ok(Self { setup, diagnostics, reviewers, baseline, outputs, html_report, fit_notes, summary })
    }

    /// Turns the panels as `setup` has them, for the frames that are added next.
    pub fn mount_panels(&mut self, setup: &PlaybackSetup) {
        for (reviewer, rotation) in self.reviewers.iter_mut().zip(setup.rotations()) {
            reviewer.set_rotation(rotation);
        }
    }

    /// Mounts the panels for the input, and returns its frame for each of them at `seconds`. A failure here concerns
    /// this input alone.
    pub fn open(&mut self, name: &Path, seconds: f64, options: &InputOptions) -> Result<Vec<Frame>> {
        let diagnostics = self.diagnostics;
        let input = Input::open(name, &folder::options_for(name, options), diagnostics)?;
        if input.is_capture() {
            return Err(Error::file(
                name,
                Message::advising("a capture is not reviewed", Advice::RenderCapture),
            ));
        } else if input.is_animated() && seconds == 0.0 {
            let cause = "it moves, and only its first frame is reviewed";
            diagnostics.note_about(name, Message::advising(cause, Advice::ReviewAnotherFrame));
        }
        let setup = self.setup.for_input(&input);
        let mut frames = Vec::new();
        self.mount_panels(&setup);
        for panel in &setup.panels {
            let framing = setup.framing_of(panel);
            let frame = input.source(&framing)?.frame(framing.refresh_at(seconds))?;
            let too_short = || {
                let cause = Message::from(format!("it ends before the {seconds} s of "));
                Error::file(name, cause.then(Advice::Setting("--start")))
            };
            frames.push(frame.ok_or_else(too_short)?);
            let Some(content_size) = input.content_size() else { continue };
            for note in fit_notes(content_size, &framing, panel.name()) {
                if self.fit_notes.insert(note.clone()) {
                    diagnostics.note_about(name, note);
                }
            }
        }
        setup.note_turned_content(&input, diagnostics);
        Ok(frames)
    }

    /// Reviews one frame for each panel, after [`Self::open`] or [`Self::mount_panels`].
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

    /// Records that an input could not be read.
    pub fn add_failure(&mut self, error: &Error, name: &Path) {
        self.summary.failures.push(Failure { input: name.display().to_string(), message: error.to_string() });
    }

    /// Chooses the palettes, compares with the baseline and writes the reports. `device` renders their pictures.
    pub fn finish(self, device: &ComputeDevice) -> Result<ReviewSummary> {
        self.finish_cancellable(device, &|| Ok(()))
    }

    /// Like [`Self::finish`]. It calls `check` between its steps, and writes no file if that returns an error.
    pub fn finish_cancellable(
        mut self,
        device: &ComputeDevice,
        check: &dyn Fn() -> Result<()>,
    ) -> Result<ReviewSummary> {
        for (reviewer, panel) in self.reviewers.iter_mut().zip(&mut self.summary.panels) {
            let mut reviews: Vec<_> = panel.screens.iter_mut().map(|screen| &mut screen.review).collect();
            panel.palette = reviewer.suggest_palette(&mut reviews)?;
            check()?;
        }
        if let Some((name, baseline)) = &self.baseline {
            for note in baseline.mark_known(&mut self.summary) {
                self.diagnostics.note_about(name, note);
            }
        }
        let report_setup = ReportSetup {
            reviewers: &self.reviewers,
            device,
            fit: self.setup.fit.to_string(),
            baseline: self.baseline.as_ref().map(|(name, _)| name.display().to_string()),
        };
        // A page needs at least one screen. JUnit also tells which inputs could not be read.
        self.outputs.retain(|(format, _)| *format == ReportFormat::Junit || self.summary.input_count() > 0);
        for (format, file) in &self.outputs {
            let mut writer = BufWriter::new(file.file()?);
            let written = match (format, &mut self.html_report) {
                (ReportFormat::Html, Some(report)) => {
                    report.finish(&self.summary, &report_setup, &mut writer)
                }
                _ => writer.write_all(junit_xml(&self.summary).as_bytes()),
            };
            written.and_then(|()| writer.flush()).map_err(|error| Error::writing(file.name(), error))?;
        }
        check()?;
        for (_, file) in self.outputs {
            file.commit()?;
        }
        Ok(self.summary)
    }
}
