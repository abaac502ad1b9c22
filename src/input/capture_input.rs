//! Uses a capture as an input, and shows one of its frames on each refresh.
//!
//! A *capture* is a recording of the signals sent to a panel. A *word* is the data of one pixel clock. A panel
//! that gets no valid frame shows its *undriven state*, in which no voltage is applied to its pixels.

use crate::capture::spi::SpiCapture;
use crate::capture::{Capture, CaptureEvent, ReceiverConfig};
use crate::emulator::frame::{Frame, FrameContent};
use crate::input::source::FrameSource;
use crate::input::spi_frames;
use crate::link::{CapturedFrame, Deframer};
use crate::support::advice::Advice;
use crate::support::error::Result;
use crate::support::message::Message;
use std::ops::ControlFlow;
use std::sync::Arc;
use std::sync::mpsc::{self, Receiver};

/// SPI traffic that ends within this time, which is a usual refresh, is one picture.
const MAX_STILL_SPI_SECONDS: f64 = 1.0 / 60.0;

/// Decides what a panel shows for each frame that is found in a capture.
struct FrameSelector<'a, F> {
    capture: &'a Capture,
    config: &'a ReceiverConfig,
    on_frame: F,
    has_complete_frame: bool,
    /// The best incomplete frame. It is shown if the capture has no complete one.
    fragment: Option<CapturedFrame>,
}

impl<F: FnMut(Frame) -> ControlFlow<()>> FrameSelector<'_, F> {
    fn note_no_signal(&self, cause: &str) {
        let result = format!("{cause}, so the panel shows its undriven state");
        self.capture.note(Message::advising(result, Advice::CheckCapture));
    }

    fn push(&mut self, frame: CapturedFrame) -> ControlFlow<()> {
        let panel = self.config.timing.active;
        let lines = frame.complete_lines(panel.width);
        let has_equal_lines = lines.windows(2).all(|pair| pair[0].length == pair[1].length);
        if !frame.is_complete(panel) {
            let has_panel_width = lines.first().is_none_or(|line| line.length == panel.width);
            // A fragment that starts after a blanking gap has its first line, so it is better than any other.
            if has_equal_lines && (frame.starts_after_gap || (has_panel_width && self.fragment.is_none())) {
                self.fragment = Some(frame);
            }
            return ControlFlow::Continue(());
        }
        self.has_complete_frame = true;
        if !has_equal_lines {
            self.note_no_signal("a frame's lines differ in length");
            return (self.on_frame)(Frame::new(FrameContent::NoSignal));
        }
        if !frame.has_size(panel) {
            self.capture.note(format!(
                "a frame of {}x{} is shown from the top left; a real {panel} panel may not lock to it",
                frame.lines[0].length,
                frame.lines.len()
            ));
        }
        (self.on_frame)(Frame::new(FrameContent::Words(frame.words)))
    }

    /// If there was no complete frame, shows the best fragment, or else the panel without a signal.
    fn finish(mut self) {
        if self.has_complete_frame {
            return;
        }
        let content = match self.fragment.take() {
            Some(fragment) => {
                self.capture.note(format!(
                    "less than a frame; showing the {} of {} lines that it has",
                    fragment.lines.len(),
                    self.config.timing.active.height
                ));
                FrameContent::Words(fragment.words)
            }
            None => {
                self.note_no_signal("no frame was found");
                FrameContent::NoSignal
            }
        };
        let _ = (self.on_frame)(Frame::new(content));
    }
}

/// Calls `on_frame` with each frame that a panel would show, until it says to stop. There is at least one frame.
fn read_frames(
    capture: &Capture,
    config: &ReceiverConfig,
    on_frame: impl FnMut(Frame) -> ControlFlow<()>,
) -> Result<()> {
    let mut deframer = Deframer::new(config.timing, Some(config.undriven_word));
    let mut selector = FrameSelector { capture, config, on_frame, has_complete_frame: false, fragment: None };
    let mut is_stopped = false;
    capture.play(config, &mut |event| {
        let CaptureEvent::Words(words, seconds) = event else { return ControlFlow::Continue(()) };
        for &word in words.iter() {
            if let Some(frame) = deframer.push(word, seconds)
                && selector.push(frame).is_break()
            {
                is_stopped = true;
                return ControlFlow::Break(());
            }
        }
        ControlFlow::Continue(())
    })?;
    if !is_stopped {
        if let Some(last) = deframer.finish() {
            let _ = selector.push(last);
        }
        selector.finish();
    }
    Ok(())
}

/// A capture whose start has been read, to find out whether it has one frame or several.
#[derive(Clone)]
pub struct CaptureInput {
    capture: Capture,
    /// If there is only one frame: the receiver that it was read with, and the frame.
    only_frame: Option<(ReceiverConfig, Frame)>,
    /// Present if the capture is of an SPI bus.
    spi: Option<Arc<SpiCapture>>,
    is_animated: bool,
}

impl CaptureInput {
    pub fn open(capture: Capture, config: &ReceiverConfig) -> Result<Self> {
        if let Some(spi) = capture.open_as_spi(config)? {
            let is_animated = spi.min_seconds > MAX_STILL_SPI_SECONDS;
            return Ok(Self { capture, only_frame: None, spi: Some(Arc::new(spi)), is_animated });
        }
        let mut frames = Vec::new();
        read_frames(&capture, config, |frame| {
            frames.push(frame);
            if frames.len() < 2 { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
        })?;
        let only_frame = match &frames[..] {
            [frame] => Some((*config, frame.clone())),
            _ => None,
        };
        Ok(Self { capture, is_animated: only_frame.is_none(), only_frame, spi: None })
    }

    pub fn is_animated(&self) -> bool {
        self.is_animated
    }

    /// Makes a capture of an SPI bus give only the picture at its end. Other captures do not change.
    pub fn keep_only_final_picture(&mut self) {
        self.is_animated &= self.spi.is_none();
    }
}

/// The frames of a capture, as one panel's receiver sees them. Going back reads the capture again from its start.
pub struct CaptureSource {
    input: CaptureInput,
    receiver: ReceiverConfig,
    refresh_hz: f64,
    pass: Option<CapturePass>,
}

/// One pass through a capture, which a separate thread reads.
struct CapturePass {
    frames: Receiver<Result<Frame>>,
    frames_taken: u64,
    last_frame: Option<Frame>,
}

impl CaptureSource {
    pub fn new(input: &CaptureInput, config: &ReceiverConfig, refresh_hz: f64) -> Self {
        Self { input: input.clone(), receiver: *config, refresh_hz, pass: None }
    }

    fn start_pass(&self) -> CapturePass {
        let (sender, frames) = mpsc::sync_channel(1);
        let CaptureInput { capture, spi, is_animated, .. } = self.input.clone();
        let refresh_hz = is_animated.then_some(self.refresh_hz);
        let config = self.receiver;
        std::thread::spawn(move || {
            let send = |frame| match sender.send(Ok(frame)) {
                Ok(()) => ControlFlow::Continue(()),
                Err(_) => ControlFlow::Break(()),
            };
            let result = match spi {
                Some(spi) => spi_frames::read_frames(&spi, &config, refresh_hz, send),
                None => read_frames(&capture, &config, send),
            };
            if let Err(error) = result {
                let _ = sender.send(Err(error));
            }
        });
        CapturePass { frames, frames_taken: 0, last_frame: None }
    }
}

impl FrameSource for CaptureSource {
    fn frame(&mut self, refresh: u64) -> Result<Option<Frame>> {
        let index = match &self.input.only_frame {
            Some((config, frame)) if *config == self.receiver => return Ok(Some(frame.clone())),
            _ if self.input.is_animated => refresh,
            _ => 0,
        };
        let mut pass = match self.pass.take() {
            Some(pass) if pass.frames_taken <= index + 1 => pass,
            _ => self.start_pass(),
        };
        while pass.frames_taken <= index {
            let Ok(frame) = pass.frames.recv() else { return Ok(None) };
            pass.last_frame = Some(frame?);
            pass.frames_taken += 1;
        }
        let frame = pass.last_frame.clone();
        self.pass = Some(pass);
        Ok(frame)
    }
}
