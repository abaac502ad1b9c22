//! Keyboard shortcuts, and the help window that lists them.

use super::camera::{FIT_WHOLE_PANEL, PanelPlacement, ViewCamera, ZoomMode};
use super::messages::ViewRequest;
use super::overlay::Overlay;
use super::state::{MAX_SLOW_MOTION, PaneVisibility, UiAction, ViewState};
use eframe::egui::{self, Context, Event, Key, ViewportCommand};

const HELP: &[(&str, &str)] = &[
    ("Ctrl+O", "Open a file or folder"),
    ("Ctrl+V", "Paste a picture, a file or a path"),
    ("Space", "Pause or play"),
    (",  .", "One refresh back or forward"),
    ("Left  Right", "Seek by a second"),
    ("Down  Up", "Seek by ten seconds"),
    ("Home", "Back to the start"),
    ("PgDn  PgUp, n  N", "Next or previous input"),
    ("[  ]", "Slower or faster"),
    ("m", "Turn the sound off or on"),
    ("o, held", "Show the source"),
    ("v", "Split with the source"),
    ("Wheel, +  -", "Zoom"),
    ("Drag", "Pan"),
    ("0  1  p", "Fit, one to one, true size"),
    ("g  M", "Mark out-of-gamut colours, or merged shades"),
    ("r", "Review what is hard to read"),
    ("F8", "Live: send pointer and keys to the interface, or stop"),
    ("c", "Hide or show the controls"),
    ("f", "Full screen"),
    ("s", "Save what is shown in the current folder"),
    ("?", "This list"),
    ("q", "Quit"),
];

/// Applies key presses to the state that it borrows.
pub struct ShortcutHandler<'a> {
    pub request: &'a mut ViewRequest,
    pub view_state: &'a mut ViewState,
    pub panes: &'a mut PaneVisibility,
    /// Where the first panel was last drawn.
    pub placement: Option<&'a PanelPlacement>,
    pub actions: &'a mut Vec<UiAction>,
}

impl ShortcutHandler<'_> {
    /// Handles and removes the shortcut keys before any widget sees them, unless a text field has the focus.
    pub fn handle_events(&mut self, context: &Context) {
        if context.text_edit_focused() {
            return;
        }
        self.view_state.is_source_key_down =
            context.input(|input| input.key_down(Key::O) && !input.modifiers.command);
        let mut events = context.input_mut(|input| std::mem::take(&mut input.events));
        events.retain(|event| match *event {
            Event::Key { key, pressed: true, modifiers, .. } if !modifiers.command && !modifiers.alt => {
                // Some keyboard layouts report the question mark as the slash key.
                let key = if key == Key::Slash { Key::Questionmark } else { key };
                !self.handle_key(context, key, modifiers.shift)
            }
            _ => true,
        });
        context.input_mut(|input| input.events = events);
    }

    /// Returns false if the key is not a shortcut.
    fn handle_key(&mut self, context: &Context, key: Key, shifted: bool) -> bool {
        let fullscreen = context.input(|input| input.viewport().fullscreen.unwrap_or(false));
        let overlay = self.request.overlay;
        let slow_motion = &mut self.request.setup.settings.slow_motion;
        let toggled = |wanted: Overlay| if overlay == wanted { Overlay::Off } else { wanted };
        match key {
            Key::Space => self.request.playing = !self.request.playing,
            Key::Comma => self.actions.push(UiAction::Step(-1)),
            Key::Period => self.actions.push(UiAction::Step(1)),
            Key::ArrowLeft => self.actions.push(UiAction::SeekBy(-1.0)),
            Key::ArrowRight => self.actions.push(UiAction::SeekBy(1.0)),
            Key::ArrowDown => self.actions.push(UiAction::SeekBy(-10.0)),
            Key::ArrowUp => self.actions.push(UiAction::SeekBy(10.0)),
            Key::Home => self.actions.push(UiAction::SeekTo(0.0)),
            Key::PageUp => self.actions.push(UiAction::SwitchInput(-1)),
            Key::PageDown => self.actions.push(UiAction::SwitchInput(1)),
            Key::N => self.actions.push(UiAction::SwitchInput(if shifted { -1 } else { 1 })),
            Key::OpenBracket => *slow_motion = (*slow_motion * 2).min(MAX_SLOW_MOTION.max(*slow_motion)),
            Key::CloseBracket => *slow_motion = (*slow_motion / 2).max(1),
            Key::V => self.view_state.is_split = !self.view_state.is_split,
            Key::Plus | Key::Equals => self.zoom_by(2.0),
            Key::Minus => self.zoom_by(0.5),
            Key::Num0 => self.view_state.camera = ViewCamera::centered(FIT_WHOLE_PANEL),
            Key::Num1 => self.view_state.camera = ViewCamera::centered(ZoomMode::Fixed(1.0)),
            Key::P => self.view_state.camera = ViewCamera::centered(ZoomMode::TrueSize),
            Key::G => self.request.overlay = toggled(Overlay::Gamut),
            Key::M if shifted => self.request.overlay = toggled(Overlay::Merged),
            Key::M => self.actions.push(UiAction::ToggleMute),
            Key::R => self.request.overlay = toggled(Overlay::Review),
            Key::C => self.panes.controls = !self.panes.controls,
            Key::F => context.send_viewport_cmd(ViewportCommand::Fullscreen(!fullscreen)),
            Key::S => self.actions.push(UiAction::Save),
            Key::Questionmark => self.panes.key_help = !self.panes.key_help,
            Key::Escape if self.panes.key_help => self.panes.key_help = false,
            Key::Escape if fullscreen => context.send_viewport_cmd(ViewportCommand::Fullscreen(false)),
            Key::Q => context.send_viewport_cmd(ViewportCommand::Close),
            _ => return false,
        }
        true
    }

    fn zoom_by(&mut self, factor: f64) {
        if let Some(placement) = self.placement {
            self.view_state.camera.zoom_about(
                placement,
                placement.viewport_size.map(|side| side / 2.0),
                factor,
            );
        }
    }
}

pub fn show_help(context: &Context, is_open: &mut bool) {
    let window = egui::Window::new("Keyboard shortcuts")
        .collapsible(false)
        .resizable(false)
        .anchor(egui::Align2::CENTER_CENTER, [0.0; 2]);
    window.open(is_open).show(context, |ui| {
        egui::Grid::new("keys").spacing([24.0, 5.0]).min_row_height(0.0).show(ui, |ui| {
            for (keys, meaning) in HELP {
                ui.label(egui::RichText::new(*keys).monospace().strong());
                ui.label(*meaning);
                ui.end_row();
            }
        });
        ui.separator();
        ui.weak("Drop files or a folder here to open them. A file that changes is shown again.");
    });
}
