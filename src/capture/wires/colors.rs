//! Finds a parallel bus's colours: three nets with one name, or one wide net.

use super::levels::{COLORS, Hookup};
use super::names::Role;
use super::nets::{Choice, Net, Pin};
use super::stock::Stock;
use std::cmp::Reverse;
use std::collections::BTreeMap;

const SPELLINGS: [[&str; 3]; 3] = [["red", "green", "blue"], ["red", "grn", "blu"], ["r", "g", "b"]];
/// What the outputs of a design are called.
const OUTPUTS: &[&str] = &["lcd", "tft", "panel", "dpi", "vga", "disp", "vid", "out"];
const RIVALS_NAMED: usize = 3;

pub struct Colors {
    /// Of red, green and blue, the most significant first.
    pins: [Vec<Pin>; 3],
    /// Never empty.
    used: Vec<(Role, Choice)>,
    rivals: Vec<(Role, String)>,
}

/// Nets that differ in name only by their colour, such as `vgaRed`, `vgaGreen` and `vgaBlue`.
fn triples<'s>(stock: &'s Stock) -> Vec<Vec<&'s Net<'s>>> {
    let mut families: BTreeMap<_, [Option<&Net>; 3]> = BTreeMap::new();
    for net in stock
        .nets
        .iter()
        .filter(|net| net.width <= 16 && net.piece_of == 0 && net.name.polarity != Some(false))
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
    let is_even = |nets: &Vec<&Net>| nets.iter().all(|net| net.width.abs_diff(nets[0].width) <= 2);
    families.into_values().filter_map(|nets| nets.into_iter().collect()).filter(is_even).collect()
}

/// Each set of nets that could be the colours, the likeliest first.
fn sets<'s>(stock: &'s Stock) -> Vec<Vec<&'s Net<'s>>> {
    let mut sets = triples(stock);
    if sets.is_empty() {
        let likeliest =
            |channel| stock.suggested(|_, role| role == Some(Role::Color(channel))).first().copied();
        sets.extend((0..3).map(likeliest).collect::<Option<Vec<_>>>());
    }
    sets.extend(stock.suggested(|_, role| role == Some(Role::Rgb)).into_iter().map(|net| vec![net]));
    let controls =
        stock.candidates(&[Role::Enable], |_| 0).into_iter().chain(stock.candidates(&[Role::HSync], |_| 0));
    let (controls, named): (Vec<_>, Vec<_>) = (controls.collect(), stock.named.iter().collect());
    let has =
        |nets: &[&Net], pin: Pin| nets.iter().any(|net| net.guess().pins.iter().any(|(_, own)| own.is(pin)));
    let has_named = |nets: &[&Net], colors: bool| {
        named.iter().any(|(role, choice)| {
            role.is_color() == colors && choice.as_ref().is_some_and(|choice| has(nets, choice.pin()))
        })
    };
    // An analyser's D0 to D15 are no colour bus once the user has found the clock among them.
    sets.retain(|nets| !has_named(nets, false));
    sets.sort_by_cached_key(|nets| {
        let Net { name, scope, label, width, .. } = nets[0];
        let has_kin = controls.iter().any(|control| control.scope == *scope && control.name.shares(name) > 0);
        let is_vague =
            nets.len() == 1 && !name.mentions(&["rgb", "pix", "col"]) && !name.mentions(OUTPUTS) && !has_kin;
        let marks = (has_kin, name.mentions(OUTPUTS) || name.has(&["o"]), nets.len(), *width > 1);
        (!has_named(nets, true), is_vague, nets[0].depth(), Reverse(marks), label.len())
    });
    sets
}

/// Red is at the top. Eight bits are RGB332 and 32 are XRGB8888; else green has what is over.
fn split(bus: &Choice) -> Result<[Vec<Pin>; 3], String> {
    let pins: Vec<Pin> = bus.pins.iter().map(|(_, pin)| bus.positive(*pin)).collect();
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
    Ok([red, &rest[..green], &rest[green..]].map(<[Pin]>::to_vec))
}

impl Colors {
    /// `None` where a colour is missing. What the user names goes over what is guessed.
    pub fn find(stock: &Stock) -> Result<Option<Self>, String> {
        let sets = if stock.named.contains_key(&Role::Rgb) { Vec::new() } else { sets(stock) };
        let role_of = |nets: &[&Net], channel| if nets.len() == 1 { Role::Rgb } else { Role::Color(channel) };
        let (mut pins, mut used) = (<[Vec<Pin>; 3]>::default(), Vec::new());
        for (channel, pins) in pins.iter_mut().enumerate() {
            let named = [Role::Color(channel), Role::Rgb]
                .into_iter()
                .find_map(|role| Some((role, stock.named(role)?.clone())));
            let guessed = || match sets.first() {
                Some(nets) => Some((role_of(nets, channel), nets[channel % nets.len()].guess())),
                None => Some((
                    Role::Color(channel),
                    stock.candidates(&[Role::Color(channel)], |_| 0).into_iter().next()?,
                )),
            };
            let mut bits: Vec<(i64, Pin)> = Vec::new();
            if let Some((role, choice)) = named.or_else(guessed) {
                bits = match role {
                    Role::Rgb => (0..).zip(split(&choice)?[channel].iter().rev().copied()).collect(),
                    _ => {
                        choice.pins.iter().rev().map(|&(index, pin)| (index, choice.positive(pin))).collect()
                    }
                };
                used.push((role, choice));
            }
            for (&role, choice) in &stock.named {
                let (Role::ColorBit(of, bit), Some(choice)) = (role, choice) else { continue };
                if of == channel {
                    bits.retain(|(index, _)| *index != bit as i64);
                    bits.push((bit as i64, choice.positive(choice.pin())));
                    bits.sort_by_key(|(index, _)| *index);
                    used.push((role, choice.clone()));
                }
            }
            *pins = bits.iter().rev().map(|(_, pin)| *pin).collect();
        }
        let (mut rivals, mut seen) = (Vec::new(), pins.concat());
        for nets in sets
            .iter()
            .filter(|nets| {
                nets[0].depth() <= sets[0][0].depth() && used.iter().all(|(_, choice)| choice.is_guessed)
            })
            .skip(1)
        {
            let rival = nets[0].guess();
            if rivals.len() < RIVALS_NAMED && seen.iter().all(|pin| !pin.is(rival.pin())) {
                seen.push(rival.pin());
                rivals.push((role_of(nets, 0), rival.path));
            }
        }
        Ok(pins.iter().all(|pins| !pins.is_empty()).then_some(Self { pins, used, rivals }))
    }

    /// The net that the other wires should be named like.
    pub fn model(&self) -> &Choice {
        &self.used[0].1
    }

    /// The panel takes the top `widths` bits. Where there are too few, they are repeated downwards.
    /// Gives how many there were.
    pub fn connect(&self, widths: [u32; 3], hookup: &mut Hookup) -> [u32; 3] {
        self.used.iter().for_each(|(role, choice)| hookup.credit(*role, choice));
        hookup.rivals.extend(self.rivals.clone());
        std::array::from_fn(|channel| {
            let taken = self.pins[channel].iter().cycle().take(widths[channel] as usize);
            let places = (0..8).rev().map(|bit| COLORS + 8 * channel as u32 + bit);
            hookup.probes.extend(taken.cycle().copied().zip(places));
            widths[channel].min(self.pins[channel].len() as u32)
        })
    }
}
