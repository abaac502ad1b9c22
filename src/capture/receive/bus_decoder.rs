//! Samples a parallel RGB bus, and packs its pixels into link words as an LVDS transmitter would.
//!
//! The wires arrive as one value, the *levels*, with a fixed bit for each role. In it the clock rises at the
//! sampling edge, and DE and the syncs are active high. Times are in ticks, the capture's own unit.
//!
//! A *link word* holds the bits that one link sends in one pixel clock. A *role* is a wire's job, such as
//! clock or red. DE (data enable) is active during visible pixels.

use super::de_generator::DataEnableGenerator;
use super::decoder::{WordDecoder, WordListener};
use crate::capture::bus_report::{ParallelBusReport, PixelClocking};
use crate::capture::receiver_config::ReceiverConfig;
use crate::capture::waveform_reader::{CaptureInstrument, LogicValue};
use crate::capture::wires::wire_map::{CLOCK_BIT, DE_BIT, FIRST_COLOR_BIT, H_SYNC_BIT, V_SYNC_BIT};
use crate::link::{DATA_ENABLE, H_SYNC, Mapping, V_SYNC};

/// A colour that changes within this fraction of a period from the sampling edge is not sampled reliably.
const EDGE_MARGIN: f64 = 0.2;

fn is_bit_set(bits: u64, position: u32) -> bool {
    (bits >> position) & 1 == 1
}

/// The eight bits of red, of green and of blue in a value of levels.
fn color_bytes(levels: u64) -> [u8; 3] {
    [0, 8, 16].map(|offset| (levels >> (FIRST_COLOR_BIT + offset)) as u8)
}

/// The receiver of a parallel bus. It samples the bus as it was just before the clock's edge. Without a clock, it
/// samples in the middle of each pixel's time.
pub struct ParallelBusDecoder {
    report: ParallelBusReport,
    /// The mapping by which pixels are packed into words.
    mapping: Mapping,
    /// The levels before the latest change. These are the ones that are sampled.
    previous_levels: LogicValue,
    /// Present if the bus has no DE wire.
    de_generator: Option<DataEnableGenerator>,
    splitter: LinkSplitter,
    /// Without a clock: the time at which the next pixel is sampled.
    next_pixel: Option<f64>,
    /// Without a clock: the limit on the pixels that are sampled while no wire changes.
    max_pause_pixels: f64,
    margins: EdgeMarginCounter,
    /// Whether DE was active in any sample.
    was_de_sampled: bool,
    /// Whether DE was ever active at the clock edge that does not sample.
    was_de_at_other_edge: bool,
    /// A mask of the levels that were known (not `x` or `z`) in any pixel.
    driven: u64,
}

impl ParallelBusDecoder {
    /// `report` says how the bus is clocked, and whether it has a DE.
    pub fn new(report: ParallelBusReport, receiver: &ReceiverConfig, instrument: CaptureInstrument) -> Self {
        let timing = receiver.timing;
        Self {
            mapping: receiver.host_mapping,
            previous_levels: LogicValue::UNKNOWN,
            de_generator: report.is_sync_mode.then(|| DataEnableGenerator::new(timing)),
            splitter: LinkSplitter { links: timing.links, pending: Vec::new() },
            next_pixel: None,
            max_pause_pixels: (2 * timing.h_total() * timing.v_total()) as f64,
            margins: EdgeMarginCounter {
                checks_hold_time: instrument == CaptureInstrument::LogicAnalyzer,
                ..EdgeMarginCounter::default()
            },
            was_de_sampled: false,
            was_de_at_other_edge: false,
            driven: 0,
            report,
        }
    }

    /// Returns the report, with what was seen while decoding.
    pub fn into_report(self) -> ParallelBusReport {
        let had_pixels = self.was_de_sampled || self.de_generator.is_some();
        let margins = &self.margins;
        ParallelBusReport {
            near_edge_fraction: margins.periods_near_edge as f64 / margins.periods_with_change.max(1) as f64,
            is_de_on_wrong_edge: self.was_de_at_other_edge && !self.was_de_sampled,
            undriven_colors: color_bytes(self.driven).map(|driven_bits| had_pixels && driven_bits == 0),
            ..self.report
        }
    }

    /// Packs `previous_levels` into a word, and passes it on.
    fn sample_pixel(&mut self, time: u64, emit: WordListener) {
        let LogicValue { bits, known } = self.previous_levels;
        let codes = color_bytes(bits).map(|value| value >> (8 - self.mapping.bits()));
        let mut word = self.mapping.slot_layout().pack(codes) & !DATA_ENABLE;
        for (level_bit, flag) in [(DE_BIT, DATA_ENABLE), (H_SYNC_BIT, H_SYNC), (V_SYNC_BIT, V_SYNC)] {
            if is_bit_set(bits, level_bit) {
                word |= flag;
            }
        }
        let is_enabled = word & DATA_ENABLE != 0;
        self.was_de_sampled |= is_enabled;
        if is_enabled || self.de_generator.is_some() {
            self.driven |= known;
        }
        match &mut self.de_generator {
            Some(generator) => {
                generator.push(word, time, &mut |word, time| self.splitter.push(word, time, emit))
            }
            None => self.splitter.push(word, time, emit),
        }
    }

    /// The length of a pixel, or `None` if a clock decides when to sample.
    fn ticks_per_pixel(&self) -> Option<f64> {
        match self.report.clocking {
            PixelClocking::Clock(_) => None,
            PixelClocking::EverySample => Some(1.0),
            PixelClocking::Inferred(ticks) => Some(ticks),
        }
    }

    /// Without a clock: samples every pixel that is due before `time`.
    fn sample_until(&mut self, time: f64, ticks_per_pixel: f64, emit: WordListener) {
        let first = self.next_pixel.unwrap_or(time + ticks_per_pixel / 2.0);
        let count = ((time - first) / ticks_per_pixel).ceil().max(0.0);
        for pixel in 0..count.min(self.max_pause_pixels) as u64 {
            self.sample_pixel((first + pixel as f64 * ticks_per_pixel) as u64, emit);
        }
        self.next_pixel = Some(first + count * ticks_per_pixel);
    }
}

impl WordDecoder for ParallelBusDecoder {
    fn set_levels(&mut self, time: u64, levels: LogicValue, clock_rose: bool, emit: WordListener) {
        let previous = self.previous_levels;
        let changed = levels.bits ^ previous.bits;
        if let Some(ticks_per_pixel) = self.ticks_per_pixel() {
            self.sample_until(time as f64, ticks_per_pixel, emit);
            // The sampling is aligned again at the start of each line, so that errors do not add up.
            let line_marker = if self.de_generator.is_some() { H_SYNC_BIT } else { DE_BIT };
            if is_bit_set(changed & levels.bits, line_marker) {
                self.next_pixel = Some(time as f64 + ticks_per_pixel / 2.0);
            }
        } else {
            let colors_changed = (changed & previous.known) >> FIRST_COLOR_BIT != 0;
            self.margins.record(time, clock_rose, colors_changed);
            let clock_fell = is_bit_set(changed & previous.bits, CLOCK_BIT);
            self.was_de_at_other_edge |= clock_fell && is_bit_set(previous.bits, DE_BIT);
            if clock_rose {
                self.sample_pixel(time, emit);
            }
        }
        self.previous_levels = levels;
    }

    fn finish(&mut self, end: u64, emit: WordListener) {
        if let Some(ticks_per_pixel) = self.ticks_per_pixel() {
            // The last tick is a sample too.
            self.sample_until(end as f64 + 1.0, ticks_per_pixel, emit);
        }
        if let Some(generator) = &mut self.de_generator {
            generator.flush(&mut |word, time| self.splitter.push(word, time, emit));
        }
        self.splitter.flush(end, emit);
    }
}

/// Distributes consecutive words over a panel's links, so that each clock has one word for each link.
struct LinkSplitter {
    links: usize,
    /// The words of the clock that is not yet complete.
    pending: Vec<u32>,
}

impl LinkSplitter {
    fn push(&mut self, word: u32, time: u64, emit: WordListener) {
        // A line always starts on the first link.
        let starts_line = self.pending.first().is_some_and(|first| (!first & word) & DATA_ENABLE != 0);
        if starts_line {
            self.flush(time, emit);
        }
        self.pending.push(word);
        if self.pending.len() == self.links {
            self.flush(time, emit);
        }
    }

    fn flush(&mut self, time: u64, emit: WordListener) {
        if !self.pending.is_empty() {
            emit(&self.pending, time);
            self.pending.clear();
        }
    }
}

/// Counts the clock periods in which the colours change, and those in which they change too near to a sampling edge
/// (a short setup or hold time).
#[derive(Default)]
struct EdgeMarginCounter {
    /// Whether a change just after the edge counts too. In a simulation it does not, because a register's output
    /// changes at the edge or just after it. On real pins it does.
    checks_hold_time: bool,
    /// The time of the last sampling edge.
    last_edge: Option<u64>,
    /// The times of the first and the last change of the colours since that edge.
    change_times: Option<(u64, u64)>,
    periods_with_change: u64,
    periods_near_edge: u64,
}

impl EdgeMarginCounter {
    fn record(&mut self, time: u64, clock_rose: bool, colors_changed: bool) {
        if clock_rose {
            if let (Some(edge), Some((first_change, last_change))) = (self.last_edge, self.change_times) {
                let is_short = |ticks: u64| (ticks as f64) < EDGE_MARGIN * (time - edge) as f64;
                let has_short_setup = is_short(time - last_change);
                let has_short_hold = self.checks_hold_time && is_short(first_change - edge);
                self.periods_with_change += 1;
                self.periods_near_edge += u64::from(has_short_setup || has_short_hold);
            }
            self.last_edge = Some(time);
            self.change_times = None;
        }
        if colors_changed {
            let first_change = self.change_times.map_or(time, |(first_change, _)| first_change);
            self.change_times = Some((first_change, time));
        }
    }
}
