//! A dump's wires, with those that were dumped in pieces put together again, and how `--wire` picks from them.

use super::names::WireName;
use crate::capture::waveform_reader::{LogicValue, WireDeclaration, split_range};
use crate::support::named;
use std::collections::{BTreeMap, HashMap};

const MAX_LISTED_NETS: usize = 40;
/// A value holds no more.
const MAX_BITS_READ: usize = 64;

/// One bit of a signal.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct SignalPin {
    pub signal: usize,
    pub bit: u32,
    pub inverted: bool,
}

impl SignalPin {
    pub fn inverted_if(self, flip: bool) -> Self {
        Self { inverted: self.inverted != flip, ..self }
    }

    pub fn is_same_bit(self, other: Self) -> bool {
        (self.signal, self.bit) == (other.signal, other.bit)
    }

    /// `None` for `x` and `z`.
    #[inline]
    pub fn level(self, value: LogicValue) -> Option<bool> {
        (value.known >> self.bit & 1 == 1).then_some((value.bits >> self.bit & 1 == 1) != self.inverted)
    }
}

pub struct Net<'a> {
    pub scope: &'a str,
    pub label: &'a str,
    pub name: WireName,
    pub width: usize,
    /// The width of the bus that it is a piece of, or 0.
    pub parent_bus_width: usize,
    /// The highest first.
    pieces: Vec<&'a WireDeclaration>,
}

/// Every wire, and then every bus that several wires make, such as `R` of `R7` and `R6`.
pub fn assemble_nets(wires: &[WireDeclaration]) -> Vec<Net<'_>> {
    let mut buses: HashMap<(&str, &str), BTreeMap<i64, &WireDeclaration>> = HashMap::new();
    for wire in wires {
        buses.entry((&wire.scope, wire.bus_name())).or_default().entry(wire.indices[0]).or_insert(wire);
    }
    buses.retain(|(_, stem), pieces| {
        let mut neighbors = pieces.values().zip(pieces.values().skip(1));
        let are_apart = neighbors.all(|(low, high)| low.indices.iter().max() < high.indices.iter().min());
        pieces.len() > 1 && are_apart && !stem.is_empty()
    });
    let (mut nets, mut assembled) = (Vec::new(), Vec::new());
    for wire in wires {
        let pieces = buses.get(&(&*wire.scope, wire.bus_name()));
        if let Some(pieces) =
            pieces.filter(|pieces| pieces.values().next().is_some_and(|low| std::ptr::eq(*low, wire)))
        {
            assembled.push(Net::new(wire.bus_name(), pieces.values().rev().copied().collect(), 0));
        }
        // Slices that share a name are reached through their bus.
        if pieces.is_none() || wire.bus_name() != wire.name {
            nets.push(Net::new(&wire.name, vec![wire], pieces.map_or(0, BTreeMap::len)));
        }
    }
    nets.extend(assembled);
    nets
}

impl<'a> Net<'a> {
    fn new(label: &'a str, pieces: Vec<&'a WireDeclaration>, parent_bus_width: usize) -> Self {
        let width = pieces.iter().map(|piece| piece.width).sum();
        Self { scope: &pieces[0].scope, label, name: WireName::new(label), width, parent_bus_width, pieces }
    }

    pub fn is_assembled(&self) -> bool {
        self.pieces.len() > 1
    }

    pub fn depth(&self) -> usize {
        self.scope.matches(['.', '/']).count()
    }

    fn path(&self) -> String {
        format!("{}{}", self.scope, self.label)
    }

    pub fn as_guess(&self) -> WireChoice {
        let pins = self.pieces.iter().flat_map(|wire| {
            let [left, right] = wire.indices;
            (0..wire.width.min(MAX_BITS_READ) as u32).rev().map(move |bit| {
                let index = right + i64::from(bit) * (left - right).signum();
                (index, SignalPin { signal: wire.signal, bit, inverted: false })
            })
        });
        let (path, scope, name) = (self.path(), self.scope.to_owned(), self.name.clone());
        WireChoice { path, scope, name, pins: pins.collect(), is_guessed: true }
    }
}

/// A net, or a part of one, in a role.
#[derive(Clone)]
pub struct WireChoice {
    pub path: String,
    pub scope: String,
    pub name: WireName,
    /// With their indices, the most significant first. Never empty.
    pub pins: Vec<(i64, SignalPin)>,
    pub is_guessed: bool,
}

impl WireChoice {
    /// Its lowest.
    pub fn lowest_pin(&self) -> SignalPin {
        self.pins[self.pins.len() - 1].1
    }

    /// Inverted if it is named as the negative of a pair, and not inverted already.
    pub fn positive_pin(&self, pin: SignalPin) -> SignalPin {
        SignalPin { inverted: pin.inverted || self.name.polarity == Some(false), ..pin }
    }
}

pub fn list_nets(nets: &[Net]) -> String {
    let mut listed: Vec<_> = nets.iter().filter(|net| net.parent_bus_width <= 8).collect();
    listed.sort_by_key(|net| net.depth());
    let show = |net: &&Net| match (net.width, &net.pieces[..]) {
        (2.., [high, ..]) => {
            format!("{}[{}:{}]", net.path(), high.indices[0], net.pieces[net.pieces.len() - 1].indices[1])
        }
        _ => net.path(),
    };
    let more = if listed.len() > MAX_LISTED_NETS {
        format!(" and {} more", listed.len() - MAX_LISTED_NETS)
    } else {
        String::new()
    };
    listed.iter().take(MAX_LISTED_NETS).map(show).collect::<Vec<_>>().join(", ") + &more
}

/// By full path, or by as much of its end as is given.
fn find_by_path(nets: &[Net], wanted: &str) -> Option<WireChoice> {
    let lower = wanted.to_lowercase();
    let matches = |net: &&Net| {
        net.path()
            .to_lowercase()
            .strip_suffix(&lower)
            .is_some_and(|rest| rest.is_empty() || rest.ends_with(['.', '/']))
    };
    let net =
        nets.iter().filter(matches).min_by_key(|net| (!net.path().ends_with(wanted), net.scope.len()))?;
    Some(WireChoice { is_guessed: false, ..net.as_guess() })
}

/// `NAME`, `NAME[BIT]` or `NAME[HI:LO]`, after a `!` or not.
fn find_part(nets: &[Net], text: &str) -> Result<WireChoice, String> {
    let wanted = text.strip_prefix('!').unwrap_or(text).trim();
    let ranged =
        || split_range(wanted).and_then(|(name, ends)| Some((find_by_path(nets, name)?, Some(ends))));
    let (mut choice, ends) =
        find_by_path(nets, wanted).map(|whole| (whole, None)).or_else(ranged).ok_or_else(|| {
            let nearest = named::closest_matches(wanted, nets.iter().map(|net| net.label), 1).concat();
            format!(
                "--wire: it has no wire `{wanted}`; the nearest is `{nearest}`. Its wires are {}",
                list_nets(nets)
            )
        })?;
    if let Some([left, right]) = ends {
        let indices = (0..=(left - right).abs()).map(|step| left + step * (right - left).signum());
        let picked: Option<Vec<_>> =
            indices.map(|index| choice.pins.iter().copied().find(|pin| pin.0 == index)).collect();
        let (high, low) = (choice.pins[0].0, choice.pins[choice.pins.len() - 1].0);
        choice.pins = picked.ok_or_else(|| {
            format!(
                "--wire: `{wanted}` is not within the bits that are read of `{}`, which are [{high}:{low}]",
                choice.path
            )
        })?;
    }
    choice.pins.iter_mut().for_each(|(_, pin)| pin.inverted = text.starts_with('!'));
    Ok(choice)
}

/// What `--wire` names: one part, or several with commas between them, the highest first.
pub fn find_named(nets: &[Net], text: &str) -> Result<WireChoice, String> {
    let whole = find_part(nets, text);
    if whole.is_ok() || !text.contains(',') {
        return whole;
    }
    let parts = text.split(',').map(|part| find_part(nets, part.trim())).collect::<Result<Vec<_>, _>>()?;
    let pins: Vec<SignalPin> = parts.iter().flat_map(|part| part.pins.iter().map(|(_, pin)| *pin)).collect();
    Ok(WireChoice {
        path: text.to_owned(),
        pins: (0..pins.len() as i64).rev().zip(pins).collect(),
        ..parts[0].clone()
    })
}
