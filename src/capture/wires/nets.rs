//! A dump's wires, with those that were dumped in pieces put together again, and how `--wire` picks from them.

use super::names::Name;
use crate::capture::dump::{Value, Wire, split_range};
use crate::support::named;
use std::collections::{BTreeMap, HashMap};

const NETS_LISTED: usize = 40;
/// A value holds no more.
const BITS_READ: usize = 64;

/// One bit of a signal.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Pin {
    pub signal: usize,
    pub bit: u32,
    pub inverted: bool,
}

impl Pin {
    pub fn flipped_if(self, flip: bool) -> Self {
        Self { inverted: self.inverted != flip, ..self }
    }

    pub fn is(self, other: Self) -> bool {
        (self.signal, self.bit) == (other.signal, other.bit)
    }

    /// `None` for `x` and `z`.
    #[inline]
    pub fn level(self, value: Value) -> Option<bool> {
        (value.known >> self.bit & 1 == 1).then_some((value.bits >> self.bit & 1 == 1) != self.inverted)
    }
}

pub struct Net<'a> {
    pub scope: &'a str,
    pub label: &'a str,
    pub name: Name,
    pub width: usize,
    /// The width of the bus that it is a piece of, or 0.
    pub piece_of: usize,
    /// The highest first.
    pieces: Vec<&'a Wire>,
}

/// Every wire, and then every bus that several wires make, such as `R` of `R7` and `R6`.
pub fn gather(wires: &[Wire]) -> Vec<Net<'_>> {
    let mut buses: HashMap<(&str, &str), BTreeMap<i64, &Wire>> = HashMap::new();
    for wire in wires {
        buses.entry((&wire.scope, wire.stem())).or_default().entry(wire.indices[0]).or_insert(wire);
    }
    buses.retain(|(_, stem), pieces| {
        let mut neighbours = pieces.values().zip(pieces.values().skip(1));
        let are_apart = neighbours.all(|(low, high)| low.indices.iter().max() < high.indices.iter().min());
        pieces.len() > 1 && are_apart && !stem.is_empty()
    });
    let (mut nets, mut gathered) = (Vec::new(), Vec::new());
    for wire in wires {
        let pieces = buses.get(&(&*wire.scope, wire.stem()));
        if let Some(pieces) =
            pieces.filter(|pieces| pieces.values().next().is_some_and(|low| std::ptr::eq(*low, wire)))
        {
            gathered.push(Net::new(wire.stem(), pieces.values().rev().copied().collect(), 0));
        }
        // Slices that share a name are reached through their bus.
        if pieces.is_none() || wire.stem() != wire.name {
            nets.push(Net::new(&wire.name, vec![wire], pieces.map_or(0, BTreeMap::len)));
        }
    }
    nets.extend(gathered);
    nets
}

impl<'a> Net<'a> {
    fn new(label: &'a str, pieces: Vec<&'a Wire>, piece_of: usize) -> Self {
        let width = pieces.iter().map(|piece| piece.width).sum();
        Self { scope: &pieces[0].scope, label, name: Name::new(label), width, piece_of, pieces }
    }

    pub fn is_gathered(&self) -> bool {
        self.pieces.len() > 1
    }

    pub fn depth(&self) -> usize {
        self.scope.matches(['.', '/']).count()
    }

    fn path(&self) -> String {
        format!("{}{}", self.scope, self.label)
    }

    pub fn guess(&self) -> Choice {
        let pins = self.pieces.iter().flat_map(|wire| {
            let [left, right] = wire.indices;
            (0..wire.width.min(BITS_READ) as u32).rev().map(move |bit| {
                let index = right + i64::from(bit) * (left - right).signum();
                (index, Pin { signal: wire.signal, bit, inverted: false })
            })
        });
        let (path, scope, name) = (self.path(), self.scope.to_owned(), self.name.clone());
        Choice { path, scope, name, pins: pins.collect(), is_guessed: true }
    }
}

/// A net, or a part of one, in a role.
#[derive(Clone)]
pub struct Choice {
    pub path: String,
    pub scope: String,
    pub name: Name,
    /// With their indices, the most significant first. Never empty.
    pub pins: Vec<(i64, Pin)>,
    pub is_guessed: bool,
}

impl Choice {
    /// Its lowest.
    pub fn pin(&self) -> Pin {
        self.pins[self.pins.len() - 1].1
    }

    /// Inverted if it is named as the negative of a pair, and not inverted already.
    pub fn positive(&self, pin: Pin) -> Pin {
        Pin { inverted: pin.inverted || self.name.polarity == Some(false), ..pin }
    }
}

pub fn listing(nets: &[Net]) -> String {
    let mut listed: Vec<_> = nets.iter().filter(|net| net.piece_of <= 8).collect();
    listed.sort_by_key(|net| net.depth());
    let show = |net: &&Net| match (net.width, &net.pieces[..]) {
        (2.., [high, ..]) => {
            format!("{}[{}:{}]", net.path(), high.indices[0], net.pieces[net.pieces.len() - 1].indices[1])
        }
        _ => net.path(),
    };
    let more = if listed.len() > NETS_LISTED {
        format!(" and {} more", listed.len() - NETS_LISTED)
    } else {
        String::new()
    };
    listed.iter().take(NETS_LISTED).map(show).collect::<Vec<_>>().join(", ") + &more
}

/// By full path, or by as much of its end as is given.
fn by_path(nets: &[Net], wanted: &str) -> Option<Choice> {
    let lower = wanted.to_lowercase();
    let is_meant = |net: &&Net| {
        net.path()
            .to_lowercase()
            .strip_suffix(&lower)
            .is_some_and(|rest| rest.is_empty() || rest.ends_with(['.', '/']))
    };
    let net =
        nets.iter().filter(is_meant).min_by_key(|net| (!net.path().ends_with(wanted), net.scope.len()))?;
    Some(Choice { is_guessed: false, ..net.guess() })
}

/// `NAME`, `NAME[BIT]` or `NAME[HI:LO]`, after a `!` or not.
fn find_part(nets: &[Net], text: &str) -> Result<Choice, String> {
    let wanted = text.strip_prefix('!').unwrap_or(text).trim();
    let ranged = || split_range(wanted).and_then(|(name, ends)| Some((by_path(nets, name)?, Some(ends))));
    let (mut choice, ends) =
        by_path(nets, wanted).map(|whole| (whole, None)).or_else(ranged).ok_or_else(|| {
            let nearest = named::nearest(wanted, nets.iter().map(|net| net.label), 1).concat();
            format!(
                "--wire: it has no wire `{wanted}`; the nearest is `{nearest}`. Its wires are {}",
                listing(nets)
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
pub fn find(nets: &[Net], text: &str) -> Result<Choice, String> {
    let whole = find_part(nets, text);
    if whole.is_ok() || !text.contains(',') {
        return whole;
    }
    let parts = text.split(',').map(|part| find_part(nets, part.trim())).collect::<Result<Vec<_>, _>>()?;
    let pins: Vec<Pin> = parts.iter().flat_map(|part| part.pins.iter().map(|(_, pin)| *pin)).collect();
    Ok(Choice {
        path: text.to_owned(),
        pins: (0..pins.len() as i64).rev().zip(pins).collect(),
        ..parts[0].clone()
    })
}
