//! The keyboard.

use super::camera::{Camera, Pose, WHOLE, Zoom};
use super::messages::Wish;
use super::overlay::Overlay;
use super::state::{Panes, Request, SLOWEST, Sight};
use eframe::egui::{self, Context, Event, Key, ViewportCommand};

const HELP: &[(&str, &str)] = &[
    ("Space", "Pause or play"),
    (",  .", "One refresh back or on"),
    ("Left  Right", "Seek by a second"),
    ("Down  Up", "Seek by ten seconds"),
    ("Home", "Back to the start"),
    ("PgDn  PgUp, n  N", "Next or previous input"),
    ("[  ]", "Slower or faster"),
    ("o, held", "Show the source"),
    ("v", "Split with the source"),
    ("Wheel, +  -", "Zoom"),
    ("Drag", "Pan"),
    ("0  1  p", "Fit, one to one, true size"),
    ("g  m  r", "Mark missing colours, merged shades, what is hard to read"),
    ("F8", "Live: pointer and keys to the interface, or back"),
    ("c", "Hide or show the controls"),
    ("f", "Full screen"),
    ("s", "Save what is shown"),
    ("?", "This list"),
    ("q", "Quit"),
];

pub struct Keys<'a> {
    pub wish: &'a mut Wish,
    pub sight: &'a mut Sight,
    pub panes: &'a mut Panes,
    /// The first panel's.
    pub pose: Option<&'a Pose>,
    pub requests: &'a mut Vec<Request>,
}

impl Keys<'_> {
    /// Takes its keys before any widget sees them, unless a number is being typed.
    pub fn take(&mut self, context: &Context) {
        if context.text_edit_focused() {
            return;
        }
        self.sight.source_held = context.input(|input| input.key_down(Key::O));
        let mut events = context.input_mut(|input| std::mem::take(&mut input.events));
        events.retain(|event| match *event {
            Event::Key { key, pressed: true, modifiers, .. } if !modifiers.command && !modifiers.alt => {
                // Some layouts report the key that has the question mark on it.
                !self.press(context, if key == Key::Slash { Key::Questionmark } else { key }, modifiers.shift)
            }
            _ => true,
        });
        context.input_mut(|input| input.events = events);
    }

    /// Whether the key means something here.
    fn press(&mut self, context: &Context, key: Key, shifted: bool) -> bool {
        let fullscreen = context.input(|input| input.viewport().fullscreen.unwrap_or(false));
        let (overlay, slow_motion) = (self.wish.overlay, &mut self.wish.setup.settings.slow_motion);
        let toggled = |wanted: Overlay| if overlay == wanted { Overlay::Off } else { wanted };
        match key {
            Key::Space => self.wish.playing ^= true,
            Key::Comma => self.requests.push(Request::Step(-1)),
            Key::Period => self.requests.push(Request::Step(1)),
            Key::ArrowLeft => self.requests.push(Request::SeekBy(-1.0)),
            Key::ArrowRight => self.requests.push(Request::SeekBy(1.0)),
            Key::ArrowDown => self.requests.push(Request::SeekBy(-10.0)),
            Key::ArrowUp => self.requests.push(Request::SeekBy(10.0)),
            Key::Home => self.requests.push(Request::SeekTo(0.0)),
            Key::PageUp => self.requests.push(Request::Turn(-1)),
            Key::PageDown => self.requests.push(Request::Turn(1)),
            Key::N => self.requests.push(Request::Turn(if shifted { -1 } else { 1 })),
            Key::OpenBracket => *slow_motion = (*slow_motion * 2).min(SLOWEST.max(*slow_motion)),
            Key::CloseBracket => *slow_motion = (*slow_motion / 2).max(1),
            Key::V => self.sight.splitting ^= true,
            Key::Plus | Key::Equals => self.zoom_by(2.0),
            Key::Minus => self.zoom_by(0.5),
            Key::Num0 => self.sight.camera = Camera::showing(WHOLE),
            Key::Num1 => self.sight.camera = Camera::showing(Zoom::Fixed(1.0)),
            Key::P => self.sight.camera = Camera::showing(Zoom::Physical),
            Key::G => self.wish.overlay = toggled(Overlay::Gamut),
            Key::M => self.wish.overlay = toggled(Overlay::Merged),
            Key::R => self.wish.overlay = toggled(Overlay::Review),
            Key::C => self.panes.controls ^= true,
            Key::F => context.send_viewport_cmd(ViewportCommand::Fullscreen(!fullscreen)),
            Key::S => self.requests.push(Request::Save),
            Key::Questionmark => self.panes.keys ^= true,
            Key::Escape if self.panes.keys => self.panes.keys = false,
            Key::Escape if fullscreen => context.send_viewport_cmd(ViewportCommand::Fullscreen(false)),
            Key::Q => context.send_viewport_cmd(ViewportCommand::Close),
            _ => return false,
        }
        true
    }

    fn zoom_by(&mut self, factor: f64) {
        if let Some(pose) = self.pose {
            self.sight.camera.zoom_about(pose, pose.room.map(|side| side / 2.0), factor);
        }
    }
}

pub fn list(context: &Context, showing: &mut bool) {
    let window = egui::Window::new("Keys")
        .collapsible(false)
        .resizable(false)
        .anchor(egui::Align2::CENTER_CENTER, [0.0; 2]);
    window.open(showing).show(context, |ui| {
        egui::Grid::new("keys").spacing([24.0, 5.0]).show(ui, |ui| {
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
