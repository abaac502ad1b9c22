//! One word of *levels* holds all the wires that are read.

use super::names::Role;
use super::nets::{Choice, Pin};

/// Bits of the levels. Lanes 0 to 7 are bits 0 to 7, and each colour has 8 bits from `COLORS` on.
/// The clock rises where a pixel is taken, and DE and the syncs are active high.
pub const CLOCK: u32 = 8;
pub const ENABLE: u32 = 9;
pub const H_SYNC: u32 = 10;
pub const V_SYNC: u32 = 11;
pub const SUPPLY: u32 = 12;
pub const BACKLIGHT: u32 = 13;
pub const PWM: u32 = 14;
pub const COLORS: u32 = 16;

/// Which pin drives which bit of the levels, and what the user should hear of that.
#[derive(Default)]
pub struct Hookup {
    pub probes: Vec<(Pin, u32)>,
    /// Both as `ROLE=NAME`: what was guessed, and what would have fitted too.
    pub guesses: Vec<(Role, String)>,
    pub rivals: Vec<(Role, String)>,
    pub remarks: Vec<String>,
}

impl Hookup {
    pub(super) fn credit(&mut self, role: Role, choice: &Choice) {
        let guess = (role, choice.path.clone());
        if choice.is_guessed && !self.guesses.contains(&guess) {
            self.guesses.push(guess);
        }
    }

    /// For a role that has one pin.
    pub(super) fn connect(&mut self, role: Role, choice: &Choice, pin: Pin, to: u32) {
        if choice.pins.len() > 1 {
            self.remarks
                .push(format!("--wire {role}: `{}` is a bus, so its lowest bit is read", choice.path));
        }
        self.credit(role, choice);
        self.probes.push((pin, to));
    }

    /// Says so if the wire with the `likeliest` name was not `taken`, for want of life.
    pub(super) fn pass_over(&mut self, role: Role, likeliest: &Choice, taken: &Choice) -> Option<String> {
        let remark = (likeliest.path != taken.path).then(|| {
            format!(
                "{} stands still, so {} is read as {} in its place",
                likeliest.path,
                taken.path,
                role.to_string().to_uppercase()
            )
        });
        self.remarks.extend(remark.clone());
        remark
    }

    pub fn notes(&self) -> Vec<String> {
        let list = |wires: &[(Role, String)]| {
            let mut wires = wires.to_vec();
            wires.sort_by_key(|(role, _)| *role);
            let wires: Vec<_> = wires.iter().map(|(role, path)| format!("{role}={path}")).collect();
            Some(wires.join(" ")).filter(|list| !list.is_empty())
        };
        let guessed =
            list(&self.guesses).map(|list| format!("guessed the wires {list}; --wire ROLE=NAME overrides"));
        let rivals = list(&self.rivals).map(|list| format!("these would also fit: {list}"));
        guessed.into_iter().chain(rivals).chain(self.remarks.clone()).collect()
    }
}
