//! The worker thread's loop: it handles the window's commands, opens inputs, and renders the frames that are due.

use super::event_sender::EventSender;
use super::file_watcher::WATCH_INTERVAL;
use super::playback::{Accuracy, PlaybackState, Timeline};
use super::playlist::{OpenReason, Playlist};
use super::readout_schedule::ReadoutSchedule;
use super::renderer::ViewerRenderer;
use crate::emulator::ComputeDevice;
use crate::emulator::settings::View;
use crate::input::Input;
use crate::input::folder::InputList;
use crate::input::live::LiveInput;
use crate::output;
use crate::playback::TimeRange;
use crate::support::diagnostics::Diagnostics;
use crate::support::error::{Error, Result};
use crate::support::unused_file_name;
use crate::viewer::audio::SoundPlayer;
use crate::viewer::export::{ExportKind, ExportRequest, ExportSnapshot, ExportThread};
use crate::viewer::messages::{OpenedInputs, ShownFrames, ViewRequest, WorkerCommand, WorkerEvent};
use crate::viewer::options::ViewerOptions;
use crate::viewer::overlay::Overlay;
use crate::viewing::PlaybackSetup;
use std::sync::Arc;
use std::sync::mpsc::{Receiver, RecvTimeoutError, Sender};
use std::time::{Duration, Instant};

/// All state of the worker thread. It connects the playlist, the playback state and the renderer to the window.
pub struct ViewerWorker {
    renderer: ViewerRenderer,
    playlist: Playlist,
    playback: PlaybackState,
    readout: ReadoutSchedule,
    sound: SoundPlayer,
    /// The window's latest request.
    request: ViewRequest,
    /// The part of each input that is played.
    time_range: TimeRange,
    /// The content size that the window has been told about.
    content_size: Option<[f64; 2]>,
    /// The live input that the window has been told about.
    live: Option<Arc<LiveInput>>,
    /// The latest export. It is cancelled when the worker ends.
    export_thread: Option<ExportThread>,
    diagnostics: Diagnostics,
    events: EventSender,
    /// Sends to this worker's own command queue, so that a live input can wake it.
    wake_sender: Sender<WorkerCommand>,
}

impl ViewerWorker {
    pub fn new(
        options: ViewerOptions,
        request: ViewRequest,
        device: ComputeDevice,
        events: EventSender,
        wake_sender: Sender<WorkerCommand>,
    ) -> Self {
        let now = Instant::now();
        let diagnostics = events.copy_notes_to_window(options.diagnostics);
        note_unused_files(&options.listing, &diagnostics);
        let mut playlist = Playlist::new(options.listing.inputs, options.input_options, now);
        if let Some(input) = options.input {
            playlist.set_current(input);
        }
        let timeline = Timeline::new(&request.setup, options.time_range, playlist.current(), None);
        let mut playback = PlaybackState::new(timeline, now);
        playback.set_paused(!request.playing, now);
        Self {
            renderer: ViewerRenderer::new(device, &diagnostics),
            playlist,
            playback,
            readout: ReadoutSchedule::new(now),
            sound: SoundPlayer::new(options.muted, &diagnostics),
            content_size: request.setup.content_size,
            request,
            time_range: options.time_range,
            live: None,
            export_thread: None,
            diagnostics,
            events,
            wake_sender,
        }
    }

    /// Runs until the window sends `Quit`. Errors are shown in the window, and do not end the loop.
    pub fn run(mut self, commands: &Receiver<WorkerCommand>) {
        self.announce_playlist();
        loop {
            let first_command = match commands.recv_timeout(self.next_timeout()) {
                Ok(command) => Some(command),
                Err(RecvTimeoutError::Timeout) => None,
                Err(RecvTimeoutError::Disconnected) => return,
            };
            for command in first_command.into_iter().chain(commands.try_iter()) {
                if matches!(command, WorkerCommand::Quit) {
                    return;
                }
                let result = self.handle_command(command, Instant::now());
                self.report_error(result);
            }
            // Rendering can take long, and the sound must follow a pause or a seek at once.
            self.update_sound();
            let result = self.update();
            self.update_sound();
            self.report_error(result);
        }
    }

    fn update_sound(&self) {
        self.sound.follow(self.playlist.current(), self.playback.picture_clock());
    }

    /// How long to wait for a command before there is other work.
    fn next_timeout(&self) -> Duration {
        let time_to_tick = self.playback.time_to_next_tick(Instant::now());
        time_to_tick.map_or(WATCH_INTERVAL, |time| time.min(WATCH_INTERVAL))
    }

    fn report_error(&self, result: Result<()>) {
        if let Err(error) = result {
            self.events.send(WorkerEvent::Failed(error.for_window()));
        }
    }

    /// The timeline for the current input and settings. Playback must be given it whenever they change.
    fn timeline(&self) -> Timeline {
        // Only a live input stops playing when its picture has settled.
        let warmup = if self.live.is_some() { self.renderer.warmup_refreshes() } else { None };
        Timeline::new(&self.request.setup, self.time_range, self.playlist.current(), warmup)
    }

    fn handle_command(&mut self, command: WorkerCommand, now: Instant) -> Result<()> {
        self.playback.note_activity(now);
        match command {
            WorkerCommand::SetRequest(request) => self.set_request(*request, now),
            WorkerCommand::SetPointer(pointer) => self.readout.set_pointer(pointer),
            WorkerCommand::Step(frames) => self.playback.step(frames, now),
            WorkerCommand::SeekTo(seconds) => self.playback.seek_to(seconds, now),
            WorkerCommand::SeekBy(seconds) => self.playback.seek_by(seconds, now),
            WorkerCommand::SwitchInput(offset) => self.switch_input(offset),
            WorkerCommand::SelectInput(index) => self.select_input(index),
            WorkerCommand::Open(inputs) => self.replace_playlist(*inputs, now)?,
            WorkerCommand::Save(split_fractions) => self.save_picture(&split_fractions)?,
            WorkerCommand::SetMuted(is_muted) => self.sound.set_muted(is_muted),
            WorkerCommand::Export(export) => self.start_export(export),
            WorkerCommand::PicturesDrawn => self.playback.pictures_drawn(now),
            WorkerCommand::LiveInputChanged | WorkerCommand::Quit => {}
        }
        Ok(())
    }

    fn set_request(&mut self, request: ViewRequest, now: Instant) {
        let has_setup_changed = request.setup != self.request.setup;
        self.request = request;
        self.playback.set_paused(!self.request.playing, now);
        if has_setup_changed {
            self.playback.change_frame_rate(self.timeline());
        }
        self.playback.invalidate_pictures();
    }

    /// Does the work that needs no command: it opens inputs, and sends the pictures and the readout that are due.
    fn update(&mut self) -> Result<()> {
        // The window must learn that a live input is gone, even if the next input cannot be opened.
        let opened = self.open_input_if_needed();
        let followed = self.follow_live_input();
        opened?;
        followed?;
        self.follow_content_size();
        if let Some(live) = &self.live {
            live.resize_program_screen(|size| self.request.setup.program_screen_size(size));
        }
        if let Some(accuracy) = self.playback.tick(Instant::now()) {
            let had_failed = self.playback.has_failed();
            if let Err(error) = self.send_pictures(accuracy) {
                self.playback.rendering_failed();
                return Err(error);
            }
            if had_failed {
                self.events.send(WorkerEvent::Recovered);
            }
        }
        if self.readout.is_due(self.playback.is_playing(), Instant::now()) && !self.playback.has_failed() {
            let readout = self.readout.pointer().and_then(|pointer| self.renderer.read_pixel(pointer));
            self.events.send(WorkerEvent::Readout(readout));
            self.readout.mark_as_read(Instant::now());
        }
        Ok(())
    }

    // Inputs.

    fn announce_playlist(&self) {
        self.events.send(WorkerEvent::PlaylistChanged(self.playlist.names().to_vec()));
        self.announce_selection();
    }

    fn announce_selection(&self) {
        self.events.send(WorkerEvent::InputSelected {
            name: self.playlist.selected_name().to_owned(),
            options: Box::new(self.playlist.selected_options()),
            position: self.playlist.position(),
        });
    }

    fn select_input(&mut self, index: usize) {
        let selected = self.playlist.position().index;
        if index != selected {
            self.switch_input(index as isize - selected as isize);
        }
    }

    fn switch_input(&mut self, offset: isize) {
        if self.playlist.switch_by(offset) {
            self.renderer.unload();
            self.playback.set_timeline(self.timeline());
            self.announce_selection();
        }
    }

    /// Shows these inputs instead of the current ones. A single bad file changes nothing.
    /// A bad file among several stays in the list, and shows its error when it is selected.
    fn replace_playlist(&mut self, inputs: OpenedInputs, now: Instant) -> Result<()> {
        let OpenedInputs { listing, input, options } = inputs;
        let mut playlist = Playlist::new(listing.inputs.clone(), options, now);
        if let Some(input) = input {
            self.renderer.load(&self.request.setup, &input)?;
            playlist.set_current(input);
            self.events.send(WorkerEvent::Recovered);
        } else {
            self.renderer.unload();
        }
        self.playlist = playlist;
        self.time_range = TimeRange::default();
        note_unused_files(&listing, &self.diagnostics);
        self.announce_playlist();
        self.playback.input_opened(self.timeline(), Instant::now());
        self.playback.seek_to(0.0, Instant::now());
        Ok(())
    }

    fn open_input_if_needed(&mut self) -> Result<()> {
        let Some(reason) = self.playlist.poll(Instant::now()) else { return Ok(()) };
        if reason == OpenReason::Selected {
            // This comes first, so that the previous input's picture is cleared even if opening fails.
            self.playback.input_selected();
            self.readout.invalidate();
        }
        let input = self.playlist.open_selected(&self.diagnostics)?;
        self.show_input(input)
    }

    /// Makes `input` the current input, unless its first frame cannot be read.
    fn show_input(&mut self, input: Input) -> Result<()> {
        self.renderer.load(&self.request.setup, &input)?;
        self.playlist.set_current(input);
        self.playback.input_opened(self.timeline(), Instant::now());
        self.events.send(WorkerEvent::Recovered);
        Ok(())
    }

    /// Tells the window and the playback state about a live input's start, its changes and its end.
    fn follow_live_input(&mut self) -> Result<()> {
        let live = self.playlist.current().and_then(Input::live).cloned();
        if live.as_ref().map(Arc::as_ptr) != self.live.as_ref().map(Arc::as_ptr) {
            self.set_live_input(live.clone());
        }
        let Some(live) = live else { return Ok(()) };
        let has_just_ended =
            self.playback.follow_live_input(live.feed.changes(), live.feed.has_ended(), Instant::now());
        if !has_just_ended {
            return Ok(());
        }
        match self.playlist.current().and_then(Input::as_stored_file) {
            // What came through a pipe has been stored, and now plays like any other file.
            Some(stored) => {
                self.playback.rewind();
                self.show_input(stored?)?;
                self.follow_live_input()
            }
            None if live.is_program() => {
                self.events.send(WorkerEvent::ProgramEnded);
                Ok(())
            }
            None => live.outcome(),
        }
    }

    /// Tells the window about a new size of the content. The size of a live input can change at any time.
    fn follow_content_size(&mut self) {
        let Some(input) = self.playlist.current() else { return };
        self.request.setup.note_turned_content(input, &self.diagnostics);
        if self.request.setup.auto_rotate && input.content_size() != self.content_size {
            self.content_size = input.content_size();
            self.events.send(WorkerEvent::ContentSize(self.content_size));
        }
    }

    fn set_live_input(&mut self, live: Option<Arc<LiveInput>>) {
        self.events.send(WorkerEvent::LiveInput(live.clone()));
        if let Some(live) = &live {
            let wake_sender = self.wake_sender.clone();
            live.feed.on_change(move || {
                let _ = wake_sender.send(WorkerCommand::LiveInputChanged);
            });
        }
        self.playback.set_live(live.is_some());
        self.live = live;
        self.playback.set_timeline(self.timeline());
    }

    // Pictures.

    /// The window's request, for showing the current input.
    fn current_request(&self) -> ViewRequest {
        self.playlist.current().map_or_else(|| self.request.clone(), |input| self.request.for_input(input))
    }

    /// Brings the emulators to `request` and the current frame, and returns the accuracy that was reached.
    fn emulate_current_frame(&mut self, request: &ViewRequest, accuracy: Accuracy) -> Result<Accuracy> {
        let Some(input) = self.playlist.current() else { return Ok(Accuracy::Exact) };
        let started_at = Instant::now();
        if self.renderer.apply_setup(&request.setup, input)? {
            self.playback.restart_clock(started_at);
        }
        self.renderer.focus_on(&request.views, self.playback.is_playing())?;
        self.playback.set_timeline(self.timeline());
        if !self.playback.is_animated() {
            self.renderer.show_still()?;
            return Ok(Accuracy::Exact);
        }
        while self.playback.is_past_time_range() || !self.renderer.go_to(self.playback.refresh(), accuracy)? {
            if self.playback.frame() == 0 {
                return Err(Error::file(&input.name, "it has no frames"));
            }
            self.playback.end_reached(self.renderer.current_refresh());
            // Going back can be slow, so the clock restarts only after it.
            self.renderer.go_to(self.playback.refresh(), accuracy)?;
            self.playback.restart_clock(Instant::now());
        }
        Ok(self.renderer.accuracy())
    }

    fn send_pictures(&mut self, wanted_accuracy: Accuracy) -> Result<()> {
        let request = self.current_request();
        let accuracy = self.emulate_current_frame(&request, wanted_accuracy)?;
        let pictures = self.renderer.render_for_window(&request, self.playback.sub_step())?;
        if request.overlay == Overlay::Review {
            self.send_frames(&request.setup)?;
        }
        let now = Instant::now();
        self.events.send(WorkerEvent::Pictures(pictures, self.playback.position(accuracy, now)));
        self.playback.pictures_sent(accuracy, now);
        if self.readout.pointer().is_some() {
            self.readout.invalidate();
        }
        Ok(())
    }

    /// Gives the window the frames to review.
    fn send_frames(&self, setup: &PlaybackSetup) -> Result<()> {
        let frames = self.renderer.current_frames()?;
        let shown = |input: &Input| ShownFrames { input: input.name.clone(), setup: setup.clone(), frames };
        self.events.send(WorkerEvent::Frames(self.playlist.current().map(shown).map(Arc::new)));
        Ok(())
    }

    // Files.

    fn start_export(&mut self, export: ExportRequest) {
        let snapshot = self.snapshot_for(&export);
        self.export_thread = Some(ExportThread::start(export, snapshot));
    }

    /// Copies what an export needs. Only a picture is rendered here, because it needs the emulators' state.
    fn snapshot_for(&mut self, export: &ExportRequest) -> Result<ExportSnapshot> {
        let mut request = self.current_request();
        let window_view = self.request.views.iter().flatten().next();
        let window_view = window_view.ok_or_else(|| Error::Failed("no panel is on screen".to_owned()))?;
        let view = View { crop: None, zoom: 1.0, ..*window_view };
        if export.kind == ExportKind::FullSizePicture {
            request.views = vec![Some(view); request.setup.panels.len()];
            self.playback.invalidate_pictures();
        }
        self.emulate_for_file(&request)?;
        let picture = match export.kind {
            ExportKind::PictureAsShown | ExportKind::FullSizePicture => {
                self.renderer.render_for_file(&request, self.playback.sub_step(), &export.split_fractions)?
            }
            ExportKind::Video | ExportKind::Report => None,
        };
        Ok(ExportSnapshot {
            setup: PlaybackSetup { compare: request.with_source, ..request.setup },
            view,
            time_range: self.time_range,
            names: self.playlist.names().to_vec(),
            input_options: self.playlist.options().clone(),
            input: self.playlist.current().cloned(),
            frames: self.renderer.current_frames()?,
            picture,
            device: self.renderer.device().clone(),
            diagnostics: self.diagnostics.clone(),
        })
    }

    /// Makes the emulators exact and up to date. While playing, the frame that is on screen is taken as it is.
    fn emulate_for_file(&mut self, request: &ViewRequest) -> Result<()> {
        if !self.renderer.is_loaded() || self.playback.needs_pictures() || !self.playback.is_playing() {
            self.emulate_current_frame(request, Accuracy::Exact)?;
        }
        Ok(())
    }

    /// Saves what is on screen as a PNG file in the working directory.
    fn save_picture(&mut self, split_fractions: &[f32]) -> Result<()> {
        let request = self.current_request();
        self.emulate_for_file(&request)?;
        let picture = self.renderer.render_for_file(&request, self.playback.sub_step(), split_fractions)?;
        let (Some(picture), Some(input)) = (picture, self.playlist.current()) else {
            return Err(Error::Failed("nothing is on screen to save".to_owned()));
        };
        let name = unused_file_name(&self.request.setup.file_stem(input), "png");
        output::save_png(&name, &picture)?;
        self.events.send(WorkerEvent::Note(format!("Saved {}", name.display())));
        Ok(())
    }
}

/// Tells the user which of the given files and folders are not in the list of inputs.
fn note_unused_files(listing: &InputList, diagnostics: &Diagnostics) {
    listing.note_skipped(diagnostics);
    for error in &listing.errors {
        diagnostics.note_error(error);
    }
}
