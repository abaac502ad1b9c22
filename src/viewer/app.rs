//! The viewer's top level: it holds the window's state, lays out its parts, and talks to the worker thread.

use super::canvas::{CanvasLayout, PanelCanvas};
use super::command_line;
use super::controls::ControlPanel;
use super::input_forwarder::InputForwarder;
use super::messages::{PlaybackPosition, PlaylistPosition, ViewRequest, WorkerCommand, WorkerEvent};
use super::options::ViewerOptions;
use super::overlay::Overlay;
use super::playback_bar::{self, PlaybackBar};
use super::readout::PixelReadout;
use super::shortcuts::{self, ShortcutHandler};
use super::state::{PaneVisibility, Selection, UiAction, ViewState};
use super::textures::PanelTextures;
use super::worker::WorkerHandle;
use crate::emulator::ComputeDevice;
use crate::input::live::{FeedStatus, LiveInput};
use crate::panel::Panel;
use crate::playback::PlaybackSetup;
use crate::support::text;
use eframe::egui::{self, Align2, Color32, Context, Frame, Ui, ViewportCommand};
use eframe::egui_wgpu::RenderState;
use std::path::Path;
use std::sync::Arc;
use std::time::{Duration, Instant};

const CONTROLS_WIDTH: f32 = 290.0;
const MAX_NOTES: usize = 3;
const NOTE_DURATION: Duration = Duration::from_secs(5);
/// It is neither black nor white, so that the edge of the panel shows.
const BACKGROUND_COLOR: Color32 = Color32::from_gray(46);

/// The state of the viewer window.
pub struct ViewerApp {
    pub worker: WorkerHandle,
    /// The window's renderer. It is `None` in tests, which have no display.
    render_state: Option<RenderState>,
    /// What the controls ask for.
    pub request: ViewRequest,
    /// The last request that was sent to the worker.
    sent_request: ViewRequest,
    selection: Selection,
    pub view_state: ViewState,
    panes: PaneVisibility,
    pub layout: CanvasLayout,
    live: Option<Arc<LiveInput>>,
    pub forwarder: Option<InputForwarder>,
    pub textures: Vec<Option<PanelTextures>>,
    playlist_position: PlaylistPosition,
    pub position: PlaybackPosition,
    pub readout: Option<PixelReadout>,
    /// Short messages, each with the time at which it appeared.
    pub notes: Vec<(String, Instant)>,
    /// The error that is shown over the picture.
    pub failure: Option<String>,
    pub title: String,
}

/// The title of the window.
pub fn title(setup: &PlaybackSetup, input: &Path) -> String {
    let panel_names: Vec<_> = setup.panels.iter().map(Panel::name).collect();
    text::one_line(&format!(
        "{} - {} - panelemu",
        panel_names.join(", "),
        input.file_name().unwrap_or_default().display()
    ))
}

/// The initial size of the window. It fits the panels at zoom 1, within limits that suit a usual monitor.
pub fn window_size(setup: &PlaybackSetup) -> [f32; 2] {
    let [width, height] = setup.mounted_size(&setup.panels[0]).to_f64().map(|side| side as f32);
    [
        (width * setup.panels.len() as f32 + CONTROLS_WIDTH).clamp(1000.0, 1900.0),
        (height + playback_bar::HEIGHT).clamp(680.0, 1140.0),
    ]
}

impl ViewerApp {
    pub fn new(
        options: ViewerOptions,
        device: ComputeDevice,
        context: &Context,
        render_state: Option<RenderState>,
    ) -> Self {
        context.set_theme(egui::Theme::Dark);
        context.all_styles_mut(|style| {
            style.visuals.widgets.noninteractive.fg_stroke.color = Color32::from_gray(200)
        });
        let request = ViewRequest {
            setup: PlaybackSetup { compare: false, ..options.setup.clone() },
            views: Vec::new(),
            with_source: false,
            overlay: Overlay::Off,
            playing: true,
        };
        Self {
            title: title(&request.setup, &options.listing.inputs[0]),
            selection: Selection::new(&options),
            view_state: ViewState::new(&options),
            panes: PaneVisibility { controls: true, key_help: false },
            worker: WorkerHandle::spawn(options, request.clone(), device, context),
            render_state,
            sent_request: request.clone(),
            request,
            layout: CanvasLayout::default(),
            live: None,
            forwarder: None,
            textures: Vec::new(),
            playlist_position: PlaylistPosition::default(),
            position: PlaybackPosition::default(),
            readout: None,
            notes: Vec::new(),
            failure: None,
        }
    }

    /// Handles input and draws the window once.
    pub fn show(&mut self, ui: &mut Ui) {
        let context = ui.ctx().clone();
        let previous_pointer = self.layout.pointer;
        self.handle_worker_events(&context);
        let dropped: Vec<_> = context
            .input(|input| input.raw.dropped_files.iter().map(|file| file.path().to_owned()).collect());
        if !dropped.is_empty() {
            self.worker.send(WorkerCommand::Open(dropped));
        }
        let Self { request, selection, view_state, panes, position, forwarder, .. } = self;
        if let Some(forwarder) = forwarder {
            forwarder.forward_events(&context, &self.layout, &request.setup);
        }
        let is_forwarding = forwarder.as_ref().is_some_and(|forwarder| forwarder.is_enabled);
        let placement = self.layout.placements.first();
        let actions = &mut Vec::new();
        if !is_forwarding {
            ShortcutHandler { request, view_state, panes, placement, actions }.handle_events(&context);
        }
        if panes.controls {
            let mut controls = ControlPanel { request, view_state, selection, placement, actions };
            let panel = egui::Panel::right("controls").resizable(false).exact_size(CONTROLS_WIDTH);
            panel.show(ui, |ui| egui::ScrollArea::vertical().show(ui, |ui| controls.show(ui)));
        }
        let readout = if previous_pointer.is_some() { self.readout.as_ref() } else { None };
        let mut bar = PlaybackBar {
            request,
            panes,
            forwarder: forwarder.as_mut(),
            playlist_position: self.playlist_position,
            position,
            readout,
            actions,
        };
        egui::Panel::bottom("playback bar").exact_size(playback_bar::HEIGHT).show(ui, |ui| bar.show(ui));
        request.with_source = view_state.is_split || view_state.is_source_key_down;
        egui::CentralPanel::no_frame().show(ui, |ui| {
            self.layout = PanelCanvas {
                request: &mut self.request,
                view_state: &mut self.view_state,
                textures: &self.textures,
                is_forwarding,
            }
            .show(ui);
            self.show_messages(ui);
        });
        shortcuts::show_help(&context, &mut self.panes.key_help);

        if actions.iter().any(|action| matches!(action, UiAction::Step(_))) {
            self.request.playing = false;
        }
        if self.request != self.sent_request {
            self.sent_request = self.request.clone();
            self.worker.send(WorkerCommand::SetRequest(Box::new(self.request.clone())));
        }
        for action in actions.drain(..) {
            self.perform_action(action, &context);
        }
        if previous_pointer != self.layout.pointer {
            self.worker.send(WorkerCommand::SetPointer(self.layout.pointer));
        }
        let title = title(&self.request.setup, &self.selection.input);
        if title != self.title {
            self.title.clone_from(&title);
            context.send_viewport_cmd(ViewportCommand::Title(title));
        }
    }

    fn perform_action(&mut self, action: UiAction, context: &Context) {
        match action {
            UiAction::Step(by) => self.worker.send(WorkerCommand::Step(by)),
            UiAction::SeekTo(seconds) => self.worker.send(WorkerCommand::SeekTo(seconds)),
            UiAction::SeekBy(seconds) => self.worker.send(WorkerCommand::SeekBy(seconds)),
            UiAction::SwitchInput(by) => self.worker.send(WorkerCommand::SwitchInput(by)),
            UiAction::Save => self.worker.send(WorkerCommand::Save(self.layout.split_fractions.clone())),
            UiAction::CopyCommandLine => {
                context.copy_text(command_line::for_current_view(
                    &self.selection,
                    &self.request,
                    &self.view_state,
                    &self.layout.placements,
                    self.position,
                ));
                self.add_note("Copied. Add -o FILE to it to render this view.".to_owned());
                context.request_repaint();
            }
        }
    }

    fn add_note(&mut self, note: String) {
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
                WorkerEvent::Readout(readout) => self.readout = readout,
                WorkerEvent::InputSelected { name, options, position } => {
                    self.selection.input = name;
                    self.selection.input_options = *options;
                    self.playlist_position = position;
                }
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
                    ui.button("Dismiss").clicked()
                });
                if is_dismissed.inner {
                    self.failure = None;
                }
            }
        });
    }
}

impl eframe::App for ViewerApp {
    fn ui(&mut self, ui: &mut Ui, _: &mut eframe::Frame) {
        self.show(ui);
    }

    fn clear_color(&self, _: &egui::Visuals) -> [f32; 4] {
        BACKGROUND_COLOR.to_normalized_gamma_f32()
    }
}
