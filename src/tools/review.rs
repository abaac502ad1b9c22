//! The `review` command's work: it opens each input, reviews it on each panel, and writes the report's file.
//!
//! A *review* finds what will be hard to read on a panel.

use crate::emulator::ComputeDevice;
use crate::emulator::frame::Frame;
use crate::emulator::settings::{Settings, Vision};
use crate::input::{Framing, Input, InputOptions, folder};
use crate::playback::PlaybackSetup;
use crate::review::report::{HtmlReport, ReviewSummary, ScreenResult, ThumbnailRenderer};
use crate::review::{Condition, Evaluator, PanelResponse, Screenshot, color_pairs_in};
use crate::support::StagedFile;
use crate::support::diagnostics::Diagnostics;
use crate::support::error::{Error, Result};
use std::fs::File;
use std::io::BufWriter;
use std::path::Path;

fn start_report(name: &Path) -> Result<(HtmlReport<File>, StagedFile)> {
    let scratch = tempfile::tempfile().map_err(|error| Error::writing(&std::env::temp_dir(), error))?;
    Ok((HtmlReport::new(scratch), StagedFile::new(name)?))
}

/// A review of many inputs on one or more panels.
pub struct ReviewRun<'a> {
    setup: &'a PlaybackSetup,
    vision: Vision,
    panels: Vec<(PanelResponse, ThumbnailRenderer)>,
    report: Option<(HtmlReport<File>, StagedFile)>,
    pub summary: ReviewSummary,
}

impl<'a> ReviewRun<'a> {
    /// If there is a `report` to write, `processor` renders its pictures.
    pub fn new(
        setup: &'a PlaybackSetup,
        vision: Vision,
        conditions: Vec<Condition>,
        min_contrast: f64,
        report: Option<&Path>,
        processor: &ComputeDevice,
    ) -> Result<Self> {
        let panels = setup
            .panels
            .iter()
            .map(|panel| {
                (
                    PanelResponse::new(panel, &setup.settings).with_vision(vision),
                    ThumbnailRenderer::new(processor),
                )
            })
            .collect();
        let summary = ReviewSummary { conditions, min_contrast, screens: Vec::new(), failures: 0 };
        Ok(Self { setup, vision, panels, report: report.map(start_report).transpose()?, summary })
    }

    /// Mounts the panels for the input, and returns its frame for each of them at `seconds`. A failure here concerns
    /// this input alone.
    pub fn open(
        &mut self,
        name: &Path,
        seconds: f64,
        options: &InputOptions,
        diagnostics: &Diagnostics,
    ) -> Result<Vec<Frame>> {
        let input = Input::open(name, &folder::options_for(name, options), diagnostics)?;
        if input.is_capture() {
            return Err(Error::file(
                name,
                "a capture is not reviewed; render it with --stage codes, and review that",
            ));
        } else if input.is_animated() && seconds == 0.0 {
            diagnostics
                .note_about(name, "it moves, and only its first frame is reviewed; --start takes another");
        }
        self.rotate_panels_for(&input);
        let frame = |(response, _): &(PanelResponse, ThumbnailRenderer)| {
            let framing = Framing {
                canvas: response.size(),
                fit: self.setup.fit,
                background: self.setup.background,
                refresh_hz: self.setup.refresh_hz(),
            };
            let frame = input.source(&framing)?.frame(framing.refresh_at(seconds))?;
            frame.ok_or_else(|| Error::file(name, format!("it ends before the {seconds} s of --start")))
        };
        let frames = self.panels.iter().map(frame).collect::<Result<_>>()?;
        self.setup.note_turned_content(&input, diagnostics);
        Ok(frames)
    }

    fn rotate_panels_for(&mut self, input: &Input) {
        for ((response, _), rotation) in self.panels.iter_mut().zip(self.setup.for_input(input).rotations()) {
            // The light that has been measured at each angle holds only for one rotation.
            if response.settings.rotation != rotation {
                let settings = Settings { rotation, ..self.setup.settings.clone() };
                *response = PanelResponse::new(&response.panel, &settings).with_vision(self.vision);
            }
        }
    }

    pub fn add(&mut self, name: &Path, frames: &[Frame], diagnostics: &Diagnostics) -> Result<()> {
        for ((response, camera), frame) in self.panels.iter_mut().zip(frames) {
            let no_picture = || Error::file(name, "it is no picture");
            let pairs = color_pairs_in(frame, response);
            if pairs.is_empty() {
                diagnostics.note_about(
                    name,
                    "no text, icon or border was found on it; what lies on a photograph is not reviewed",
                );
            }
            let panel = response.panel.name().to_owned();
            let mut judge = Evaluator {
                response,
                conditions: &self.summary.conditions,
                min_contrast: self.summary.min_contrast,
            };
            let mut entry = ScreenResult {
                input: name.display().to_string(),
                panel,
                problems: judge.find_problems(&pairs)?,
            };
            judge.add_suggestions(&mut entry.problems, &pairs)?;
            if let Some((report, _)) = &mut self.report {
                let screen = Screenshot::of(frame, judge.response.size()).ok_or_else(no_picture)?;
                report.add(&entry, judge.readable_range(&pairs)?, &screen, &mut judge, camera)?;
            }
            self.summary.screens.push(entry);
        }
        Ok(())
    }

    pub fn finish(self) -> Result<ReviewSummary> {
        if let Some((report, file)) = self.report
            && !self.summary.screens.is_empty()
        {
            report
                .finish(&self.summary, self.panels.len(), &mut BufWriter::new(file.file()?))
                .map_err(|error| Error::writing(file.name(), error))?;
            file.commit()?;
        }
        Ok(self.summary)
    }
}
