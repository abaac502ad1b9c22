//! Groups the wires of a recording into nets, and finds the net or the bits that a `--wire` option names.
//!
//! A *net* is a declared wire or bus, or a bus that the file has in pieces, such as `R` made of `R7` to `R0`.

use super::names::WireName;
use crate::capture::waveform_reader::{LogicValue, WireDeclaration, split_range};
use crate::support::message::Message;
use crate::support::named;
use std::collections::{BTreeMap, HashMap};

/// The limit on the nets that a message lists.
const MAX_LISTED_NETS: usize = 40;
/// Only this many of a signal's lowest bits are read.
const MAX_BITS_READ: usize = 64;

/// One bit of one of a waveform's signals, which may be read inverted.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct SignalPin {
    /// The number under which the waveform's reader reports the signal's changes.
    pub signal: usize,
    /// The position of the bit in the signal's value.
    pub bit: u32,
    pub inverted: bool,
}

impl SignalPin {
    /// The same pin, inverted once more if `invert` is true.
    pub fn inverted_if(self, invert: bool) -> Self {
        Self { inverted: self.inverted != invert, ..self }
    }

    /// Whether both are the same bit of the same signal, inverted or not.
    pub fn is_same_bit(self, other: Self) -> bool {
        self.signal == other.signal && self.bit == other.bit
    }

    /// The pin's level when its signal has `value`. It is `None` for `x` and `z`.
    #[inline]
    pub fn level(self, value: LogicValue) -> Option<bool> {
        let is_known = (value.known >> self.bit) & 1 == 1;
        let is_set = (value.bits >> self.bit) & 1 == 1;
        is_known.then_some(is_set != self.inverted)
    }
}

/// A wire or a bus of a waveform that can be given a role. A bus may be assembled from several declared wires.
pub struct Net<'a> {
    /// The scopes (modules) around it, each followed by a dot or a slash.
    pub scope: &'a str,
    /// Its name as the file spells it.
    pub label: &'a str,
    /// Its name, split into words.
    pub name: WireName,
    pub width: usize,
    /// If it is one piece of an assembled bus, the number of pieces in that bus. Otherwise 0.
    pub parent_bus_width: usize,
    /// The declared wires that it is made of, the most significant first.
    pieces: Vec<&'a WireDeclaration>,
}

/// Returns a net for each wire, and then a net for each bus that several wires make, such as `R` of `R7` and `R6`.
pub fn assemble_nets(wires: &[WireDeclaration]) -> Vec<Net<'_>> {
    // For each scope and bus name, the pieces by their leftmost index.
    let mut buses: HashMap<(&str, &str), BTreeMap<i64, &WireDeclaration>> = HashMap::new();
    for wire in wires {
        let [left_index, _] = wire.indices;
        buses.entry((&wire.scope, wire.bus_name())).or_default().entry(left_index).or_insert(wire);
    }
    buses.retain(|(_, bus_name), pieces| {
        let mut neighbors = pieces.values().zip(pieces.values().skip(1));
        let are_disjoint = neighbors.all(|(low, high)| low.indices.iter().max() < high.indices.iter().min());
        pieces.len() > 1 && are_disjoint && !bus_name.is_empty()
    });

    let mut nets = Vec::new();
    let mut assembled = Vec::new();
    for wire in wires {
        let Some(pieces) = buses.get(&(&*wire.scope, wire.bus_name())) else {
            nets.push(Net::new(&wire.name, vec![wire], 0));
            continue;
        };
        // Each bus is added once, at its lowest piece.
        let is_lowest_piece = pieces.values().next().is_some_and(|lowest| std::ptr::eq(*lowest, wire));
        if is_lowest_piece {
            assembled.push(Net::new(wire.bus_name(), pieces.values().rev().copied().collect(), 0));
        }
        // Slices such as `rgb[23:8]` have the name of their bus, so they are reached only through it.
        if wire.bus_name() != wire.name {
            nets.push(Net::new(&wire.name, vec![wire], pieces.len()));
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

    /// Whether it is made of several declared wires.
    pub fn is_assembled(&self) -> bool {
        self.pieces.len() > 1
    }

    /// The number of scopes around it.
    pub fn depth(&self) -> usize {
        self.scope.matches(['.', '/']).count()
    }

    fn path(&self) -> String {
        format!("{}{}", self.scope, self.label)
    }

    /// The path, with the range if it is a bus, as in `top.red[5:0]`.
    fn path_with_range(&self) -> String {
        if self.width < 2 {
            return self.path();
        }
        let [left, _] = self.pieces[0].indices;
        let [_, right] = self.pieces[self.pieces.len() - 1].indices;
        format!("{}[{left}:{right}]", self.path())
    }

    /// The whole net, as a choice that was guessed.
    pub fn as_guess(&self) -> WireChoice {
        let mut pins = Vec::new();
        for wire in &self.pieces {
            let [left, right] = wire.indices;
            for bit in (0..wire.width.min(MAX_BITS_READ) as u32).rev() {
                let index = right + i64::from(bit) * (left - right).signum();
                pins.push((index, SignalPin { signal: wire.signal, bit, inverted: false }));
            }
        }
        WireChoice {
            path: self.path(),
            scope: self.scope.to_owned(),
            name: self.name.clone(),
            pins,
            is_guessed: true,
        }
    }
}

/// The wire, bus or bits of a bus that were chosen for a role, by guessing or by the user.
#[derive(Clone)]
pub struct WireChoice {
    /// The scopes and the name, as messages show them.
    pub path: String,
    pub scope: String,
    pub name: WireName,
    /// Each pin with its declared index, the most significant first. There is at least one.
    pub pins: Vec<(i64, SignalPin)>,
    /// False if the user named it.
    pub is_guessed: bool,
}

impl WireChoice {
    /// The least significant pin, which is the only one of a single wire.
    pub fn lowest_pin(&self) -> SignalPin {
        let (_, pin) = self.pins[self.pins.len() - 1];
        pin
    }

    /// Inverts `pin` if this wire is named as the negative half of a pair, unless the user has inverted it already.
    pub fn positive_pin(&self, pin: SignalPin) -> SignalPin {
        SignalPin { inverted: pin.inverted || self.name.is_negative(), ..pin }
    }
}

/// Lists nets for a message, those at the top of the design first. The single bits of a wide bus are left out.
pub fn list_nets(nets: &[Net]) -> String {
    let mut listed: Vec<_> = nets.iter().filter(|net| net.parent_bus_width <= 8).collect();
    listed.sort_by_key(|net| net.depth());
    let paths: Vec<_> = listed.iter().take(MAX_LISTED_NETS).map(|net| net.path_with_range()).collect();
    let mut list = paths.join(", ");
    if listed.len() > MAX_LISTED_NETS {
        list += &format!(" and {} more", listed.len() - MAX_LISTED_NETS);
    }
    list
}

/// Finds a net by its full path, or by the last parts of it. A match in the same letter case wins, and then the net
/// that is nearest the top of the design.
fn find_by_path(nets: &[Net], wanted: &str) -> Option<WireChoice> {
    let wanted_lowercase = wanted.to_lowercase();
    let matches = |net: &&Net| {
        let path = net.path().to_lowercase();
        path.strip_suffix(&wanted_lowercase).is_some_and(|rest| rest.is_empty() || rest.ends_with(['.', '/']))
    };
    let net =
        nets.iter().filter(matches).min_by_key(|net| (!net.path().ends_with(wanted), net.scope.len()))?;
    Some(WireChoice { is_guessed: false, ..net.as_guess() })
}

/// The pins of `bus` from index `left` to index `right`, or `None` if it lacks one of them.
fn select_range(bus: &WireChoice, [left, right]: [i64; 2]) -> Option<Vec<(i64, SignalPin)>> {
    let indices = (0..=(left - right).abs()).map(|step| left + step * (right - left).signum());
    indices.map(|wanted| bus.pins.iter().copied().find(|&(index, _)| index == wanted)).collect()
}

/// Finds `NAME`, `NAME[BIT]` or `NAME[HIGH:LOW]`. A `!` in front inverts it.
fn find_part(nets: &[Net], text: &str) -> Result<WireChoice, Message> {
    let wanted = text.strip_prefix('!').unwrap_or(text).trim();
    let mut choice = if let Some(whole_net) = find_by_path(nets, wanted) {
        whole_net
    } else if let Some((name, range)) = split_range(wanted)
        && let Some(bus) = find_by_path(nets, name)
    {
        let pins = select_range(&bus, range).ok_or_else(|| {
            let (high, _) = bus.pins[0];
            let (low, _) = bus.pins[bus.pins.len() - 1];
            let path = &bus.path;
            let rest = format!(
                ": `{wanted}` is outside the bits that are read of `{path}`, which are [{high}:{low}]"
            );
            Message::about_setting("--wire", rest)
        })?;
        WireChoice { pins, ..bus }
    } else {
        let nearest = named::closest_matches(wanted, nets.iter().map(|net| net.label), 1).concat();
        let wires = list_nets(nets);
        let rest = format!(": it has no wire `{wanted}`; the nearest is `{nearest}`. Its wires are {wires}");
        return Err(Message::about_setting("--wire", rest));
    };
    for (_, pin) in &mut choice.pins {
        pin.inverted = text.starts_with('!');
    }
    Ok(choice)
}

/// Finds what a `--wire` option names: one part, or several with commas between them, the most significant first.
pub fn find_named(nets: &[Net], text: &str) -> Result<WireChoice, Message> {
    // A wire's own name may have a comma in it.
    let whole = find_part(nets, text);
    if whole.is_ok() || !text.contains(',') {
        return whole;
    }
    let parts = text.split(',').map(|part| find_part(nets, part.trim())).collect::<Result<Vec<_>, _>>()?;
    let pins: Vec<SignalPin> = parts.iter().flat_map(|part| part.pins.iter().map(|(_, pin)| *pin)).collect();
    let indices = (0..pins.len() as i64).rev();
    Ok(WireChoice { path: text.to_owned(), pins: indices.zip(pins).collect(), ..parts[0].clone() })
}
