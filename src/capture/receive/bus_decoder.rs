//! From a parallel bus to words, packed as a transmitter would.

use super::de_generator::DataEnableGenerator;
use super::decoder::{WordDecoder, WordListener};
use crate::capture::bus_report::{ParallelBusReport, PixelClocking};
use crate::capture::receiver_config::ReceiverConfig;
use crate::capture::waveform_reader::{CaptureInstrument, LogicValue};
use crate::capture::wires::wire_map::{CLOCK_BIT, DE_BIT, FIRST_COLOR_BIT, H_SYNC_BIT, V_SYNC_BIT};
use crate::link::{self, Mapping};

/// A colour that changes within this share of a period of the edge is caught by luck.
const EDGE_MARGIN: f64 = 0.2;

/// Takes the bus as it was just before the clock's edge, or else in the middle of each pixel's time.
pub struct ParallelBusDecoder {
    report: ParallelBusReport,
    mapping: Mapping,
    previous_levels: LogicValue,
    de_generator: Option<DataEnableGenerator>,
    splitter: LinkSplitter,
    /// Without a clock: when the next pixel is taken, and the most that are made of one pause.
    next_pixel: Option<f64>,
    max_pause_pixels: f64,
    margins: EdgeMarginCounter,
    /// Whether DE was ever active at the clock's edge, and at its other edge.
    was_enabled: [bool; 2],
    /// The levels that were known in any pixel.
    driven: u64,
}

impl ParallelBusDecoder {
    pub fn new(report: ParallelBusReport, receiver: &ReceiverConfig, instrument: CaptureInstrument) -> Self {
        Self {
            mapping: receiver.host_mapping,
            previous_levels: LogicValue::UNKNOWN,
            de_generator: report.is_sync_mode.then(|| DataEnableGenerator::new(receiver.timing)),
            splitter: LinkSplitter { links: receiver.timing.links, pending: Vec::new() },
            next_pixel: None,
            max_pause_pixels: (2 * receiver.timing.h_total() * receiver.timing.v_total()) as f64,
            margins: EdgeMarginCounter {
                checks_hold_time: instrument == CaptureInstrument::LogicAnalyzer,
                ..EdgeMarginCounter::default()
            },
            was_enabled: [false; 2],
            driven: 0,
            report,
        }
    }

    pub fn into_report(self) -> ParallelBusReport {
        let had_pixels = self.was_enabled[0] || self.de_generator.is_some();
        ParallelBusReport {
            near_edge_fraction: self.margins.periods_near_edge as f64
                / self.margins.periods_with_change.max(1) as f64,
            is_de_on_wrong_edge: self.was_enabled == [false, true],
            undriven_colors: [0, 8, 16]
                .map(|channel| had_pixels && (self.driven >> (FIRST_COLOR_BIT + channel)) as u8 == 0),
            ..self.report
        }
    }

    fn sample_pixel(&mut self, time: u64, emit: WordListener) {
        let LogicValue { bits: bus, known } = self.previous_levels;
        let color =
            [0, 8, 16].map(|channel| (bus >> (FIRST_COLOR_BIT + channel)) as u8 >> (8 - self.mapping.bits()));
        let flags = [(DE_BIT, link::DATA_ENABLE), (H_SYNC_BIT, link::H_SYNC), (V_SYNC_BIT, link::V_SYNC)];
        let word = flags
            .iter()
            .fold(self.mapping.slot_layout().pack(color) & !link::DATA_ENABLE, |word, &(level, flag)| {
                word | (((bus >> level) as u32 & 1) * flag)
            });
        let is_enabled = word & link::DATA_ENABLE != 0;
        self.was_enabled[0] |= is_enabled;
        self.driven |= if is_enabled || self.de_generator.is_some() { known } else { 0 };
        match &mut self.de_generator {
            Some(generator) => {
                generator.push(word, time, &mut |word, time| self.splitter.push(word, time, emit))
            }
            None => self.splitter.push(word, time, emit),
        }
    }

    /// The ticks of a pixel, where there is no clock.
    fn ticks_per_pixel(&self) -> Option<f64> {
        match self.report.clocking {
            PixelClocking::Clock(_) => None,
            PixelClocking::EverySample => Some(1.0),
            PixelClocking::Inferred(ticks) => Some(ticks),
        }
    }

    fn sample_until(&mut self, time: f64, ticks: f64, emit: WordListener) {
        let first = self.next_pixel.unwrap_or(time + ticks / 2.0);
        let count = ((time - first) / ticks).ceil().max(0.0);
        (0..count.min(self.max_pause_pixels) as u64)
            .for_each(|pixel| self.sample_pixel((first + pixel as f64 * ticks) as u64, emit));
        self.next_pixel = Some(first + count * ticks);
    }
}

impl WordDecoder for ParallelBusDecoder {
    fn set_levels(&mut self, time: u64, levels: LogicValue, clock_rose: bool, emit: WordListener) {
        let changed = levels.bits ^ self.previous_levels.bits;
        if let Some(ticks) = self.ticks_per_pixel() {
            self.sample_until(time as f64, ticks, emit);
            // Each line sets the pace right again.
            if (changed & levels.bits) >> if self.de_generator.is_some() { H_SYNC_BIT } else { DE_BIT } & 1
                == 1
            {
                self.next_pixel = Some(time as f64 + ticks / 2.0);
            }
        } else {
            self.margins.record(
                time,
                clock_rose,
                (changed & self.previous_levels.known) >> FIRST_COLOR_BIT != 0,
            );
            self.was_enabled[1] |=
                (changed & self.previous_levels.bits) >> CLOCK_BIT & self.previous_levels.bits >> DE_BIT & 1
                    == 1;
            if clock_rose {
                self.sample_pixel(time, emit);
            }
        }
        self.previous_levels = levels;
    }

    fn finish(&mut self, end: u64, emit: WordListener) {
        // The last tick is a sample too.
        self.ticks_per_pixel().into_iter().for_each(|ticks| self.sample_until(end as f64 + 1.0, ticks, emit));
        if let Some(generator) = &mut self.de_generator {
            generator.finish(&mut |word, time| self.splitter.push(word, time, emit));
        }
        self.splitter.flush(end, emit);
    }
}

/// Gathers a word for each link.
struct LinkSplitter {
    links: usize,
    pending: Vec<u32>,
}

impl LinkSplitter {
    fn push(&mut self, word: u32, time: u64, emit: WordListener) {
        // A line starts on the first link.
        if self.pending.first().is_some_and(|first| (!first & word) & link::DATA_ENABLE != 0) {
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

/// Counts the periods in which the colours change, and those in which they do so near an edge.
#[derive(Default)]
struct EdgeMarginCounter {
    /// A simulated register changes with the edge or just after it, and that is sound. On real pins it is not.
    checks_hold_time: bool,
    last_edge: Option<u64>,
    /// The first and the last change since then.
    change_times: Option<[u64; 2]>,
    periods_with_change: u64,
    periods_near_edge: u64,
}

impl EdgeMarginCounter {
    fn record(&mut self, time: u64, clock_rose: bool, colors_changed: bool) {
        if clock_rose
            && let (Some(edge), Some([first, last])) =
                (self.last_edge.replace(time), self.change_times.take())
        {
            let is_near = |ticks: u64| (ticks as f64) < EDGE_MARGIN * (time - edge) as f64;
            self.periods_with_change += 1;
            self.periods_near_edge +=
                u64::from(is_near(time - last) || self.checks_hold_time && is_near(first - edge));
        }
        if colors_changed {
            self.change_times.get_or_insert([time; 2])[1] = time;
        }
    }
}
