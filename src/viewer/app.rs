//! The viewer: the picture, and the bars and panes around it. It holds their state, and talks to the worker thread.

use super::canvas::{CanvasLayout, PanelCanvas};
use super::chooser::PanelChooser;
use super::command_line;
use super::controls::ControlPanel;
use super::export::{ExportMenu, ExportSubject};
use super::input_forwarder::InputForwarder;
use super::messages::{PlaybackPosition, ViewRequest, WorkerCommand, WorkerEvent};
use super::options::ViewerOptions;
use super::overlay::Overlay;
use super::playback_bar::{self, PlaybackBar};
use super::playlist_strip::{self, PlaylistStrip};
use super::readout::PixelReadout;
use super::review_pane::ReviewPane;
use super::shortcuts::{self, ShortcutHandler};
use super::state::{PaneVisibility, Selection, UiAction, ViewState};
use super::status_bar::{self, StatusBar};
use super::textures::PanelTextures;
use super::theme;
use super::top_bar::{self, TopBar};
use super::worker::WorkerHandle;
use crate::emulator::ComputeDevice;
use crate::input::live::{FeedStatus, LiveInput};
use crate::support::text;
use crate::viewing::PlaybackSetup;
use eframe::egui::{self, Align2, Color32, Context, Frame, Ui, Vec2, ViewportCommand};
use eframe::egui_wgpu::RenderState;
use std::sync::Arc;
use std::time::{Duration, Instant};

/// The room that the bars and the controls take from the window.
pub const SIZE_AROUND_PICTURE: Vec2 =
    Vec2::new(theme::CONTROLS_WIDTH, top_bar::HEIGHT + playback_bar::HEIGHT + status_bar::HEIGHT);
const MAX_NOTES: usize = 3;
const NOTE_DURATION: Duration = Duration::from_secs(5);

/// The state of the window while it shows an input on at least one panel.
pub struct ViewerApp {
    pub worker: WorkerHandle,
    /// The window's renderer. It is `None` in tests, which have no display.
    render_state: Option<RenderState>,
    /// What the controls ask for.
    pub request: ViewRequest,
    /// The last request that was sent to the worker.
    sent_request: ViewRequest,
    pub selection: Selection,
    pub view_state: ViewState,
    panes: PaneVisibility,
    pub layout: CanvasLayout,
    pub review: ReviewPane,
    pub export: ExportMenu,
    playlist: PlaylistStrip,
    live: Option<Arc<LiveInput>>,
    pub forwarder: Option<InputForwarder>,
    pub textures: Vec<Option<PanelTextures>>,
    pub position: PlaybackPosition,
    pub readout: Option<PixelReadout>,
    pub is_muted: bool,
    /// Short messages, each with the time at which it appeared.
    pub notes: Vec<(String, Instant)>,
    /// The error that is shown over the picture.
    pub failure: Option<String>,
}

/// The parts of the window's top level that the viewer's buttons act on.
pub struct ShellControls<'a> {
    pub chooser: &'a mut PanelChooser,
    pub is_start_dialog_open: &'a mut bool,
    /// Whether another input is being opened now.
    pub is_opening: bool,
}

/// Gives a bar or a side pane its fixed size and its look.
fn fixed(panel: egui::Panel, size: f32) -> egui::Panel {
    panel.resizable(false).exact_size(size).frame(theme::pane_frame())
}

impl ViewerApp {
    /// `options` must have a panel and an input.
    pub fn new(
        options: ViewerOptions,
        device: ComputeDevice,
        context: &Context,
        render_state: Option<RenderState>,
    ) -> Self {
        let request = ViewRequest {
            setup: PlaybackSetup { compare: false, ..options.setup.clone() },
            views: Vec::new(),
            with_source: false,
            overlay: Overlay::Off,
            playing: true,
        };
        Self {
            selection: Selection::new(&options),
            view_state: ViewState::new(&options),
            panes: PaneVisibility { controls: true, key_help: false },
            is_muted: options.muted,
            worker: WorkerHandle::spawn(options, request.clone(), device, context),
            render_state,
            sent_request: request.clone(),
            request,
            layout: CanvasLayout::default(),
            review: ReviewPane::new(context),
            export: ExportMenu::default(),
            playlist: PlaylistStrip::default(),
            live: None,
            forwarder: None,
            textures: Vec::new(),
            position: PlaybackPosition::default(),
            readout: None,
            notes: Vec::new(),
            failure: None,
        }
    }

    /// Whether the pointer and keys go to a live interface.
    pub fn is_forwarding(&self) -> bool {
        self.forwarder.as_ref().is_some_and(|forwarder| forwarder.is_enabled)
    }

    /// Handles input and draws the viewer once.
    pub fn show(&mut self, ui: &mut Ui, shell: ShellControls) {
        let context = &ui.ctx().clone();
        let previous_pointer = self.layout.pointer;
        let actions = &mut Vec::new();
        self.handle_worker_events(context);
        self.handle_keys(context, actions);
        self.show_bars_and_panes(ui, shell, actions);
        egui::CentralPanel::no_frame().show(ui, |ui| self.show_picture(ui));
        shortcuts::show_help(context, &mut self.panes.key_help);

        if actions.iter().any(|action| matches!(action, UiAction::Step(_))) {
            self.request.playing = false;
        }
        if self.request != self.sent_request {
            self.sent_request = self.request.clone();
            self.worker.send(WorkerCommand::SetRequest(Box::new(self.request.clone())));
        }
        for action in actions.drain(..) {
            self.perform_action(action, context);
        }
        if previous_pointer != self.layout.pointer {
            self.worker.send(WorkerCommand::SetPointer(self.layout.pointer));
        }
    }

    /// Gives the keys to a dialog, or else to a live interface, or else to the shortcuts.
    fn handle_keys(&mut self, context: &Context, actions: &mut Vec<UiAction>) {
        if context.memory(|memory| memory.top_modal_layer().is_some()) {
            self.view_state.is_source_key_down = false;
            if let Some(forwarder) = &mut self.forwarder {
                forwarder.release_all();
            }
            return;
        }
        if let Some(forwarder) = &mut self.forwarder {
            forwarder.forward_events(context, &self.layout, &self.request.setup);
        }
        if !self.is_forwarding() {
            let Self { request, view_state, panes, layout, .. } = self;
            let placement = layout.placements.first();
            ShortcutHandler { request, view_state, panes, placement, actions }.handle_events(context);
        }
    }

    /// Each part takes its room from what the earlier ones have left.
    fn show_bars_and_panes(&mut self, ui: &mut Ui, shell: ShellControls, actions: &mut Vec<UiAction>) {
        let is_forwarding = self.is_forwarding();
        let Self { request, selection, view_state, panes, layout, position, .. } = self;
        let subject = ExportSubject {
            setup: &request.setup,
            input: &selection.input,
            has_picture: !self.textures.is_empty(),
            is_animated: position.is_animated,
            is_live: self.live.is_some(),
        };
        let mut top_bar = TopBar {
            is_start_dialog_open: shell.is_start_dialog_open,
            is_opening: shell.is_opening,
            export: &mut self.export,
            subject,
            overlay: &mut request.overlay,
            panes,
            actions,
        };
        fixed(egui::Panel::top("top bar"), top_bar::HEIGHT).show(ui, |ui| top_bar.show(ui));

        let status = StatusBar {
            readout: layout.pointer.and(self.readout.as_ref()),
            is_forwarding,
            is_dropping_frames: position.is_dropping_frames,
        };
        let panel = fixed(egui::Panel::bottom("status bar"), status_bar::HEIGHT).frame(status_bar::frame());
        panel.show(ui, |ui| status.show(ui));

        if panes.controls {
            let mut controls = ControlPanel {
                request,
                view_state,
                models: &mut selection.models,
                chooser: shell.chooser,
                placement: layout.placements.first(),
            };
            fixed(egui::Panel::right("controls"), theme::CONTROLS_WIDTH).show(ui, |ui| {
                egui::ScrollArea::vertical().auto_shrink(false).show(ui, |ui| controls.show(ui));
            });
        }

        let forwarder = self.forwarder.as_mut();
        let mut bar = PlaybackBar { request, forwarder, position, is_muted: self.is_muted, actions };
        fixed(egui::Panel::bottom("playback bar"), playback_bar::HEIGHT).show(ui, |ui| bar.show(ui));
        if self.playlist.is_needed() {
            fixed(egui::Panel::bottom("playlist"), playlist_strip::HEIGHT)
                .show(ui, |ui| self.playlist.show(ui, actions));
        }

        self.review.update(request, view_state);
        if request.overlay == Overlay::Review {
            fixed(egui::Panel::left("review"), theme::REVIEW_WIDTH)
                .show(ui, |ui| self.review.show(ui, &mut request.overlay, &mut view_state.camera, layout));
        }
    }

    /// Draws the panels, and the boxes and messages that lie over them.
    fn show_picture(&mut self, ui: &mut Ui) {
        self.request.with_source = self.view_state.is_split || self.view_state.is_source_key_down;
        self.layout = PanelCanvas {
            is_forwarding: self.is_forwarding(),
            request: &mut self.request,
            view_state: &mut self.view_state,
            textures: &self.textures,
        }
        .show(ui);
        self.review.paint_boxes(ui, &self.layout);
        self.show_messages(ui);
        if let Some(export) = self.export.show(ui, &self.layout.split_fractions) {
            self.worker.send(WorkerCommand::Export(export));
        }
    }

    fn perform_action(&mut self, action: UiAction, context: &Context) {
        match action {
            UiAction::Step(by) => self.worker.send(WorkerCommand::Step(by)),
            UiAction::SeekTo(seconds) => self.worker.send(WorkerCommand::SeekTo(seconds)),
            UiAction::SeekBy(seconds) => self.worker.send(WorkerCommand::SeekBy(seconds)),
            UiAction::SwitchInput(by) => self.worker.send(WorkerCommand::SwitchInput(by)),
            UiAction::SelectInput(index) => self.worker.send(WorkerCommand::SelectInput(index)),
            UiAction::Save => self.worker.send(WorkerCommand::Save(self.layout.split_fractions.clone())),
            UiAction::ToggleMute => {
                self.is_muted = !self.is_muted;
                self.worker.send(WorkerCommand::SetMuted(self.is_muted));
                // Without a sound track there is no button, so nothing else would show the change.
                if !self.position.has_sound {
                    let state = if self.is_muted { "off" } else { "on" };
                    self.add_note(format!("Sound is {state}. To mark merged shades, press Shift+M."));
                }
            }
            UiAction::CopyCommandLine => {
                context.copy_text(command_line::for_current_view(
                    &self.selection,
                    &self.request,
                    &self.view_state,
                    &self.layout.placements,
                    self.position,
                ));
                self.add_note("Copied the command for this view.".to_owned());
            }
        }
        context.request_repaint();
    }

    pub fn add_note(&mut self, note: String) {
        self.notes.push((note, Instant::now()));
        self.notes.drain(..self.notes.len().saturating_sub(MAX_NOTES));
    }

    fn handle_worker_events(&mut self, context: &Context) {
        let mut newest = None;
        for event in self.worker.events.try_iter().collect::<Vec<_>>() {
            match event {
                WorkerEvent::Pictures(pictures, position) => {
                    newest = Some(pictures);
                    self.position = position;
                }
                WorkerEvent::Frames(frames) => self.review.set_frames(frames),
                WorkerEvent::Readout(readout) => self.readout = readout,
                WorkerEvent::InputSelected { name, options, position } => {
                    self.selection.input = name;
                    self.selection.input_options = *options;
                    self.playlist.position = position;
                }
                WorkerEvent::PlaylistChanged(names) => self.playlist.set_names(names),
                WorkerEvent::ContentSize(size) => self.request.setup.content_size = size,
                WorkerEvent::LiveInput(live) => {
                    self.forwarder = live.clone().and_then(InputForwarder::new);
                    self.live = live;
                }
                WorkerEvent::ProgramEnded => context.send_viewport_cmd(ViewportCommand::Close),
                WorkerEvent::Note(note) => self.add_note(note),
                WorkerEvent::Failed(reason) => self.failure = Some(reason),
                WorkerEvent::Recovered => self.failure = None,
            }
        }
        if let Some(pictures) = newest {
            let mut previous = std::mem::take(&mut self.textures).into_iter();
            let load = |picture: Option<_>| {
                let previous = previous.next().flatten();
                picture.map(|picture| {
                    PanelTextures::load(context, self.render_state.as_ref(), picture, previous)
                })
            };
            self.textures = pictures.into_iter().map(load).collect();
            self.worker.send(WorkerCommand::PicturesDrawn);
        }
    }

    /// Explains why a live input's picture does not change, if there is a reason.
    pub fn live_status_message(&self) -> Option<String> {
        match self.live.as_ref()?.feed.status() {
            FeedStatus::Waiting(reason) => Some(text::one_line(&reason)),
            FeedStatus::Ended(_, None) => Some("The input has ended.".to_owned()),
            _ => None,
        }
    }

    /// Shows the notes and the error in the bottom left corner of the canvas.
    fn show_messages(&mut self, ui: &Ui) {
        self.notes.retain(|(_, since)| since.elapsed() < NOTE_DURATION);
        if let Some((_, since)) = self.notes.first() {
            ui.request_repaint_after(NOTE_DURATION.saturating_sub(since.elapsed()));
        }
        let waiting = self.live_status_message();
        if self.notes.is_empty() && self.failure.is_none() && waiting.is_none() {
            return;
        }
        let available = ui.max_rect();
        let area = egui::Area::new(ui.scope_id().with("messages"))
            .pivot(Align2::LEFT_BOTTOM)
            .fixed_pos(available.left_bottom() + egui::vec2(12.0, -12.0));
        area.show(ui.ctx(), |ui| {
            ui.set_max_width((available.width() - 40.0).max(40.0));
            for note in self.notes.iter().map(|(note, _)| note).chain(&waiting) {
                Frame::popup(ui.style()).show(ui, |ui| ui.label(note));
            }
            if let Some(failure) = &self.failure {
                let red_frame = Frame::popup(ui.style()).fill(Color32::from_rgb(110, 24, 24));
                let is_dismissed = red_frame.show(ui, |ui| {
                    ui.colored_label(Color32::WHITE, failure);
                    theme::button(ui, "Dismiss", "Hide this message").clicked()
                });
                if is_dismissed.inner {
                    self.failure = None;
                }
            }
        });
    }
}
