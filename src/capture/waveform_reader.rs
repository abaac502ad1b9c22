//! The interface that the readers of VCD, FST, CSV and sigrok files share.
//!
//! Each of these files is a waveform: a list of named wires, and the changes of their values in time.
//! Time is counted in *ticks*, which are the file's own unit.

use std::ops::ControlFlow;

/// Wider than any real bus, and small enough that sums of widths cannot overflow.
const MAX_WIRE_WIDTH: usize = 1 << 24;

/// One wire or bus, as the header of a waveform file declares it.
#[derive(Debug, Clone)]
pub struct WireDeclaration {
    /// The scopes (modules) around the wire, each followed by a dot or a slash.
    pub scope: String,
    /// The name. It includes the index of a single bit, as in `data[2]`, but not the range of a bus.
    pub name: String,
    /// The number of bits.
    pub width: usize,
    /// The indices of the leftmost and the rightmost bit, such as 7 and 4 for `data[7:4]`.
    pub indices: [i64; 2],
    /// The number under which the reader reports the wire's changes. Aliases of one wire have the same number.
    pub signal: usize,
}

/// Splits `data[7:4]` or `data[3]` into the name and the left and right index.
pub fn split_range(text: &str) -> Option<(&str, [i64; 2])> {
    let (name, range) = text.strip_suffix(']')?.rsplit_once('[')?;
    let (left, right) = range.split_once(':').unwrap_or((range, range));
    let parse_index = |text: &str| text.trim().parse::<i32>().ok().map(i64::from);
    Some((name.trim_end(), [parse_index(left)?, parse_index(right)?]))
}

/// Splits `data[3]`, `data(3)`, `R3` or `Channel 3` into the name and the number.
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
        // A single index, as in `data[3]`, stays part of the name.
        let (path, range) = match split_range(&reference) {
            Some((path, range)) if reference[path.len()..].contains(':') => (path, Some(range)),
            _ => (reference.as_str(), None),
        };
        let range_width = range.map(|[left, right]| left.abs_diff(right) as usize + 1);
        let width = width.or(range_width).unwrap_or(1).clamp(1, MAX_WIRE_WIDTH);
        // Some tools write scopes into the name, with slashes between them.
        let name_start = path.trim_end_matches('/').rfind('/').map_or(0, |slash| slash + 1);
        let (inner_scope, name) = path.split_at(name_start);
        let indices = match (split_number(name), range) {
            (Some((_, index)), _) if width == 1 => [index; 2],
            (_, Some(range)) if range_width == Some(width) => range,
            _ => [width as i64 - 1, 0],
        };
        let outer_scope: String = scopes.iter().map(|scope| format!("{scope}.")).collect();
        Self { scope: outer_scope + inner_scope, name: name.to_owned(), width, indices, signal }
    }

    /// The name of the bus that this wire may be a part of, such as `R` for `R3`.
    pub fn bus_name(&self) -> &str {
        match split_number(&self.name) {
            Some((stem, _)) if self.width == 1 => stem,
            _ => &self.name,
        }
    }
}

/// The lowest 64 bits of a signal's value. Each bit is 0, 1 or unknown (`x` or `z` in Verilog).
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct LogicValue {
    /// The levels. An unknown bit is 0.
    pub bits: u64,
    /// A mask of the bits that are known.
    pub known: u64,
}

impl LogicValue {
    pub const UNKNOWN: Self = Self { bits: 0, known: 0 };

    /// A value in which every bit is known.
    pub fn from_bits(bits: u64) -> Self {
        Self { bits, known: u64::MAX }
    }

    /// Parses Verilog's or VHDL's digits, the most significant first. If the first digit is unknown, so are all
    /// the bits above it.
    #[inline]
    pub fn from_digits(digits: &[u8]) -> Option<Self> {
        let starts_known = digits.first().is_none_or(|digit| b"01hHlL".contains(digit));
        let mut value = if starts_known { Self::from_bits(0) } else { Self::UNKNOWN };
        for digit in digits {
            let Self { bits, known } = value;
            value = match digit.to_ascii_lowercase() {
                b'1' | b'h' => Self { bits: bits << 1 | 1, known: known << 1 | 1 },
                b'0' | b'l' => Self { bits: bits << 1, known: known << 1 | 1 },
                b'x' | b'z' | b'u' | b'w' | b'-' => Self { bits: bits << 1, known: known << 1 },
                _ => return None,
            };
        }
        Some(value)
    }

    /// The logic level of an analogue value, such as a supply voltage: 1 from one volt up.
    pub fn from_volts(volts: f64) -> Self {
        Self::from_bits(u64::from(volts >= 1.0))
    }
}

/// The kind of tool that made a capture. It decides how the capture's times are to be read.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum CaptureInstrument {
    /// An HDL simulator. A wire that changes at the same time as a clock edge changes just after that edge.
    Simulator,
    /// A logic analyser. It samples with its own clock, so a wire that seems to change at a clock edge may have
    /// changed before it.
    LogicAnalyzer,
    /// An integrated logic analyser (ILA) inside an FPGA. It samples with one of the design's clocks, and a tick
    /// is one sample.
    Ila,
}

/// A callback for each change in a waveform. It takes the time in ticks, the signal's number and the new value,
/// and returns `Break` to stop the reader.
pub type ChangeListener<'a> = &'a mut dyn FnMut(u64, usize, LogicValue) -> ControlFlow<()>;

/// An open waveform file, whose changes can be played once from start to end.
pub trait WaveformReader {
    fn wires(&self) -> &[WireDeclaration];

    /// The length of a tick, or `None` if the file does not give it.
    fn tick_seconds(&self) -> Option<f64>;

    fn instrument(&self) -> CaptureInstrument;

    /// Notes for the user about what `play` assumed or left out.
    fn notes(&self) -> Vec<String> {
        Vec::new()
    }

    /// Passes the changes of `signals` to `listener`, in order of time. It may pass those of other signals too.
    /// Returns the time at which the waveform ends.
    fn play(&mut self, signals: &[usize], listener: ChangeListener) -> Result<u64, String>;
}

/// The length in seconds of a unit of time such as `ns`.
pub fn unit_in_seconds(unit: &str) -> Option<f64> {
    let units = ["s", "ms", "us", "ns", "ps", "fs", "as"];
    let power = units.iter().position(|known| known.eq_ignore_ascii_case(&unit.replace('µ', "u")))?;
    Some(1e-3f64.powi(power as i32))
}
