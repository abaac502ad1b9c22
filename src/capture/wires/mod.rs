//! Chooses a dump's wires, and lays their bits out in one word of *levels*.

mod names;

pub use names::{ROLES, Role};

use super::dump::Wire;
use crate::support::named;
use names::Name;
use std::collections::BTreeMap;

/// Bits of the levels. Lanes 0 to 7 are bits 0 to 7, and each colour has 8 bits from `COLORS` on.
pub const CLOCK: u32 = 8;
pub const ENABLE: u32 = 9;
pub const H_SYNC: u32 = 10;
pub const V_SYNC: u32 = 11;
pub const SUPPLY: u32 = 12;
pub const BACKLIGHT: u32 = 13;
pub const PWM: u32 = 14;
pub const COLORS: u32 = 16;
const WIRES_LISTED: usize = 40;

/// One bit of a signal, and the bit of the levels that it drives.
#[derive(Debug, Clone, Copy)]
pub struct Probe {
    pub signal: usize,
    pub from: u32,
    pub to: u32,
    pub inverted: bool,
}

pub struct Probes {
    pub probes: Vec<Probe>,
    pub serial: bool,
    /// As `role=wire`, for the roles that the user did not name.
    pub guesses: Vec<String>,
}

#[derive(Clone)]
struct Choice {
    wire: Wire,
    name: Name,
    /// Set where the user picked one bit of a bus.
    bit: Option<u32>,
    guessed: bool,
}

type Choices = BTreeMap<Role, Choice>;

impl Choice {
    fn new(wire: &Wire, bit: Option<u32>, guessed: bool) -> Self {
        Self { wire: wire.clone(), name: Name::new(&wire.name), bit, guessed }
    }

    fn width(&self) -> usize {
        if self.bit.is_some() { 1 } else { self.wire.width.min(64) }
    }

    fn probe(&self, from: usize, to: u32) -> Probe {
        Probe {
            signal: self.wire.signal,
            from: self.bit.unwrap_or(from as u32),
            to,
            inverted: self.name.polarity == Some(false),
        }
    }
}

fn listing(wires: &[Wire]) -> String {
    let mut listed: Vec<_> = wires.iter().collect();
    listed.sort_by_key(|wire| wire.scope.matches('.').count());
    let show = |wire: &&Wire| {
        if wire.width == 1 {
            wire.path()
        } else {
            format!("{}[{}:0]", wire.path(), wire.width.saturating_sub(1))
        }
    };
    let more = if wires.len() > WIRES_LISTED {
        format!(" and {} more", wires.len() - WIRES_LISTED)
    } else {
        String::new()
    };
    listed.iter().take(WIRES_LISTED).map(show).collect::<Vec<_>>().join(", ") + &more
}

/// By full path, or by as much of its end as is given; `bus[2]` picks one bit.
fn find(wires: &[Wire], wanted: &str) -> Result<Choice, String> {
    let by_path = |wanted: &str| {
        let matches = wires.iter().filter(|wire| {
            format!(".{}", wire.path()).to_lowercase().ends_with(&format!(".{}", wanted.to_lowercase()))
        });
        matches.min_by_key(|wire| (!wire.path().ends_with(wanted), wire.scope.len()))
    };
    let indexed = || {
        let (name, index) = wanted.strip_suffix(']')?.rsplit_once('[')?;
        let wire = by_path(name)?;
        let Ok(index) = index.parse::<usize>() else {
            return index.contains(':').then(|| Choice::new(wire, None, false));
        };
        let bit = (index < wire.width)
            .then(|| if wire.ascending { wire.width - 1 - index } else { index })
            .filter(|&bit| bit < 64)?;
        Some(Choice::new(wire, Some(bit as u32), false))
    };
    by_path(wanted).map(|wire| Choice::new(wire, None, false)).or_else(indexed).ok_or_else(|| {
        let nearest = named::nearest(wanted, wires.iter().map(|wire| wire.name.as_str()), 1).concat();
        format!(
            "--wire: it has no wire `{wanted}`; the nearest is `{nearest}`. Its wires are {}",
            listing(wires)
        )
    })
}

/// The likeliest wire for each role but the clocks: a positive one, near the top of the design.
fn guess(wires: &[Wire]) -> (Choices, Vec<(Role, Choice)>) {
    let mut known: Vec<_> = wires
        .iter()
        .filter_map(|wire| Some((Name::new(&wire.name).role(wire.width)?, Choice::new(wire, None, true))))
        .collect();
    known.sort_by_key(|(_, choice)| {
        let polarity =
            [Some(true), None, Some(false)].iter().position(|polarity| *polarity == choice.name.polarity);
        (
            choice.wire.scope.matches('.').count(),
            polarity,
            !choice.name.mentions(&["lvds", "lcd"]),
            choice.wire.name.len(),
        )
    });
    let (clocks, mut known): (Vec<_>, Vec<_>) =
        known.into_iter().partition(|(role, _)| matches!(role, Role::Clock | Role::PixelClock));
    // Where lanes carry two link numbers, the higher is the second link.
    let link = |(role, choice): &(Role, Choice)| {
        matches!(role, Role::Lane(0..4) | Role::Lanes(0))
            .then(|| choice.name.link_number(choice.wire.width))?
    };
    let lowest = known.iter().filter_map(link).min();
    for entry in known.iter_mut().filter(|entry| link(entry) > lowest) {
        entry.0 = if let Role::Lane(lane) = entry.0 { Role::Lane(lane + 4) } else { Role::Lanes(4) };
    }
    // Some designs count their lanes from 1.
    if known.iter().all(|(role, _)| *role != Role::Lane(0)) {
        known.iter_mut().for_each(|(role, _)| {
            *role = if let Role::Lane(lane @ 1..) = *role { Role::Lane(lane - 1) } else { *role }
        });
    }
    (known.into_iter().rev().collect(), clocks)
}

/// The clock that is most like `data`: in its scope, named like it, and of its kind.
fn clock_for(data: &Choice, serial: bool, clocks: &[(Role, Choice)]) -> Option<Choice> {
    let score = |(role, clock): &&(Role, Choice)| {
        let looks_serial = clock.name.polarity.is_some() || clock.name.mentions(&["lvds", "tx", "rx"]);
        let shared = clock.name.words.iter().filter(|word| data.name.words.contains(word)).count() as i32;
        4 * i32::from(looks_serial == serial)
            + 3 * i32::from((*role == Role::PixelClock) != serial)
            + 2 * shared
            + i32::from(clock.wire.scope == data.wire.scope)
            - 8 * i32::from(clock.name.is_fast())
    };
    clocks.iter().rev().max_by_key(score).map(|(_, clock)| clock.clone())
}

fn lanes(choices: &Choices, links: usize) -> Vec<(Role, Probe)> {
    let mut lanes = BTreeMap::new();
    let mut sorted: Vec<_> = choices.iter().collect();
    // What the user named wins; then the top of the design; then single wires.
    sorted.sort_by_key(|(_, choice)| {
        (choice.guessed, choice.wire.scope.len(), choice.name.polarity.is_none(), choice.width())
    });
    for (&role, choice) in sorted {
        let width = choice.width().min(8);
        let places: Vec<usize> = match role {
            Role::Lane(lane) => vec![lane],
            Role::Lanes(0) if width == 6 => vec![0, 1, 2, 4, 5, 6],
            Role::Lanes(first) => (first..8).take(width).collect(),
            _ => Vec::new(),
        };
        for (index, lane) in places.into_iter().enumerate().filter(|(_, lane)| lane / 4 < links) {
            lanes.entry(lane).or_insert((
                role,
                choice.probe(if choice.wire.ascending { width - 1 - index } else { index }, lane as u32),
            ));
        }
    }
    let is_whole = (0..links).all(|link| (0..3).all(|lane| lanes.contains_key(&(4 * link + lane))));
    if is_whole { lanes.into_values().collect() } else { Vec::new() }
}

/// Each colour's bits, repeated downwards where there are fewer than 8.
fn colors(choices: &Choices) -> Option<Vec<(Role, Probe)>> {
    let mut probes = Vec::new();
    let whole_bus =
        choices.get(&Role::Rgb).filter(|bus| !bus.guessed || !choices.contains_key(&Role::Color(0)));
    for channel in 0..3 {
        let bits: Vec<(Role, &Choice, usize)> = match (whole_bus, choices.get(&Role::Color(channel))) {
            (Some(bus), _) => {
                let (narrow, green) = (bus.width() / 3, bus.width() - bus.width() / 3 * 2);
                [narrow + green..bus.width(), narrow..narrow + green, 0..narrow][channel]
                    .clone()
                    .map(|bit| (Role::Rgb, bus, bit))
                    .collect()
            }
            (None, Some(bus)) => (0..bus.width()).map(|bit| (Role::Color(channel), bus, bit)).collect(),
            (None, None) => (0..8)
                .map(|bit| Role::ColorBit(channel, bit))
                .filter_map(|role| Some((role, choices.get(&role)?, 0)))
                .collect(),
        };
        bits.first()?;
        let placed = bits.iter().rev().cycle().zip((0..8).rev());
        probes.extend(
            placed.map(|(&(role, choice, from), to)| {
                (role, choice.probe(from, COLORS + 8 * channel as u32 + to))
            }),
        );
    }
    Some(probes)
}

/// `named` are the user's `--wire` options.
pub fn choose(wires: &[Wire], named: &[(Role, String)], links: usize) -> Result<Probes, String> {
    let (mut choices, clocks) = guess(wires);
    for (role, wire) in named {
        choices.insert(*role, find(wires, wire)?);
    }
    let is_parallel = |role: &Role| {
        matches!(role, Role::PixelClock | Role::Enable | Role::Color(_) | Role::ColorBit(..) | Role::Rgb)
    };
    let mut probes =
        if named.iter().any(|(role, _)| is_parallel(role)) { Vec::new() } else { lanes(&choices, links) };
    let serial = !probes.is_empty();
    let mut singles = vec![(Role::Supply, SUPPLY), (Role::Backlight, BACKLIGHT), (Role::Pwm, PWM)];
    if !serial {
        probes = colors(&choices).filter(|_| choices.contains_key(&Role::Enable)).unwrap_or_default();
        singles.extend([(Role::Enable, ENABLE), (Role::HSync, H_SYNC), (Role::VSync, V_SYNC)]);
    }
    let role = if serial { Role::Clock } else { Role::PixelClock };
    let given = choices.get(&role).or(choices.get(&Role::Clock)).cloned();
    let clock = probes.first().and_then(|(data, _)| given.or_else(|| clock_for(&choices[data], serial, &clocks))).ok_or_else(|| {
        let lanes = if links == 1 { "d0 to d2" } else { "d0 to d2 and d4 to d6" };
        format!(
            "cannot tell its wires: an LVDS link needs clk and {lanes}, a parallel one pclk, de, r, g and b. \
             Name them with --wire ROLE=NAME ({ROLES}). Its wires are {}",
            listing(wires)
        )
    })?;
    choices.insert(role, clock);
    singles.push((role, CLOCK));
    probes
        .extend(singles.into_iter().filter_map(|(role, to)| Some((role, choices.get(&role)?.probe(0, to)))));

    let used = choices
        .iter()
        .filter(|(role, choice)| choice.guessed && probes.iter().any(|(used, _)| used == *role));
    let guesses = used.map(|(role, choice)| format!("{role}={}", choice.wire.path())).collect();
    Ok(Probes { probes: probes.into_iter().map(|(_, probe)| probe).collect(), serial, guesses })
}
