//! Converts egui's keys to keysyms, the X11 key numbers that VNC uses.

use eframe::egui::{Key, Modifiers};

const NAMED_KEYS: &[(Key, u32)] = &[
    (Key::Space, 0x20),
    (Key::Minus, 0x2d),
    (Key::Quote, 0x27),
    (Key::Backspace, 0xff08),
    (Key::Tab, 0xff09),
    (Key::Enter, 0xff0d),
    (Key::Pause, 0xff13),
    (Key::Escape, 0xff1b),
    (Key::Home, 0xff50),
    (Key::ArrowLeft, 0xff51),
    (Key::ArrowUp, 0xff52),
    (Key::ArrowRight, 0xff53),
    (Key::ArrowDown, 0xff54),
    (Key::PageUp, 0xff55),
    (Key::PageDown, 0xff56),
    (Key::End, 0xff57),
    (Key::Insert, 0xff63),
    (Key::Menu, 0xff67),
    (Key::Delete, 0xffff),
];
const F1: u32 = 0xffbe;
/// The keysyms of the left Shift, Control and Alt keys.
pub const MODIFIERS: [u32; 3] = [0xffe1, 0xffe3, 0xffe9];

/// Whether each of [`MODIFIERS`] is down. A Mac's Command key counts as Control.
pub fn modifier_states(modifiers: Modifiers) -> [bool; 3] {
    [modifiers.shift, modifiers.ctrl || modifiers.command, modifiers.alt]
}

pub fn from_character(character: char) -> u32 {
    match character {
        '\n' => 0xff0d,
        '\t' => 0xff09,
        ..='\u{ff}' => character.into(),
        _ => 0x0100_0000 + u32::from(character),
    }
}

/// The keysym for a key press that came without text.
///
/// A character key without text is a dead key (an accent), and gives `None`, unless it is part of a shortcut.
pub fn from_key(key: Key, modifiers: Modifiers) -> Option<u32> {
    let named = NAMED_KEYS.iter().find(|(known, _)| *known == key).map(|(_, keysym)| *keysym);
    let function = key
        .name()
        .strip_prefix('F')
        .and_then(|number| number.parse::<u32>().ok())
        .map(|number| F1 + number - 1);
    let typed = match *key.symbol_or_name().as_bytes() {
        [letter] => Some(u32::from(if modifiers.shift { letter } else { letter.to_ascii_lowercase() })),
        _ => None,
    };
    named
        .or(function)
        .or(typed)
        .filter(|&keysym| keysym > 0xff || keysym == 0x20 || modifiers.command || modifiers.ctrl)
}
