//! A capture as an input: one of its frames on each refresh.

use crate::capture::{Capture, Event, Socket};
use crate::emulator::frame::{Content, Frame};
use crate::input::Source;
use crate::link::{Deframer, Scan};
use crate::support::error::Result;
use std::ops::ControlFlow;
use std::sync::mpsc::{self, Receiver};

/// Passes on each frame that a panel would show, and at least one.
fn read(capture: &Capture, socket: &Socket, mut take: impl FnMut(Frame) -> ControlFlow<()>) -> Result<()> {
    let (active, [width, height]) = (socket.timing.active, socket.timing.active);
    let say = |note: String| capture.notes.say(format!("{}: {note}", capture.name.display()));
    let mut deframer = Deframer::new(socket.timing, Some(socket.undriven));
    let (mut frames, mut fragment, mut stopped) = (0, None, false);
    let mut judge = |scan: Scan| {
        let lines = scan.whole_lines(width);
        let is_steady = lines.windows(2).all(|pair| pair[0].length == pair[1].length);
        if !scan.is_frame(active) {
            // A fragment that has its first line is the better one.
            let is_picture =
                is_steady && (lines.first().is_none_or(|line| line.length == width) || scan.after_gap);
            if is_picture && (scan.after_gap || fragment.is_none()) {
                fragment = Some(scan);
            }
            return ControlFlow::Continue(());
        }
        frames += 1;
        if !is_steady {
            say("a frame's lines differ in length, so the panel shows its undriven state; `panelemu check` may tell why".to_owned());
        } else if !scan.fills(active) {
            let (across, down) = (scan.lines[0].length, scan.lines.len());
            say(format!(
                "a frame of {across}x{down} is shown from the top left; a real {width}x{height} panel may not lock to it"
            ));
        }
        take(Frame::new(if is_steady { Content::Words(scan.words) } else { Content::NoSignal }))
    };
    capture.play(socket, &mut |event| {
        let Event::Words(words, seconds) = event else { return ControlFlow::Continue(()) };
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
        let _ = take(Frame::new(fragment.map_or(Content::NoSignal, |scan| Content::Words(scan.words))));
    }
    Ok(())
}

/// A capture whose start has been read, to tell a still from a film.
#[derive(Clone)]
pub struct Recording {
    capture: Capture,
    /// The only frame, if there is only one, and what it was read for.
    only: Option<(Socket, Frame)>,
}

impl Recording {
    pub fn open(capture: Capture, socket: &Socket) -> Result<Self> {
        let mut frames = Vec::new();
        read(&capture, socket, |frame| {
            frames.push(frame);
            if frames.len() < 2 { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
        })?;
        Ok(Self { only: frames.pop().filter(|_| frames.is_empty()).map(|frame| (*socket, frame)), capture })
    }

    pub fn moves(&self) -> bool {
        self.only.is_none()
    }
}

pub struct Frames {
    recording: Recording,
    socket: Socket,
    /// The frames to come, how many have been taken, and the last of them.
    position: Option<(Receiver<Result<Frame>>, u64, Option<Frame>)>,
}

impl Frames {
    pub fn new(recording: &Recording, socket: &Socket) -> Self {
        Self { recording: recording.clone(), socket: *socket, position: None }
    }

    fn start(&self) -> Receiver<Result<Frame>> {
        let ((sender, frames), capture, socket) =
            (mpsc::sync_channel(1), self.recording.capture.clone(), self.socket);
        std::thread::spawn(move || {
            let send = |frame| {
                if sender.send(Ok(frame)).is_ok() {
                    ControlFlow::Continue(())
                } else {
                    ControlFlow::Break(())
                }
            };
            read(&capture, &socket, send).or_else(|error| sender.send(Err(error)))
        });
        frames
    }
}

impl Source for Frames {
    fn frame(&mut self, refresh: u64) -> Result<Option<Frame>> {
        let wanted = match &self.recording.only {
            Some((socket, frame)) if *socket == self.socket => return Ok(Some(frame.clone())),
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
