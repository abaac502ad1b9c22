//! Plays a dump into a receiver, and passes on what comes out.

use super::bus_decoder::ParallelBusDecoder;
use super::decoder::{WordDecoder, WordListener};
use super::deserializer::LvdsDeserializer;
use crate::capture::bus_report::{ParallelBusReport, PixelClocking};
use crate::capture::event::{CaptureEvent, EventListener, PowerWire};
use crate::capture::receiver_config::ReceiverConfig;
use crate::capture::waveform_reader::{LogicValue, WaveformReader};
use crate::capture::wires::wire_map::{BACKLIGHT_BIT, CLOCK_BIT, PWM_BIT, SUPPLY_BIT, WireMap};
use crate::link::Wiring;
use std::ops::ControlFlow;

/// With a `reception`, the wires are a parallel bus, and it is given back with what was seen.
pub fn replay(
    reader: &mut dyn WaveformReader,
    wire_map: WireMap,
    bus_report: Option<ParallelBusReport>,
    socket: &ReceiverConfig,
    listener: EventListener,
) -> Result<Option<ParallelBusReport>, String> {
    let has_time =
        bus_report.as_ref().is_none_or(|bus_report| bus_report.clocking != PixelClocking::EverySample);
    let mut bus_decoder =
        bus_report.map(|bus_report| ParallelBusDecoder::new(bus_report, socket, reader.instrument()));
    let mut deserialiser = LvdsDeserializer::new(socket.timing.links);
    let mut player = WaveformReplay {
        wirings: [if bus_decoder.is_none() { socket.wire_order } else { Wiring::IDENTITY }, socket.wiring],
        decoder: match &mut bus_decoder {
            Some(bus_decoder) => bus_decoder,
            None => &mut deserialiser,
        },
        tick_seconds: reader.tick_seconds().filter(|_| has_time),
        listener,
        flow: ControlFlow::Continue(()),
        last_levels: LogicValue::UNKNOWN,
    };
    player.run(reader, wire_map)?;
    Ok(bus_decoder.map(ParallelBusDecoder::into_report))
}

struct WaveformReplay<'a> {
    decoder: &'a mut dyn WordDecoder,
    wirings: [Wiring; 2],
    tick_seconds: Option<f64>,
    listener: EventListener<'a>,
    flow: ControlFlow<()>,
    /// The levels that were last passed on.
    last_levels: LogicValue,
}

impl WaveformReplay<'_> {
    fn run(
        &mut self,
        reader: &mut dyn WaveformReader,
        WireMap { mut connections, .. }: WireMap,
    ) -> Result<(), String> {
        connections.sort_by_key(|(pin, _)| pin.signal);
        let mut signals: Vec<usize> = connections.iter().map(|(pin, _)| pin.signal).collect();
        signals.dedup();
        let by_signal: Vec<_> = connections.chunk_by(|a, b| a.0.signal == b.0.signal).collect();
        let (mut now, mut levels) = (None, LogicValue::UNKNOWN);
        let end = reader.play(&signals, &mut |time, signal, value| {
            // Changes at one time count together, in whatever order they were written.
            if let Some(earlier) = now.replace(time).filter(|&earlier| earlier != time) {
                self.deliver_levels(earlier, levels)?;
            }
            for &(pin, to) in signals.binary_search(&signal).map_or(&[][..], |index| by_signal[index]) {
                let level = pin.level(value);
                levels.bits = levels.bits & !(1 << to) | u64::from(level == Some(true)) << to;
                levels.known = levels.known & !(1 << to) | u64::from(level.is_some()) << to;
            }
            ControlFlow::Continue(())
        })?;
        if self.flow.is_continue() && self.deliver_levels(now.unwrap_or(0), levels).is_continue() {
            self.run_decoder(|receiver, emit| receiver.finish(end, emit));
            let _ = self.tick_seconds.map(|tick| (self.listener)(CaptureEvent::End(end as f64 * tick)));
        }
        Ok(())
    }

    fn deliver_levels(&mut self, time: u64, levels: LogicValue) -> ControlFlow<()> {
        let before = std::mem::replace(&mut self.last_levels, levels);
        let changed = (levels.bits ^ before.bits) | (levels.known & !before.known);
        for (bit, wire) in [
            (SUPPLY_BIT, PowerWire::Supply),
            (BACKLIGHT_BIT, PowerWire::Backlight),
            (PWM_BIT, PowerWire::Pwm),
        ] {
            if let Some(tick) = self.tick_seconds.filter(|_| changed >> bit & 1 == 1) {
                self.flow = (self.listener)(CaptureEvent::Power(
                    wire,
                    levels.bits >> bit & 1 == 1,
                    time as f64 * tick,
                ));
            }
        }
        let clock_rose = (levels.bits & !before.bits & before.known) >> CLOCK_BIT & 1 == 1;
        self.run_decoder(|receiver, emit| receiver.set_levels(time, levels, clock_rose, emit));
        self.flow
    }

    fn run_decoder(&mut self, step: impl FnOnce(&mut dyn WordDecoder, WordListener)) {
        step(&mut *self.decoder, &mut |sent, time| {
            if self.flow.is_continue() {
                let words = &mut [sent[0], sent[sent.len() - 1]][..sent.len()];
                self.wirings.iter().for_each(|wiring| wiring.apply(words));
                self.flow = (self.listener)(CaptureEvent::Words(
                    words,
                    self.tick_seconds.map(|tick| time as f64 * tick),
                ));
            }
        });
    }
}
