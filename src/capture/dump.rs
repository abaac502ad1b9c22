//! What VCD and FST have in common: named wires whose values change in time.

use std::ops::ControlFlow;

#[derive(Debug, Clone)]
pub struct Wire {
    /// The scopes, each followed by a dot.
    pub scope: String,
    /// With its index if it is one bit of a bus, as in `data[2]`, but without a bus's range.
    pub name: String,
    pub width: usize,
    /// A bus's lowest index is its leftmost bit.
    pub ascending: bool,
    /// Aliases share one.
    pub signal: usize,
}

impl Wire {
    /// `reference` is a name and perhaps a range, as in `data [3:0]`.
    pub fn new(scopes: &[String], reference: &str, width: usize, signal: usize) -> Self {
        let reference = reference.trim_start_matches('\\').replace(" [", "[");
        let range =
            reference.strip_suffix(']').and_then(|rest| rest.rsplit_once('[')).and_then(|(name, range)| {
                let (left, right) = range.split_once(':')?;
                Some((name, left.trim().parse::<i64>().ok()? < right.trim().parse().ok()?))
            });
        let (name, ascending) = range.unwrap_or((&reference, false));
        Self {
            scope: scopes.iter().map(|scope| format!("{scope}.")).collect(),
            name: name.to_owned(),
            width,
            ascending,
            signal,
        }
    }

    pub fn path(&self) -> String {
        format!("{}{}", self.scope, self.name)
    }
}

/// The lowest 64 bits of a value. `x` and `z` read as 0.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Value {
    pub bits: u64,
    pub known: bool,
}

impl Value {
    /// From Verilog's or VHDL's digits, highest first.
    #[inline]
    pub fn from_digits(digits: &[u8]) -> Option<Self> {
        digits.iter().try_fold(Self { bits: 0, known: true }, |Self { bits, known }, digit| {
            match digit.to_ascii_lowercase() {
                b'1' | b'h' => Some(Self { bits: bits << 1 | 1, known }),
                b'0' | b'l' => Some(Self { bits: bits << 1, known }),
                b'x' | b'z' | b'u' | b'w' | b'-' => Some(Self { bits: bits << 1, known: false }),
                _ => None,
            }
        })
    }

    /// An analogue level, such as a supply's.
    pub fn from_volts(volts: f64) -> Self {
        Self { bits: u64::from(volts >= 1.0), known: true }
    }
}

/// Hears a time in ticks, a signal, and its new value.
pub type Listener<'a> = &'a mut dyn FnMut(u64, usize, Value) -> ControlFlow<()>;

pub trait Dump {
    fn wires(&self) -> &[Wire];

    /// `None` where the file does not say.
    fn tick_seconds(&self) -> Option<f64>;

    /// Plays the changes of at least `signals`, in order of time. Gives the time at which the dump ends.
    fn play(&mut self, signals: &[usize], listener: Listener) -> Result<u64, String>;
}
