//! The result of choosing a capture's wires: which captured pin plays which role. A *capture* is a recording
//! of the signals that are sent to a panel. A *role* is a wire's job, such as clock or red.
//!
//! While a capture plays, all chosen pins are collected in one 64-bit value, the *levels*. Each role has a
//! fixed bit in it. LVDS lanes 0 to 7 are bits 0 to 7, and the constants below give the others. Pins are
//! inverted where needed, so that the clock rises at the sampling edge, and DE (data enable) and the syncs
//! are active high.

use super::nets::{SignalPin, WireChoice};
use super::role::WireRole;
use crate::support::advice::Advice;
use crate::support::message::Message;

/// An SPI bus has no lanes, so its wires use their bits. Its clock is [`CLOCK_BIT`].
pub const MOSI_BIT: u32 = 0;
pub const DC_BIT: u32 = 1;
pub const CS_BIT: u32 = 2;
pub const RESET_BIT: u32 = 3;
pub const CLOCK_BIT: u32 = 8;
pub const DE_BIT: u32 = 9;
pub const H_SYNC_BIT: u32 = 10;
pub const V_SYNC_BIT: u32 = 11;
pub const SUPPLY_BIT: u32 = 12;
pub const BACKLIGHT_BIT: u32 = 13;
pub const PWM_BIT: u32 = 14;
/// Red, green and blue have eight bits each, from this bit up.
pub const FIRST_COLOR_BIT: u32 = 16;

/// The captured pins that were chosen for a panel's inputs, and the notes that tell the user about the choice.
#[derive(Default)]
pub struct WireMap {
    /// Each pin, and the bit of the levels that it drives.
    pub connections: Vec<(SignalPin, u32)>,
    /// The role and path of each wire that was guessed, and not named by the user.
    pub guesses: Vec<(WireRole, String)>,
    /// The role and path of each wire that would have fitted too.
    pub alternatives: Vec<(WireRole, String)>,
    /// Other notes about how the wires are read.
    pub extra_notes: Vec<Message>,
}

/// Lists wires as `ROLE=NAME`, as `--wire` takes them.
fn list_wires(wires: &[(WireRole, String)]) -> String {
    let mut wires = wires.to_vec();
    wires.sort_by_key(|(role, _)| *role);
    let items: Vec<_> = wires.iter().map(|(role, path)| format!("{role}={path}")).collect();
    items.join(" ")
}

impl WireMap {
    /// Adds `choice` to the guesses, unless the user named it.
    pub(super) fn record_guess(&mut self, role: WireRole, choice: &WireChoice) {
        let guess = (role, choice.path.clone());
        if choice.is_guessed && !self.guesses.contains(&guess) {
            self.guesses.push(guess);
        }
    }

    /// Connects a role that has a single pin. `pin` is one of the pins of `choice`.
    pub(super) fn connect(&mut self, role: WireRole, choice: &WireChoice, pin: SignalPin, level_bit: u32) {
        if choice.pins.len() > 1 {
            let rest = format!(" {role}: `{}` is a bus, so its lowest bit is read", choice.path);
            self.extra_notes.push(Message::about_setting("--wire", rest));
        }
        self.record_guess(role, choice);
        self.connections.push((pin, level_bit));
    }

    /// Notes that `chosen` is read because `first_choice`, which has the better name, does not toggle.
    /// Returns the note, or `None` if they are the same wire.
    pub(super) fn note_substitute(
        &mut self,
        role: WireRole,
        first_choice: &WireChoice,
        chosen: &WireChoice,
    ) -> Option<String> {
        if first_choice.path == chosen.path {
            return None;
        }
        let role = role.to_string().to_uppercase();
        let note = format!(
            "{} does not toggle, so {} is read as {role} in its place",
            first_choice.path, chosen.path
        );
        self.extra_notes.push(Message::from(&note));
        Some(note)
    }

    /// All notes for the user: the guesses, the alternatives, and the others.
    pub fn notes(&self) -> Vec<Message> {
        let mut notes = Vec::new();
        if !self.guesses.is_empty() {
            let guesses = format!("guessed the wires {}", list_wires(&self.guesses));
            notes.push(Message::advising(guesses, Advice::OverrideWires));
        }
        if !self.alternatives.is_empty() {
            notes.push(format!("these would also fit: {}", list_wires(&self.alternatives)).into());
        }
        notes.extend_from_slice(&self.extra_notes);
        notes
    }
}
