//! A show, written to an output. Decoding, emulation and writing overlap.

use super::receiver::receiver_config;
use super::time_range::START_TOLERANCE_REFRESHES;
use super::{MultiPanelPlayer, TimeRange};
use crate::capture::{LinkFileFormat, LinkWriter};
use crate::emulator::picture::Picture;
use crate::emulator::settings::View;
use crate::input::Input;
use crate::output::picture_file::BitDepth;
use crate::output::{AudioExcerpt, Chroma, OutputFile, OutputKind, PictureSink, SinkConfig};
use crate::support::diagnostics::Diagnostics;
use crate::support::error::{Error, Result};
use std::collections::VecDeque;
use std::sync::mpsc;

/// How long a film of a still lasts unless the user says.
const STILL_VIDEO_SECONDS: f64 = 2.0;
/// A GPU has so many later frames to work on while one is read back.
const GPU_FRAMES_IN_FLIGHT: usize = 2;

/// Hears of frames done, and of how many are expected.
pub type ProgressCallback<'a> = &'a dyn Fn(u64, Option<u64>);

pub struct RenderJob {
    pub output: OutputFile,
    pub view: View,
    pub range: TimeRange,
    pub sixteen_bits: bool,
    pub chroma: Chroma,
}

impl RenderJob {
    pub fn run(
        &self,
        player: &mut MultiPanelPlayer,
        input: &Input,
        diagnostics: &Diagnostics,
        progress: ProgressCallback,
    ) -> Result<()> {
        player.prepare(&self.view)?;
        player.focus_on(&self.view)?;
        let Some(live) = input.live() else { return self.write(player, input, diagnostics, progress) };
        if !matches!(self.output.kind, OutputKind::Still(_)) {
            crate::support::finish_on_interrupt();
        }
        // What was recorded is kept, however the input ended.
        let written = self.write(player, input, diagnostics, progress);
        if written.is_ok() && live.is_program_without_window() {
            diagnostics
                .note_about(&input.name, "it has opened no window yet; --start S waits S seconds first");
        }
        live.outcome().and(written)
    }

    fn write(
        &self,
        player: &mut MultiPanelPlayer,
        input: &Input,
        diagnostics: &Diagnostics,
        progress: ProgressCallback,
    ) -> Result<()> {
        if matches!(self.output.kind, OutputKind::Lvds | OutputKind::Vcd) {
            return self.write_link(player, input, progress);
        }
        let monitor_nits = self.sixteen_bits.then(|| player.full_scale_nits(&self.view));
        let view = View { encoding: self.output.encoding(self.sixteen_bits)?, monitor_nits, ..self.view };
        let sink = self.output.open(self.sink_config(player, input, &view, diagnostics)?)?;
        // One picture is written while the next is made; then they change places.
        let ((to_writer, made), (to_maker, free)) = (mpsc::sync_channel::<Picture>(1), mpsc::channel());
        std::thread::scope(|scope| {
            let writer = scope.spawn(move || -> Result<Box<dyn PictureSink>> {
                let mut sink = sink;
                for picture in made {
                    sink.write(&picture)?;
                    let _ = to_maker.send(picture);
                }
                Ok(sink)
            });
            let (ahead, mut pending_renders) =
                (if player.is_on_gpu() { GPU_FRAMES_IN_FLIGHT } else { 0 }, VecDeque::new());
            let mut unused = vec![Picture::default(); 2 + ahead];
            let deliver = |player: &mut MultiPanelPlayer, ordered| {
                to_writer.send(player.finish_render(ordered)?).map_err(|_| Error::OutputClosed)
            };
            let ordered = self.for_each_frame(player, input, progress, |player, sub_step| {
                let picture = free.try_recv().ok().or_else(|| unused.pop()).or_else(|| free.recv().ok());
                pending_renders.push_back(
                    player.begin_render(&View { sub_step, ..view }, picture.ok_or(Error::OutputClosed)?)?,
                );
                pending_renders
                    .drain(..pending_renders.len().saturating_sub(ahead))
                    .try_for_each(|ordered| deliver(player, ordered))
            });
            let made =
                ordered.and(pending_renders.into_iter().try_for_each(|ordered| deliver(player, ordered)));
            drop(to_writer);
            // If the writer failed, its reason is the real one.
            let sink = writer.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))?;
            made.and_then(|()| sink.finish())
        })
    }

    fn sink_config(
        &self,
        player: &mut MultiPanelPlayer,
        input: &Input,
        view: &View,
        diagnostics: &Diagnostics,
    ) -> Result<SinkConfig> {
        let (size, rate_hz, sub_steps) =
            (player.prepare(view)?, player.setup.refresh_hz(), player.setup.settings.slow_motion);
        let full_scale_nits = player.full_scale_nits(view);
        let audio = input.audio().filter(|_| matches!(self.output.kind, OutputKind::Video(_)));
        if audio.is_some() && sub_steps > 1 {
            diagnostics.note("slow motion has no sound");
        }
        let start = self.range.first_refresh(rate_hz) as f64 / rate_hz;
        let seconds = self.range.max_frames(rate_hz, 1).map(|frames| frames as f64 / rate_hz);
        Ok(SinkConfig {
            size,
            rate_hz,
            depth: if self.sixteen_bits { BitDepth::Sixteen { full_scale_nits } } else { BitDepth::Eight },
            chroma: self.chroma,
            diagnostics: diagnostics.clone(),
            audio: audio.filter(|_| sub_steps == 1).map(|audio| AudioExcerpt { audio, start, seconds }),
        })
    }

    fn write_link(
        &self,
        show: &mut MultiPanelPlayer,
        input: &Input,
        progress: ProgressCallback,
    ) -> Result<()> {
        let ([panel], false) = (&show.setup.panels[..], show.setup.compare) else {
            return Err(Error::invalid(
                "--output",
                "a link has one panel: give one --model, and no --compare",
            ));
        };
        let (spec, settings) = (&panel.spec, &show.setup.settings);
        if settings.slow_motion > 1 {
            return Err(Error::invalid("--slow-motion", "a link has one frame a refresh"));
        }
        let mut receiver = receiver_config(panel, settings)?;
        receiver.timing.pixel_clock_hz *= show.setup.refresh_hz() / spec.refresh_hz;
        let lanes = settings.mapping.unwrap_or(spec.mapping).lanes().max(spec.mapping.lanes());
        let format = match self.output.kind {
            OutputKind::Vcd if spec.has_mapping() => LinkFileFormat::LvdsVcd(lanes),
            OutputKind::Vcd => LinkFileFormat::ParallelVcd,
            _ => LinkFileFormat::LvdsWords,
        };
        let mut writer = LinkWriter::start(&self.output.name, &receiver, format)?;
        self.for_each_frame(show, input, progress, |show, _| {
            writer.write_frame(show.players[0].emulator.link_words(None)?.as_deref())
        })?;
        writer.finish()
    }

    /// Brings `show` to each output frame in turn, and calls `emit` with the sub-step.
    fn for_each_frame(
        &self,
        player: &mut MultiPanelPlayer,
        input: &Input,
        progress: ProgressCallback,
        mut emit: impl FnMut(&mut MultiPanelPlayer, usize) -> Result<()>,
    ) -> Result<()> {
        let (rate_hz, sub_steps) = (player.setup.refresh_hz(), player.setup.settings.slow_motion as u64);
        let (first, requested_frames) =
            (self.range.first_refresh(rate_hz), self.range.max_frames(rate_hz, sub_steps));
        let max_frames = match self.output.kind {
            OutputKind::Still(_) if !input.is_animated() && sub_steps == 1 => {
                return player.show_still().and_then(|_| emit(player, 0));
            }
            OutputKind::Still(_) => Some(1),
            _ if input.is_animated() || requested_frames.is_some() => requested_frames,
            OutputKind::Video(_) => {
                Some(((STILL_VIDEO_SECONDS * rate_hz) as u64).next_multiple_of(sub_steps))
            }
            _ => Some(sub_steps),
        };
        // One picture in slow motion is of the very moment asked for.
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
                        format!("it ended before the {} s of --start", self.range.start),
                    ));
                }
                let length = seconds.map_or(String::new(), |seconds| format!(", which lasts {seconds:.2} s"));
                return Err(Error::invalid(
                    "--start",
                    format!("{} is past the end of {}{length}", self.range.start, input.name.display()),
                ));
            }
            emit(player, (done % sub_steps + first_sub_step) as usize)?;
            progress(done + 1, frames_in_input.into_iter().chain(max_frames).min());
        }
        Ok(())
    }
}
