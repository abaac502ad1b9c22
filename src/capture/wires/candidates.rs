//! Lists the candidate wires for each role: the one that the user named, or else those whose names suggest the role.
//!
//! A *role* is a wire's job, such as clock or red. A *net* is a wire or a bus in the recorded signals.

use super::names::PairPolarity;
use super::nets::{self, Net, WireChoice};
use super::role::WireRole;
use crate::capture::waveform_reader::WireDeclaration;
use crate::support::message::Message;
use std::cmp::Reverse;
use std::collections::BTreeMap;

/// The limit on the wires that are tried for one role.
const MAX_CANDIDATES: usize = 8;

/// All wires and buses of a waveform, with the roles that their names suggest and that the user has given them.
pub struct SignalCandidates<'a> {
    pub nets: Vec<Net<'a>>,
    /// The role that each net's name suggests.
    roles: Vec<Option<WireRole>>,
    /// The wires that the user named. `None` means that the user said that there is no wire for the role.
    pub named: BTreeMap<WireRole, Option<WireChoice>>,
}

impl<'a> SignalCandidates<'a> {
    /// `wire_options` are the user's `--wire` options. Fails if one of them names a wire that does not exist.
    pub fn new(wires: &'a [WireDeclaration], wire_options: &[(WireRole, String)]) -> Result<Self, Message> {
        let nets = nets::assemble_nets(wires);
        let mut named = BTreeMap::new();
        for (role, text) in wire_options {
            let choice = if text.is_empty() { None } else { Some(nets::find_named(&nets, text)?) };
            named.insert(*role, choice);
        }
        let roles = nets.iter().map(|net| net.name.guess_role(net.width)).collect();
        Ok(Self { nets, roles, named })
    }

    /// The wire that the user named for `role`.
    pub fn named(&self, role: WireRole) -> Option<&WireChoice> {
        self.named.get(&role)?.as_ref()
    }

    /// The nets that `is_wanted` accepts, given the net and the role that its name suggests.
    ///
    /// The most likely come first: those near the top of the design, then positive wires, then those that are named
    /// after a display, then those with short names.
    pub fn nets_where(&self, is_wanted: impl Fn(&Net, Option<WireRole>) -> bool) -> Vec<&Net<'a>> {
        let wanted = self.nets.iter().zip(&self.roles).filter(|(net, role)| is_wanted(net, **role));
        let mut nets: Vec<_> = wanted.map(|(net, _)| net).collect();
        nets.sort_by_key(|net| {
            let polarity_rank = match net.name.polarity {
                Some(PairPolarity::Positive) => 0,
                None => 1,
                Some(PairPolarity::Negative) => 2,
            };
            (net.depth(), polarity_rank, !net.name.contains_any(&["lvds", "lcd"]), net.label.len())
        });
        nets
    }

    /// The wire that the user named for `role`, or else the few most likely ones.
    pub fn for_role(&self, role: WireRole) -> Vec<WireChoice> {
        self.for_roles(&[role], |_| 0)
    }

    /// The wire that the user named for one of `roles`, or else the few with the highest `score`, the best first.
    pub fn for_roles(&self, roles: &[WireRole], score: impl Fn(&Net) -> i32) -> Vec<WireChoice> {
        match roles.iter().find_map(|role| self.named.get(role)) {
            Some(named) => named.iter().cloned().collect(),
            None => {
                best_choices(self.nets_where(|_, role| role.is_some_and(|role| roles.contains(&role))), score)
            }
        }
    }

    /// The candidates for the clock of the `data` wire, which is an LVDS lane if `is_serial`, and else a colour.
    /// A clock ranks higher if it is of the same kind, has a similar name and is in the same scope.
    pub fn clocks(&self, data: &WireChoice, is_serial: bool) -> Vec<WireChoice> {
        let (preferred_role, other_role) = if is_serial {
            (WireRole::Clock, WireRole::PixelClock)
        } else {
            (WireRole::PixelClock, WireRole::Clock)
        };
        let score = |net: &Net| {
            let looks_serial = net.name.is_differential() || net.name.contains_any(&["lvds", "tx", "rx"]);
            4 * i32::from(looks_serial == is_serial)
                + 3 * i32::from(net.name.guess_role(1) == Some(preferred_role))
                + name_similarity(data, net)
                - 8 * i32::from(net.name.is_other_clock())
        };
        self.for_roles(&[preferred_role, other_role], score)
    }
}

/// A score for how likely `net` belongs with `data`: two for each shared word in their names, and one for the
/// same scope.
pub fn name_similarity(data: &WireChoice, net: &Net) -> i32 {
    2 * net.name.shared_words(&data.name) as i32 + i32::from(net.scope == data.scope)
}

/// The few `nets` with the highest `score`, the best first. An alias of an earlier one is left out.
pub fn best_choices(mut nets: Vec<&Net>, score: impl Fn(&Net) -> i32) -> Vec<WireChoice> {
    nets.sort_by_cached_key(|net| Reverse(score(net)));
    let mut choices: Vec<WireChoice> = Vec::new();
    for net in nets {
        if choices.len() == MAX_CANDIDATES {
            break;
        }
        let choice = net.as_guess();
        let is_alias = choices.iter().any(|earlier| earlier.lowest_pin().is_same_bit(choice.lowest_pin()));
        if !is_alias {
            choices.push(choice);
        }
    }
    choices
}
