//! What a deserialiser and a latch have in common.

use crate::capture::dump::Value;

/// Hears the words of one clock, and its time in ticks.
pub type Emit<'a> = &'a mut dyn FnMut(&[u32], u64);

pub trait Receiver {
    /// The levels from `time` on. `rose` says that the clock has just gone from 0 to 1.
    fn levels(&mut self, time: u64, levels: Value, rose: bool, emit: Emit);

    fn finish(&mut self, end: u64, emit: Emit);
}
