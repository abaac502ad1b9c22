//! Finds the colour wires of a parallel RGB bus by their names: three nets with similar names, or one wide net.
//!
//! A *net* is a wire or a bus in the recorded signals. A *channel* is 0 for red, 1 for green and 2 for blue.

use super::candidates::SignalCandidates;
use super::nets::{Net, SignalPin, WireChoice};
use super::role::WireRole;
use super::wire_map::{FIRST_COLOR_BIT, WireMap};
use crate::support::message::Message;
use std::cmp::Reverse;
use std::collections::BTreeMap;

/// The ways in which names spell the three colours.
const SPELLINGS: [[&str; 3]; 3] = [["red", "green", "blue"], ["red", "grn", "blu"], ["r", "g", "b"]];
/// Words that are common in the names of a design's video outputs.
const OUTPUT_NAMES: &[&str] = &["lcd", "tft", "panel", "dpi", "vga", "disp", "vid", "out"];
/// The limit on the other possible colour wires that a note lists.
const MAX_ALTERNATIVES: usize = 3;

/// Nets that may carry a pixel: three for red, green and blue, or one for all colours.
type ColorNets<'a> = Vec<&'a Net<'a>>;

/// The wires that were chosen for red, green and blue on a parallel bus.
pub struct ColorWires {
    /// The pins of red, green and blue, each with the most significant first.
    pins: [Vec<SignalPin>; 3],
    /// The wires that the pins belong to. There is at least one.
    used: Vec<(WireRole, WireChoice)>,
    /// The roles and paths of other wires that could be the colours.
    alternatives: Vec<(WireRole, String)>,
}

/// Finds nets of similar width whose names differ only in the colour, such as `vgaRed`, `vgaGreen` and `vgaBlue`.
fn rgb_triples<'a>(candidates: &'a SignalCandidates) -> Vec<ColorNets<'a>> {
    let mut families: BTreeMap<_, [Option<&Net>; 3]> = BTreeMap::new();
    for net in &candidates.nets {
        if net.width > 16 || net.parent_bus_width != 0 || net.name.is_negative() {
            continue;
        }
        let label = net.label.to_lowercase();
        for (spelling, words) in SPELLINGS.iter().enumerate() {
            for (channel, word) in words.iter().enumerate() {
                for (start, _) in label.match_indices(word) {
                    let prefix = label[..start].to_owned();
                    let suffix = label[start + word.len()..].to_owned();
                    families.entry((net.scope, spelling, prefix, suffix)).or_default()[channel]
                        .get_or_insert(net);
                }
            }
        }
    }
    let complete_families =
        families.into_values().filter_map(|nets| nets.into_iter().collect::<Option<Vec<_>>>());
    complete_families.filter(|nets| nets.iter().all(|net| net.width.abs_diff(nets[0].width) <= 2)).collect()
}

/// Lists each set of nets that could be the colours, the most likely first.
fn candidate_sets<'a>(candidates: &'a SignalCandidates) -> Vec<ColorNets<'a>> {
    let nets_for = |wanted: WireRole| candidates.nets_where(move |_, role| role == Some(wanted));
    let mut sets = rgb_triples(candidates);
    if sets.is_empty() {
        let best_of_each: Option<ColorNets> =
            (0..3).map(|channel| nets_for(WireRole::Color(channel)).first().copied()).collect();
        if let Some(nets) = best_of_each {
            sets.push(nets);
        }
    }
    for net in nets_for(WireRole::Rgb) {
        sets.push(vec![net]);
    }

    // The pins that the user has named, as colours and as anything else.
    let mut named_colors = Vec::new();
    let mut named_others = Vec::new();
    for (role, choice) in &candidates.named {
        let Some(choice) = choice else { continue };
        let list = if role.is_color() { &mut named_colors } else { &mut named_others };
        list.push(choice.lowest_pin());
    }
    // An analyser's D0 to D15 are not a colour bus if the user has named one of them as the clock.
    sets.retain(|nets| !contains_any_pin(nets, &named_others));

    let controls = [candidates.for_role(WireRole::DataEnable), candidates.for_role(WireRole::HSync)].concat();
    sets.sort_by_cached_key(|nets| {
        let Net { name, scope, label, width, .. } = nets[0];
        let has_related_control =
            controls.iter().any(|control| control.scope == *scope && control.name.shared_words(name) > 0);
        let has_output_name = name.contains_any(OUTPUT_NAMES);
        let may_be_any_bus = nets.len() == 1
            && !name.contains_any(&["rgb", "pix", "col"])
            && !has_output_name
            && !has_related_control;
        let evidence =
            (has_related_control, has_output_name || name.has_word(&["o"]), nets.len(), *width > 1);
        (
            !contains_any_pin(nets, &named_colors),
            may_be_any_bus,
            nets[0].depth(),
            Reverse(evidence),
            label.len(),
        )
    });
    sets
}

fn contains_any_pin(nets: &[&Net], pins: &[SignalPin]) -> bool {
    let is_in = |net: &Net, pin: SignalPin| net.as_guess().pins.iter().any(|(_, own)| own.is_same_bit(pin));
    pins.iter().any(|&pin| nets.iter().any(|net| is_in(net, pin)))
}

/// The role of the net that carries `channel` in a set of one or three nets.
fn role_in_set(nets: &[&Net], channel: usize) -> WireRole {
    if nets.len() == 1 { WireRole::Rgb } else { WireRole::Color(channel) }
}

/// Splits a bus into the pins of red, green and blue, from its most significant bit down. Eight bits are RGB332
/// and 32 are XRGB8888. Any other width is divided by three, and green gets the remainder.
fn split_rgb_bus(bus: &WireChoice) -> Result<[Vec<SignalPin>; 3], Message> {
    let pins: Vec<SignalPin> = bus.pins.iter().map(|(_, pin)| bus.positive_pin(*pin)).collect();
    let (unused_bits, red_bits, green_bits) = match pins.len() {
        8 => (0, 3, 3),
        32 => (8, 8, 8),
        width @ 3..=48 => (0, width / 3, width - width / 3 * 2),
        width => {
            let rest =
                format!(" rgb: `{}` has {width} bits, and a pixel has 3 to 48; give a range", bus.path);
            return Err(Message::about_setting("--wire", rest));
        }
    };
    let (red, rest) = pins[unused_bits..].split_at(red_bits);
    let (green, blue) = rest.split_at(green_bits);
    Ok([red.to_vec(), green.to_vec(), blue.to_vec()])
}

/// The wire that carries `channel`, and its role. It is the one that the user named, or else the one in the best
/// of `sets`, or else the best one that is named like the colour.
fn wire_for_channel(
    candidates: &SignalCandidates,
    sets: &[ColorNets],
    channel: usize,
) -> Option<(WireRole, WireChoice)> {
    for role in [WireRole::Color(channel), WireRole::Rgb] {
        if let Some(choice) = candidates.named(role) {
            return Some((role, choice.clone()));
        }
    }
    if let Some(nets) = sets.first() {
        return Some((role_in_set(nets, channel), nets[channel % nets.len()].as_guess()));
    }
    let role = WireRole::Color(channel);
    Some((role, candidates.for_role(role).into_iter().next()?))
}

/// The sets after the best one that are no deeper in the design, and are not the `chosen` pins under another name.
fn list_alternatives(sets: &[ColorNets], chosen: Vec<SignalPin>) -> Vec<(WireRole, String)> {
    let mut alternatives = Vec::new();
    let Some((best, others)) = sets.split_first() else { return alternatives };
    let mut seen = chosen;
    for nets in others.iter().filter(|nets| nets[0].depth() <= best[0].depth()) {
        let wire = nets[0].as_guess();
        let is_new = seen.iter().all(|pin| !pin.is_same_bit(wire.lowest_pin()));
        if is_new && alternatives.len() < MAX_ALTERNATIVES {
            seen.push(wire.lowest_pin());
            alternatives.push((role_in_set(nets, 0), wire.path));
        }
    }
    alternatives
}

impl ColorWires {
    /// Returns `None` if a colour has no wire. Wires that the user names replace those that are guessed.
    pub fn find(candidates: &SignalCandidates) -> Result<Option<Self>, Message> {
        let sets = if candidates.named.contains_key(&WireRole::Rgb) {
            Vec::new()
        } else {
            candidate_sets(candidates)
        };
        let mut pins: [Vec<SignalPin>; 3] = Default::default();
        let mut used = Vec::new();
        for (channel, channel_pins) in pins.iter_mut().enumerate() {
            // Each bit's index and pin, the least significant first.
            let mut bits: Vec<(i64, SignalPin)> = Vec::new();
            if let Some((role, choice)) = wire_for_channel(candidates, &sets, channel) {
                bits = if role == WireRole::Rgb {
                    (0..).zip(split_rgb_bus(&choice)?[channel].iter().rev().copied()).collect()
                } else {
                    choice.pins.iter().rev().map(|&(index, pin)| (index, choice.positive_pin(pin))).collect()
                };
                used.push((role, choice));
            }
            // The user may name single bits, as in `--wire r3=NAME`.
            for (&role, choice) in &candidates.named {
                let (WireRole::ColorBit(named_channel, bit), Some(choice)) = (role, choice) else { continue };
                if named_channel == channel {
                    bits.retain(|(index, _)| *index != bit as i64);
                    bits.push((bit as i64, choice.positive_pin(choice.lowest_pin())));
                    bits.sort_by_key(|(index, _)| *index);
                    used.push((role, choice.clone()));
                }
            }
            *channel_pins = bits.iter().rev().map(|(_, pin)| *pin).collect();
        }
        if pins.iter().any(Vec::is_empty) {
            return Ok(None);
        }
        let is_all_guessed = used.iter().all(|(_, choice)| choice.is_guessed);
        let alternatives = if is_all_guessed { list_alternatives(&sets, pins.concat()) } else { Vec::new() };
        Ok(Some(Self { pins, used, alternatives }))
    }

    /// The wire whose name and scope the bus's other wires are expected to resemble.
    pub fn reference_wire(&self) -> &WireChoice {
        let (_, wire) = &self.used[0];
        wire
    }

    /// Adds the colours to `wire_map`, and returns how many bits of each reach the panel.
    ///
    /// The panel takes the `panel_bits` most significant bits of each colour. They are repeated downwards to fill
    /// the panel's pins, and then again to fill eight bits.
    pub fn connect(&self, panel_bits: [u32; 3], wire_map: &mut WireMap) -> [u32; 3] {
        for (role, choice) in &self.used {
            wire_map.record_guess(*role, choice);
        }
        wire_map.alternatives.extend_from_slice(&self.alternatives);
        let mut connected_bits = [0; 3];
        for (channel, pins) in self.pins.iter().enumerate() {
            let panel_pins = pins.iter().copied().cycle().take(panel_bits[channel] as usize);
            let level_bits = (0..8).rev().map(|bit| FIRST_COLOR_BIT + 8 * channel as u32 + bit);
            wire_map.connections.extend(panel_pins.cycle().zip(level_bits));
            connected_bits[channel] = panel_bits[channel].min(pins.len() as u32);
        }
        connected_bits
    }
}
