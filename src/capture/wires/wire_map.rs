//! One word of *levels* holds all the wires that are read.

use super::names::WireRole;
use super::nets::{SignalPin, WireChoice};

/// Bits of the levels. Lanes 0 to 7 are bits 0 to 7, and each colour has 8 bits from `COLORS` on.
/// The clock rises where a pixel is taken, and DE and the syncs are active high.
pub const CLOCK_BIT: u32 = 8;
pub const DE_BIT: u32 = 9;
pub const H_SYNC_BIT: u32 = 10;
pub const V_SYNC_BIT: u32 = 11;
pub const SUPPLY_BIT: u32 = 12;
pub const BACKLIGHT_BIT: u32 = 13;
pub const PWM_BIT: u32 = 14;
pub const FIRST_COLOR_BIT: u32 = 16;

/// Which pin drives which bit of the levels, and what the user should hear of that.
#[derive(Default)]
pub struct WireMap {
    pub connections: Vec<(SignalPin, u32)>,
    /// Both as `ROLE=NAME`: what was guessed, and what would have fitted too.
    pub guesses: Vec<(WireRole, String)>,
    pub alternatives: Vec<(WireRole, String)>,
    pub extra_notes: Vec<String>,
}

impl WireMap {
    pub(super) fn record_guess(&mut self, role: WireRole, choice: &WireChoice) {
        let guess = (role, choice.path.clone());
        if choice.is_guessed && !self.guesses.contains(&guess) {
            self.guesses.push(guess);
        }
    }

    /// For a role that has one pin.
    pub(super) fn connect(&mut self, role: WireRole, choice: &WireChoice, pin: SignalPin, level_bit: u32) {
        if choice.pins.len() > 1 {
            self.extra_notes
                .push(format!("--wire {role}: `{}` is a bus, so its lowest bit is read", choice.path));
        }
        self.record_guess(role, choice);
        self.connections.push((pin, level_bit));
    }

    /// Says so if the wire with the `likeliest` name was not `taken`, for want of life.
    pub(super) fn note_substitute(
        &mut self,
        role: WireRole,
        first_choice: &WireChoice,
        taken: &WireChoice,
    ) -> Option<String> {
        let remark = (first_choice.path != taken.path).then(|| {
            format!(
                "{} stands still, so {} is read as {} in its place",
                first_choice.path,
                taken.path,
                role.to_string().to_uppercase()
            )
        });
        self.extra_notes.extend(remark.clone());
        remark
    }

    pub fn notes(&self) -> Vec<String> {
        let list = |wires: &[(WireRole, String)]| {
            let mut wires = wires.to_vec();
            wires.sort_by_key(|(role, _)| *role);
            let wires: Vec<_> = wires.iter().map(|(role, path)| format!("{role}={path}")).collect();
            Some(wires.join(" ")).filter(|list| !list.is_empty())
        };
        let guessed =
            list(&self.guesses).map(|list| format!("guessed the wires {list}; --wire ROLE=NAME overrides"));
        let rivals = list(&self.alternatives).map(|list| format!("these would also fit: {list}"));
        guessed.into_iter().chain(rivals).chain(self.extra_notes.clone()).collect()
    }
}
