//! `review`: what will be hard to read on the glass, and how to mend it.

mod color_pairs;
mod colors;
mod contrast;
mod edges;
mod evaluate;
mod report;
mod response;
mod suggest;
mod summary;
mod surfaces;
mod thumbnails;

pub use color_pairs::ColorPair;
pub use contrast::are_merged;
pub use evaluate::Evaluator;
pub use response::{Condition, PanelResponse, ViewResponse};
pub use summary::ReviewSummary;

use crate::emulator::ComputeDevice;
use crate::emulator::frame::{Frame, FrameContent};
use crate::input::{Framing, Input, InputOptions, folder};
use crate::panel::Shape;
use crate::playback::PlaybackSetup;
use crate::support::diagnostics::Diagnostics;
use crate::support::error::{Error, Result};
use report::HtmlReport;
use std::path::Path;
use summary::ScreenResult;
use surfaces::Screenshot;
use thumbnails::ThumbnailRenderer;

pub const DEFAULT_MIN_CONTRAST: f64 = 3.0;

/// `None` for a frame that is no picture, but a capture's words.
fn read(frame: &Frame, response: &PanelResponse) -> Option<Vec<ColorPair>> {
    let FrameContent::Planes(planes) = &*frame.0 else { return None };
    // The bars around a fitted picture are not the designer's, and would make a ground of a photograph's shadows.
    let picture = Screenshot::of(frame, planes.size)?;
    let (mut pairs, origin) = (color_pairs::find(&picture), planes.origin_on(response.size()));
    pairs.iter_mut().for_each(|pair| pair.area = pair.area.translated(origin));
    // What lies wholly outside round glass is never seen.
    let from_middle = |pair: &ColorPair, i: usize| {
        let middle = response.size().along(i) as f64 / 2.0;
        middle.clamp(pair.area.span(i).start as f64, pair.area.span(i).end as f64) / middle - 1.0
    };
    pairs.retain(|pair| {
        response.panel.spec.shape != Shape::Round || from_middle(pair, 0).hypot(from_middle(pair, 1)) < 1.0
    });
    Some(pairs)
}

pub fn color_pairs_in(frame: &Frame, response: &PanelResponse) -> Vec<ColorPair> {
    read(frame, response).unwrap_or_default()
}

pub struct ReviewRun<'a> {
    setup: &'a PlaybackSetup,
    panels: Vec<(PanelResponse, ThumbnailRenderer)>,
    report: Option<HtmlReport>,
    pub summary: ReviewSummary,
}

impl<'a> ReviewRun<'a> {
    /// `least` is `--min-contrast`. The `processor` makes the pictures of a `report`.
    pub fn new(
        setup: &'a PlaybackSetup,
        conditions: Vec<Condition>,
        min_contrast: f64,
        report: Option<&Path>,
        processor: &ComputeDevice,
    ) -> Result<Self> {
        let panels = setup
            .panels
            .iter()
            .map(|panel| (PanelResponse::new(panel, &setup.settings), ThumbnailRenderer::new(processor)))
            .collect();
        let summary = ReviewSummary { conditions, min_contrast, screens: Vec::new(), failures: 0 };
        Ok(Self { setup, panels, report: report.map(HtmlReport::new).transpose()?, summary })
    }

    /// The input's frame for each panel, at `seconds`. A failure here concerns this input alone.
    pub fn open(
        &self,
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
        let frame = |(response, _): &(PanelResponse, ThumbnailRenderer)| {
            let framing = Framing {
                canvas: response.size(),
                fit: self.setup.fit,
                background: self.setup.background,
                refresh_hz: self.setup.refresh_hz(),
            };
            let frame = input.source(&framing, &options.receiver)?.frame(framing.refresh_at(seconds))?;
            frame.ok_or_else(|| Error::file(name, format!("it ends before the {seconds} s of --start")))
        };
        self.panels.iter().map(frame).collect()
    }

    pub fn add(&mut self, name: &Path, frames: &[Frame], diagnostics: &Diagnostics) -> Result<()> {
        for ((response, camera), frame) in self.panels.iter_mut().zip(frames) {
            let no_picture = || Error::file(name, "it is no picture");
            let pairs = read(frame, response).ok_or_else(no_picture)?;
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
            if let Some(report) = &mut self.report {
                let screen = Screenshot::of(frame, judge.response.size()).ok_or_else(no_picture)?;
                report.add(&entry, judge.readable_range(&pairs)?, &screen, &mut judge, camera)?;
            }
            self.summary.screens.push(entry);
        }
        Ok(())
    }

    pub fn finish(self) -> Result<ReviewSummary> {
        let report = self.report.filter(|_| !self.summary.screens.is_empty());
        report.map_or(Ok(()), |report| report.finish(&self.summary, self.panels.len())).map(|()| self.summary)
    }
}
