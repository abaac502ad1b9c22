//! Forwards the window's pointer and keyboard events over VNC, to the program or the remote screen that is
//! shown.

use super::canvas::CanvasLayout;
use super::keysyms;
use crate::content::framing::Framing;
use crate::input::live::{LiveInput, VncSender};
use crate::support::geometry::Size;
use crate::viewing::PlaybackSetup;
use eframe::egui::{
    Context, Event, FocusDirection, Key, Modifiers, MouseWheelUnit, Order, PointerButton, Pos2, Vec2,
};
use std::sync::Arc;

/// The key that turns forwarding on and off. It is never forwarded itself.
pub const TOGGLE_KEY: Key = Key::F8;
/// How far a touchpad must scroll to count as one notch of a mouse wheel.
const POINTS_PER_NOTCH: f32 = 40.0;
/// The most notches that one scroll event sends.
const MAX_NOTCHES: f32 = 20.0;
/// Pasted text is sent as key presses, and a long text would take minutes.
const MAX_TYPED_CHARACTERS: usize = 500;

/// Sends pointer and key events to a VNC server, and remembers what is pressed so that it can be released.
pub struct InputForwarder {
    live: Arc<LiveInput>,
    sender: VncSender,
    /// If false, the pointer and keys control the viewer instead.
    pub is_enabled: bool,
    /// Each key that is down, and the keysym that was sent for it.
    pressed_keys: Vec<(Key, u32)>,
    /// Whether Shift, Control and Alt are down.
    modifiers: [bool; 3],
    /// The pointer's x and y on the server's screen.
    pointer: [u16; 2],
    /// VNC's button mask: bit 0 is the left button, bit 1 the middle and bit 2 the right.
    buttons: u8,
    /// The panel on which the current drag started.
    drag_panel: usize,
    /// Scrolling that has not yet added up to a whole notch.
    scroll_remainder: Vec2,
}

impl InputForwarder {
    /// Returns `None` for an input that accepts no pointer or key events.
    pub fn new(live: Arc<LiveInput>) -> Option<Self> {
        Some(Self {
            sender: live.sender()?.clone(),
            live,
            is_enabled: true,
            pressed_keys: Vec::new(),
            modifiers: [false; 3],
            pointer: [0; 2],
            buttons: 0,
            drag_panel: 0,
            scroll_remainder: Vec2::ZERO,
        })
    }

    /// Forwards this frame's events. Key events are hidden from the viewer, unless a text field has the focus.
    /// `layout` says where the panels were last drawn.
    pub fn forward_events(&mut self, context: &Context, layout: &CanvasLayout, setup: &PlaybackSetup) {
        let is_typing = context.text_edit_focused();
        let mut remaining = Vec::new();
        let mut events = context.input_mut(|input| std::mem::take(&mut input.events)).into_iter().peekable();
        while let Some(event) = events.next() {
            match event {
                Event::Key { key: TOGGLE_KEY, pressed, repeat, .. } => {
                    if pressed && !repeat {
                        self.is_enabled = !self.is_enabled;
                    }
                }
                _ if !self.is_enabled => remaining.push(event),
                Event::Key { key, physical_key, pressed, modifiers, .. } if !is_typing => {
                    // A key that types a character is followed by a text event with that character.
                    let text = events.next_if(|next| {
                        pressed && matches!(next, Event::Text(text) if text.chars().count() == 1)
                    });
                    let typed = if let Some(Event::Text(text)) = text { text.chars().next() } else { None };
                    let keysym = if pressed {
                        typed.map(keysyms::from_character).or(keysyms::from_key(key, modifiers))
                    } else {
                        None
                    };
                    self.set_modifiers(modifiers);
                    self.send_key(physical_key.unwrap_or(key), keysym);
                    // Otherwise Tab and the arrow keys would also move the focus in the viewer's controls.
                    context.memory_mut(|memory| memory.move_focus(FocusDirection::None));
                }
                Event::Text(text) if !is_typing => self.type_text(&text),
                Event::Paste(text) if !is_typing => {
                    self.set_modifiers(Modifiers::NONE);
                    self.type_text(&text);
                }
                // The window library has turned Ctrl-C and Ctrl-X into these.
                Event::Copy | Event::Cut if !is_typing => {
                    self.set_modifiers(Modifiers::CTRL);
                    self.type_text(if event == Event::Copy { "c" } else { "x" });
                }
                _ => {
                    self.forward_pointer_event(&event, context, layout, setup);
                    remaining.push(event);
                }
            }
            if !self.is_enabled {
                self.release_all();
            }
        }
        context.input_mut(|input| input.events = remaining);
    }

    fn forward_pointer_event(
        &mut self,
        event: &Event,
        context: &Context,
        layout: &CanvasLayout,
        setup: &PlaybackSetup,
    ) {
        // The pointer is not forwarded while it is over a message or a menu.
        let is_uncovered = |position: Pos2| {
            context.layer_id_at(position).is_none_or(|layer| layer.order == Order::Background)
        };
        let mut try_move = |position: Pos2| {
            (self.buttons != 0 || is_uncovered(position)) && self.move_pointer(position, layout, setup)
        };
        match *event {
            Event::PointerMoved(position) if try_move(position) => {
                self.sender.send_pointer(self.pointer, self.buttons)
            }
            Event::PointerButton { pos, button, pressed, modifiers } if try_move(pos) => {
                let buttons = [PointerButton::Primary, PointerButton::Middle, PointerButton::Secondary];
                let bit = buttons.iter().position(|known| *known == button).map_or(0, |index| 1 << index);
                self.buttons = if pressed { self.buttons | bit } else { self.buttons & !bit };
                self.set_modifiers(modifiers);
                self.sender.send_pointer(self.pointer, self.buttons);
            }
            Event::MouseWheel { unit, delta, .. }
                if context.pointer_latest_pos().is_some_and(&mut try_move) =>
            {
                self.scroll(if unit == MouseWheelUnit::Point { delta / POINTS_PER_NOTCH } else { delta });
            }
            Event::ModifiersChanged(modifiers) => self.set_modifiers(modifiers),
            Event::WindowFocused(false) => self.release_all(),
            _ => {}
        }
    }

    /// Updates `self.pointer`. Returns false if the position is outside the picture, unless a drag is going on.
    fn move_pointer(&mut self, position: Pos2, layout: &CanvasLayout, setup: &PlaybackSetup) -> bool {
        let Some((panel, pointer)) = self.server_position(position, layout, setup) else {
            return self.buttons != 0;
        };
        self.drag_panel = panel;
        self.pointer = pointer;
        true
    }

    /// Finds the panel at a position in the window, and the pixel of the server's screen that is shown there.
    /// A drag that leaves the picture stays on its edge.
    fn server_position(
        &self,
        position: Pos2,
        layout: &CanvasLayout,
        setup: &PlaybackSetup,
    ) -> Option<(usize, [u16; 2])> {
        let is_dragging = self.buttons != 0;
        let panel = if is_dragging { self.drag_panel } else { layout.panel_at(position)? };
        let on_panel = layout.panel_position_at(panel, position)?;
        let canvas = layout.placements.get(panel)?.panel_size;
        let (width, height) = self.live.feed.newest()?.dimensions();
        let screen = Size::new(width as usize, height as usize);
        let framing =
            Framing { canvas, fit: setup.fit, background: setup.background, refresh_hz: setup.refresh_hz() };
        let on_screen = framing.content_position(screen, on_panel);
        let is_inside = |[x, y]: [f64; 2], size: Size| {
            (0.0..size.width as f64).contains(&x) && (0.0..size.height as f64).contains(&y)
        };
        let is_on_picture = is_inside(on_panel, canvas) && is_inside(on_screen, screen);
        if !is_on_picture && !is_dragging {
            return None;
        }
        Some((panel, [0, 1].map(|axis| on_screen[axis].clamp(0.0, screen.along(axis) as f64 - 1.0) as u16)))
    }

    /// VNC sends each notch of the wheel as a click: of bit 3 for up, 4 for down, 5 for left and 6 for right.
    fn scroll(&mut self, notches: Vec2) {
        self.scroll_remainder += notches;
        for (axis, first_bit) in [(1, 3), (0, 5)] {
            let whole = self.scroll_remainder[axis].trunc();
            self.scroll_remainder[axis] -= whole;
            for _ in 0..whole.abs().min(MAX_NOTCHES) as u32 {
                self.sender
                    .send_pointer(self.pointer, self.buttons | 1 << (first_bit + u8::from(whole < 0.0)));
                self.sender.send_pointer(self.pointer, self.buttons);
            }
        }
    }

    /// Presses `key` as `keysym`. Without a keysym, it releases the keysym that the key was pressed as.
    fn send_key(&mut self, key: Key, keysym: Option<u32>) {
        for (_, previous) in self.pressed_keys.extract_if(.., |(pressed, _)| *pressed == key) {
            if Some(previous) != keysym {
                self.sender.send_key(previous, false);
            }
        }
        if let Some(keysym) = keysym {
            self.sender.send_key(keysym, true);
            self.pressed_keys.push((key, keysym));
        }
    }

    fn type_text(&self, text: &str) {
        for keysym in text.chars().take(MAX_TYPED_CHARACTERS).map(keysyms::from_character) {
            self.sender.send_key(keysym, true);
            self.sender.send_key(keysym, false);
        }
    }

    fn set_modifiers(&mut self, modifiers: Modifiers) {
        let wanted = keysyms::modifier_states(modifiers);
        for (index, keysym) in keysyms::MODIFIERS.into_iter().enumerate() {
            if self.modifiers[index] != wanted[index] {
                self.sender.send_key(keysym, wanted[index]);
            }
        }
        self.modifiers = wanted;
    }

    /// Releases every key and button that the server thinks is down.
    pub fn release_all(&mut self) {
        for (_, keysym) in self.pressed_keys.drain(..) {
            self.sender.send_key(keysym, false);
        }
        self.set_modifiers(Modifiers::NONE);
        if self.buttons != 0 {
            self.buttons = 0;
            self.sender.send_pointer(self.pointer, 0);
        }
    }
}

impl Drop for InputForwarder {
    fn drop(&mut self) {
        self.release_all();
    }
}
