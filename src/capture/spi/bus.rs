//! Plays the wires of a captured SPI bus into a decoder for the panel's commands.

use super::dcs::DcsDecoder;
use super::deserializer::{SpiDeserializer, SpiEvent, SpiPinReport};
use crate::capture::levels::play_levels;
use crate::capture::waveform_reader::WaveformReader;
use crate::capture::wires::SignalPin;
use crate::capture::wires::wire_map::{CLOCK_BIT, CS_BIT, DC_BIT, MOSI_BIT};
use std::ops::ControlFlow;

/// A trial of a choice of wires ends after this many events.
const MAX_TRIAL_EVENTS: u64 = 1 << 18;

/// A mistake on an SPI bus that makes all its traffic meaningless to the panel.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum BusMistake {
    /// The data is valid at the falling edge of SCK, as in modes 1 and 2.
    FallingEdge,
    LowBitFirst,
    InvertedDc,
    InvertedCs,
    ExchangedClockAndData,
}

impl BusMistake {
    pub const ALL: [Self; 5] = [
        Self::FallingEdge,
        Self::LowBitFirst,
        Self::InvertedDc,
        Self::InvertedCs,
        Self::ExchangedClockAndData,
    ];

    /// Changes a pin and the bit of the levels that it drives, so as to undo the mistake.
    fn undo(self, (pin, bit): (SignalPin, u32)) -> (SignalPin, u32) {
        match (self, bit) {
            (Self::FallingEdge, CLOCK_BIT) | (Self::InvertedDc, DC_BIT) | (Self::InvertedCs, CS_BIT) => {
                (pin.inverted_if(true), bit)
            }
            (Self::ExchangedClockAndData, CLOCK_BIT) => (pin, MOSI_BIT),
            (Self::ExchangedClockAndData, MOSI_BIT) => (pin, CLOCK_BIT),
            _ => (pin, bit),
        }
    }
}

/// Passes each event on the bus to `listener` with its time in ticks, until it says to stop. `connections` has each
/// pin with its bit in the levels.
pub fn play_bus(
    reader: &mut dyn WaveformReader,
    connections: &[(SignalPin, u32)],
    mut listener: impl FnMut(SpiEvent, u64) -> ControlFlow<()>,
) -> Result<SpiPinReport, String> {
    let mut deserializer = SpiDeserializer::new(reader.instrument());
    let mut emit = |flow: &mut ControlFlow<()>, event, time| {
        if flow.is_continue() {
            *flow = listener(event, time);
        }
    };
    let mut flow = ControlFlow::Continue(());
    play_levels(reader, connections, |time, levels| {
        deserializer.set_levels(time, levels, &mut |event, time| emit(&mut flow, event, time));
        flow
    })?;
    deserializer.finish(&mut |event, time| emit(&mut flow, event, time));
    Ok(deserializer.report)
}

/// Counts the well-formed commands at the start of a capture, as they would be without `mistake`.
pub fn count_commands(
    reader: &mut dyn WaveformReader,
    connections: &[(SignalPin, u32)],
    mistake: Option<BusMistake>,
) -> u64 {
    let undo = |&connection| mistake.map_or(connection, |mistake| mistake.undo(connection));
    let connections: Vec<_> = connections.iter().map(undo).collect();
    let mut decoder = DcsDecoder::default();
    let mut events = 0;
    // An error is ignored here. It is reported when the whole capture is played.
    let _ = play_bus(reader, &connections, |event, time| {
        let event = match (event, mistake) {
            (SpiEvent::Command(value), Some(BusMistake::LowBitFirst)) => {
                SpiEvent::Command(value.reverse_bits())
            }
            _ => event,
        };
        decoder.push(event, time, &mut |_, _| {});
        events += 1;
        if events < MAX_TRIAL_EVENTS { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
    });
    decoder.well_formed_commands
}
