//! The wires to choose from: those that the user named, and the rest by their names.

use super::names::Role;
use super::nets::{self, Choice, Net};
use crate::capture::dump::Wire;
use std::cmp::Reverse;
use std::collections::BTreeMap;

/// So many wires are tried for one role.
const TRIED: usize = 8;

pub struct Stock<'a> {
    pub nets: Vec<Net<'a>>,
    /// What each net's name suggests.
    roles: Vec<Option<Role>>,
    /// `None` where the user says that there is no such wire.
    pub named: BTreeMap<Role, Option<Choice>>,
}

impl<'a> Stock<'a> {
    /// `named` are the user's `--wire` options.
    pub fn new(wires: &'a [Wire], named: &[(Role, String)]) -> Result<Self, String> {
        let nets = nets::gather(wires);
        let find = |(role, text): &(Role, String)| {
            Ok((*role, (!text.is_empty()).then(|| nets::find(&nets, text)).transpose()?))
        };
        let named = named.iter().map(find).collect::<Result<_, String>>()?;
        Ok(Self { roles: nets.iter().map(|net| net.name.role(net.width)).collect(), nets, named })
    }

    pub fn named(&self, role: Role) -> Option<&Choice> {
        self.named.get(&role)?.as_ref()
    }

    /// The nets whose names suggest a role, the likeliest first: positive ones, near the top of the design.
    pub fn suggested(&self, is_wanted: impl Fn(&Net, Option<Role>) -> bool) -> Vec<&Net<'a>> {
        let wanted = self.nets.iter().zip(&self.roles).filter(|(net, role)| is_wanted(net, **role));
        let mut nets: Vec<_> = wanted.map(|(net, _)| net).collect();
        nets.sort_by_key(|net| {
            let polarity =
                [Some(true), None, Some(false)].iter().position(|polarity| *polarity == net.name.polarity);
            (net.depth(), polarity, !net.name.mentions(&["lvds", "lcd"]), net.label.len())
        });
        nets
    }

    /// The wire that the user named for one of `roles`, or else the few likeliest, those that `score` best first.
    pub fn candidates(&self, roles: &[Role], score: impl Fn(&Net) -> i32) -> Vec<Choice> {
        match roles.iter().find_map(|role| self.named.get(role)) {
            Some(named) => named.iter().cloned().collect(),
            None => best(self.suggested(|_, role| role.is_some_and(|role| roles.contains(&role))), score),
        }
    }

    /// The likelier a clock, the more it is like `data`: in its scope, named like it, and of its kind.
    pub fn clocks(&self, data: &Choice, is_serial: bool) -> Vec<Choice> {
        let roles = if is_serial { [Role::Clock, Role::PixelClock] } else { [Role::PixelClock, Role::Clock] };
        let score = |net: &Net| {
            let looks_serial = net.name.polarity.is_some() || net.name.mentions(&["lvds", "tx", "rx"]);
            4 * i32::from(looks_serial == is_serial)
                + 3 * i32::from(net.name.role(1) == Some(roles[0]))
                + kinship(data, net)
                - 8 * i32::from(net.name.is_other_clock())
        };
        self.candidates(&roles, score)
    }
}

pub fn kinship(data: &Choice, net: &Net) -> i32 {
    2 * net.name.shares(&data.name) as i32 + i32::from(net.scope == data.scope)
}

/// The few that `score` best, without aliases.
pub fn best(mut nets: Vec<&Net>, score: impl Fn(&Net) -> i32) -> Vec<Choice> {
    nets.sort_by_cached_key(|net| Reverse(score(net)));
    let mut choices: Vec<Choice> = Vec::new();
    for choice in nets.into_iter().map(Net::guess) {
        if choices.len() == TRIED {
            break;
        } else if choices.iter().all(|known| !known.pin().is(choice.pin())) {
            choices.push(choice);
        }
    }
    choices
}
