//! Uses a capture as an input, and shows one of its frames on each refresh.
//!
//! A *capture* is a recording of the signals sent to a panel. A *word* is the data of one pixel clock. A panel
//! that gets no valid frame shows its *undriven state*, in which no voltage is applied to its pixels.

use crate::capture::{Capture, CaptureEvent, ReceiverConfig};
use crate::emulator::frame::{Frame, FrameContent};
use crate::input::FrameSource;
use crate::link::{CapturedFrame, Deframer};
use crate::support::error::Result;
use crate::support::geometry::Size;
use std::ops::ControlFlow;
use std::sync::mpsc::{self, Receiver};

/// Calls `on_frame` for each complete frame of the capture, until it returns `Break`.
///
/// If no frame is complete, it is called once, with a partial frame or else with `NoSignal`.
fn read_frames(
    capture: &Capture,
    config: &ReceiverConfig,
    mut on_frame: impl FnMut(Frame) -> ControlFlow<()>,
) -> Result<()> {
    let active @ Size { width, height } = config.timing.active;
    let add_note = |note: String| capture.diagnostics.note(format!("{}: {note}", capture.name.display()));
    let mut deframer = Deframer::new(config.timing, Some(config.undriven_word));
    let (mut frames, mut fragment, mut stopped) = (0, None, false);
    let mut handle_frame = |captured: CapturedFrame| {
        let lines = captured.complete_lines(width);
        let has_equal_lines = lines.windows(2).all(|pair| pair[0].length == pair[1].length);
        if !captured.is_complete(active) {
            // Keep one partial frame, in case no frame is complete. Prefer one that starts at its first line,
            // which is known from the vertical blanking gap before it.
            let is_picture = has_equal_lines
                && (lines.first().is_none_or(|line| line.length == width) || captured.starts_after_gap);
            if is_picture && (captured.starts_after_gap || fragment.is_none()) {
                fragment = Some(captured);
            }
            return ControlFlow::Continue(());
        }
        frames += 1;
        if !has_equal_lines {
            add_note("a frame's lines differ in length, so the panel shows its undriven state; `panelemu check` may tell why".to_owned());
        } else if !captured.has_size(active) {
            let (across, down) = (captured.lines[0].length, captured.lines.len());
            add_note(format!(
                "a frame of {across}x{down} is shown from the top left; a real {width}x{height} panel may not lock to it"
            ));
        }
        on_frame(Frame::new(if has_equal_lines {
            FrameContent::Words(captured.words)
        } else {
            FrameContent::NoSignal
        }))
    };
    capture.play(config, &mut |event| {
        let CaptureEvent::Words(words, seconds) = event else { return ControlFlow::Continue(()) };
        let flow =
            words.iter().filter_map(|&word| deframer.push(word, seconds)).try_for_each(&mut handle_frame);
        stopped |= flow.is_break();
        flow
    })?;
    // Handle the frame at the end of the capture. If there is still no complete frame, show what there is.
    if !stopped && deframer.finish().map(handle_frame).is_none_or(|flow| flow.is_continue()) && frames == 0 {
        match &fragment {
            Some(captured) => add_note(format!(
                "less than a frame; showing the {} of {height} lines that it has",
                captured.lines.len()
            )),
            None => add_note(
                "no frame was found, so the panel shows its undriven state; `panelemu check` may tell why"
                    .to_owned(),
            ),
        }
        let _ = on_frame(Frame::new(
            fragment.map_or(FrameContent::NoSignal, |captured| FrameContent::Words(captured.words)),
        ));
    }
    Ok(())
}

/// A capture opened as an input. Up to two frames have been read, to learn if it is a still image or a video.
#[derive(Clone)]
pub struct CaptureInput {
    capture: Capture,
    /// The only frame, if there is only one, and the receiver settings that it was decoded with.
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

/// Gives the frame of a capture for each refresh. A background thread decodes the frames in order.
pub struct CaptureSource {
    input: CaptureInput,
    receiver: ReceiverConfig,
    /// The channel from the decoding thread, the number of frames received, and the last frame received.
    position: Option<(Receiver<Result<Frame>>, u64, Option<Frame>)>,
}

impl CaptureSource {
    pub fn new(input: &CaptureInput, config: &ReceiverConfig) -> Self {
        Self { input: input.clone(), receiver: *config, position: None }
    }

    /// Starts a thread that decodes the capture from its beginning. It ends when the channel is dropped.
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
        // Decoding only goes forward, so it starts again if an earlier frame is wanted.
        let reusable = self.position.take().filter(|&(_, taken, _)| taken <= wanted + 1);
        let (frames, mut taken, mut last) = reusable.unwrap_or_else(|| (self.start(), 0, None));
        while taken <= wanted {
            let Ok(frame) = frames.recv() else { return Ok(None) };
            (taken, last) = (taken + 1, Some(frame?));
        }
        Ok(self.position.insert((frames, taken, last)).2.clone())
    }
}
