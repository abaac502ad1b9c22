//! What a deserialiser and a latch have in common.

use crate::capture::waveform_reader::LogicValue;

/// Hears the words of one clock, and its time in ticks.
pub type WordListener<'a> = &'a mut dyn FnMut(&[u32], u64);

pub trait WordDecoder {
    /// The levels from `time` on. `rose` says that the clock has just gone from 0 to 1.
    fn set_levels(&mut self, time: u64, levels: LogicValue, clock_rose: bool, emit: WordListener);

    fn finish(&mut self, end: u64, emit: WordListener);
}
