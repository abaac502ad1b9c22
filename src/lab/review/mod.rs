//! `review`: what will be hard to read on the glass, and how to mend it.

mod area;
mod colors;
mod edges;
mod glass;
mod judge;
mod meetings;
mod report;
mod shots;
mod suggest;
mod summary;
mod surfaces;
mod verdict;

pub use glass::{Condition, Glass};
pub use meetings::Meeting;
pub use summary::Summary;
pub use verdict::Judge;

use crate::emulator::Processor;
use crate::emulator::frame::{Content, Frame};
use crate::input::{Framing, Hints, Input, folder};
use crate::panel::Shape;
use crate::show::Setup;
use crate::support::error::{Error, Result};
use crate::support::notes::Notes;
use report::Report;
use shots::Camera;
use std::path::Path;
use summary::Entry;
use surfaces::Screen;

pub const USUAL_CONTRAST: f64 = 3.0;

/// `None` for a frame that is no picture, but a capture's words.
fn read(frame: &Frame, glass: &Glass) -> Option<Vec<Meeting>> {
    let Content::Planes(planes) = &*frame.0 else { return None };
    // The bars around a fitted picture are not the designer's, and would make a ground of a photograph's shadows.
    let picture = Screen::of(frame, planes.size)?;
    let (mut meetings, origin) = (meetings::find(&picture), planes.origin_on(glass.size()));
    meetings.iter_mut().for_each(|meeting| meeting.area = meeting.area.moved(origin));
    // What lies wholly outside round glass is never seen.
    let from_middle = |meeting: &Meeting, i: usize| {
        let middle = glass.size()[i] as f64 / 2.0;
        middle.clamp(meeting.area.start[i] as f64, meeting.area.end[i] as f64) / middle - 1.0
    };
    meetings.retain(|meeting| {
        glass.panel.figures.shape != Shape::Round
            || from_middle(meeting, 0).hypot(from_middle(meeting, 1)) < 1.0
    });
    Some(meetings)
}

pub fn meetings_in(frame: &Frame, glass: &Glass) -> Vec<Meeting> {
    read(frame, glass).unwrap_or_default()
}

pub struct Review<'a> {
    setup: &'a Setup,
    glasses: Vec<(Glass, Camera)>,
    report: Option<Report>,
    pub summary: Summary,
}

impl<'a> Review<'a> {
    /// `least` is `--min-contrast`. The `processor` makes the pictures of a `report`.
    pub fn new(
        setup: &'a Setup,
        conditions: Vec<Condition>,
        least: f64,
        report: Option<&Path>,
        processor: &Processor,
    ) -> Result<Self> {
        let glasses = setup
            .panels
            .iter()
            .map(|panel| (Glass::new(panel, &setup.settings), Camera::new(processor)))
            .collect();
        let summary = Summary { conditions, least, entries: Vec::new(), failures: 0 };
        Ok(Self { setup, glasses, report: report.map(Report::new).transpose()?, summary })
    }

    /// The input's frame for each panel, at `seconds`. A failure here concerns this input alone.
    pub fn open(&self, name: &Path, seconds: f64, hints: &Hints, notes: &Notes) -> Result<Vec<Frame>> {
        let input = Input::open(name, &folder::hints_for(name, hints), notes)?;
        if input.is_capture() {
            return Err(Error::file(
                name,
                "a capture is not reviewed; render it with --stage codes, and review that",
            ));
        } else if input.moves() && seconds == 0.0 {
            notes.about(name, "it moves, and only its first frame is reviewed; --start takes another");
        }
        let frame = |(glass, _): &(Glass, Camera)| {
            let framing = Framing {
                canvas: glass.size(),
                fit: self.setup.fit,
                background: self.setup.background,
                refresh_hz: self.setup.refresh_hz(),
            };
            let frame = input.source(&framing, &hints.socket)?.frame(framing.refresh_at(seconds))?;
            frame.ok_or_else(|| Error::file(name, format!("it ends before the {seconds} s of --start")))
        };
        self.glasses.iter().map(frame).collect()
    }

    pub fn add(&mut self, name: &Path, frames: &[Frame], notes: &Notes) -> Result<()> {
        for ((glass, camera), frame) in self.glasses.iter_mut().zip(frames) {
            let no_picture = || Error::file(name, "it is no picture");
            let meetings = read(frame, glass).ok_or_else(no_picture)?;
            if meetings.is_empty() {
                notes.about(
                    name,
                    "no text, icon or border was found on it; what lies on a photograph is not reviewed",
                );
            }
            let panel = glass.panel.name().to_owned();
            let mut judge = Judge { glass, conditions: &self.summary.conditions, least: self.summary.least };
            let mut entry =
                Entry { input: name.display().to_string(), panel, issues: judge.issues(&meetings)? };
            judge.suggest(&mut entry.issues, &meetings)?;
            if let Some(report) = &mut self.report {
                let screen = Screen::of(frame, judge.glass.size()).ok_or_else(no_picture)?;
                report.add(&entry, judge.reach(&meetings)?, &screen, &mut judge, camera)?;
            }
            self.summary.entries.push(entry);
        }
        Ok(())
    }

    pub fn finish(self) -> Result<Summary> {
        let report = self.report.filter(|_| !self.summary.entries.is_empty());
        report
            .map_or(Ok(()), |report| report.finish(&self.summary, self.glasses.len()))
            .map(|()| self.summary)
    }
}
