//! Pointer and keys on their way to a live interface.

use super::canvas::CanvasLayout;
use super::keysyms;
use crate::input::Framing;
use crate::input::live::{LiveInput, VncSender};
use crate::playback::PlaybackSetup;
use crate::support::geometry::Size;
use eframe::egui::{
    Context, Event, FocusDirection, Key, Modifiers, MouseWheelUnit, Order, PointerButton, Pos2, Vec2,
};
use std::sync::Arc;

/// The one key that never goes to the interface.
pub const TOGGLE_KEY: Key = Key::F8;
const POINTS_PER_NOTCH: f32 = 40.0;
const MAX_NOTCHES: f32 = 20.0;
/// A paste is typed, and a long one would take minutes.
const MAX_TYPED_CHARACTERS: usize = 500;

pub struct InputForwarder {
    live: Arc<LiveInput>,
    remote: VncSender,
    /// Else pointer and keys are the viewer's.
    pub is_enabled: bool,
    /// Each key that is down, and what it was sent as.
    pressed_keys: Vec<(Key, u32)>,
    modifiers: [bool; 3],
    pointer: [u16; 2],
    buttons: u8,
    /// The panel on which a button went down.
    drag_panel: usize,
    /// Parts of a notch of the wheel.
    scroll_remainder: Vec2,
}

impl InputForwarder {
    /// `None` for an input that takes neither.
    pub fn new(live: Arc<LiveInput>) -> Option<Self> {
        let (pressed_keys, modifiers, pointer, scroll_remainder) = Default::default();
        Some(Self {
            remote: live.sender()?.clone(),
            live,
            is_enabled: true,
            pressed_keys,
            modifiers,
            pointer,
            buttons: 0,
            drag_panel: 0,
            scroll_remainder,
        })
    }

    /// Takes all keys while it is on, unless a number is being typed. `layout` is the last pass's.
    pub fn forward_events(&mut self, context: &Context, layout: &CanvasLayout, setup: &PlaybackSetup) {
        let (is_typing, mut remaining) = (context.text_edit_focused(), Vec::new());
        let mut events = context.input_mut(|input| std::mem::take(&mut input.events)).into_iter().peekable();
        while let Some(event) = events.next() {
            match event {
                Event::Key { key: TOGGLE_KEY, pressed, repeat, .. } => self.is_enabled ^= pressed && !repeat,
                _ if !self.is_enabled => remaining.push(event),
                Event::Key { key, physical_key, pressed, modifiers, .. } if !is_typing => {
                    let text = events.next_if(|next| {
                        pressed && matches!(next, Event::Text(text) if text.chars().count() == 1)
                    });
                    let typed = if let Some(Event::Text(text)) = text { text.chars().next() } else { None };
                    let keysym = typed
                        .map(keysyms::from_character)
                        .or(keysyms::from_key(key, modifiers))
                        .filter(|_| pressed);
                    self.set_modifiers(modifiers);
                    self.send_key(physical_key.unwrap_or(key), keysym);
                    // Else Tab and the arrows would also walk through the controls.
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
        // Not through a message or a menu.
        let is_uncovered = |position: Pos2| {
            context.layer_id_at(position).is_none_or(|layer| layer.order == Order::Background)
        };
        let mut reach = |position: Pos2| {
            (self.buttons != 0 || is_uncovered(position)) && self.move_pointer(position, layout, setup)
        };
        match *event {
            Event::PointerMoved(position) if reach(position) => {
                self.remote.send_pointer(self.pointer, self.buttons)
            }
            Event::PointerButton { pos, button, pressed, modifiers } if reach(pos) => {
                let buttons = [PointerButton::Primary, PointerButton::Middle, PointerButton::Secondary];
                let bit = buttons.iter().position(|known| *known == button).map_or(0, |index| 1 << index);
                self.buttons = if pressed { self.buttons | bit } else { self.buttons & !bit };
                self.set_modifiers(modifiers);
                self.remote.send_pointer(self.pointer, self.buttons);
            }
            Event::MouseWheel { unit, delta, .. } if context.pointer_latest_pos().is_some_and(&mut reach) => {
                self.scroll(if unit == MouseWheelUnit::Point { delta / POINTS_PER_NOTCH } else { delta });
            }
            Event::ModifiersChanged(modifiers) => self.set_modifiers(modifiers),
            Event::WindowFocused(false) => self.release_all(),
            _ => {}
        }
    }

    /// False beside the picture. A drag that leaves it stays on its edge.
    fn move_pointer(&mut self, position: Pos2, layout: &CanvasLayout, setup: &PlaybackSetup) -> bool {
        let is_dragging = self.buttons != 0;
        let place = || {
            let panel = if is_dragging { self.drag_panel } else { layout.panel_at(position)? };
            let (pixel, canvas) =
                (layout.panel_position_at(panel, position)?, layout.placements.get(panel)?.panel_size);
            let (width, height) = self.live.feed.newest()?.dimensions();
            let size = Size::new(width as usize, height as usize);
            let place = Framing {
                canvas,
                fit: setup.fit,
                background: setup.background,
                refresh_hz: setup.refresh_hz(),
            }
            .content_position(size, pixel);
            let is_inside = (0..2).all(|i| {
                (0.0..canvas.along(i) as f64).contains(&pixel[i])
                    && (0.0..size.along(i) as f64).contains(&place[i])
            });
            (is_inside || is_dragging)
                .then(|| (panel, [0, 1].map(|i| place[i].clamp(0.0, size.along(i) as f64 - 1.0) as u16)))
        };
        let found = place();
        (self.drag_panel, self.pointer) = found.unwrap_or((self.drag_panel, self.pointer));
        found.is_some() || is_dragging
    }

    fn scroll(&mut self, notches: Vec2) {
        self.scroll_remainder += notches;
        for (axis, first_bit) in [(1, 3), (0, 5)] {
            let whole = self.scroll_remainder[axis].trunc();
            self.scroll_remainder[axis] -= whole;
            for _ in 0..whole.abs().min(MAX_NOTCHES) as u32 {
                self.remote
                    .send_pointer(self.pointer, self.buttons | 1 << (first_bit + u8::from(whole < 0.0)));
                self.remote.send_pointer(self.pointer, self.buttons);
            }
        }
    }

    /// Without a `keysym` the key goes up, as whatever it went down as.
    fn send_key(&mut self, key: Key, keysym: Option<u32>) {
        for (_, earlier) in self
            .pressed_keys
            .extract_if(.., |(down, _)| *down == key)
            .filter(|(_, sent)| Some(*sent) != keysym)
        {
            self.remote.send_key(earlier, false);
        }
        self.pressed_keys
            .extend(keysym.inspect(|&keysym| self.remote.send_key(keysym, true)).map(|keysym| (key, keysym)));
    }

    fn type_text(&self, text: &str) {
        for keysym in text.chars().take(MAX_TYPED_CHARACTERS).map(keysyms::from_character) {
            [true, false].into_iter().for_each(|is_down| self.remote.send_key(keysym, is_down));
        }
    }

    fn set_modifiers(&mut self, modifiers: Modifiers) {
        let wanted = keysyms::modifier_states(modifiers);
        for ((keysym, was), is) in
            keysyms::MODIFIERS.into_iter().zip(std::mem::replace(&mut self.modifiers, wanted)).zip(wanted)
        {
            if was != is {
                self.remote.send_key(keysym, is);
            }
        }
    }

    /// Leaves nothing pressed.
    pub fn release_all(&mut self) {
        self.pressed_keys.drain(..).for_each(|(_, keysym)| self.remote.send_key(keysym, false));
        self.set_modifiers(Modifiers::NONE);
        if std::mem::take(&mut self.buttons) != 0 {
            self.remote.send_pointer(self.pointer, 0);
        }
    }
}

impl Drop for InputForwarder {
    fn drop(&mut self) {
        self.release_all();
    }
}
