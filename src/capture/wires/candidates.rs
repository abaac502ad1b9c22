//! The wires to choose from: those that the user named, and the rest by their names.

use super::names::WireRole;
use super::nets::{self, Net, WireChoice};
use crate::capture::waveform_reader::WireDeclaration;
use std::cmp::Reverse;
use std::collections::BTreeMap;

/// So many wires are tried for one role.
const MAX_CANDIDATES: usize = 8;

pub struct SignalCandidates<'a> {
    pub nets: Vec<Net<'a>>,
    /// What each net's name suggests.
    roles: Vec<Option<WireRole>>,
    /// `None` where the user says that there is no such wire.
    pub named: BTreeMap<WireRole, Option<WireChoice>>,
}

impl<'a> SignalCandidates<'a> {
    /// `named` are the user's `--wire` options.
    pub fn new(wires: &'a [WireDeclaration], named: &[(WireRole, String)]) -> Result<Self, String> {
        let nets = nets::assemble_nets(wires);
        let find = |(role, text): &(WireRole, String)| {
            Ok((*role, (!text.is_empty()).then(|| nets::find_named(&nets, text)).transpose()?))
        };
        let named = named.iter().map(find).collect::<Result<_, String>>()?;
        Ok(Self { roles: nets.iter().map(|net| net.name.guess_role(net.width)).collect(), nets, named })
    }

    pub fn named(&self, role: WireRole) -> Option<&WireChoice> {
        self.named.get(&role)?.as_ref()
    }

    /// The nets whose names suggest a role, the likeliest first: positive ones, near the top of the design.
    pub fn nets_where(&self, is_wanted: impl Fn(&Net, Option<WireRole>) -> bool) -> Vec<&Net<'a>> {
        let wanted = self.nets.iter().zip(&self.roles).filter(|(net, role)| is_wanted(net, **role));
        let mut nets: Vec<_> = wanted.map(|(net, _)| net).collect();
        nets.sort_by_key(|net| {
            let polarity =
                [Some(true), None, Some(false)].iter().position(|polarity| *polarity == net.name.polarity);
            (net.depth(), polarity, !net.name.contains_any(&["lvds", "lcd"]), net.label.len())
        });
        nets
    }

    /// The wire that the user named for one of `roles`, or else the few likeliest, those that `score` best first.
    pub fn for_roles(&self, roles: &[WireRole], score: impl Fn(&Net) -> i32) -> Vec<WireChoice> {
        match roles.iter().find_map(|role| self.named.get(role)) {
            Some(named) => named.iter().cloned().collect(),
            None => {
                best_choices(self.nets_where(|_, role| role.is_some_and(|role| roles.contains(&role))), score)
            }
        }
    }

    /// The likelier a clock, the more it is like `data`: in its scope, named like it, and of its kind.
    pub fn clocks(&self, data: &WireChoice, is_serial: bool) -> Vec<WireChoice> {
        let roles = if is_serial {
            [WireRole::Clock, WireRole::PixelClock]
        } else {
            [WireRole::PixelClock, WireRole::Clock]
        };
        let score = |net: &Net| {
            let looks_serial = net.name.polarity.is_some() || net.name.contains_any(&["lvds", "tx", "rx"]);
            4 * i32::from(looks_serial == is_serial)
                + 3 * i32::from(net.name.guess_role(1) == Some(roles[0]))
                + name_similarity(data, net)
                - 8 * i32::from(net.name.is_other_clock())
        };
        self.for_roles(&roles, score)
    }
}

pub fn name_similarity(data: &WireChoice, net: &Net) -> i32 {
    2 * net.name.shared_words(&data.name) as i32 + i32::from(net.scope == data.scope)
}

/// The few that `score` best, without aliases.
pub fn best_choices(mut nets: Vec<&Net>, score: impl Fn(&Net) -> i32) -> Vec<WireChoice> {
    nets.sort_by_cached_key(|net| Reverse(score(net)));
    let mut choices: Vec<WireChoice> = Vec::new();
    for choice in nets.into_iter().map(Net::as_guess) {
        if choices.len() == MAX_CANDIDATES {
            break;
        } else if choices.iter().all(|known| !known.lowest_pin().is_same_bit(choice.lowest_pin())) {
            choices.push(choice);
        }
    }
    choices
}
