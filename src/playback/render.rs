//! Plays an input and writes the result to an output file. Decoding, emulation and writing run at the same
//! time.

use super::receiver::receiver_config;
use super::time_range::START_TOLERANCE_REFRESHES;
use super::{MultiPanelPlayer, TimeRange};
use crate::capture::{LinkFileFormat, LinkWriter};
use crate::emulator::picture::Picture;
use crate::emulator::settings::View;
use crate::input::Input;
use crate::output::picture_file::BitDepth;
use crate::output::{AudioExcerpt, Chroma, OutputFile, OutputKind, PictureSink, SinkConfig};
use crate::support::advice::Advice;
use crate::support::diagnostics::Diagnostics;
use crate::support::error::{Error, Result};
use crate::support::message::Message;
use std::collections::VecDeque;
use std::sync::mpsc;

/// The length of a video of a still image, if the user gives none.
const STILL_VIDEO_SECONDS: f64 = 2.0;
/// How many later frames a GPU works on while one frame is read back.
const GPU_FRAMES_IN_FLIGHT: usize = 2;

/// A function that gets the number of finished frames, and the expected total if that is known.
pub type ProgressCallback<'a> = &'a dyn Fn(u64, Option<u64>);
/// Like [`ProgressCallback`], but it can cancel the job by returning an error.
type CancellingCallback<'a> = &'a dyn Fn(u64, Option<u64>) -> Result<()>;

/// The work of writing one input to one output file: where to write, and which area and time range.
pub struct RenderJob {
    pub output: OutputFile,
    pub view: View,
    pub range: TimeRange,
    pub sixteen_bits: bool,
    pub chroma: Chroma,
}

impl RenderJob {
    /// Plays `input`, which `player` must have loaded, and writes the output.
    pub fn run(
        &self,
        player: &mut MultiPanelPlayer,
        input: &Input,
        diagnostics: &Diagnostics,
        progress: ProgressCallback,
    ) -> Result<()> {
        self.run_cancellable(player, input, diagnostics, &|done, expected| {
            progress(done, expected);
            Ok(())
        })
    }

    /// Like [`run`](Self::run). If `progress` returns an error, the job ends with it and leaves no file.
    pub fn run_cancellable(
        &self,
        player: &mut MultiPanelPlayer,
        input: &Input,
        diagnostics: &Diagnostics,
        progress: CancellingCallback,
    ) -> Result<()> {
        player.prepare(&self.view)?;
        player.focus_on(&self.view)?;
        let Some(live) = input.live() else { return self.write(player, input, diagnostics, progress) };
        if !matches!(self.output.kind, OutputKind::Still(_)) {
            // A live input has no end, so Ctrl-C finishes the recording instead of discarding it.
            crate::support::finish_on_interrupt();
        }
        // The recording is kept even if the input ended with an error.
        let written = self.write(player, input, diagnostics, progress);
        if written.is_ok() && live.is_program_without_window() {
            diagnostics.note_about(
                &input.name,
                Message::advising("it has opened no window yet", Advice::WaitForProgram),
            );
        }
        live.outcome().and(written)
    }

    /// Renders the frames on this thread, while a second thread writes them.
    fn write(
        &self,
        player: &mut MultiPanelPlayer,
        input: &Input,
        diagnostics: &Diagnostics,
        progress: CancellingCallback,
    ) -> Result<()> {
        if matches!(self.output.kind, OutputKind::Lvds | OutputKind::Vcd) {
            return self.write_link(player, input, progress);
        }
        let view = View {
            encoding: self.output.encoding(self.sixteen_bits)?,
            is_display_referred: self.sixteen_bits,
            ..self.view
        };
        let sink = self.output.open(self.sink_config(player, input, &view, diagnostics)?)?;
        // Finished pictures go to the writer thread, which sends their buffers back for reuse.
        let (picture_sender, picture_receiver) = mpsc::sync_channel::<Picture>(1);
        let (buffer_sender, buffer_receiver) = mpsc::channel();
        std::thread::scope(|scope| {
            let writer = scope.spawn(move || -> Result<Box<dyn PictureSink>> {
                let mut sink = sink;
                for picture in picture_receiver {
                    sink.write(&picture)?;
                    let _ = buffer_sender.send(picture);
                }
                Ok(sink)
            });
            let max_pending = if player.is_on_gpu() { GPU_FRAMES_IN_FLIGHT } else { 0 };
            let mut pending_renders = VecDeque::new();
            // Besides the pending renders, one picture is being rendered and one is being written.
            let mut new_buffers = vec![Picture::default(); 2 + max_pending];
            let send_to_writer = |player: &mut MultiPanelPlayer, render| {
                picture_sender.send(player.finish_render(render)?).map_err(|_| Error::OutputClosed)
            };
            let played = self.for_each_frame(player, input, progress, |player, sub_step| {
                // Reuse a buffer if one is free. Otherwise take a new one, or wait for the writer.
                let buffer = buffer_receiver
                    .try_recv()
                    .ok()
                    .or_else(|| new_buffers.pop())
                    .or_else(|| buffer_receiver.recv().ok())
                    .ok_or(Error::OutputClosed)?;
                pending_renders.push_back(player.begin_render(&View { sub_step, ..view }, buffer)?);
                if pending_renders.len() > max_pending
                    && let Some(oldest) = pending_renders.pop_front()
                {
                    send_to_writer(player, oldest)?;
                }
                Ok(())
            });
            let flushed = pending_renders.into_iter().try_for_each(|render| send_to_writer(player, render));
            drop(picture_sender);
            // The writer's error comes first, because it also makes the rendering fail.
            let sink = writer.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))?;
            played?;
            flushed?;
            sink.finish()
        })
    }

    fn sink_config(
        &self,
        player: &mut MultiPanelPlayer,
        input: &Input,
        view: &View,
        diagnostics: &Diagnostics,
    ) -> Result<SinkConfig> {
        let size = player.prepare(view)?;
        let rate_hz = player.setup.refresh_hz();
        let mut excerpt = None;
        if let OutputKind::Video(_) = self.output.kind
            && let Some(audio) = input.audio()
        {
            if player.setup.settings.slow_motion > 1 {
                diagnostics.note("slow motion has no sound");
            } else {
                let start = self.range.first_refresh(rate_hz) as f64 / rate_hz;
                let seconds = self.range.max_frames(rate_hz, 1).map(|frames| frames as f64 / rate_hz);
                excerpt = Some(AudioExcerpt { audio, start, seconds });
            }
        }
        Ok(SinkConfig {
            size,
            rate_hz,
            depth: if self.sixteen_bits { BitDepth::Sixteen } else { BitDepth::Eight },
            chroma: self.chroma,
            diagnostics: diagnostics.clone(),
            audio: excerpt,
        })
    }

    /// Writes the signal on the link, as a `.lvds` or `.vcd` file, instead of pictures.
    fn write_link(
        &self,
        player: &mut MultiPanelPlayer,
        input: &Input,
        progress: CancellingCallback,
    ) -> Result<()> {
        if player.setup.panels.len() != 1 || player.setup.compare {
            return Err(Error::invalid(
                "--output",
                Message::advising("a link has one panel", Advice::GiveOnePanel),
            ));
        }
        let panel = &player.setup.panels[0];
        let spec = &panel.spec;
        let settings = &player.setup.settings;
        if settings.slow_motion > 1 {
            return Err(Error::invalid("--slow-motion", "a link has one frame per refresh"));
        }
        let mut receiver = receiver_config(panel, settings)?;
        receiver.timing.pixel_clock_hz *= player.setup.refresh_hz() / spec.refresh_hz;
        let lanes = settings.mapping.unwrap_or(spec.mapping).lanes().max(spec.mapping.lanes());
        let format = match self.output.kind {
            OutputKind::Vcd if spec.has_mapping() => LinkFileFormat::LvdsVcd(lanes),
            OutputKind::Vcd => LinkFileFormat::ParallelVcd,
            _ => LinkFileFormat::LvdsWords,
        };
        let mut writer = LinkWriter::start(&self.output.name, &receiver, format)?;
        self.for_each_frame(player, input, progress, |player, _| {
            writer.write_frame(player.players[0].emulator.link_words(None)?.as_deref())
        })?;
        writer.finish()
    }

    /// Moves `player` to each output frame in turn, and calls `emit` with the frame's sub-step.
    ///
    /// Slow motion divides a refresh into several sub-steps. Otherwise the sub-step is always 0.
    fn for_each_frame(
        &self,
        player: &mut MultiPanelPlayer,
        input: &Input,
        progress: CancellingCallback,
        mut emit: impl FnMut(&mut MultiPanelPlayer, usize) -> Result<()>,
    ) -> Result<()> {
        let rate_hz = player.setup.refresh_hz();
        let sub_steps = player.setup.settings.slow_motion as u64;
        let first = self.range.first_refresh(rate_hz);
        let requested_frames = self.range.max_frames(rate_hz, sub_steps);
        let max_frames = match self.output.kind {
            OutputKind::Still(_) if !input.is_animated() && sub_steps == 1 => {
                player.show_still()?;
                return emit(player, 0);
            }
            OutputKind::Still(_) => Some(1),
            _ if input.is_animated() || requested_frames.is_some() => requested_frames,
            OutputKind::Video(_) => {
                Some(((STILL_VIDEO_SECONDS * rate_hz) as u64).next_multiple_of(sub_steps))
            }
            _ => Some(sub_steps),
        };
        // A single picture in slow motion shows the sub-step at the start time, not the first of its refresh.
        let into_refresh =
            (self.range.start * rate_hz - first as f64) * sub_steps as f64 + START_TOLERANCE_REFRESHES;
        let first_sub_step = if matches!(self.output.kind, OutputKind::Still(_)) {
            (into_refresh as u64).min(sub_steps - 1)
        } else {
            0
        };
        let seconds = input.duration_seconds(rate_hz);
        let frames_in_input =
            seconds.map(|seconds| ((seconds * rate_hz).round() as u64).saturating_sub(first) * sub_steps);
        for done in 0..max_frames.unwrap_or(u64::MAX) {
            if done % sub_steps == 0 && !player.go_to(first + done / sub_steps)? {
                if done > 0 {
                    break;
                }
                if input.live().is_some() {
                    return Err(Error::file(
                        &input.name,
                        Message::from(format!("it ended before the {} s of ", self.range.start))
                            .then(Advice::Setting("--start")),
                    ));
                }
                let length = seconds.map_or(String::new(), |seconds| format!(", which lasts {seconds:.2} s"));
                return Err(Error::invalid(
                    "--start",
                    format!("{} is past the end of {}{length}", self.range.start, input.name.display()),
                ));
            }
            emit(player, (done % sub_steps + first_sub_step) as usize)?;
            progress(done + 1, frames_in_input.into_iter().chain(max_frames).min())?;
        }
        Ok(())
    }
}
