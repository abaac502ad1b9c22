//! Pointer and keys on their way to a live interface.

use super::canvas::Layout;
use super::keysyms;
use crate::input::Framing;
use crate::input::live::{Live, Remote};
use crate::show::Setup;
use eframe::egui::{
    Context, Event, FocusDirection, Key, Modifiers, MouseWheelUnit, Order, PointerButton, Pos2, Vec2,
};
use std::sync::Arc;

/// The one key that never goes to the interface.
pub const SWITCH: Key = Key::F8;
const POINTS_A_NOTCH: f32 = 40.0;
const MOST_NOTCHES: f32 = 20.0;
/// A paste is typed, and a long one would take minutes.
const MOST_TYPED: usize = 500;

pub struct Hand {
    live: Arc<Live>,
    remote: Remote,
    /// Else pointer and keys are the viewer's.
    pub is_on: bool,
    /// Each key that is down, and what it was sent as.
    keys: Vec<(Key, u32)>,
    modifiers: [bool; 3],
    place: [u16; 2],
    buttons: u8,
    /// The panel on which a button went down.
    held_panel: usize,
    /// Parts of a notch of the wheel.
    scrolled: Vec2,
}

impl Hand {
    /// `None` for an input that takes neither.
    pub fn new(live: Arc<Live>) -> Option<Self> {
        let (keys, modifiers, place, scrolled) = Default::default();
        Some(Self {
            remote: live.remote()?.clone(),
            live,
            is_on: true,
            keys,
            modifiers,
            place,
            buttons: 0,
            held_panel: 0,
            scrolled,
        })
    }

    /// Takes all keys while it is on, unless a number is being typed. `layout` is the last pass's.
    pub fn take(&mut self, context: &Context, layout: &Layout, setup: &Setup) {
        let (is_typing, mut left) = (context.text_edit_focused(), Vec::new());
        let mut events = context.input_mut(|input| std::mem::take(&mut input.events)).into_iter().peekable();
        while let Some(event) = events.next() {
            match event {
                Event::Key { key: SWITCH, pressed, repeat, .. } => self.is_on ^= pressed && !repeat,
                _ if !self.is_on => left.push(event),
                Event::Key { key, physical_key, pressed, modifiers, .. } if !is_typing => {
                    let text = events.next_if(|next| {
                        pressed && matches!(next, Event::Text(text) if text.chars().count() == 1)
                    });
                    let typed = if let Some(Event::Text(text)) = text { text.chars().next() } else { None };
                    let keysym = typed
                        .map(keysyms::of_character)
                        .or(keysyms::of_key(key, modifiers))
                        .filter(|_| pressed);
                    self.hold(modifiers);
                    self.key(physical_key.unwrap_or(key), keysym);
                    // Else Tab and the arrows would also walk through the controls.
                    context.memory_mut(|memory| memory.move_focus(FocusDirection::None));
                }
                Event::Text(text) if !is_typing => self.type_text(&text),
                Event::Paste(text) if !is_typing => {
                    self.hold(Modifiers::NONE);
                    self.type_text(&text);
                }
                // The window library has turned Ctrl-C and Ctrl-X into these.
                Event::Copy | Event::Cut if !is_typing => {
                    self.hold(Modifiers::CTRL);
                    self.type_text(if event == Event::Copy { "c" } else { "x" });
                }
                _ => {
                    self.follow(&event, context, layout, setup);
                    left.push(event);
                }
            }
            if !self.is_on {
                self.let_go();
            }
        }
        context.input_mut(|input| input.events = left);
    }

    fn follow(&mut self, event: &Event, context: &Context, layout: &Layout, setup: &Setup) {
        // Not through a message or a menu.
        let is_bare = |at: Pos2| context.layer_id_at(at).is_none_or(|layer| layer.order == Order::Background);
        let mut reach = |at: Pos2| (self.buttons != 0 || is_bare(at)) && self.move_to(at, layout, setup);
        match *event {
            Event::PointerMoved(at) if reach(at) => self.remote.point(self.place, self.buttons),
            Event::PointerButton { pos, button, pressed, modifiers } if reach(pos) => {
                let buttons = [PointerButton::Primary, PointerButton::Middle, PointerButton::Secondary];
                let bit = buttons.iter().position(|known| *known == button).map_or(0, |index| 1 << index);
                self.buttons = if pressed { self.buttons | bit } else { self.buttons & !bit };
                self.hold(modifiers);
                self.remote.point(self.place, self.buttons);
            }
            Event::MouseWheel { unit, delta, .. } if context.pointer_latest_pos().is_some_and(&mut reach) => {
                self.scroll(if unit == MouseWheelUnit::Point { delta / POINTS_A_NOTCH } else { delta });
            }
            Event::ModifiersChanged(modifiers) => self.hold(modifiers),
            Event::WindowFocused(false) => self.let_go(),
            _ => {}
        }
    }

    /// False beside the picture. A drag that leaves it stays on its edge.
    fn move_to(&mut self, at: Pos2, layout: &Layout, setup: &Setup) -> bool {
        let is_dragging = self.buttons != 0;
        let place = || {
            let panel = if is_dragging { self.held_panel } else { layout.panel_at(at)? };
            let (pixel, canvas) = (layout.locate(panel, at)?, layout.poses.get(panel)?.panel);
            let size = <[u32; 2]>::from(self.live.feed.newest()?.dimensions()).map(|side| side as usize);
            let place = Framing {
                canvas,
                fit: setup.fit,
                background: setup.background,
                refresh_hz: setup.refresh_hz(),
            }
            .locate(size, pixel);
            let is_inside = (0..2).all(|i| {
                (0.0..canvas[i] as f64).contains(&pixel[i]) && (0.0..size[i] as f64).contains(&place[i])
            });
            (is_inside || is_dragging)
                .then(|| (panel, [0, 1].map(|i| place[i].clamp(0.0, size[i] as f64 - 1.0) as u16)))
        };
        let found = place();
        (self.held_panel, self.place) = found.unwrap_or((self.held_panel, self.place));
        found.is_some() || is_dragging
    }

    fn scroll(&mut self, notches: Vec2) {
        self.scrolled += notches;
        for (axis, first_bit) in [(1, 3), (0, 5)] {
            let whole = self.scrolled[axis].trunc();
            self.scrolled[axis] -= whole;
            for _ in 0..whole.abs().min(MOST_NOTCHES) as u32 {
                self.remote.point(self.place, self.buttons | 1 << (first_bit + u8::from(whole < 0.0)));
                self.remote.point(self.place, self.buttons);
            }
        }
    }

    /// Without a `keysym` the key goes up, as whatever it went down as.
    fn key(&mut self, key: Key, keysym: Option<u32>) {
        for (_, earlier) in
            self.keys.extract_if(.., |(down, _)| *down == key).filter(|(_, sent)| Some(*sent) != keysym)
        {
            self.remote.key(earlier, false);
        }
        self.keys.extend(keysym.inspect(|&keysym| self.remote.key(keysym, true)).map(|keysym| (key, keysym)));
    }

    fn type_text(&self, text: &str) {
        for keysym in text.chars().take(MOST_TYPED).map(keysyms::of_character) {
            [true, false].into_iter().for_each(|is_down| self.remote.key(keysym, is_down));
        }
    }

    fn hold(&mut self, modifiers: Modifiers) {
        let wanted = keysyms::held(modifiers);
        for ((keysym, was), is) in
            keysyms::MODIFIERS.into_iter().zip(std::mem::replace(&mut self.modifiers, wanted)).zip(wanted)
        {
            if was != is {
                self.remote.key(keysym, is);
            }
        }
    }

    /// Leaves nothing pressed.
    pub fn let_go(&mut self) {
        self.keys.drain(..).for_each(|(_, keysym)| self.remote.key(keysym, false));
        self.hold(Modifiers::NONE);
        if std::mem::take(&mut self.buttons) != 0 {
            self.remote.point(self.place, 0);
        }
    }
}

impl Drop for Hand {
    fn drop(&mut self) {
        self.let_go();
    }
}
