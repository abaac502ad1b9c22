//! Finds an LVDS link's lanes and clock.

use super::candidates::SignalCandidates;
use super::names::WireRole;
use super::nets::{Net, SignalPin, WireChoice};
use super::stats::SignalStats;
use super::wire_map::{CLOCK_BIT, WireMap};
use std::collections::{BTreeMap, HashSet};

/// The lane that carries DE, and so moves in any picture.
const DE_LANE: usize = 2;

pub struct LvdsLinkCandidates {
    lanes: BTreeMap<usize, (WireRole, WireChoice, SignalPin)>,
    pub clocks: Vec<WireChoice>,
}

/// The likeliest net for each lane, and for each bus of lanes.
fn guess_lanes(candidates: &SignalCandidates) -> BTreeMap<WireRole, WireChoice> {
    // The pins of a wide bus are no lanes, though they are called D0 and D1.
    let nets = candidates.nets_where(|net, role| {
        matches!(role, Some(WireRole::Lane(_) | WireRole::LaneBus(_)))
            && !net.is_assembled()
            && net.parent_bus_width <= 8
    });
    let link_number = |net: &Net| net.name.link_number(net.width);
    let lowest_link = nets.iter().filter_map(|net| link_number(net)).min();
    let family = |net: &Net| (net.scope.to_owned(), net.name.words.clone(), link_number(net));
    let with_lane = |lane: usize| -> HashSet<_> {
        nets.iter()
            .filter(|net| net.width == 1 && net.name.last_number() == Some(lane))
            .map(|net| family(net))
            .collect()
    };
    let counted_from_one = &with_lane(1) - &with_lane(0);
    let role = |net: &Net| {
        // Where lanes carry two link numbers, the higher is the second link.
        let first = 4 * usize::from(net.name.is_second_link() || link_number(net) > lowest_link);
        match net.name.lane().filter(|_| net.width == 1) {
            Some(lane) => match lane - usize::from(counted_from_one.contains(&family(net))) {
                lane @ 0..4 => WireRole::Lane(first + lane),
                lane => WireRole::Lane(lane),
            },
            None => WireRole::LaneBus(if net.width > 4 { 0 } else { first }),
        }
    };
    nets.iter().rev().map(|net| (role(net), net.as_guess())).collect()
}

impl LvdsLinkCandidates {
    pub fn find(candidates: &SignalCandidates, links: usize) -> Option<Self> {
        let mut choices = guess_lanes(candidates);
        choices.retain(|role, _| !candidates.named.contains_key(role));
        choices.extend(candidates.named.iter().filter_map(|(role, choice)| Some((*role, choice.clone()?))));
        let (mut sorted, mut lanes) = (Vec::from_iter(choices), BTreeMap::new());
        // What the user named wins; then the top of the design; then single wires.
        sorted.sort_by_key(|(_, choice)| {
            (choice.is_guessed, choice.scope.len(), choice.name.polarity.is_none(), choice.pins.len())
        });
        for (role, choice) in sorted {
            let mut pins = choice.pins.clone();
            pins.sort_by_key(|(index, _)| *index);
            let places: Vec<usize> = match role {
                WireRole::Lane(lane) => vec![lane],
                WireRole::LaneBus(0) if pins.len() == 6 => vec![0, 1, 2, 4, 5, 6],
                WireRole::LaneBus(first) => (first..8).collect(),
                _ => Vec::new(),
            };
            for (lane, (_, pin)) in places.into_iter().zip(pins).filter(|(lane, _)| lane / 4 < links) {
                lanes.entry(lane).or_insert_with(|| (role, choice.clone(), choice.positive_pin(pin)));
            }
        }
        let is_complete = (0..links).all(|link| (0..3).all(|lane| lanes.contains_key(&(4 * link + lane))));
        let clocks = candidates.clocks(&lanes.get(&0)?.1, true);
        (is_complete && !clocks.is_empty()).then_some(Self { lanes, clocks })
    }

    pub fn de_lane_pin(&self) -> SignalPin {
        self.lanes[&DE_LANE].2
    }

    fn clock(&self, stats: &SignalStats) -> &WireChoice {
        self.clocks.iter().find(|clock| stats.runs_like_clock(clock.lowest_pin())).unwrap_or(&self.clocks[0])
    }

    /// Whether it is named as LVDS, or sends several bits in a clock. An SD card's four lines do neither.
    pub fn is_serial(&self, stats: &SignalStats) -> bool {
        let (name, period) = (&self.lanes[&DE_LANE].1.name, stats.period(self.clock(stats).lowest_pin()));
        name.polarity.is_some()
            || name.contains_any(&["lvds"])
            || stats
                .shortest_run(self.de_lane_pin())
                .zip(period)
                .is_some_and(|(bit, period)| bit < 0.45 * period)
    }

    pub fn connect(&self, stats: &SignalStats, wire_map: &mut WireMap) {
        for (&lane, (role, choice, pin)) in &self.lanes {
            wire_map.record_guess(*role, choice);
            wire_map.connections.push((*pin, lane as u32));
        }
        let clock = self.clock(stats);
        wire_map.connect(WireRole::Clock, clock, clock.positive_pin(clock.lowest_pin()), CLOCK_BIT);
        wire_map.note_substitute(WireRole::Clock, &self.clocks[0], clock);
    }
}
