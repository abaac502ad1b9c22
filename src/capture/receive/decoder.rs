//! The interface that the decoders of LVDS lanes and of a parallel bus share.
//!
//! A decoder turns the changing levels of recorded wires into link words. A *link word* holds the bits that
//! one link sends in one pixel clock.

use crate::capture::waveform_reader::LogicValue;

/// A callback that takes the words of one clock, one for each link, and their time in ticks (the capture's unit).
pub type WordListener<'a> = &'a mut dyn FnMut(&[u32], u64);

/// Turns changing wire levels into link words.
pub trait WordDecoder {
    /// Takes the levels of all wires from `time` on, a bit for each wire, at the positions that `wires::wire_map`
    /// defines. `clock_rose` says that the clock has just gone from 0 to 1. Completed words go to `emit`.
    fn set_levels(&mut self, time: u64, levels: LogicValue, clock_rose: bool, emit: WordListener);

    /// Passes the words that remain to `emit`. `end` is the time at which the capture ends.
    fn finish(&mut self, end: u64, emit: WordListener);
}
