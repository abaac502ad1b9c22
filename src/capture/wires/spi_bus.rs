//! Finds the wires of a four-wire SPI panel by their names: the clock (SCK), the data (MOSI), the choice between
//! data and command (DC), and if they were captured, chip select (CS) and reset.

use super::candidates::{SignalCandidates, best_choices};
use super::nets::{Net, WireChoice};
use super::role::WireRole;
use super::wire_map::{BACKLIGHT_BIT, CLOCK_BIT, CS_BIT, DC_BIT, MOSI_BIT, RESET_BIT, WireMap};
use crate::capture::waveform_reader::CaptureInstrument;

/// The names by which the wire of one role is found.
struct SpiRoleNames {
    role: WireRole,
    level_bit: u32,
    /// Words that mean this role on an SPI bus.
    sure: &'static [&'static str],
    /// Words that other wires may have too. Such a wire is taken only if none has a sure word.
    vague: &'static [&'static str],
}

/// The first three roles are needed, and the others may be missing.
const SPI_ROLES: [SpiRoleNames; 5] = [
    SpiRoleNames {
        role: WireRole::SpiClock,
        level_bit: CLOCK_BIT,
        sure: &["sck", "sclk", "scl"],
        vague: &["clk", "clock", "ck"],
    },
    SpiRoleNames {
        role: WireRole::Mosi,
        level_bit: MOSI_BIT,
        sure: &["mosi", "copi", "pico", "sda", "sdin"],
        vague: &["sdi", "din", "si", "sdo", "dout", "data", "dat"],
    },
    SpiRoleNames {
        role: WireRole::DataCommand,
        level_bit: DC_BIT,
        sure: &["dc", "dcx", "dnc", "datacommand", "datacmd"],
        vague: &["rs", "a0", "ao", "cd"],
    },
    SpiRoleNames {
        role: WireRole::ChipSelect,
        level_bit: CS_BIT,
        sure: &["cs", "ss", "ssel", "chipselect"],
        vague: &["ce", "enable"],
    },
    SpiRoleNames { role: WireRole::Reset, level_bit: RESET_BIT, sure: &["res"], vague: &["rst", "reset"] },
];
const NEEDED_ROLES: usize = 3;

const DISPLAY_WORDS: &[&str] = &["lcd", "tft", "display", "disp", "panel", "screen", "oled"];
/// Words for other devices that often share a panel's bus.
const OTHER_DEVICE_WORDS: &[&str] = &[
    "sd", "sdcard", "card", "touch", "tp", "t", "ts", "xpt", "flash", "sdram", "psram", "adc", "dac", "i2c",
];
/// Words that only say that a wire is a port, is on an SPI bus, or is active low.
const NEUTRAL_WORDS: &[&str] = &["spi", "o", "i", "out", "in", "pin", "pad", "n", "b", "x"];

/// Splits a wire's name into words in lower case. A word that is joined to another, as in `tftcs`, is separated.
fn words_of(net: &Net, role_words: &[&str]) -> Vec<String> {
    // A slash separates scopes, so the wire `D/C` seems to be `C` in the scope `D`.
    let slash_scope = net.scope.rsplit('.').next().filter(|scope| scope.eq_ignore_ascii_case("d/"));
    let name = format!("{}{}", slash_scope.map_or("", |_| "d"), net.label).to_lowercase();
    let name = name.replace("data_c", "datac").replace("chip_s", "chips").replace("d_cx", "dcx");
    let mut words = Vec::new();
    for word in name.split(|letter: char| !letter.is_ascii_alphanumeric()).filter(|word| !word.is_empty()) {
        let stem = word.trim_end_matches(|letter: char| letter.is_ascii_digit());
        let is_affix =
            |part: &str| part.is_empty() || DISPLAY_WORDS.contains(&part) || NEUTRAL_WORDS.contains(&part);
        let parts = role_words.iter().find_map(|&role_word| {
            let (before, after) = if word == role_word { ("", "") } else { stem.split_once(role_word)? };
            (is_affix(before) && is_affix(after)).then_some([before, role_word, after])
        });
        let parts = parts.unwrap_or([if word == "i2c" { word } else { stem }, "", ""]);
        words.extend(parts.into_iter().filter(|part| !part.is_empty()).map(str::to_owned));
    }
    words
}

impl SpiRoleNames {
    /// How well the name of `net` fits this role, or `None` if it does not fit.
    fn score(&self, net: &Net, instrument: CaptureInstrument) -> Option<i32> {
        let role_words = [self.sure, self.vague].concat();
        let words = words_of(net, &role_words);
        let has_any = |wanted: &[&str]| words.iter().any(|word| wanted.contains(&word.as_str()));
        let known_words = [&role_words, DISPLAY_WORDS, NEUTRAL_WORDS].concat();
        let other_words = words.iter().filter(|word| !known_words.contains(&word.as_str())).count();
        let is_sure = has_any(self.sure);
        let is_of_display = has_any(DISPLAY_WORDS);
        if net.width != 1 || !has_any(&role_words) || (!is_sure && other_words > 0) {
            return None;
        }
        // A wrong CS or reset would hide all traffic. In a design, such a vague name is mostly an inner signal.
        let is_optional = matches!(self.role, WireRole::ChipSelect | WireRole::Reset);
        let may_be_inner = instrument != CaptureInstrument::LogicAnalyzer && !is_sure && !is_of_display;
        if is_optional && (has_any(OTHER_DEVICE_WORDS) || may_be_inner) {
            return None;
        }
        let is_of_spi = has_any(&["spi"]);
        Some(
            4 * i32::from(is_sure) + 5 * i32::from(is_of_display) + i32::from(is_of_spi)
                - 2 * other_words as i32,
        )
    }

    /// The wire that the user named, or else all that have the best name and are nearest the top of the design.
    fn best_wires(&self, candidates: &SignalCandidates, instrument: CaptureInstrument) -> Vec<WireChoice> {
        if let Some(named) = candidates.named.get(&self.role) {
            return named.iter().cloned().collect();
        }
        if let Some(clock) = candidates.named(WireRole::Clock).filter(|_| self.role == WireRole::SpiClock) {
            return vec![clock.clone()];
        }
        let rank = |net: &Net| Some((self.score(net, instrument)?, -(net.depth() as isize)));
        let best_rank = candidates.nets.iter().filter_map(rank).max();
        best_choices(candidates.nets_where(|net, _| best_rank.is_some() && rank(net) == best_rank), |_| 0)
    }
}

/// The wires that may be those of an SPI panel.
pub struct SpiBusCandidates {
    /// For each of [`SPI_ROLES`], the wires whose names fit equally well.
    wires: [Vec<WireChoice>; SPI_ROLES.len()],
    backlight: Option<WireChoice>,
}

impl SpiBusCandidates {
    /// Returns `None` unless there are wires for SCK, MOSI and DC.
    pub fn find(candidates: &SignalCandidates, instrument: CaptureInstrument) -> Option<Self> {
        let wires = SPI_ROLES.each_ref().map(|names| names.best_wires(candidates, instrument));
        let backlight = candidates.for_role(WireRole::Backlight).into_iter().next();
        wires[..NEEDED_ROLES].iter().all(|wires| !wires.is_empty()).then_some(Self { wires, backlight })
    }

    /// Chooses a wire for each role. If the names do not decide, as with `cs0` and `cs1`, the wire is taken with
    /// which `count_commands` finds the most commands.
    pub fn connect(&self, count_commands: impl Fn(&WireMap) -> u64) -> WireMap {
        let mut chosen = [0; SPI_ROLES.len()];
        for (role, wires) in self.wires.iter().enumerate().filter(|(_, wires)| wires.len() > 1) {
            // Of equally good wires, `max_by_key` takes the last, so they are tried in reverse order.
            let best = (0..wires.len()).rev().max_by_key(|&index| {
                let mut trial = chosen;
                trial[role] = index;
                count_commands(&self.wire_map(trial))
            });
            chosen[role] = best.unwrap_or(0);
        }
        self.wire_map(chosen)
    }

    /// Connects each role to the wire at its index in `chosen`.
    fn wire_map(&self, chosen: [usize; SPI_ROLES.len()]) -> WireMap {
        let mut wire_map = WireMap::default();
        for ((names, wires), chosen) in SPI_ROLES.iter().zip(&self.wires).zip(chosen) {
            for (index, wire) in wires.iter().enumerate() {
                if index == chosen {
                    // CS and reset are active low by nature, so a name such as `cs_n` does not invert them.
                    wire_map.connect(names.role, wire, wire.lowest_pin(), names.level_bit);
                } else {
                    wire_map.alternatives.push((names.role, wire.path.clone()));
                }
            }
        }
        if let Some(wire) = &self.backlight {
            wire_map.connect(WireRole::Backlight, wire, wire.positive_pin(wire.lowest_pin()), BACKLIGHT_BIT);
        }
        wire_map
    }
}
