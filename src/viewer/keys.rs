//! The keyboard.

use super::app::App;
use super::camera::{Camera, WHOLE, Zoom};
use super::messages::Order;
use super::overlay::Overlay;
use eframe::egui::{self, Context, Event, Key, ViewportCommand};

pub const SLOWEST: usize = 64;

const HELP: &[(&str, &str)] = &[
    ("Space", "Pause or play"),
    (",  .", "One refresh back or on"),
    ("Left  Right", "Seek by a second"),
    ("Down  Up", "Seek by ten seconds"),
    ("Home", "Back to the start"),
    ("[  ]", "Slower or faster"),
    ("o, held", "Show the source"),
    ("v", "Split with the source"),
    ("Wheel, +  -", "Zoom"),
    ("Drag", "Pan"),
    ("0  1  p", "Fit, one to one, true size"),
    ("g  m", "Mark missing colours, merged shades"),
    ("c", "Hide or show the controls"),
    ("f", "Full screen"),
    ("s", "Save what is shown"),
    ("?", "This list"),
    ("q", "Quit"),
];

impl App {
    /// Takes its keys before any widget sees them, unless a number is being typed.
    pub(super) fn keys(&mut self, context: &Context) {
        if context.text_edit_focused() {
            return;
        }
        self.source_held = context.input(|input| input.key_down(Key::O));
        let mut events = context.input_mut(|input| std::mem::take(&mut input.events));
        events.retain(|event| match *event {
            Event::Key { key, pressed: true, modifiers, .. } if !modifiers.command && !modifiers.alt => {
                // Some layouts report the key that has the question mark on it.
                !self.press(context, if key == Key::Slash { Key::Questionmark } else { key })
            }
            _ => true,
        });
        context.input_mut(|input| input.events = events);
    }

    /// Whether the key means something here.
    fn press(&mut self, context: &Context, key: Key) -> bool {
        let fullscreen = context.input(|input| input.viewport().fullscreen.unwrap_or(false));
        let (overlay, slow_motion) = (self.wish.overlay, &mut self.wish.setup.settings.slow_motion);
        let toggled = |wanted: Overlay| if overlay == wanted { Overlay::Off } else { wanted };
        match key {
            Key::Space => self.wish.playing ^= true,
            Key::Comma => self.step(-1),
            Key::Period => self.step(1),
            Key::ArrowLeft => self.worker.send(Order::SeekBy(-1.0)),
            Key::ArrowRight => self.worker.send(Order::SeekBy(1.0)),
            Key::ArrowDown => self.worker.send(Order::SeekBy(-10.0)),
            Key::ArrowUp => self.worker.send(Order::SeekBy(10.0)),
            Key::Home => self.worker.send(Order::SeekTo(0.0)),
            Key::OpenBracket => *slow_motion = (*slow_motion * 2).min(SLOWEST.max(*slow_motion)),
            Key::CloseBracket => *slow_motion = (*slow_motion / 2).max(1),
            Key::V => self.splitting ^= true,
            Key::Plus | Key::Equals => self.zoom_by(2.0),
            Key::Minus => self.zoom_by(0.5),
            Key::Num0 => self.camera = Camera::showing(WHOLE),
            Key::Num1 => self.camera = Camera::showing(Zoom::Fixed(1.0)),
            Key::P => self.camera = Camera::showing(Zoom::Physical),
            Key::G => self.wish.overlay = toggled(Overlay::Gamut),
            Key::M => self.wish.overlay = toggled(Overlay::Merged),
            Key::C => self.showing_controls ^= true,
            Key::F => context.send_viewport_cmd(ViewportCommand::Fullscreen(!fullscreen)),
            Key::S => self.save(),
            Key::Questionmark => self.showing_keys ^= true,
            Key::Escape if self.showing_keys => self.showing_keys = false,
            Key::Escape if fullscreen => context.send_viewport_cmd(ViewportCommand::Fullscreen(false)),
            Key::Q => context.send_viewport_cmd(ViewportCommand::Close),
            _ => return false,
        }
        true
    }

    fn zoom_by(&mut self, factor: f64) {
        if let Some(pose) = self.poses.first() {
            self.camera.zoom_about(pose, pose.room.map(|side| side / 2.0), factor);
        }
    }

    pub(super) fn key_list(&mut self, context: &Context) {
        let window = egui::Window::new("Keys")
            .collapsible(false)
            .resizable(false)
            .anchor(egui::Align2::CENTER_CENTER, [0.0; 2]);
        window.open(&mut self.showing_keys).show(context, |ui| {
            egui::Grid::new("keys").spacing([24.0, 5.0]).show(ui, |ui| {
                for (keys, meaning) in HELP {
                    ui.label(egui::RichText::new(*keys).monospace().strong());
                    ui.label(*meaning);
                    ui.end_row();
                }
            });
            ui.separator();
            ui.weak("Drop a file here to open it. A file that changes is shown again.");
        });
    }
}
