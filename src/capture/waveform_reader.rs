//! What all captures of wires have in common: named wires whose values change in time.

use std::ops::ControlFlow;

/// Wider than any bus, and safe to count with.
const MAX_WIRE_WIDTH: usize = 1 << 24;

#[derive(Debug, Clone)]
pub struct WireDeclaration {
    /// The scopes, each followed by a dot or a slash.
    pub scope: String,
    /// With its index if it is one bit of a bus, as in `data[2]`, but without a bus's range.
    pub name: String,
    pub width: usize,
    /// Of its leftmost and its rightmost bit.
    pub indices: [i64; 2],
    /// Aliases share one.
    pub signal: usize,
}

/// Splits `data[7:4]` or `data[3]` into the name and the two ends.
pub fn split_range(text: &str) -> Option<(&str, [i64; 2])> {
    let (name, range) = text.strip_suffix(']')?.rsplit_once('[')?;
    let (left, right) = range.split_once(':').unwrap_or((range, range));
    let index = |text: &str| text.trim().parse::<i32>().ok().map(i64::from);
    Some((name.trim_end(), [index(left)?, index(right)?]))
}

/// Splits `data[3]`, `data(3)`, `R3` or `Channel 3`.
fn split_number(name: &str) -> Option<(&str, i64)> {
    let name = name.trim_end_matches([']', ')', '>']);
    let stem = name.trim_end_matches(|c: char| c.is_ascii_digit());
    let index = name[stem.len()..].parse::<i32>().ok()?;
    Some((stem.trim_end_matches(['[', '(', '<', '_', ' ']), index.into()))
}

impl WireDeclaration {
    /// `reference` is a name and perhaps a range, as in `data [3:0]`. Without a `width`, the range gives it.
    pub fn new(scopes: &[String], reference: &str, width: Option<usize>, signal: usize) -> Self {
        let reference = reference.trim_start_matches('\\').replace(" [", "[");
        let range = split_range(&reference).filter(|(name, _)| reference[name.len()..].contains(':'));
        let span = |[left, right]: [i64; 2]| left.abs_diff(right) as usize + 1;
        let width = width.or(range.map(|(_, ends)| span(ends))).unwrap_or(1).clamp(1, MAX_WIRE_WIDTH);
        let path = range.map_or(&*reference, |(name, _)| name);
        let (inner, name) = path.split_at(path.trim_end_matches('/').rfind('/').map_or(0, |at| at + 1));
        let numbered = split_number(name).filter(|_| width == 1).map(|(_, index)| [index; 2]);
        let declared = range.map(|(_, ends)| ends).filter(|&ends| span(ends) == width);
        Self {
            scope: scopes.iter().map(|scope| format!("{scope}.")).collect::<String>() + inner,
            name: name.to_owned(),
            width,
            indices: numbered.or(declared).unwrap_or([width as i64 - 1, 0]),
            signal,
        }
    }

    /// The name of the bus that it may be a piece of.
    pub fn bus_name(&self) -> &str {
        split_number(&self.name).filter(|_| self.width == 1).map_or(&self.name, |(stem, _)| stem)
    }
}

/// The lowest 64 bits of a value.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct LogicValue {
    /// `x` and `z` read as 0.
    pub bits: u64,
    /// A 1 for each bit that is neither.
    pub known: u64,
}

impl LogicValue {
    pub const UNKNOWN: Self = Self { bits: 0, known: 0 };

    pub fn from_bits(bits: u64) -> Self {
        Self { bits, known: u64::MAX }
    }

    /// From Verilog's or VHDL's digits, highest first. An `x` in front stands for all the bits above it too.
    #[inline]
    pub fn from_digits(digits: &[u8]) -> Option<Self> {
        let is_known = digits.first().is_none_or(|digit| b"01hHlL".contains(digit));
        digits.iter().try_fold(
            if is_known { Self::from_bits(0) } else { Self::UNKNOWN },
            |Self { bits, known }, digit| match digit.to_ascii_lowercase() {
                b'1' | b'h' => Some(Self { bits: bits << 1 | 1, known: known << 1 | 1 }),
                b'0' | b'l' => Some(Self { bits: bits << 1, known: known << 1 | 1 }),
                b'x' | b'z' | b'u' | b'w' | b'-' => Some(Self { bits: bits << 1, known: known << 1 }),
                _ => None,
            },
        )
    }

    /// An analogue level, such as a supply's.
    pub fn from_volts(volts: f64) -> Self {
        Self::from_bits(u64::from(volts >= 1.0))
    }
}

/// What made a capture, which says what its times are worth.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum CaptureInstrument {
    /// What changes with a clock's edge changes just after it.
    Simulator,
    /// It samples on a clock of its own, so what changes with an edge may have changed before it.
    LogicAnalyzer,
    /// It samples on one of the design's clocks, and a tick is a sample.
    Ila,
}

/// Hears a time in ticks, a signal, and its new value.
pub type ChangeListener<'a> = &'a mut dyn FnMut(u64, usize, LogicValue) -> ControlFlow<()>;

pub trait WaveformReader {
    fn wires(&self) -> &[WireDeclaration];

    /// `None` where the file does not say.
    fn tick_seconds(&self) -> Option<f64>;

    fn instrument(&self) -> CaptureInstrument;

    /// What was assumed or left out in playing it.
    fn notes(&self) -> Vec<String> {
        Vec::new()
    }

    /// Plays the changes of at least `signals`, in order of time. Gives the time at which the dump ends.
    fn play(&mut self, signals: &[usize], listener: ChangeListener) -> Result<u64, String>;
}

/// The length of a unit such as `ns`.
pub fn unit_in_seconds(unit: &str) -> Option<f64> {
    let units = ["s", "ms", "us", "ns", "ps", "fs", "as"];
    let power = units.iter().position(|known| known.eq_ignore_ascii_case(&unit.replace('µ', "u")))?;
    Some(1e-3f64.powi(power as i32))
}
