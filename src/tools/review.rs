//! The `review` command's work: it opens each input, reviews it on each panel, and writes the reports.

use crate::emulator::ComputeDevice;
use crate::emulator::frame::Frame;
use crate::input::{Input, InputOptions, folder};
use crate::review::report::{Baseline, Failure, ReviewSummary, junit_xml};
use crate::support::advice::Advice;
use crate::support::diagnostics::Diagnostics;
use crate::support::error::{Error, InFile, Result};
use crate::support::message::Message;
use crate::support::{StagedFile, limits, text};
use crate::viewing::{MultiPanelReview, PlaybackSetup, ReviewCriteria};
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
    pub criteria: ReviewCriteria,
    pub baseline: Option<&'a Path>,
    pub outputs: &'a [PathBuf],
}

/// A review of many inputs on one or more panels.
pub struct ReviewRun<'a> {
    setup: &'a PlaybackSetup,
    diagnostics: &'a Diagnostics,
    review: MultiPanelReview<File>,
    baseline: Option<(&'a Path, Baseline)>,
    outputs: Vec<(ReportFormat, StagedFile)>,
}

fn load_baseline(name: &Path) -> Result<Baseline> {
    Baseline::from_bytes(&text::read_file_up_to(name, limits::MAX_BASELINE_BYTES)?).in_file(name)
}

impl<'a> ReviewRun<'a> {
    /// Rejects wrong limits, a damaged baseline and an output that cannot be written, before any input is opened.
    pub fn new(
        setup: &'a PlaybackSetup,
        options: ReviewOptions<'a>,
        diagnostics: &'a Diagnostics,
    ) -> Result<Self> {
        let baseline = match options.baseline {
            Some(name) => Some((name, load_baseline(name)?)),
            None => None,
        };
        let mut outputs = Vec::new();
        for name in options.outputs {
            outputs.push((ReportFormat::of(name)?, StagedFile::new(name)?));
        }
        let mut scratch = None;
        if outputs.iter().any(|(format, _)| *format == ReportFormat::Html) {
            scratch =
                Some(tempfile::tempfile().map_err(|error| Error::writing(&std::env::temp_dir(), error))?);
        }
        let review = MultiPanelReview::new(setup, options.criteria, scratch, diagnostics)?;
        Ok(Self { setup, diagnostics, review, baseline, outputs })
    }

    /// Turns the panels as `setup` has them, for the frames that are added next.
    pub fn mount_panels(&mut self, setup: &PlaybackSetup) {
        self.review.mount_panels(setup);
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
        }
        if let Some(content_size) = input.content_size() {
            self.review.note_fit(name, content_size, &setup);
        }
        setup.note_turned_content(&input, diagnostics);
        Ok(frames)
    }

    /// Reviews one frame for each panel, after [`Self::open`] or [`Self::mount_panels`].
    pub fn add(&mut self, name: &Path, frames: &[Frame]) -> Result<()> {
        self.review.add(name, frames)
    }

    /// Records that an input could not be read.
    pub fn add_failure(&mut self, error: &Error, name: &Path) {
        self.review
            .summary
            .failures
            .push(Failure { input: name.display().to_string(), message: error.to_string() });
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
        self.review.suggest_palettes(check)?;
        if let Some((name, baseline)) = &self.baseline {
            for note in baseline.mark_known(&mut self.review.summary) {
                self.diagnostics.note_about(name, note);
            }
        }
        let baseline_name = self.baseline.as_ref().map(|(name, _)| name.display().to_string());
        // A page needs at least one screen. JUnit also tells which inputs could not be read.
        self.outputs
            .retain(|(format, _)| *format == ReportFormat::Junit || self.review.summary.input_count() > 0);
        for (format, file) in &self.outputs {
            let mut writer = BufWriter::new(file.file()?);
            let written = match format {
                ReportFormat::Html => self.review.write_html(device, baseline_name.clone(), &mut writer),
                ReportFormat::Junit => writer.write_all(junit_xml(&self.review.summary).as_bytes()),
            };
            written.and_then(|()| writer.flush()).map_err(|error| Error::writing(file.name(), error))?;
        }
        check()?;
        for (_, file) in self.outputs {
            file.commit()?;
        }
        Ok(self.review.summary)
    }
}
