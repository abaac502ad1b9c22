//! Finds a parallel bus's colours: three nets with one name, or one wide net.

use super::candidates::SignalCandidates;
use super::names::WireRole;
use super::nets::{Net, SignalPin, WireChoice};
use super::wire_map::{FIRST_COLOR_BIT, WireMap};
use std::cmp::Reverse;
use std::collections::BTreeMap;

const SPELLINGS: [[&str; 3]; 3] = [["red", "green", "blue"], ["red", "grn", "blu"], ["r", "g", "b"]];
/// What the outputs of a design are called.
const OUTPUT_NAMES: &[&str] = &["lcd", "tft", "panel", "dpi", "vga", "disp", "vid", "out"];
const MAX_ALTERNATIVES: usize = 3;

pub struct ColorWires {
    /// Of red, green and blue, the most significant first.
    pins: [Vec<SignalPin>; 3],
    /// Never empty.
    used: Vec<(WireRole, WireChoice)>,
    alternatives: Vec<(WireRole, String)>,
}

/// Nets that differ in name only by their colour, such as `vgaRed`, `vgaGreen` and `vgaBlue`.
fn rgb_triples<'s>(candidates: &'s SignalCandidates) -> Vec<Vec<&'s Net<'s>>> {
    let mut families: BTreeMap<_, [Option<&Net>; 3]> = BTreeMap::new();
    for net in candidates
        .nets
        .iter()
        .filter(|net| net.width <= 16 && net.parent_bus_width == 0 && net.name.polarity != Some(false))
    {
        let label = net.label.to_lowercase();
        for (spelling, words) in SPELLINGS.iter().enumerate() {
            for (channel, word) in words.iter().enumerate() {
                for (at, _) in label.match_indices(word) {
                    let key =
                        (net.scope, spelling, label[..at].to_owned(), label[at + word.len()..].to_owned());
                    families.entry(key).or_default()[channel].get_or_insert(net);
                }
            }
        }
    }
    let have_similar_widths =
        |nets: &Vec<&Net>| nets.iter().all(|net| net.width.abs_diff(nets[0].width) <= 2);
    families.into_values().filter_map(|nets| nets.into_iter().collect()).filter(have_similar_widths).collect()
}

/// Each set of nets that could be the colours, the likeliest first.
fn candidate_sets<'s>(candidates: &'s SignalCandidates) -> Vec<Vec<&'s Net<'s>>> {
    let mut sets = rgb_triples(candidates);
    if sets.is_empty() {
        let likeliest = |channel| {
            candidates.nets_where(|_, role| role == Some(WireRole::Color(channel))).first().copied()
        };
        sets.extend((0..3).map(likeliest).collect::<Option<Vec<_>>>());
    }
    sets.extend(
        candidates.nets_where(|_, role| role == Some(WireRole::Rgb)).into_iter().map(|net| vec![net]),
    );
    let controls = candidates
        .for_roles(&[WireRole::DataEnable], |_| 0)
        .into_iter()
        .chain(candidates.for_roles(&[WireRole::HSync], |_| 0));
    let (controls, named): (Vec<_>, Vec<_>) = (controls.collect(), candidates.named.iter().collect());
    let has = |nets: &[&Net], pin: SignalPin| {
        nets.iter().any(|net| net.as_guess().pins.iter().any(|(_, own)| own.is_same_bit(pin)))
    };
    let has_named = |nets: &[&Net], colors: bool| {
        named.iter().any(|(role, choice)| {
            role.is_color() == colors && choice.as_ref().is_some_and(|choice| has(nets, choice.lowest_pin()))
        })
    };
    // An analyser's D0 to D15 are no colour bus once the user has found the clock among them.
    sets.retain(|nets| !has_named(nets, false));
    sets.sort_by_cached_key(|nets| {
        let Net { name, scope, label, width, .. } = nets[0];
        let has_related_control =
            controls.iter().any(|control| control.scope == *scope && control.name.shared_words(name) > 0);
        let is_vague = nets.len() == 1
            && !name.contains_any(&["rgb", "pix", "col"])
            && !name.contains_any(OUTPUT_NAMES)
            && !has_related_control;
        let marks = (
            has_related_control,
            name.contains_any(OUTPUT_NAMES) || name.has_word(&["o"]),
            nets.len(),
            *width > 1,
        );
        (!has_named(nets, true), is_vague, nets[0].depth(), Reverse(marks), label.len())
    });
    sets
}

/// Red is at the top. Eight bits are RGB332 and 32 are XRGB8888; else green has what is over.
fn split_rgb_bus(bus: &WireChoice) -> Result<[Vec<SignalPin>; 3], String> {
    let pins: Vec<SignalPin> = bus.pins.iter().map(|(_, pin)| bus.positive_pin(*pin)).collect();
    let [unused, red, green] = match pins.len() {
        8 => [0, 3, 3],
        32 => [8, 8, 8],
        width @ 3..=48 => [0, width / 3, width - width / 3 * 2],
        width => {
            return Err(format!(
                "--wire rgb: `{}` has {width} bits, and a pixel has 3 to 48; give a range",
                bus.path
            ));
        }
    };
    let (red, rest) = pins[unused..].split_at(red);
    Ok([red, &rest[..green], &rest[green..]].map(<[SignalPin]>::to_vec))
}

impl ColorWires {
    /// `None` where a colour is missing. What the user names goes over what is guessed.
    pub fn find(candidates: &SignalCandidates) -> Result<Option<Self>, String> {
        let sets = if candidates.named.contains_key(&WireRole::Rgb) {
            Vec::new()
        } else {
            candidate_sets(candidates)
        };
        let role_of =
            |nets: &[&Net], channel| if nets.len() == 1 { WireRole::Rgb } else { WireRole::Color(channel) };
        let (mut pins, mut used) = (<[Vec<SignalPin>; 3]>::default(), Vec::new());
        for (channel, pins) in pins.iter_mut().enumerate() {
            let named = [WireRole::Color(channel), WireRole::Rgb]
                .into_iter()
                .find_map(|role| Some((role, candidates.named(role)?.clone())));
            let guessed = || match sets.first() {
                Some(nets) => Some((role_of(nets, channel), nets[channel % nets.len()].as_guess())),
                None => Some((
                    WireRole::Color(channel),
                    candidates.for_roles(&[WireRole::Color(channel)], |_| 0).into_iter().next()?,
                )),
            };
            let mut bits: Vec<(i64, SignalPin)> = Vec::new();
            if let Some((role, choice)) = named.or_else(guessed) {
                bits = match role {
                    WireRole::Rgb => {
                        (0..).zip(split_rgb_bus(&choice)?[channel].iter().rev().copied()).collect()
                    }
                    _ => choice
                        .pins
                        .iter()
                        .rev()
                        .map(|&(index, pin)| (index, choice.positive_pin(pin)))
                        .collect(),
                };
                used.push((role, choice));
            }
            for (&role, choice) in &candidates.named {
                let (WireRole::ColorBit(of, bit), Some(choice)) = (role, choice) else { continue };
                if of == channel {
                    bits.retain(|(index, _)| *index != bit as i64);
                    bits.push((bit as i64, choice.positive_pin(choice.lowest_pin())));
                    bits.sort_by_key(|(index, _)| *index);
                    used.push((role, choice.clone()));
                }
            }
            *pins = bits.iter().rev().map(|(_, pin)| *pin).collect();
        }
        let (mut alternatives, mut seen) = (Vec::new(), pins.concat());
        for nets in sets
            .iter()
            .filter(|nets| {
                nets[0].depth() <= sets[0][0].depth() && used.iter().all(|(_, choice)| choice.is_guessed)
            })
            .skip(1)
        {
            let alternative = nets[0].as_guess();
            if alternatives.len() < MAX_ALTERNATIVES
                && seen.iter().all(|pin| !pin.is_same_bit(alternative.lowest_pin()))
            {
                seen.push(alternative.lowest_pin());
                alternatives.push((role_of(nets, 0), alternative.path));
            }
        }
        Ok(pins.iter().all(|pins| !pins.is_empty()).then_some(Self { pins, used, alternatives }))
    }

    /// The net that the other wires should be named like.
    pub fn reference_wire(&self) -> &WireChoice {
        &self.used[0].1
    }

    /// The panel takes the top `widths` bits. Where there are too few, they are repeated downwards.
    /// Gives how many there were.
    pub fn connect(&self, widths: [u32; 3], wire_map: &mut WireMap) -> [u32; 3] {
        self.used.iter().for_each(|(role, choice)| wire_map.record_guess(*role, choice));
        wire_map.alternatives.extend(self.alternatives.clone());
        std::array::from_fn(|channel| {
            let taken = self.pins[channel].iter().cycle().take(widths[channel] as usize);
            let places = (0..8).rev().map(|bit| FIRST_COLOR_BIT + 8 * channel as u32 + bit);
            wire_map.connections.extend(taken.cycle().copied().zip(places));
            widths[channel].min(self.pins[channel].len() as u32)
        })
    }
}
