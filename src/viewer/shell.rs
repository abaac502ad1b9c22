//! The window's top level. It shows the start screen until there is a panel and an input, and the viewer after that.
//! It also owns what serves both: the panel chooser, the file dialog, dropping and pasting.

use super::app::{ShellControls, ViewerApp};
use super::background_task::{BackgroundTask, TaskStatus};
use super::chooser::{ChooserEvent, NamedPanel, PanelChooser, PanelSlot};
use super::clipboard::PasteListener;
use super::dialogs::{self, FileDialog};
use super::messages::{OpenedInputs, WorkerCommand};
use super::opening::{InputOpener, OpenOutcome, OpenRequest};
use super::options::ViewerOptions;
use super::start_screen::{StartAction, StartScreen};
use super::theme;
use crate::emulator::ComputeDevice;
use crate::input::{InputOptions, live};
use crate::panel::Panel;
use crate::support::error::{Error, Result};
use crate::support::{TemporaryPath, text};
use crate::viewing::PlaybackSetup;
use eframe::egui::{self, Align2, Color32, Context, FontId, Key, Modifiers, Ui, ViewportCommand};
use eframe::egui_wgpu::RenderState;
use std::path::Path;
use std::sync::mpsc::{self, Receiver, Sender};

/// Everything in the window.
pub struct Shell {
    /// The viewer, once there is a panel and an input.
    pub app: Option<ViewerApp>,
    /// What the viewer will start with. The panels and inputs that are missing are added as they are chosen.
    options: ViewerOptions,
    device: ComputeDevice,
    /// The window's renderer. It is `None` in tests, which have no display.
    render_state: Option<RenderState>,
    pub chooser: PanelChooser,
    pub start_screen: StartScreen,
    /// Whether the start screen is shown as a dialog over the viewer.
    is_start_dialog_open: bool,
    file_dialog: Option<FileDialog>,
    paste_listener: PasteListener,
    opening: Option<BackgroundTask<Result<OpenOutcome>>>,
    /// What will be opened as soon as there is a panel.
    postponed: Option<OpenRequest>,
    /// The notes about inputs that are opened here. They wait in the channel until there is a viewer to show them.
    notes: (Sender<String>, Receiver<String>),
    /// The folders of pasted pictures. An export may still read one, so all are kept until the window closes.
    temporary_folders: Vec<TemporaryPath>,
    is_first_frame: bool,
    pub title: String,
}

/// The title of the window. Without an input, it is that of the start screen.
pub fn title(setup: &PlaybackSetup, input: Option<&Path>) -> String {
    let input = input.map_or("Start".into(), |input| input.file_name().unwrap_or_default().to_string_lossy());
    let panels = if setup.panels.is_empty() { String::new() } else { format!("{} - ", panel_names(setup)) };
    text::one_line(&format!("{panels}{input} - panelemu"))
}

fn panel_names(setup: &PlaybackSetup) -> String {
    setup.panels.iter().map(Panel::name).collect::<Vec<_>>().join(", ")
}

impl Shell {
    pub fn new(options: ViewerOptions, device: ComputeDevice, render_state: Option<RenderState>) -> Self {
        Self {
            app: None,
            title: title(&options.setup, options.first_input()),
            options,
            device,
            render_state,
            chooser: PanelChooser::default(),
            start_screen: StartScreen::new(),
            is_start_dialog_open: false,
            file_dialog: None,
            paste_listener: PasteListener::default(),
            opening: None,
            postponed: None,
            notes: mpsc::channel(),
            temporary_folders: Vec::new(),
            is_first_frame: true,
        }
    }

    /// Handles input and draws the window once.
    pub fn show(&mut self, ui: &mut Ui) {
        let context = &ui.ctx().clone();
        if std::mem::take(&mut self.is_first_frame) {
            self.start(context);
            ui.set_style(context.global_style());
        }
        self.finish_opening(context);
        self.handle_drops_and_keys(context);
        self.start_screen.is_busy = self.opening.is_some();
        self.start_screen.is_waiting_for_panel = self.postponed.is_some();

        let mut action = None;
        if let Some(app) = &mut self.app {
            self.notes.1.try_iter().for_each(|note| app.add_note(note));
            let shell = ShellControls {
                chooser: &mut self.chooser,
                is_start_dialog_open: &mut self.is_start_dialog_open,
                is_opening: self.opening.is_some(),
            };
            app.show(ui, shell);
        } else {
            action = self.start_screen.show_as_page(ui, &panel_names(&self.options.setup));
        }
        // Only one of these dialogs is drawn at a time. The one below comes back when the one above is cancelled.
        if self.file_dialog.is_some() {
            self.show_file_dialog(context);
        } else {
            self.show_chooser(context);
            if self.is_start_dialog_open && !self.chooser.is_open() {
                action = self.start_screen.show_as_dialog(context);
            }
        }
        if let Some(action) = action {
            self.perform(action, context);
        }
        show_drop_hint(context);

        let title = title(self.setup(), self.app.as_ref().map(|app| app.selection.input.as_path()));
        if title != self.title {
            self.title.clone_from(&title);
            context.send_viewport_cmd(ViewportCommand::Title(title));
        }
    }

    fn setup(&self) -> &PlaybackSetup {
        self.app.as_ref().map_or(&self.options.setup, |app| &app.request.setup)
    }

    /// Acts on what the command line gave.
    fn start(&mut self, context: &Context) {
        theme::apply(context);
        for (model, panel) in self.options.models.iter().zip(&self.options.setup.panels) {
            self.chooser.remember(NamedPanel { model: model.clone(), panel: panel.clone() });
        }
        if self.options.first_input().is_some() {
            self.start_viewer(context);
        } else if !self.options.listing.inputs.is_empty() {
            let names = self.options.listing.inputs.clone();
            if live::is_address(&names[0]) {
                // If the server wants a password, the user connects again from the start screen.
                self.start_screen.set_address(&names[0].to_string_lossy());
            }
            self.open(OpenRequest::Names(names), context);
        }
    }

    fn start_viewer(&mut self, context: &Context) {
        // Only the viewer keeps the input, so that a connection ends when something else is opened.
        let input = self.options.input.take();
        let options = ViewerOptions { input, ..self.options.clone() };
        self.app = Some(ViewerApp::new(options, self.device.clone(), context, self.render_state.clone()));
    }

    fn handle_drops_and_keys(&mut self, context: &Context) {
        let dropped: Vec<_> = context
            .input(|input| input.raw.dropped_files.iter().map(|file| file.path().to_owned()).collect());
        if !dropped.is_empty() {
            self.open(OpenRequest::Names(dropped), context);
        }
        let pasted = self.paste_listener.poll(context);
        let has_dialog = context.memory(|memory| memory.top_modal_layer().is_some());
        let are_keys_taken = if self.is_start_dialog_open || self.app.is_none() {
            self.file_dialog.is_some() || self.chooser.is_open()
        } else {
            has_dialog || self.app.as_ref().is_some_and(ViewerApp::is_forwarding)
        };
        if are_keys_taken {
            return;
        }
        if context.input_mut(|input| input.consume_key(Modifiers::COMMAND, Key::O)) {
            self.perform(StartAction::ChooseFile, context);
        }
        if context.text_edit_focused() {
            return;
        }
        if let Some(content) = pasted {
            self.open(OpenRequest::Pasted(content), context);
        }
        if self.app.is_none() && context.input(|input| input.key_pressed(Key::Q)) {
            context.send_viewport_cmd(ViewportCommand::Close);
        }
    }

    fn perform(&mut self, action: StartAction, context: &Context) {
        match action {
            StartAction::ChooseFile => {
                self.file_dialog = Some(FileDialog::open_file_or_folder("Choose a file or folder"));
            }
            StartAction::Paste => self.paste_listener.request_paste(context),
            StartAction::Open(request) => self.open(request, context),
            StartAction::ChoosePanel => self.chooser.open(PanelSlot::First),
            StartAction::CancelOpening => self.opening = None,
            StartAction::Close => {
                self.is_start_dialog_open = false;
                self.start_screen.error = None;
                self.opening = None;
            }
        }
        context.request_repaint();
    }

    fn show_file_dialog(&mut self, context: &Context) {
        match dialogs::show(&mut self.file_dialog, context) {
            Some(path) if self.chooser.is_open() => self.chooser.load_file(path, context),
            Some(path) => self.open(OpenRequest::Names(vec![path]), context),
            None => {}
        }
    }

    fn show_chooser(&mut self, context: &Context) {
        let (setup, models) = match &mut self.app {
            Some(app) => (&mut app.request.setup, &mut app.selection.models),
            None => (&mut self.options.setup, &mut self.options.models),
        };
        let Some(event) = self.chooser.show(context, &setup.panels) else { return };
        match event {
            ChooserEvent::Chosen(slot, panel) => {
                panel.put_into(slot, setup, models);
                self.is_start_dialog_open = false;
                if let Some(request) = self.postponed.take() {
                    self.open(request, context);
                }
            }
            ChooserEvent::OpenFileDialog => {
                self.file_dialog = Some(FileDialog::open("Choose a panel's file"))
            }
            ChooserEvent::Cancelled => {}
        }
        context.request_repaint();
    }

    /// Starts to open something. This replaces an earlier attempt that is still going on.
    fn open(&mut self, request: OpenRequest, context: &Context) {
        let given = &self.options.input_options;
        // The options from the command line, such as the layout of a dump, are meant for the first input only.
        let mut options =
            if self.app.is_some() { InputOptions::new(given.panel_size) } else { given.clone() };
        options.live.is_in_window = true;
        options.live.is_view_only = given.live.is_view_only;
        options.live.may_ask_on_terminal = false;
        let (notes, window) = (self.notes.0.clone(), context.clone());
        let diagnostics = self.options.diagnostics.also_to_window(move |note: &str| {
            let _ = notes.send(note.to_owned());
            window.request_repaint();
        });
        let opener = InputOpener { setup: self.setup().clone(), options, diagnostics };
        self.opening = Some(BackgroundTask::start(context, move || opener.open(request)));
        self.start_screen.error = None;
    }

    fn finish_opening(&mut self, context: &Context) {
        let result = match self.opening.as_ref().map(BackgroundTask::poll) {
            None | Some(TaskStatus::Running) => return,
            Some(TaskStatus::Done(result)) => result,
            Some(TaskStatus::Lost) => Err(Error::Failed("It could not be opened.".to_owned())),
        };
        self.opening = None;
        let outcome = match result {
            Ok(outcome) => outcome,
            Err(error) => return self.show_error(&error),
        };
        self.temporary_folders.extend(outcome.temporary_folder);
        let has_panel_file = outcome.panel_file.is_some();
        if let Some(path) = outcome.panel_file {
            self.chooser.load_file(path, context);
        }
        if let Some(inputs) = outcome.inputs {
            self.show_inputs(inputs, context);
        }
        match outcome.postponed {
            // A panel was chosen in the meantime.
            Some(request) if !self.setup().panels.is_empty() => self.open(request, context),
            Some(request) => {
                self.postponed = Some(request);
                if !has_panel_file {
                    self.chooser.open(PanelSlot::First);
                }
            }
            None => {}
        }
    }

    fn show_inputs(&mut self, inputs: OpenedInputs, context: &Context) {
        self.is_start_dialog_open = false;
        if let Some(app) = &self.app {
            return app.worker.send(WorkerCommand::Open(Box::new(inputs)));
        }
        if let Some(input) = &inputs.input {
            self.options.setup = self.options.setup.for_input(input);
        }
        self.options.listing = inputs.listing;
        self.options.input = inputs.input;
        self.options.input_options = inputs.options;
        self.start_viewer(context);
    }

    /// Shows the error where the user is looking: on the start screen, or else over the picture.
    fn show_error(&mut self, error: &Error) {
        let message = text::one_line(&error.for_window());
        if error.needs_password() {
            self.start_screen.ask_for_password();
        }
        match &mut self.app {
            Some(app) if !self.is_start_dialog_open => app.failure = Some(message),
            _ => self.start_screen.error = Some(message),
        }
    }
}

/// Dims the window while files are dragged over it.
fn show_drop_hint(context: &Context) {
    if context.input(|input| input.raw.hovered_files.is_empty()) {
        return;
    }
    let painter =
        context.layer_painter(egui::LayerId::new(egui::Order::Tooltip, egui::Id::unique("drop hint")));
    let window = context.content_rect();
    painter.rect_filled(window, 0.0, Color32::from_black_alpha(190));
    let font = FontId::proportional(24.0);
    painter.text(window.center(), Align2::CENTER_CENTER, "Drop to open", font, Color32::WHITE);
}
