//! Plays a waveform into a decoder, and turns the decoded words and the power wires' changes into events. A
//! *waveform* is a recording of named wires and their changes in time. A *word* holds the bits of one pixel
//! clock.
//!
//! The wires that are read are collected in one value, the *levels*, which has a fixed bit for each role,
//! such as clock or red.

use super::bus_decoder::ParallelBusDecoder;
use super::decoder::{WordDecoder, WordListener};
use super::deserializer::LvdsDeserializer;
use crate::capture::bus_report::{ParallelBusReport, PixelClocking};
use crate::capture::event::{CaptureEvent, EventListener, PowerWire};
use crate::capture::levels::play_levels;
use crate::capture::receiver_config::ReceiverConfig;
use crate::capture::waveform_reader::{LogicValue, WaveformReader};
use crate::capture::wires::wire_map::{BACKLIGHT_BIT, CLOCK_BIT, PWM_BIT, SUPPLY_BIT, WireMap};
use crate::link::Wiring;
use std::ops::ControlFlow;

/// Each power wire's bit in the levels.
const POWER_WIRES: [(u32, PowerWire); 3] =
    [(SUPPLY_BIT, PowerWire::Supply), (BACKLIGHT_BIT, PowerWire::Backlight), (PWM_BIT, PowerWire::Pwm)];

/// Decodes the wires that `wire_map` names, and passes the events to `listener`.
///
/// With a `bus_report` the wires are a parallel bus, and the report is returned with what decoding has added to it.
/// Without one they are LVDS lanes.
pub fn replay(
    reader: &mut dyn WaveformReader,
    wire_map: WireMap,
    bus_report: Option<ParallelBusReport>,
    receiver: &ReceiverConfig,
    listener: EventListener,
) -> Result<Option<ParallelBusReport>, String> {
    // Where each sample is taken to be a pixel, the file's times do not give the pixel clock.
    let has_time = bus_report.as_ref().is_none_or(|report| report.clocking != PixelClocking::EverySample);
    let mut bus_decoder =
        bus_report.map(|report| ParallelBusDecoder::new(report, receiver, reader.instrument()));
    let mut deserializer = LvdsDeserializer::new(receiver.timing.links);
    let mut player = WaveformReplay {
        wire_order: if bus_decoder.is_some() { Wiring::IDENTITY } else { receiver.wire_order },
        faults: receiver.wiring,
        decoder: match &mut bus_decoder {
            Some(bus_decoder) => bus_decoder,
            None => &mut deserializer,
        },
        tick_seconds: if has_time { reader.tick_seconds() } else { None },
        listener,
        flow: ControlFlow::Continue(()),
        last_levels: LogicValue::UNKNOWN,
    };
    player.run(reader, wire_map)?;
    Ok(bus_decoder.map(ParallelBusDecoder::into_report))
}

/// The state of one pass through a waveform, from the changes of its wires to the listener's events.
struct WaveformReplay<'a> {
    decoder: &'a mut dyn WordDecoder,
    /// Converts decoded words from the panel's order of slots and links to the standard order.
    wire_order: Wiring,
    /// The wiring faults, which are applied after `wire_order`.
    faults: Wiring,
    /// The length of the waveform's unit of time, or `None` if the events are to have no times.
    tick_seconds: Option<f64>,
    listener: EventListener<'a>,
    /// The listener's latest answer.
    flow: ControlFlow<()>,
    /// The levels that the decoder was last given.
    last_levels: LogicValue,
}

impl WaveformReplay<'_> {
    fn run(&mut self, reader: &mut dyn WaveformReader, wire_map: WireMap) -> Result<(), String> {
        let end =
            play_levels(reader, &wire_map.connections, |time, levels| self.deliver_levels(time, levels))?;
        let Some(end) = end else { return Ok(()) };
        self.run_decoder(|decoder, emit| decoder.finish(end, emit));
        if let Some(tick_seconds) = self.tick_seconds {
            // This is the last event, so the listener's answer does not matter.
            let _ = (self.listener)(CaptureEvent::End(end as f64 * tick_seconds));
        }
        Ok(())
    }

    /// Reports the power wires that have changed at `time`, and gives the levels to the decoder.
    fn deliver_levels(&mut self, time: u64, levels: LogicValue) -> ControlFlow<()> {
        let before = std::mem::replace(&mut self.last_levels, levels);
        // A level that becomes known counts as a change.
        let changed = (levels.bits ^ before.bits) | (levels.known & !before.known);
        if let Some(tick_seconds) = self.tick_seconds {
            for (bit, wire) in POWER_WIRES {
                if (changed >> bit) & 1 == 1 {
                    let is_on = (levels.bits >> bit) & 1 == 1;
                    self.flow = (self.listener)(CaptureEvent::Power(wire, is_on, time as f64 * tick_seconds));
                }
            }
        }
        let rising_bits = levels.bits & !before.bits & before.known;
        let clock_rose = (rising_bits >> CLOCK_BIT) & 1 == 1;
        self.run_decoder(|decoder, emit| decoder.set_levels(time, levels, clock_rose, emit));
        self.flow
    }

    /// Runs one `step` of the decoder. The words that it emits go through the wiring to the listener.
    fn run_decoder(&mut self, step: impl FnOnce(&mut dyn WordDecoder, WordListener)) {
        step(&mut *self.decoder, &mut |sent, time| {
            if self.flow.is_break() {
                return;
            }
            // There are one or two words. They are copied, because the wiring changes them in place.
            let mut copy = [sent[0], sent[sent.len() - 1]];
            let words = &mut copy[..sent.len()];
            self.wire_order.apply(words);
            self.faults.apply(words);
            let seconds = self.tick_seconds.map(|tick_seconds| time as f64 * tick_seconds);
            self.flow = (self.listener)(CaptureEvent::Words(words, seconds));
        });
    }
}
