//! A capture as an input: one of its frames on each refresh.

use crate::capture::{Capture, CaptureEvent, ReceiverConfig};
use crate::emulator::frame::{Frame, FrameContent};
use crate::input::FrameSource;
use crate::link::{CapturedFrame, Deframer};
use crate::support::error::Result;
use crate::support::geometry::Size;
use std::ops::ControlFlow;
use std::sync::mpsc::{self, Receiver};

/// Passes on each frame that a panel would show, and at least one.
fn read_frames(
    capture: &Capture,
    config: &ReceiverConfig,
    mut take: impl FnMut(Frame) -> ControlFlow<()>,
) -> Result<()> {
    let active @ Size { width, height } = config.timing.active;
    let say = |note: String| capture.diagnostics.note(format!("{}: {note}", capture.name.display()));
    let mut deframer = Deframer::new(config.timing, Some(config.undriven_word));
    let (mut frames, mut fragment, mut stopped) = (0, None, false);
    let mut judge = |scan: CapturedFrame| {
        let lines = scan.complete_lines(width);
        let is_steady = lines.windows(2).all(|pair| pair[0].length == pair[1].length);
        if !scan.is_complete(active) {
            // A fragment that has its first line is the better one.
            let is_picture =
                is_steady && (lines.first().is_none_or(|line| line.length == width) || scan.starts_after_gap);
            if is_picture && (scan.starts_after_gap || fragment.is_none()) {
                fragment = Some(scan);
            }
            return ControlFlow::Continue(());
        }
        frames += 1;
        if !is_steady {
            say("a frame's lines differ in length, so the panel shows its undriven state; `panelemu check` may tell why".to_owned());
        } else if !scan.has_size(active) {
            let (across, down) = (scan.lines[0].length, scan.lines.len());
            say(format!(
                "a frame of {across}x{down} is shown from the top left; a real {width}x{height} panel may not lock to it"
            ));
        }
        take(Frame::new(if is_steady { FrameContent::Words(scan.words) } else { FrameContent::NoSignal }))
    };
    capture.play(config, &mut |event| {
        let CaptureEvent::Words(words, seconds) = event else { return ControlFlow::Continue(()) };
        let flow = words.iter().filter_map(|&word| deframer.push(word, seconds)).try_for_each(&mut judge);
        stopped |= flow.is_break();
        flow
    })?;
    if !stopped && deframer.finish().map(judge).is_none_or(|flow| flow.is_continue()) && frames == 0 {
        match &fragment {
            Some(scan) => say(format!(
                "less than a frame; showing the {} of {height} lines that it has",
                scan.lines.len()
            )),
            None => say(
                "no frame was found, so the panel shows its undriven state; `panelemu check` may tell why"
                    .to_owned(),
            ),
        }
        let _ =
            take(Frame::new(fragment.map_or(FrameContent::NoSignal, |scan| FrameContent::Words(scan.words))));
    }
    Ok(())
}

/// A capture whose start has been read, to tell a still from a film.
#[derive(Clone)]
pub struct CaptureInput {
    capture: Capture,
    /// The only frame, if there is only one, and what it was read for.
    only_frame: Option<(ReceiverConfig, Frame)>,
}

impl CaptureInput {
    pub fn open(capture: Capture, config: &ReceiverConfig) -> Result<Self> {
        let mut frames = Vec::new();
        read_frames(&capture, config, |frame| {
            frames.push(frame);
            if frames.len() < 2 { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
        })?;
        Ok(Self {
            only_frame: frames.pop().filter(|_| frames.is_empty()).map(|frame| (*config, frame)),
            capture,
        })
    }

    pub fn is_animated(&self) -> bool {
        self.only_frame.is_none()
    }
}

pub struct CaptureSource {
    input: CaptureInput,
    receiver: ReceiverConfig,
    /// The frames to come, how many have been taken, and the last of them.
    position: Option<(Receiver<Result<Frame>>, u64, Option<Frame>)>,
}

impl CaptureSource {
    pub fn new(input: &CaptureInput, config: &ReceiverConfig) -> Self {
        Self { input: input.clone(), receiver: *config, position: None }
    }

    fn start(&self) -> Receiver<Result<Frame>> {
        let ((sender, frames), capture, config) =
            (mpsc::sync_channel(1), self.input.capture.clone(), self.receiver);
        std::thread::spawn(move || {
            let send = |frame| {
                if sender.send(Ok(frame)).is_ok() {
                    ControlFlow::Continue(())
                } else {
                    ControlFlow::Break(())
                }
            };
            read_frames(&capture, &config, send).or_else(|error| sender.send(Err(error)))
        });
        frames
    }
}

impl FrameSource for CaptureSource {
    fn frame(&mut self, refresh: u64) -> Result<Option<Frame>> {
        let wanted = match &self.input.only_frame {
            Some((config, frame)) if *config == self.receiver => return Ok(Some(frame.clone())),
            Some(_) => 0,
            None => refresh,
        };
        let onward = self.position.take().filter(|&(_, taken, _)| taken <= wanted + 1);
        let (frames, mut taken, mut last) = onward.unwrap_or_else(|| (self.start(), 0, None));
        while taken <= wanted {
            let Ok(frame) = frames.recv() else { return Ok(None) };
            (taken, last) = (taken + 1, Some(frame?));
        }
        Ok(self.position.insert((frames, taken, last)).2.clone())
    }
}
