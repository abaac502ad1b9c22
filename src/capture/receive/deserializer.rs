//! Deserialises LVDS lanes (serial data lines) into link words. A *link word* holds the bits that one link
//! sends in one pixel clock.
//!
//! Each period of the clock holds seven bits of each lane, the *slots* 0 to 6. The clock rises at the start
//! of slot 5, so the period between two rising edges holds the last two bits of one word and the first five
//! of the next. Times are in ticks, the recording's own unit.

use super::decoder::{WordDecoder, WordListener};
use crate::capture::waveform_reader::LogicValue;
use crate::link::SLOTS;

/// The slot that starts when the clock rises.
const RISING_SLOT: usize = 5;
/// The limit on the changes that are kept while waiting for a clock edge, which may never come.
const MAX_CHANGES: usize = 4096;
/// The weight of each data edge in the moving average of a lane's skew.
const SKEW_GAIN: f64 = 0.05;

/// The levels of all eight data lanes, a bit for each, from `time` on.
#[derive(Clone, Copy)]
struct LaneChange {
    time: u64,
    levels: u8,
}

/// An LVDS receiver. It divides each period of the clock into seven bit times, and samples each lane in the middle
/// of that lane's own eye.
pub struct LvdsDeserializer {
    links: usize,
    /// The lanes' levels at the last rising clock edge, and their changes since.
    changes: Vec<LaneChange>,
    /// The time of the last rising clock edge.
    last_edge: Option<u64>,
    /// The length of the last complete clock period.
    period: Option<f64>,
    /// How late each lane is against the clock, in bit times, from -0.5 to 0.5.
    skews: [f64; 8],
    /// A shift register for each lane, with the word that is coming in.
    partial_word: [u8; 8],
    /// Whether `partial_word` has been sampled from its first slot.
    is_word_complete: bool,
}

impl LvdsDeserializer {
    pub fn new(links: usize) -> Self {
        Self {
            links,
            changes: Vec::new(),
            last_edge: None,
            period: None,
            skews: [0.0; 8],
            partial_word: [0; 8],
            is_word_complete: false,
        }
    }

    /// Shifts `count` bits into each lane's register. The first starts `first_bit` bit times after `edge`.
    fn sample(&mut self, edge: u64, bit_time: f64, first_bit: i32, count: usize) {
        // This is negative for a change before the edge.
        let offset_of = |change: &LaneChange| change.time.wrapping_sub(edge) as i64 as f64;
        for lane in 0..4 * self.links {
            let mut current = 0;
            for bit in (first_bit..).take(count) {
                let sample_offset = (f64::from(bit) + 0.5 + self.skews[lane]) * bit_time;
                while self.changes.get(current + 1).is_some_and(|next| offset_of(next) <= sample_offset) {
                    current += 1;
                }
                let level = (self.changes[current].levels >> lane) & 1;
                self.partial_word[lane] = ((self.partial_word[lane] << 1) | level) & 0x7f;
            }
        }
    }

    /// Updates each lane's skew from how far its changes since `edge` are from the nearest bit boundary.
    fn track_skew(&mut self, edge: u64, bit_time: f64) {
        for pair in self.changes.windows(2).filter(|pair| pair[1].time >= edge) {
            let position = (pair[1].time - edge) as f64 / bit_time;
            let nearest_boundary = (position + 0.5) as u64 as f64;
            let lateness = position - nearest_boundary;
            let changed_lanes = pair[0].levels ^ pair[1].levels;
            for (lane, skew) in self.skews.iter_mut().enumerate() {
                // A factor of 0 or 1 avoids a branch in this hot loop.
                let has_changed = f64::from((changed_lanes >> lane) & 1);
                *skew += has_changed * SKEW_GAIN * (lateness - *skew);
            }
        }
    }

    /// Reads the period that starts at `edge`: the end of one word, and the start of the next.
    fn read_period(&mut self, edge: u64, period: f64, emit: WordListener) {
        let bit_time = period / SLOTS as f64;
        self.track_skew(edge, bit_time);
        // The word around the very first edge is used only if the capture includes its first slot.
        let is_first_period = self.period.is_none();
        if is_first_period
            && edge.saturating_sub(self.changes[0].time) as f64 > (RISING_SLOT as f64 - 0.5) * bit_time
        {
            self.sample(edge, bit_time, -(RISING_SLOT as i32), RISING_SLOT);
            self.is_word_complete = true;
        }
        self.sample(edge, bit_time, 0, SLOTS - RISING_SLOT);
        if self.is_word_complete {
            let both_links = u64::from_le_bytes(self.partial_word);
            let words = [both_links as u32, (both_links >> 32) as u32];
            emit(&words[..self.links], edge);
        }
        self.sample(edge, bit_time, (SLOTS - RISING_SLOT) as i32, RISING_SLOT);
        self.is_word_complete = true;
    }
}

impl WordDecoder for LvdsDeserializer {
    fn set_levels(&mut self, time: u64, levels: LogicValue, clock_rose: bool, emit: WordListener) {
        if clock_rose && let Some(edge) = self.last_edge.replace(time) {
            let measured = (time - edge) as f64;
            // If the clock has paused, the bits before the pause still had the old length.
            let period = match self.period {
                Some(previous) if measured > 1.5 * previous => previous,
                _ => measured,
            };
            self.read_period(edge, period, emit);
            self.period = Some(measured);
            self.changes.drain(..self.changes.len() - 1);
        }
        if self.changes.len() >= MAX_CHANGES {
            self.changes.drain(..MAX_CHANGES / 2);
        }
        // The data lanes are the lowest eight bits.
        let levels = levels.bits as u8;
        if self.changes.last().is_none_or(|last| last.levels != levels) {
            self.changes.push(LaneChange { time, levels });
        }
    }

    fn finish(&mut self, end: u64, emit: WordListener) {
        // The last word is complete if the capture reaches its last slot, about one bit time after the edge.
        if let Some((edge, period)) = self.last_edge.zip(self.period)
            && end.saturating_sub(edge) as f64 > 0.9 * period / SLOTS as f64
        {
            self.read_period(edge, period, emit);
        }
    }
}
