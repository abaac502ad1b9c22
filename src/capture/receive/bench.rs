//! Plays a dump into a receiver, and passes on what comes out.

use super::deserialiser::Deserialiser;
use super::latch::Latch;
use super::receiver::{Emit, Receiver};
use crate::capture::dump::{Dump, Value};
use crate::capture::event::{Event, Listener, PowerWire};
use crate::capture::reception::{Pace, Reception};
use crate::capture::socket::Socket;
use crate::capture::wires::levels::{BACKLIGHT, CLOCK, Hookup, PWM, SUPPLY};
use crate::link::Wiring;
use std::ops::ControlFlow;

/// With a `reception`, the wires are a parallel bus, and it is given back with what was seen.
pub fn play(
    dump: &mut dyn Dump,
    hookup: Hookup,
    reception: Option<Reception>,
    socket: &Socket,
    listener: Listener,
) -> Result<Option<Reception>, String> {
    let has_time = reception.as_ref().is_none_or(|reception| reception.pace != Pace::Samples);
    let mut latch = reception.map(|reception| Latch::new(reception, socket, dump.instrument()));
    let mut deserialiser = Deserialiser::new(socket.timing.links);
    let mut bench = Bench {
        wirings: [if latch.is_none() { socket.order } else { Wiring::SOUND }, socket.wiring],
        receiver: match &mut latch {
            Some(latch) => latch,
            None => &mut deserialiser,
        },
        tick_seconds: dump.tick_seconds().filter(|_| has_time),
        listener,
        flow: ControlFlow::Continue(()),
        passed: Value::UNKNOWN,
    };
    bench.run(dump, hookup)?;
    Ok(latch.map(Latch::into_reception))
}

struct Bench<'a> {
    receiver: &'a mut dyn Receiver,
    wirings: [Wiring; 2],
    tick_seconds: Option<f64>,
    listener: Listener<'a>,
    flow: ControlFlow<()>,
    /// The levels that were last passed on.
    passed: Value,
}

impl Bench<'_> {
    fn run(&mut self, dump: &mut dyn Dump, Hookup { mut probes, .. }: Hookup) -> Result<(), String> {
        probes.sort_by_key(|(pin, _)| pin.signal);
        let mut signals: Vec<usize> = probes.iter().map(|(pin, _)| pin.signal).collect();
        signals.dedup();
        let by_signal: Vec<_> = probes.chunk_by(|a, b| a.0.signal == b.0.signal).collect();
        let (mut now, mut levels) = (None, Value::UNKNOWN);
        let end = dump.play(&signals, &mut |time, signal, value| {
            // Changes at one time count together, in whatever order they were written.
            if let Some(earlier) = now.replace(time).filter(|&earlier| earlier != time) {
                self.pass_on(earlier, levels)?;
            }
            for &(pin, to) in signals.binary_search(&signal).map_or(&[][..], |index| by_signal[index]) {
                let level = pin.level(value);
                levels.bits = levels.bits & !(1 << to) | u64::from(level == Some(true)) << to;
                levels.known = levels.known & !(1 << to) | u64::from(level.is_some()) << to;
            }
            ControlFlow::Continue(())
        })?;
        if self.flow.is_continue() && self.pass_on(now.unwrap_or(0), levels).is_continue() {
            self.receive(|receiver, emit| receiver.finish(end, emit));
            let _ = self.tick_seconds.map(|tick| (self.listener)(Event::End(end as f64 * tick)));
        }
        Ok(())
    }

    fn pass_on(&mut self, time: u64, levels: Value) -> ControlFlow<()> {
        let before = std::mem::replace(&mut self.passed, levels);
        let changed = (levels.bits ^ before.bits) | (levels.known & !before.known);
        for (bit, wire) in
            [(SUPPLY, PowerWire::Supply), (BACKLIGHT, PowerWire::Backlight), (PWM, PowerWire::Pwm)]
        {
            if let Some(tick) = self.tick_seconds.filter(|_| changed >> bit & 1 == 1) {
                self.flow =
                    (self.listener)(Event::Power(wire, levels.bits >> bit & 1 == 1, time as f64 * tick));
            }
        }
        let rose = (levels.bits & !before.bits & before.known) >> CLOCK & 1 == 1;
        self.receive(|receiver, emit| receiver.levels(time, levels, rose, emit));
        self.flow
    }

    fn receive(&mut self, step: impl FnOnce(&mut dyn Receiver, Emit)) {
        step(&mut *self.receiver, &mut |sent, time| {
            if self.flow.is_continue() {
                let words = &mut [sent[0], sent[sent.len() - 1]][..sent.len()];
                self.wirings.iter().for_each(|wiring| wiring.carry(words));
                self.flow =
                    (self.listener)(Event::Words(words, self.tick_seconds.map(|tick| time as f64 * tick)));
            }
        });
    }
}
