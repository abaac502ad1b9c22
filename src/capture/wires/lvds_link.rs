//! Finds the data lanes and the clock of an LVDS link among the wires of a recording. A *lane* is one serial
//! data line.
//!
//! The first link has lanes 0 to 3, and the second has lanes 4 to 7.

use super::candidates::SignalCandidates;
use super::nets::{Net, SignalPin, WireChoice};
use super::role::WireRole;
use super::stats::SignalStats;
use super::wire_map::{CLOCK_BIT, WireMap};
use std::collections::{BTreeMap, HashSet};

/// The lane that carries DE, and therefore changes whatever the picture is.
const DE_LANE: usize = 2;

/// The wire that was chosen for one LVDS data lane.
struct LaneWire {
    /// `Lane` for a single wire, or `LaneBus` if the lane is one bit of a bus.
    role: WireRole,
    choice: WireChoice,
    pin: SignalPin,
}

/// The data lanes of one or two LVDS links, and the candidates for their clock.
pub struct LvdsLinkCandidates {
    /// The lanes by their numbers. Each link has at least its first three.
    lanes: BTreeMap<usize, LaneWire>,
    /// The most likely first. There is at least one.
    pub clocks: Vec<WireChoice>,
}

/// Guesses from the names the most likely net for each lane, and for each bus of lanes.
fn guess_lanes(candidates: &SignalCandidates) -> BTreeMap<WireRole, WireChoice> {
    // The bits of a wide bus are not lanes, although they may be called D0 and D1.
    let nets = candidates.nets_where(|net, role| {
        matches!(role, Some(WireRole::Lane(_) | WireRole::LaneBus(_)))
            && !net.is_assembled()
            && net.parent_bus_width <= 8
    });
    let link_number = |net: &Net| net.name.link_number(net.width);
    let lowest_link = nets.iter().filter_map(|net| link_number(net)).min();
    // A family is the wires whose names differ only in the lane's number.
    let family = |net: &Net| (net.scope.to_owned(), net.name.words.clone(), link_number(net));
    let families_with_lane = |lane: usize| -> HashSet<_> {
        nets.iter()
            .filter(|net| net.width == 1 && net.name.last_number() == Some(lane))
            .map(|net| family(net))
            .collect()
    };
    let counted_from_one = &families_with_lane(1) - &families_with_lane(0);
    let role_of = |net: &Net| {
        // If the names have two link numbers, the higher one is the second link.
        let is_second_link = net.name.is_second_link() || link_number(net) > lowest_link;
        let first_lane = if is_second_link { 4 } else { 0 };
        match net.name.lane() {
            Some(number) if net.width == 1 => {
                let lane = number - usize::from(counted_from_one.contains(&family(net)));
                WireRole::Lane(if lane < 4 { first_lane + lane } else { lane })
            }
            // A bus of more than four lanes holds both links.
            _ => WireRole::LaneBus(if net.width > 4 { 0 } else { first_lane }),
        }
    };
    // A later entry replaces an earlier one, so the most likely net must come last.
    nets.iter().rev().map(|net| (role_of(net), net.as_guess())).collect()
}

impl LvdsLinkCandidates {
    /// Returns `None` unless there is a clock, and each of the `links` has its first three lanes.
    pub fn find(candidates: &SignalCandidates, links: usize) -> Option<Self> {
        let mut by_role = guess_lanes(candidates);
        for (&role, named) in &candidates.named {
            match named {
                Some(choice) => by_role.insert(role, choice.clone()),
                None => by_role.remove(&role),
            };
        }
        // If several wires claim a lane, one that the user named wins, then one nearer the top of the design, then
        // one that is named as half of a differential pair, then a single wire.
        let mut choices = Vec::from_iter(by_role);
        choices.sort_by_key(|(_, choice)| {
            (choice.is_guessed, choice.scope.len(), !choice.name.is_differential(), choice.pins.len())
        });
        let mut lanes = BTreeMap::new();
        for (role, choice) in choices {
            let mut pins = choice.pins.clone();
            pins.sort_by_key(|(index, _)| *index);
            let lane_numbers: Vec<usize> = match role {
                WireRole::Lane(lane) => vec![lane],
                // Six bits are two links of three lanes.
                WireRole::LaneBus(0) if pins.len() == 6 => vec![0, 1, 2, 4, 5, 6],
                WireRole::LaneBus(first) => (first..8).collect(),
                _ => Vec::new(),
            };
            for (lane, (_, pin)) in lane_numbers.into_iter().zip(pins) {
                if lane / 4 < links {
                    let pin = choice.positive_pin(pin);
                    lanes.entry(lane).or_insert_with(|| LaneWire { role, choice: choice.clone(), pin });
                }
            }
        }
        let is_complete = (0..links).all(|link| (0..3).all(|lane| lanes.contains_key(&(4 * link + lane))));
        let clocks = candidates.clocks(&lanes.get(&0)?.choice, true);
        (is_complete && !clocks.is_empty()).then_some(Self { lanes, clocks })
    }

    /// The pin of the lane that carries DE.
    pub fn de_lane_pin(&self) -> SignalPin {
        self.lanes[&DE_LANE].pin
    }

    /// The first candidate that runs, or else the first.
    fn clock(&self, stats: &SignalStats) -> &WireChoice {
        self.clocks.iter().find(|clock| stats.runs_like_clock(clock.lowest_pin())).unwrap_or(&self.clocks[0])
    }

    /// Whether the lanes are named like LVDS, or send several bits in each clock period. The four data lines of an
    /// SD card, for example, do neither.
    pub fn is_serial(&self, stats: &SignalStats) -> bool {
        let name = &self.lanes[&DE_LANE].choice.name;
        if name.is_differential() || name.contains_any(&["lvds"]) {
            return true;
        }
        let bit_time = stats.shortest_run(self.de_lane_pin());
        let period = stats.period(self.clock(stats).lowest_pin());
        bit_time.zip(period).is_some_and(|(bit_time, period)| bit_time < 0.45 * period)
    }

    /// Chooses the clock, and adds it and the lanes to `wire_map`.
    pub fn connect(&self, stats: &SignalStats, wire_map: &mut WireMap) {
        for (&lane, wire) in &self.lanes {
            wire_map.record_guess(wire.role, &wire.choice);
            wire_map.connections.push((wire.pin, lane as u32));
        }
        let clock = self.clock(stats);
        wire_map.connect(WireRole::Clock, clock, clock.positive_pin(clock.lowest_pin()), CLOCK_BIT);
        wire_map.note_substitute(WireRole::Clock, &self.clocks[0], clock);
    }
}
