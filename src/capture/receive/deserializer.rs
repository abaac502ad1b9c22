//! From LVDS lanes to words.

use super::decoder::{WordDecoder, WordListener};
use crate::capture::waveform_reader::LogicValue;
use crate::link::SLOTS;

/// The slot that starts when the clock rises.
const RISING_SLOT: usize = 5;
/// Changes kept while waiting for a clock edge, which may never come.
const MAX_CHANGES: usize = 4096;
/// How far each edge moves the estimate of a lane's skew.
const SKEW_GAIN: f64 = 0.05;

/// Splits each period of the clock into seven bit times, and samples each lane in the middle of its eye.
pub struct LvdsDeserializer {
    links: usize,
    /// The lanes' levels from each time on, since the last clock edge.
    changes: Vec<(u64, u8)>,
    last_edge: Option<u64>,
    period: Option<f64>,
    /// Each lane's lateness against the clock, in bit times, from -0.5 to 0.5.
    skews: [f64; 8],
    /// The word that is coming in, a byte a lane, and whether it was seen from its first slot.
    partial_word: [u8; 8],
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

    /// Shifts in `count` bits, from `first` bit times after `edge`.
    fn sample(&mut self, edge: u64, bit_time: f64, first: i32, count: usize) {
        for lane in 0..4 * self.links {
            let mut change = 0;
            for bit in (first..).take(count) {
                let at = (f64::from(bit) + 0.5 + self.skews[lane]) * bit_time;
                while self
                    .changes
                    .get(change + 1)
                    .is_some_and(|&(time, _)| time.wrapping_sub(edge) as i64 as f64 <= at)
                {
                    change += 1;
                }
                self.partial_word[lane] =
                    (self.partial_word[lane] << 1 | self.changes[change].1 >> lane & 1) & 0x7f;
            }
        }
    }

    fn track_skew(&mut self, edge: u64, bit_time: f64) {
        for pair in self.changes.windows(2).filter(|pair| pair[1].0 >= edge) {
            let at = (pair[1].0 - edge) as f64 / bit_time;
            let late = at - (at + 0.5) as u64 as f64;
            for (lane, skew) in self.skews.iter_mut().enumerate() {
                *skew += f64::from((pair[0].1 ^ pair[1].1) >> lane & 1) * SKEW_GAIN * (late - *skew);
            }
        }
    }

    /// Reads the period that starts at `edge`: the end of one word, and the start of the next.
    fn read_period(&mut self, edge: u64, period: f64, emit: WordListener) {
        let bit_time = period / SLOTS as f64;
        self.track_skew(edge, bit_time);
        // The word that the very first edge falls in counts if the capture has its first slot.
        if self.period.is_none()
            && edge.saturating_sub(self.changes[0].0) as f64 > (RISING_SLOT as f64 - 0.5) * bit_time
        {
            self.sample(edge, bit_time, -(RISING_SLOT as i32), RISING_SLOT);
            self.is_word_complete = true;
        }
        self.sample(edge, bit_time, 0, SLOTS - RISING_SLOT);
        if std::mem::replace(&mut self.is_word_complete, true) {
            let words = u64::from_le_bytes(self.partial_word);
            emit(&[words as u32, (words >> 32) as u32][..self.links], edge);
        }
        self.sample(edge, bit_time, (SLOTS - RISING_SLOT) as i32, RISING_SLOT);
    }
}

impl WordDecoder for LvdsDeserializer {
    fn set_levels(
        &mut self,
        time: u64,
        LogicValue { bits: levels, .. }: LogicValue,
        clock_rose: bool,
        emit: WordListener,
    ) {
        if clock_rose && let Some(edge) = self.last_edge.replace(time) {
            // After a pause in the clock, the bits before it still had the old length.
            let measured = (time - edge) as f64;
            self.read_period(
                edge,
                self.period.filter(|period| measured > 1.5 * period).unwrap_or(measured),
                emit,
            );
            self.period = Some(measured);
            self.changes.drain(..self.changes.len() - 1);
        }
        if self.changes.len() >= MAX_CHANGES {
            self.changes.drain(..MAX_CHANGES / 2);
        }
        if self.changes.last().is_none_or(|&(_, lanes)| lanes != levels as u8) {
            self.changes.push((time, levels as u8));
        }
    }

    fn finish(&mut self, end: u64, emit: WordListener) {
        if let Some((edge, period)) = self.last_edge.zip(self.period)
            && end.saturating_sub(edge) as f64 > 0.9 * period / SLOTS as f64
        {
            self.read_period(edge, period, emit);
        }
    }
}
