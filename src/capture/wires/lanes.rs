//! Finds an LVDS link's lanes and clock.

use super::habits::Habits;
use super::levels::{CLOCK, Hookup};
use super::names::Role;
use super::nets::{Choice, Net, Pin};
use super::stock::Stock;
use std::collections::{BTreeMap, HashSet};

/// The lane that carries DE, and so moves in any picture.
const DE_LANE: usize = 2;

pub struct Link {
    lanes: BTreeMap<usize, (Role, Choice, Pin)>,
    pub clocks: Vec<Choice>,
}

/// The likeliest net for each lane, and for each bus of lanes.
fn guess(stock: &Stock) -> BTreeMap<Role, Choice> {
    // The pins of a wide bus are no lanes, though they are called D0 and D1.
    let nets = stock.suggested(|net, role| {
        matches!(role, Some(Role::Lane(_) | Role::Lanes(_))) && !net.is_gathered() && net.piece_of <= 8
    });
    let link_number = |net: &Net| net.name.link_number(net.width);
    let lowest_link = nets.iter().filter_map(|net| link_number(net)).min();
    let family = |net: &Net| (net.scope.to_owned(), net.name.words.clone(), link_number(net));
    let with_lane = |lane: usize| -> HashSet<_> {
        nets.iter()
            .filter(|net| net.width == 1 && net.name.number() == Some(lane))
            .map(|net| family(net))
            .collect()
    };
    let from_one = &with_lane(1) - &with_lane(0);
    let role = |net: &Net| {
        // Where lanes carry two link numbers, the higher is the second link.
        let first = 4 * usize::from(net.name.is_second_link() || link_number(net) > lowest_link);
        match net.name.lane().filter(|_| net.width == 1) {
            Some(lane) => match lane - usize::from(from_one.contains(&family(net))) {
                lane @ 0..4 => Role::Lane(first + lane),
                lane => Role::Lane(lane),
            },
            None => Role::Lanes(if net.width > 4 { 0 } else { first }),
        }
    };
    nets.iter().rev().map(|net| (role(net), net.guess())).collect()
}

impl Link {
    pub fn find(stock: &Stock, links: usize) -> Option<Self> {
        let mut choices = guess(stock);
        choices.retain(|role, _| !stock.named.contains_key(role));
        choices.extend(stock.named.iter().filter_map(|(role, choice)| Some((*role, choice.clone()?))));
        let (mut sorted, mut lanes) = (Vec::from_iter(choices), BTreeMap::new());
        // What the user named wins; then the top of the design; then single wires.
        sorted.sort_by_key(|(_, choice)| {
            (choice.is_guessed, choice.scope.len(), choice.name.polarity.is_none(), choice.pins.len())
        });
        for (role, choice) in sorted {
            let mut pins = choice.pins.clone();
            pins.sort_by_key(|(index, _)| *index);
            let places: Vec<usize> = match role {
                Role::Lane(lane) => vec![lane],
                Role::Lanes(0) if pins.len() == 6 => vec![0, 1, 2, 4, 5, 6],
                Role::Lanes(first) => (first..8).collect(),
                _ => Vec::new(),
            };
            for (lane, (_, pin)) in places.into_iter().zip(pins).filter(|(lane, _)| lane / 4 < links) {
                lanes.entry(lane).or_insert_with(|| (role, choice.clone(), choice.positive(pin)));
            }
        }
        let is_whole = (0..links).all(|link| (0..3).all(|lane| lanes.contains_key(&(4 * link + lane))));
        let clocks = stock.clocks(&lanes.get(&0)?.1, true);
        (is_whole && !clocks.is_empty()).then_some(Self { lanes, clocks })
    }

    pub fn lead(&self) -> Pin {
        self.lanes[&DE_LANE].2
    }

    fn clock(&self, habits: &Habits) -> &Choice {
        self.clocks.iter().find(|clock| habits.ticks(clock.pin())).unwrap_or(&self.clocks[0])
    }

    /// Whether it is named as LVDS, or sends several bits in a clock. An SD card's four lines do neither.
    pub fn is_serial(&self, habits: &Habits) -> bool {
        let (name, period) = (&self.lanes[&DE_LANE].1.name, habits.period(self.clock(habits).pin()));
        name.polarity.is_some()
            || name.mentions(&["lvds"])
            || habits.shortest(self.lead()).zip(period).is_some_and(|(bit, period)| bit < 0.45 * period)
    }

    pub fn connect(&self, habits: &Habits, hookup: &mut Hookup) {
        for (&lane, (role, choice, pin)) in &self.lanes {
            hookup.credit(*role, choice);
            hookup.probes.push((*pin, lane as u32));
        }
        let clock = self.clock(habits);
        hookup.connect(Role::Clock, clock, clock.positive(clock.pin()), CLOCK);
        hookup.pass_over(Role::Clock, &self.clocks[0], clock);
    }
}
