//! The wiring faults that can be simulated between a host and a panel, and their text form, such as `swap:0,1`.
//!
//! The *host* is the device that sends the frames. An LVDS *link* has up to four *lanes*, which are pairs of
//! wires for serial data. In each pixel clock a lane sends seven bits, its *slots*. A panel has one link or
//! two.

use std::fmt;
use std::str::FromStr;

/// The names of colours 0 to 2.
pub const COLOR_NAMES: [&str; 3] = ["red", "green", "blue"];
/// The short names of colours 0 to 2.
pub const COLOR_LETTERS: [&str; 3] = ["r", "g", "b"];

/// A wiring fault between the host and the panel.
///
/// Lanes 0 to 3 belong to the first LVDS link, and 4 to 7 to the second. Colours 0 to 2 are red, green and blue.
/// Bit 0 of a colour is the least significant bit that the panel takes.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Fault {
    /// The lane always reads 0.
    Dead(usize),
    /// The lane's two wires are exchanged, so all its bits are inverted.
    Invert(usize),
    /// Two lanes are exchanged.
    Swap(usize, usize),
    /// Every data lane sends the seven bits of each pixel clock in reverse order.
    Mirror,
    /// The two links are exchanged.
    SwapLinks,
    /// Two colours are exchanged.
    SwapColors(usize, usize),
    /// One bit never changes. The fields are the colour, the bit and its level.
    Stuck(usize, usize, bool),
    /// A colour's bits are in reverse order.
    Reverse(usize),
    /// The host sends RGB565, and the two bytes of each pixel are exchanged.
    SwapBytes,
    /// Every bit of every colour is inverted, which gives a negative picture.
    InvertColors,
}

impl Fault {
    /// Whether only an LVDS link can have this fault.
    pub(crate) fn needs_lanes(self) -> bool {
        matches!(self, Self::Dead(_) | Self::Invert(_) | Self::Swap(..) | Self::Mirror | Self::SwapLinks)
    }
}

fn parse_number(text: &str) -> Option<usize> {
    text.trim().parse().ok()
}

fn parse_color(text: &str) -> Option<usize> {
    let text = text.trim();
    (0..3).find(|&color| text == COLOR_NAMES[color] || text == COLOR_LETTERS[color])
}

/// Parses two lanes, as in `0,1`, or two colours, as in `r,b`.
fn parse_swap(text: &str) -> Option<Fault> {
    let (a, b) = text.split_once(',')?;
    match (parse_number(a), parse_number(b)) {
        (Some(lane_a), Some(lane_b)) => Some(Fault::Swap(lane_a, lane_b)),
        _ => Some(Fault::SwapColors(parse_color(a)?, parse_color(b)?)),
    }
}

/// Parses a pin and its level, as in `b3=1`.
fn parse_stuck(text: &str) -> Option<Fault> {
    let (pin, level) = text.split_once('=')?;
    let (color, bit) = pin.split_at(pin.find(|c: char| c.is_ascii_digit())?);
    let is_high = match parse_number(level)? {
        0 => false,
        1 => true,
        _ => return None,
    };
    Some(Fault::Stuck(parse_color(color)?, parse_number(bit)?, is_high))
}

impl FromStr for Fault {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let text = text.to_lowercase();
        let fault = match text.split_once(':') {
            None if text == "mirror" => Some(Self::Mirror),
            None if text == "swap-links" => Some(Self::SwapLinks),
            None if text == "swap-bytes" => Some(Self::SwapBytes),
            None if text == "invert-colors" => Some(Self::InvertColors),
            Some(("dead", rest)) => parse_number(rest).map(Self::Dead),
            Some(("invert", rest)) => parse_number(rest).map(Self::Invert),
            Some(("swap", rest)) => parse_swap(rest),
            Some(("stuck", rest)) => parse_stuck(rest),
            Some(("reverse", rest)) => parse_color(rest).map(Self::Reverse),
            _ => None,
        };
        let lane_faults = "dead:LANE, invert:LANE, swap:A,B, mirror or swap-links";
        let color_faults = "swap:r,b, stuck:b3=1, reverse:r, swap-bytes or invert-colors";
        fault.ok_or_else(|| format!("expected {lane_faults}, or a colour fault such as {color_faults}"))
    }
}

impl fmt::Display for Fault {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let letter = |color: usize| COLOR_LETTERS.get(color).copied().unwrap_or("?");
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
            Self::SwapBytes => write!(formatter, "swap-bytes"),
            Self::InvertColors => write!(formatter, "invert-colors"),
        }
    }
}
