//! From a parallel bus to words, packed as a transmitter would.

use super::framer::Framer;
use super::receiver::{Emit, Receiver};
use crate::capture::dump::{Instrument, Value};
use crate::capture::reception::{Pace, Reception};
use crate::capture::socket::Socket;
use crate::capture::wires::levels::{CLOCK, COLORS, ENABLE, H_SYNC, V_SYNC};
use crate::link::{self, Mapping};

/// A colour that changes within this share of a period of the edge is caught by luck.
const MARGIN: f64 = 0.2;

/// Takes the bus as it was just before the clock's edge, or else in the middle of each pixel's time.
pub struct Latch {
    reception: Reception,
    mapping: Mapping,
    before: Value,
    framer: Option<Framer>,
    pairs: Pairs,
    /// Without a clock: when the next pixel is taken, and the most that are made of one pause.
    next_pixel: Option<f64>,
    longest_pause: f64,
    margins: Margins,
    /// Whether DE was ever active at the clock's edge, and at its other edge.
    was_enabled: [bool; 2],
    /// The levels that were known in any pixel.
    driven: u64,
}

impl Latch {
    pub fn new(reception: Reception, socket: &Socket, instrument: Instrument) -> Self {
        Self {
            mapping: socket.sent,
            before: Value::UNKNOWN,
            framer: reception.by_syncs.then(|| Framer::new(socket.timing)),
            pairs: Pairs { links: socket.timing.links, waiting: Vec::new() },
            next_pixel: None,
            longest_pause: (2 * socket.timing.h_total() * socket.timing.v_total()) as f64,
            margins: Margins { counts_after: instrument == Instrument::Analyser, ..Margins::default() },
            was_enabled: [false; 2],
            driven: 0,
            reception,
        }
    }

    pub fn into_reception(self) -> Reception {
        let had_pixels = self.was_enabled[0] || self.framer.is_some();
        Reception {
            near_edge: self.margins.near as f64 / self.margins.changes.max(1) as f64,
            misses_de: self.was_enabled == [false, true],
            undriven: [0, 8, 16].map(|channel| had_pixels && (self.driven >> (COLORS + channel)) as u8 == 0),
            ..self.reception
        }
    }

    fn take(&mut self, time: u64, emit: Emit) {
        let Value { bits: bus, known } = self.before;
        let color = [0, 8, 16].map(|channel| (bus >> (COLORS + channel)) as u8 >> (8 - self.mapping.bits()));
        let flags = [(ENABLE, link::DATA_ENABLE), (H_SYNC, link::H_SYNC), (V_SYNC, link::V_SYNC)];
        let word = flags
            .iter()
            .fold(self.mapping.slots().pack(color) & !link::DATA_ENABLE, |word, &(level, flag)| {
                word | (((bus >> level) as u32 & 1) * flag)
            });
        let is_enabled = word & link::DATA_ENABLE != 0;
        self.was_enabled[0] |= is_enabled;
        self.driven |= if is_enabled || self.framer.is_some() { known } else { 0 };
        match &mut self.framer {
            Some(framer) => framer.push(word, time, &mut |word, time| self.pairs.push(word, time, emit)),
            None => self.pairs.push(word, time, emit),
        }
    }

    /// The ticks of a pixel, where there is no clock.
    fn pixel_ticks(&self) -> Option<f64> {
        match self.reception.pace {
            Pace::Clock(_) => None,
            Pace::Samples => Some(1.0),
            Pace::Inferred(ticks) => Some(ticks),
        }
    }

    fn take_until(&mut self, time: f64, ticks: f64, emit: Emit) {
        let first = self.next_pixel.unwrap_or(time + ticks / 2.0);
        let count = ((time - first) / ticks).ceil().max(0.0);
        (0..count.min(self.longest_pause) as u64)
            .for_each(|pixel| self.take((first + pixel as f64 * ticks) as u64, emit));
        self.next_pixel = Some(first + count * ticks);
    }
}

impl Receiver for Latch {
    fn levels(&mut self, time: u64, levels: Value, rose: bool, emit: Emit) {
        let changed = levels.bits ^ self.before.bits;
        if let Some(ticks) = self.pixel_ticks() {
            self.take_until(time as f64, ticks, emit);
            // Each line sets the pace right again.
            if (changed & levels.bits) >> if self.framer.is_some() { H_SYNC } else { ENABLE } & 1 == 1 {
                self.next_pixel = Some(time as f64 + ticks / 2.0);
            }
        } else {
            self.margins.hear(time, rose, (changed & self.before.known) >> COLORS != 0);
            self.was_enabled[1] |=
                (changed & self.before.bits) >> CLOCK & self.before.bits >> ENABLE & 1 == 1;
            if rose {
                self.take(time, emit);
            }
        }
        self.before = levels;
    }

    fn finish(&mut self, end: u64, emit: Emit) {
        // The last tick is a sample too.
        self.pixel_ticks().into_iter().for_each(|ticks| self.take_until(end as f64 + 1.0, ticks, emit));
        if let Some(framer) = &mut self.framer {
            framer.finish(&mut |word, time| self.pairs.push(word, time, emit));
        }
        self.pairs.flush(end, emit);
    }
}

/// Gathers a word for each link.
struct Pairs {
    links: usize,
    waiting: Vec<u32>,
}

impl Pairs {
    fn push(&mut self, word: u32, time: u64, emit: Emit) {
        // A line starts on the first link.
        if self.waiting.first().is_some_and(|first| (!first & word) & link::DATA_ENABLE != 0) {
            self.flush(time, emit);
        }
        self.waiting.push(word);
        if self.waiting.len() == self.links {
            self.flush(time, emit);
        }
    }

    fn flush(&mut self, time: u64, emit: Emit) {
        if !self.waiting.is_empty() {
            emit(&self.waiting, time);
            self.waiting.clear();
        }
    }
}

/// Counts the periods in which the colours change, and those in which they do so near an edge.
#[derive(Default)]
struct Margins {
    /// A simulated register changes with the edge or just after it, and that is sound. On real pins it is not.
    counts_after: bool,
    last_edge: Option<u64>,
    /// The first and the last change since then.
    changed: Option<[u64; 2]>,
    changes: u64,
    near: u64,
}

impl Margins {
    fn hear(&mut self, time: u64, rose: bool, colors_changed: bool) {
        if rose && let (Some(edge), Some([first, last])) = (self.last_edge.replace(time), self.changed.take())
        {
            let is_near = |ticks: u64| (ticks as f64) < MARGIN * (time - edge) as f64;
            self.changes += 1;
            self.near += u64::from(is_near(time - last) || self.counts_after && is_near(first - edge));
        }
        if colors_changed {
            self.changed.get_or_insert([time; 2])[1] = time;
        }
    }
}
