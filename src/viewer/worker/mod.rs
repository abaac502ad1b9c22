//! The thread that runs the show, so that the window never waits for it.

mod inputs;
mod live;
mod pictures;
mod states;

use super::messages::{PlaylistPosition, ViewRequest, WorkerCommand, WorkerEvent};
use super::options::ViewerOptions;
use super::overlay::OverlayRenderer;
use super::readout::PixelReadout;
use crate::emulator::ComputeDevice;
use crate::emulator::picture::Picture;
use crate::emulator::settings::View;
use crate::input::Input;
use crate::playback::{MultiPanelPlayer, PanelPlayer};
use crate::support::diagnostics::Diagnostics;
use crate::support::error::{Error, Result};
use crate::support::geometry::Point;
use eframe::egui;
use live::LiveTracker;
use states::{Delivery, FileWatcher, FrameClock, PictureState, ReadoutState, WATCH_INTERVAL};
use std::collections::HashMap;
use std::sync::mpsc::{self, Receiver, RecvTimeoutError, Sender};
use std::thread::JoinHandle;
use std::time::{Duration, Instant};

/// Long enough that a control which is being dragged gets quick pictures, not exact ones.
const EXACT_AFTER: Duration = Duration::from_millis(60);

pub struct WorkerHandle {
    commands: Sender<WorkerCommand>,
    pub events: Receiver<WorkerEvent>,
    thread: Option<JoinHandle<()>>,
}

impl WorkerHandle {
    pub fn spawn(
        options: ViewerOptions,
        request: ViewRequest,
        device: ComputeDevice,
        context: &egui::Context,
    ) -> Self {
        let ((commands, inbox), (events, news)) = (mpsc::channel(), mpsc::channel());
        let post = EventSender { events, context: context.clone(), commands: commands.clone() };
        let work = move || ViewerWorker::new(options, request, device, post).run(&inbox);
        Self { commands, events: news, thread: crate::support::reader_thread().spawn(work).ok() }
    }

    pub fn send(&self, command: WorkerCommand) {
        let _ = self.commands.send(command);
    }

    /// Gives the thread to the caller, who must join it after this handle is dropped.
    pub fn take_thread(&mut self) -> Option<JoinHandle<()>> {
        self.thread.take()
    }
}

impl Drop for WorkerHandle {
    /// Waits, so that the worker's ffmpeg and spooled files are gone before the program is.
    fn drop(&mut self) {
        self.send(WorkerCommand::Quit);
        let _ = self.thread.take().map(JoinHandle::join);
    }
}

#[derive(Clone)]
struct EventSender {
    events: Sender<WorkerEvent>,
    context: egui::Context,
    commands: Sender<WorkerCommand>,
}

impl EventSender {
    fn send(&self, news: WorkerEvent) {
        let _ = self.events.send(news);
        self.context.request_repaint();
    }
}

struct ViewerWorker {
    options: ViewerOptions,
    device: ComputeDevice,
    events: EventSender,
    request: ViewRequest,
    place: PlaylistPosition,
    is_waiting_to_open: bool,
    /// Inputs that were stepped past and cannot be read a second time, by their index.
    piped: HashMap<usize, Input>,
    player: Option<MultiPanelPlayer>,
    /// Each panel's last picture, so that only what changes is painted.
    canvases: Vec<Picture>,
    overlay_renderer: OverlayRenderer,
    watch: FileWatcher,
    live: Option<LiveTracker>,
    pointer: Option<(usize, Point)>,
    /// The output frame that is wanted.
    frame: u64,
    /// Known once the end has been run into.
    end: Option<u64>,
    pace: FrameClock,
    pictures: PictureState,
    delivery: Delivery,
    reading: ReadoutState,
}

impl ViewerWorker {
    fn new(
        mut options: ViewerOptions,
        request: ViewRequest,
        device: ComputeDevice,
        events: EventSender,
    ) -> Self {
        let (console, window) = (options.diagnostics.clone(), events.clone());
        options.diagnostics = Diagnostics::new(move |note| {
            console.note(note);
            window.send(WorkerEvent::Note(note.to_owned()));
        });
        let device = device.with_diagnostics(&options.diagnostics);
        let mut worker = Self {
            watch: FileWatcher::new(&options.listing.inputs[0]),
            options,
            device,
            events,
            request,
            place: PlaylistPosition::default(),
            is_waiting_to_open: false,
            piped: HashMap::new(),
            player: None,
            canvases: Vec::new(),
            overlay_renderer: OverlayRenderer::default(),
            live: None,
            pointer: None,
            frame: 0,
            end: None,
            pace: FrameClock::new(),
            pictures: PictureState::Outdated,
            delivery: Delivery::Drawn,
            reading: ReadoutState::Current(Instant::now()),
        };
        worker.frame = worker.first_frame();
        worker.begin();
        worker
    }

    fn run(mut self, inbox: &Receiver<WorkerCommand>) {
        loop {
            let first = match inbox.recv_timeout(self.next_timeout()) {
                Err(RecvTimeoutError::Disconnected) => return,
                command => command.ok(),
            };
            let quiet = first.is_none();
            for command in first.into_iter().chain(inbox.try_iter()) {
                if matches!(command, WorkerCommand::Quit) {
                    return;
                }
                let result = self.handle_command(command);
                self.report(result);
            }
            let result = self.load().and(self.follow()).and_then(|()| self.work(quiet));
            self.report(result);
        }
    }

    fn report(&mut self, result: Result<()>) {
        if let Err(error) = result {
            self.events.send(WorkerEvent::Failed(error.to_string()));
        }
    }

    fn sub_steps(&self) -> u64 {
        self.request.setup.settings.slow_motion as u64
    }

    fn frames_per_second(&self) -> f64 {
        self.request.setup.refresh_hz() * self.sub_steps() as f64
    }

    fn first_frame(&self) -> u64 {
        self.options.time_range.first_refresh(self.request.setup.refresh_hz()) * self.sub_steps()
    }

    fn is_animated(&self) -> bool {
        self.options.input.as_ref().is_some_and(|input| self.request.setup.needs_video(input))
    }

    fn length_seconds(&self) -> Option<f64> {
        self.options.input.as_ref()?.duration_seconds(self.request.setup.refresh_hz())
    }

    fn is_playing(&self) -> bool {
        self.request.playing && self.is_animated() && !self.pictures.have_failed() && !self.is_at_rest()
    }

    fn period(&self) -> Duration {
        Duration::from_secs_f64(self.request.setup.refresh_hz().recip())
    }

    /// How long there is nothing to do unless an order comes.
    fn next_timeout(&self) -> Duration {
        match (self.pictures, self.is_playing(), self.delivery) {
            (PictureState::Outdated | PictureState::Retrying, ..) => Duration::ZERO,
            (_, true, Delivery::Drawn) => self.pace.until_next(self.period()).min(WATCH_INTERVAL),
            (PictureState::Approximate, false, _) => EXACT_AFTER,
            _ => WATCH_INTERVAL,
        }
    }

    fn handle_command(&mut self, command: WorkerCommand) -> Result<()> {
        match command {
            WorkerCommand::SetRequest(request) => {
                let seconds = self.frame as f64 / self.frames_per_second();
                let earlier = std::mem::replace(&mut self.request, *request);
                if earlier.playing != self.request.playing {
                    self.pace.restart();
                }
                if earlier.setup != self.request.setup {
                    (self.frame, self.end) = ((seconds * self.frames_per_second() + 1e-6) as u64, None);
                }
                self.pictures.invalidate();
            }
            WorkerCommand::SetPointer(pointer) => {
                self.pointer = pointer;
                self.reading.invalidate();
            }
            WorkerCommand::Step(by) => self.seek(self.frame.saturating_add_signed(by)),
            WorkerCommand::SeekTo(seconds) => self.seek((seconds * self.frames_per_second()) as u64),
            WorkerCommand::SeekBy(seconds) => {
                self.seek(self.frame.saturating_add_signed((seconds * self.frames_per_second()) as i64))
            }
            WorkerCommand::SwitchInput(by) => self.turn(by),
            WorkerCommand::Open(names) => self.take_dropped(&names)?,
            WorkerCommand::Save(splits) => {
                let name = self.save(&splits)?;
                self.events.send(WorkerEvent::Note(format!("Saved {}", name.display())));
            }
            WorkerCommand::PicturesDrawn => self.delivery = Delivery::Drawn,
            WorkerCommand::LiveInputChanged | WorkerCommand::Quit => {}
        }
        Ok(())
    }

    fn seek(&mut self, frame: u64) {
        // Live time only goes on, but a pause can step back through the last changes.
        if self.live.is_some() && self.request.playing {
            return self.pictures.invalidate();
        }
        let end = self
            .end
            .or(self.length_seconds().map(|seconds| (seconds * self.frames_per_second()).round() as u64));
        self.frame = frame.min(end.map_or(u64::MAX, |end| end.saturating_sub(1)));
        self.pace.restart();
        self.pictures.invalidate();
    }

    fn work(&mut self, quiet: bool) -> Result<()> {
        if self.is_playing() && self.delivery == Delivery::Drawn {
            let behind = self.pace.catch_up(self.period());
            // A live input has no frames to skip, and a jump would lose its smear.
            let behind = if self.live.is_some() { behind.min(2) } else { behind };
            if behind > 0 {
                self.frame += behind;
                self.pictures.invalidate();
            }
        }
        let exactly = quiet && self.pictures == PictureState::Approximate && !self.is_playing();
        if self.pictures.are_due() || exactly {
            let made = self.advance(exactly).and_then(|made| self.publish(made).map(|()| made));
            let earlier = std::mem::replace(&mut self.pictures, made.clone().unwrap_or(PictureState::Failed));
            made?;
            if earlier.have_failed() {
                self.events.send(WorkerEvent::Recovered);
            }
        }
        if self.reading.is_due(self.is_playing()) && !self.pictures.have_failed() {
            let read = |((panel, pixel), show): ((usize, _), &mut MultiPanelPlayer)| {
                PixelReadout::read(&mut show.players.get_mut(panel)?.emulator, pixel).ok()
            };
            self.events.send(WorkerEvent::Readout(self.pointer.zip(self.player.as_mut()).and_then(read)));
            self.reading = ReadoutState::Current(Instant::now());
        }
        Ok(())
    }

    /// Brings the show to the wanted setup and frame: `exactly`, or as quickly as may be.
    fn advance(&mut self, exactly: bool) -> Result<PictureState> {
        let Some(input) = &self.options.input else { return Ok(PictureState::Exact) };
        let (setup, diagnostics) = (&self.request.setup, &self.options.diagnostics);
        let (sub_steps, first, moves, playing) =
            (self.sub_steps(), self.first_frame(), self.is_animated(), self.is_playing());
        let retuned = self.player.as_mut().map(|show| show.try_set_setup(setup, diagnostics)).transpose()?;
        let show = match &mut self.player {
            Some(show) if retuned == Some(true) => show,
            show => {
                self.pace.restart();
                show.insert(MultiPanelPlayer::new(setup, input, &self.device, diagnostics)?)
            }
        };
        for (player, view) in show.players.iter_mut().zip(&self.request.views) {
            // Only what is on screen plays. Once paused, a look elsewhere brings in the whole panel, and just once.
            match view {
                Some(view) if playing => player.focus_on(view)?,
                Some(view) if !player.emulator.covers_view(view)? => player.focus_on(&View::default())?,
                _ => {}
            }
        }
        if !moves {
            return show.show_still().map(|_| PictureState::Exact);
        }
        let most = self
            .options
            .time_range
            .max_frames(setup.refresh_hz(), sub_steps)
            .filter(|_| playing && self.live.is_none());
        let step = if exactly { PanelPlayer::go_to } else { PanelPlayer::fast_seek_to };
        while most.is_some_and(|most| self.frame >= first + most)
            || !show.step_all(|player| step(player, self.frame / sub_steps))?
        {
            if self.frame == 0 {
                return Err(Error::file(&input.name, "it has no frames"));
            }
            self.end = (!playing).then_some(self.frame);
            self.frame = match playing {
                true if self.frame > first => first,
                false
                    if show.players[0]
                        .current_refresh()
                        .is_some_and(|shown| shown < self.frame / sub_steps) =>
                {
                    show.players[0].current_refresh().unwrap_or(0) * sub_steps
                }
                _ => 0,
            };
            show.step_all(|player| step(player, self.frame / sub_steps))?;
            self.pace.restart();
        }
        Ok(if show.players.iter().all(PanelPlayer::is_exact) {
            PictureState::Exact
        } else {
            PictureState::Approximate
        })
    }
}
