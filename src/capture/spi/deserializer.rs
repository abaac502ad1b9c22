//! Turns the levels of a four-wire SPI bus into bytes, as a panel's controller does.
//!
//! The controller takes MOSI at each rising edge of SCK while CS is low, the most significant bit first. That
//! suits SPI modes 0 and 3. It takes DC with the eighth bit: low marks a command, and high marks data.

use crate::capture::waveform_reader::{CaptureInstrument, LogicValue};
use crate::capture::wires::wire_map::{BACKLIGHT_BIT, CLOCK_BIT, CS_BIT, DC_BIT, MOSI_BIT, RESET_BIT};

/// At most this many bits are kept at the start of a capture, until it is known where a byte ends.
const MAX_UNALIGNED_BITS: usize = 1024;
/// MOSI should stay for one part in this many of a clock period after the rising edge. No datasheet gives this value.
const HOLD_PARTS_OF_PERIOD: u64 = 5;

/// One thing that a controller sees on its SPI pins.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum SpiEvent {
    Command(u8),
    Data(u8),
    /// Some bits that do not make a whole byte were dropped.
    IncompleteByte,
    /// The reset pin went low.
    Reset,
}

/// A callback that takes each event, and its time in ticks (the capture's unit).
pub type SpiListener<'a> = &'a mut dyn FnMut(SpiEvent, u64);

/// The facts about the pins of an SPI bus that its bytes do not show.
#[derive(Debug, Clone, Default)]
pub struct SpiPinReport {
    /// The rising edges of SCK, whichever device they are for.
    pub clock_edges: u64,
    /// The rising edges that came while the reset pin was low.
    pub edges_in_reset: u64,
    /// The number of whole bytes.
    pub bytes: u64,
    /// The sum of the times from the first to the eighth edge of each byte, in ticks.
    pub byte_ticks: f64,
    /// The bytes in which DC changed after the first bit.
    pub bytes_with_dc_change: u64,
    /// The changes of MOSI inside a byte.
    pub data_changes: u64,
    /// Those of them that came at the same time as a rising edge.
    pub changes_at_edge: u64,
    /// Those of them that came at a rising edge or soon after it.
    pub changes_near_edge: u64,
    /// Whether the capture shows that SCK is high between transfers, as in modes 2 and 3.
    pub idles_high: Option<bool>,
    /// Whether CS was ever high. If not, it is tied low or was not captured.
    pub was_deselected: bool,
    /// Whether CS is high at the end.
    pub ends_deselected: bool,
    /// Whether the backlight was ever on, if the capture has that wire.
    pub was_backlight_on: Option<bool>,
}

/// MOSI and DC at one rising edge of SCK.
#[derive(Clone, Copy)]
struct SampledBit {
    mosi: bool,
    dc: bool,
    time: u64,
}

/// Collects the bits on an SPI bus into bytes.
pub struct SpiDeserializer {
    /// Whether a wire that changes together with SCK counts with its new level. A logic analyser cannot tell which
    /// came first, and data is mostly set just before its edge.
    takes_new_levels: bool,
    levels: LogicValue,
    /// The bits of the byte that is arriving. A capture may start inside a byte, so until `is_aligned`, these are
    /// all the bits so far.
    bits: Vec<SampledBit>,
    is_aligned: bool,
    pub report: SpiPinReport,
}

/// The level of one bit, or `None` if its wire is missing or undriven.
fn level(levels: LogicValue, bit: u32) -> Option<bool> {
    ((levels.known >> bit) & 1 == 1).then_some((levels.bits >> bit) & 1 == 1)
}

impl SpiDeserializer {
    pub fn new(instrument: CaptureInstrument) -> Self {
        Self {
            takes_new_levels: instrument == CaptureInstrument::LogicAnalyzer,
            levels: LogicValue::UNKNOWN,
            bits: Vec::new(),
            is_aligned: false,
            report: SpiPinReport::default(),
        }
    }

    /// Takes the levels of all wires from `time` on, at the positions that `wires::wire_map` defines.
    pub fn set_levels(&mut self, time: u64, levels: LogicValue, emit: SpiListener) {
        let before = std::mem::replace(&mut self.levels, levels);
        let is_high = |bit: u32| [before, levels].map(|levels| level(levels, bit) == Some(true));
        let [was_in_reset, is_in_reset] =
            [before, levels].map(|levels| level(levels, RESET_BIT) == Some(false));
        let [was_deselected, is_deselected] = is_high(CS_BIT);
        let [old_mosi, new_mosi] = is_high(MOSI_BIT);

        if level(before, CLOCK_BIT) == Some(false) && level(levels, CLOCK_BIT) == Some(true) {
            self.report.clock_edges += 1;
            // An edge that comes together with the fall of CS starts mode 3's idle level, unless it was sampled.
            let is_selected = !was_deselected || (self.takes_new_levels && !is_deselected);
            if is_in_reset {
                self.report.edges_in_reset += 1;
            } else if is_selected {
                let [old_dc, new_dc] = is_high(DC_BIT);
                // DC is set before a byte, so a change at the last edge belongs to the next byte.
                let is_last_bit = self.bits.len() % 8 == 7;
                let dc = if self.takes_new_levels && !is_last_bit { new_dc } else { old_dc };
                let mosi = if self.takes_new_levels { new_mosi } else { old_mosi };
                self.push_bit(SampledBit { mosi, dc, time }, emit);
            }
        }
        if old_mosi != new_mosi {
            self.record_data_change(time);
        }
        if is_deselected && !was_deselected {
            self.report.was_deselected = true;
            self.end_transfer(time, emit);
        }
        if was_deselected && !is_deselected {
            self.report.idles_high = level(before, CLOCK_BIT);
        }
        if is_in_reset && !was_in_reset {
            self.end_transfer(time, emit);
            emit(SpiEvent::Reset, time);
        }
        self.report.ends_deselected = is_deselected;
        self.report.was_backlight_on = self.report.was_backlight_on.max(level(levels, BACKLIGHT_BIT));
    }

    /// Passes on the bytes that remain when the capture ends.
    pub fn finish(&mut self, emit: SpiListener) {
        self.emit_whole_bytes(emit);
    }

    fn push_bit(&mut self, bit: SampledBit, emit: SpiListener) {
        // Where CS does not mark the bytes, a change of DC does.
        if !self.report.was_deselected && self.bits.last().is_some_and(|last| last.dc != bit.dc) {
            self.end_transfer(bit.time, emit);
        }
        self.bits.push(bit);
        self.is_aligned |= self.bits.len() >= MAX_UNALIGNED_BITS;
        if self.is_aligned && self.bits.len() >= 8 {
            self.emit_whole_bytes(emit);
        }
    }

    /// Handles a moment at which a byte must end.
    fn end_transfer(&mut self, time: u64, emit: SpiListener) {
        if !std::mem::replace(&mut self.is_aligned, true) {
            // The bits that are left over belong to a byte from before the capture.
            self.bits.drain(..self.bits.len() % 8);
            self.emit_whole_bytes(emit);
        }
        if !self.bits.is_empty() {
            self.bits.clear();
            emit(SpiEvent::IncompleteByte, time);
        }
    }

    fn emit_whole_bytes(&mut self, emit: SpiListener) {
        let (bytes, _) = self.bits.as_chunks::<8>();
        for bits in bytes {
            let [first, .., last] = bits;
            let value = bits.iter().fold(0, |value, bit| value << 1 | u8::from(bit.mosi));
            self.report.bytes += 1;
            self.report.byte_ticks += last.time.saturating_sub(first.time) as f64;
            self.report.bytes_with_dc_change += u64::from(first.dc != last.dc);
            emit(if last.dc { SpiEvent::Data(value) } else { SpiEvent::Command(value) }, last.time);
        }
        self.bits.drain(..8 * bytes.len());
    }

    /// Counts how near a change of MOSI is to the last rising edge. The period is known from a byte's second bit on.
    fn record_data_change(&mut self, time: u64) {
        let [.., previous, last] = self.bits[..] else { return };
        let delay = time.saturating_sub(last.time);
        let period = last.time.saturating_sub(previous.time);
        self.report.data_changes += 1;
        self.report.changes_at_edge += u64::from(delay == 0);
        self.report.changes_near_edge += u64::from(delay.saturating_mul(HOLD_PARTS_OF_PERIOD) < period);
    }
}
