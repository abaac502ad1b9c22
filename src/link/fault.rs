//! What can be wrong between host and panel, and how `--fault` spells it.

use std::fmt;
use std::str::FromStr;

/// Each colour's letter, and its name.
pub const COLOR_NAMES: [(char, &str); 3] = [('r', "red"), ('g', "green"), ('b', "blue")];

/// Something wrong between host and panel. Lanes 0 to 3 are the first link's, 4 to 7 the second's.
/// Colours 0 to 2 are red, green and blue, and a colour's bit 0 is the lowest that the panel takes.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Fault {
    /// The lane reads 0.
    Dead(usize),
    /// The lane's two wires are exchanged.
    Invert(usize),
    /// Two lanes are exchanged.
    Swap(usize, usize),
    /// Every data lane sends its slots in reverse.
    Mirror,
    /// The two links are exchanged.
    SwapLinks,
    /// Two colours are exchanged.
    SwapColors(usize, usize),
    /// A colour, one of its bits, and the level that this bit stays at.
    Stuck(usize, usize, bool),
    /// A colour's bits are in reverse.
    Reverse(usize),
}

impl Fault {
    pub(crate) fn needs_lanes(self) -> bool {
        !matches!(self, Self::SwapColors(..) | Self::Stuck(..) | Self::Reverse(_))
    }
}

impl FromStr for Fault {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let parse_number = |text: &str| text.trim().parse::<usize>().ok();
        let color =
            |text: &str| COLOR_NAMES.iter().position(|(_, name)| [*name, &name[..1]].contains(&text.trim()));
        let parse_stuck = |text: &str| {
            let (pin, level) = text.split_once('=')?;
            let (name, bit) = pin.split_at(pin.find(|c: char| c.is_ascii_digit())?);
            Some(Self::Stuck(
                color(name)?,
                parse_number(bit)?,
                parse_number(level).filter(|&level| level < 2)? == 1,
            ))
        };
        let parse_swap = |(a, b): (&str, &str)| {
            let lanes = parse_number(a).zip(parse_number(b)).map(|(a, b)| Self::Swap(a, b));
            lanes.or_else(|| Some(Self::SwapColors(color(a)?, color(b)?)))
        };
        let text = text.to_lowercase();
        let fault = match text.split_once(':') {
            None if text == "mirror" => Some(Self::Mirror),
            None if text == "swap-links" => Some(Self::SwapLinks),
            Some(("dead", rest)) => parse_number(rest).map(Self::Dead),
            Some(("invert", rest)) => parse_number(rest).map(Self::Invert),
            Some(("swap", rest)) => rest.split_once(',').and_then(parse_swap),
            Some(("stuck", rest)) => parse_stuck(rest),
            Some(("reverse", rest)) => color(rest).map(Self::Reverse),
            _ => None,
        };
        let kinds = "dead:LANE, invert:LANE, swap:A,B, mirror or swap-links";
        fault.ok_or_else(|| {
            format!("expected {kinds}, or for colours the like of swap:r,b, stuck:b3=1 or reverse:r")
        })
    }
}

impl fmt::Display for Fault {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let letter = |color: usize| COLOR_NAMES.get(color).map_or('?', |(letter, _)| *letter);
        match *self {
            Self::Dead(lane) => write!(formatter, "dead:{lane}"),
            Self::Invert(lane) => write!(formatter, "invert:{lane}"),
            Self::Swap(a, b) => write!(formatter, "swap:{a},{b}"),
            Self::Mirror => write!(formatter, "mirror"),
            Self::SwapLinks => write!(formatter, "swap-links"),
            Self::SwapColors(a, b) => write!(formatter, "swap:{},{}", letter(a), letter(b)),
            Self::Stuck(color, bit, high) => {
                write!(formatter, "stuck:{}{bit}={}", letter(color), u8::from(high))
            }
            Self::Reverse(color) => write!(formatter, "reverse:{}", letter(color)),
        }
    }
}
