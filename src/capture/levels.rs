//! Plays a waveform as a series of *levels*: one value that has a fixed bit for each wire that is read. A
//! *waveform* is a recording of named wires and their changes in time.

use super::waveform_reader::{LogicValue, WaveformReader};
use super::wires::SignalPin;
use std::ops::ControlFlow;

/// Passes the levels to `listener` whenever they may have changed, with the time in ticks (the waveform's unit).
/// `connections` has each pin with the bit that it drives. The other bits stay unknown.
///
/// Returns the time at which the waveform ends, or `None` if the listener stopped it.
pub fn play_levels(
    reader: &mut dyn WaveformReader,
    connections: &[(SignalPin, u32)],
    mut listener: impl FnMut(u64, LogicValue) -> ControlFlow<()>,
) -> Result<Option<u64>, String> {
    let mut connections = connections.to_vec();
    connections.sort_by_key(|(pin, _)| pin.signal);
    let connections_by_signal: Vec<_> = connections.chunk_by(|(a, _), (b, _)| a.signal == b.signal).collect();
    let mut signals: Vec<usize> = connections.iter().map(|(pin, _)| pin.signal).collect();
    signals.dedup();

    let mut now = None;
    let mut levels = LogicValue::UNKNOWN;
    let mut flow = ControlFlow::Continue(());
    let end = reader.play(&signals, &mut |time, signal, value| {
        // Changes at the same time count as one, so the levels are delivered only when the time moves on.
        if let Some(earlier) = now.replace(time)
            && earlier != time
        {
            flow = listener(earlier, levels);
            flow?;
        }
        if let Ok(index) = signals.binary_search(&signal) {
            for &(pin, bit) in connections_by_signal[index] {
                let level = pin.level(value);
                levels.bits = (levels.bits & !(1 << bit)) | (u64::from(level == Some(true)) << bit);
                levels.known = (levels.known & !(1 << bit)) | (u64::from(level.is_some()) << bit);
            }
        }
        ControlFlow::Continue(())
    })?;
    let is_stopped = flow.is_break() || listener(now.unwrap_or(0), levels).is_break();
    Ok((!is_stopped).then_some(end))
}
