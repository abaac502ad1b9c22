//! A show, written to an output. Decoding, emulation and writing overlap.

use super::{Show, player};
use crate::capture::{Form, LinkWriter};
use crate::emulator::picture::Picture;
use crate::emulator::settings::View;
use crate::input::Input;
use crate::output::picture_file::Depth;
use crate::output::{Chroma, Excerpt, Kind, Output, Plan, Sink};
use crate::support::error::{Error, Result};
use crate::support::limits;
use crate::support::notes::Notes;
use std::collections::VecDeque;
use std::sync::mpsc;

/// How long a film of a still lasts unless the user says.
const STILL_FILM_SECONDS: f64 = 2.0;
/// A start that was rounded to a thousandth of a second still means its own refresh.
const START_SLACK_REFRESHES: f64 = 0.05;

/// A GPU has so many later frames to work on while one is read back.
const FRAMES_AHEAD: usize = 2;

/// The part of the input that is wanted.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub struct Part {
    pub start: f64,
    pub duration: Option<f64>,
    pub frames: Option<u64>,
}

impl Part {
    pub fn check(&self) -> Result<()> {
        limits::check("--start", self.start, &limits::SECONDS)?;
        limits::check("--duration", self.duration.unwrap_or(1.0), &(1e-6..=*limits::SECONDS.end()))?;
        limits::check("--frames", self.frames.unwrap_or(1) as f64, &(1.0..=1e9))
    }

    pub fn first_refresh(&self, refresh_hz: f64) -> u64 {
        (self.start * refresh_hz + START_SLACK_REFRESHES) as u64
    }

    /// Output frames, where that is limited. Parts that meet in seconds meet in frames.
    pub fn most_frames(&self, refresh_hz: f64, sub_steps: u64) -> Option<u64> {
        let end = |duration: f64| Self { start: self.start + duration, ..*self }.first_refresh(refresh_hz);
        let by_duration =
            self.duration.map(|duration| (end(duration) - self.first_refresh(refresh_hz)).max(1) * sub_steps);
        by_duration.into_iter().chain(self.frames).min()
    }
}

/// Hears of frames done, and of how many are expected.
pub type Progress<'a> = &'a dyn Fn(u64, Option<u64>);

pub struct Job {
    pub output: Output,
    pub view: View,
    pub part: Part,
    pub sixteen_bits: bool,
    pub chroma: Chroma,
}

impl Job {
    pub fn run(&self, show: &mut Show, input: &Input, notes: &Notes, progress: Progress) -> Result<()> {
        show.prepare(&self.view)?;
        show.focus_on(&self.view)?;
        let Some(live) = input.live() else { return self.write(show, input, notes, progress) };
        if !matches!(self.output.kind, Kind::Still(_)) {
            crate::support::finish_on_interrupt();
        }
        // What was recorded is kept, however the input ended.
        let written = self.write(show, input, notes, progress);
        if written.is_ok() && live.is_program_without_window() {
            notes.about(&input.name, "it has opened no window yet; --start S waits S seconds first");
        }
        live.outcome().and(written)
    }

    fn write(&self, show: &mut Show, input: &Input, notes: &Notes, progress: Progress) -> Result<()> {
        if matches!(self.output.kind, Kind::Lvds | Kind::Vcd) {
            return self.write_link(show, input, progress);
        }
        let monitor_nits = self.sixteen_bits.then(|| show.full_scale_nits(&self.view));
        let view = View { encoding: self.output.encoding(self.sixteen_bits)?, monitor_nits, ..self.view };
        let sink = self.output.open(self.plan(show, input, &view, notes)?)?;
        // One picture is written while the next is made; then they change places.
        let ((to_writer, made), (to_maker, free)) = (mpsc::sync_channel::<Picture>(1), mpsc::channel());
        std::thread::scope(|scope| {
            let writer = scope.spawn(move || -> Result<Box<dyn Sink>> {
                let mut sink = sink;
                for picture in made {
                    sink.write(&picture)?;
                    let _ = to_maker.send(picture);
                }
                Ok(sink)
            });
            let (ahead, mut orders) = (if show.is_on_gpu() { FRAMES_AHEAD } else { 0 }, VecDeque::new());
            let mut unused = vec![Picture::default(); 2 + ahead];
            let deliver = |show: &mut Show, ordered| {
                to_writer.send(show.collect(ordered)?).map_err(|_| Error::OutputClosed)
            };
            let ordered = self.each_frame(show, input, progress, |show, sub_step| {
                let picture = free.try_recv().ok().or_else(|| unused.pop()).or_else(|| free.recv().ok());
                orders
                    .push_back(show.order(&View { sub_step, ..view }, picture.ok_or(Error::OutputClosed)?)?);
                orders
                    .drain(..orders.len().saturating_sub(ahead))
                    .try_for_each(|ordered| deliver(show, ordered))
            });
            let made = ordered.and(orders.into_iter().try_for_each(|ordered| deliver(show, ordered)));
            drop(to_writer);
            // If the writer failed, its reason is the real one.
            let sink = writer.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))?;
            made.and_then(|()| sink.finish())
        })
    }

    fn plan(&self, show: &mut Show, input: &Input, view: &View, notes: &Notes) -> Result<Plan> {
        let (size, rate_hz, sub_steps) =
            (show.prepare(view)?, show.setup.refresh_hz(), show.setup.settings.slow_motion);
        let full_scale_nits = show.full_scale_nits(view);
        let sound = input.sound().filter(|_| matches!(self.output.kind, Kind::Film(_)));
        if sound.is_some() && sub_steps > 1 {
            notes.say("slow motion has no sound");
        }
        let start = self.part.first_refresh(rate_hz) as f64 / rate_hz;
        let seconds = self.part.most_frames(rate_hz, 1).map(|frames| frames as f64 / rate_hz);
        Ok(Plan {
            size,
            rate_hz,
            depth: if self.sixteen_bits { Depth::Sixteen { full_scale_nits } } else { Depth::Eight },
            chroma: self.chroma,
            notes: notes.clone(),
            sound: sound.filter(|_| sub_steps == 1).map(|sound| Excerpt { sound, start, seconds }),
        })
    }

    fn write_link(&self, show: &mut Show, input: &Input, progress: Progress) -> Result<()> {
        let ([panel], false) = (&show.setup.panels[..], show.setup.compare) else {
            return Err(Error::invalid(
                "--output",
                "a link has one panel: give one --model, and no --compare",
            ));
        };
        let (figures, settings) = (&panel.figures, &show.setup.settings);
        if settings.slow_motion > 1 {
            return Err(Error::invalid("--slow-motion", "a link has one frame a refresh"));
        }
        let mut socket = player::socket(panel, settings)?;
        socket.timing.pixel_clock_hz *= show.setup.refresh_hz() / figures.refresh_hz;
        let lanes = settings.mapping.unwrap_or(figures.mapping).lanes().max(figures.mapping.lanes());
        let form = match self.output.kind {
            Kind::Vcd if figures.has_lanes() => Form::Lanes(lanes),
            Kind::Vcd => Form::Bus,
            _ => Form::Words,
        };
        let mut writer = LinkWriter::start(&self.output.name, &socket, form)?;
        self.each_frame(show, input, progress, |show, _| {
            writer.write(show.players[0].emulator.words(None)?.as_deref())
        })?;
        writer.finish()
    }

    /// Brings `show` to each output frame in turn, and calls `emit` with the sub-step.
    fn each_frame(
        &self,
        show: &mut Show,
        input: &Input,
        progress: Progress,
        mut emit: impl FnMut(&mut Show, usize) -> Result<()>,
    ) -> Result<()> {
        let (rate_hz, sub_steps) = (show.setup.refresh_hz(), show.setup.settings.slow_motion as u64);
        let (first, asked) = (self.part.first_refresh(rate_hz), self.part.most_frames(rate_hz, sub_steps));
        let most = match self.output.kind {
            Kind::Still(_) if !input.moves() && sub_steps == 1 => {
                return show.hold().and_then(|_| emit(show, 0));
            }
            Kind::Still(_) => Some(1),
            _ if input.moves() || asked.is_some() => asked,
            Kind::Film(_) => Some(((STILL_FILM_SECONDS * rate_hz) as u64).next_multiple_of(sub_steps)),
            _ => Some(sub_steps),
        };
        // One picture in slow motion is of the very moment asked for.
        let into_refresh =
            (self.part.start * rate_hz - first as f64) * sub_steps as f64 + START_SLACK_REFRESHES;
        let lead = if matches!(self.output.kind, Kind::Still(_)) {
            (into_refresh as u64).min(sub_steps - 1)
        } else {
            0
        };
        let seconds = input.seconds(rate_hz);
        let left =
            seconds.map(|seconds| ((seconds * rate_hz).round() as u64).saturating_sub(first) * sub_steps);
        for done in 0..most.unwrap_or(u64::MAX) {
            if done % sub_steps == 0 && !show.go_to(first + done / sub_steps)? {
                if done > 0 {
                    break;
                }
                if input.live().is_some() {
                    return Err(Error::file(
                        &input.name,
                        format!("it ended before the {} s of --start", self.part.start),
                    ));
                }
                let length = seconds.map_or(String::new(), |seconds| format!(", which lasts {seconds:.2} s"));
                return Err(Error::invalid(
                    "--start",
                    format!("{} is past the end of {}{length}", self.part.start, input.name.display()),
                ));
            }
            emit(show, (done % sub_steps + lead) as usize)?;
            progress(done + 1, left.into_iter().chain(most).min());
        }
        Ok(())
    }
}
