//! Captured signals, `.lvds`, VCD and FST, as a stream of words and of changes on the power wires.

mod dump;
mod event;
pub mod fst;
mod receive;
mod socket;
mod vcd;
mod wires;
mod words;
mod write;

pub use event::{Event, PowerWire};
pub use socket::Socket;
pub use wires::{ROLES, Role};
pub use write::LinkWriter;

use crate::link::Wiring;
use crate::support::error::{Error, InFile, Result};
use crate::support::notes::Notes;
use dump::Dump;
use event::Listener;
use receive::{Deserialiser, Latch, Receiver};
use std::fs::File;
use std::ops::ControlFlow;
use std::path::{Path, PathBuf};
use wires::{BACKLIGHT, CLOCK, PWM, SUPPLY};

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Format {
    Lvds,
    Vcd,
    Fst,
}

impl Format {
    /// By content, but for `.lvds`, which has no header to go by.
    pub fn of(head: &[u8], name: &Path) -> Option<Self> {
        let has_ending =
            |wanted: &str| name.extension().is_some_and(|ending| ending.eq_ignore_ascii_case(wanted));
        let text = String::from_utf8_lossy(&head[..head.len().min(4096)]);
        let opens_section = |line: &str| {
            ["$date", "$version", "$timescale", "$scope", "$var", "$comment"]
                .iter()
                .any(|word| line.trim_start_matches(['\u{feff}', ' ', '\t']).starts_with(word))
        };
        match () {
            () if fst::is_fst(head) => Some(Self::Fst),
            () if text.lines().take(3).any(opens_section) => Some(Self::Vcd),
            () => [("lvds", Self::Lvds), ("vcd", Self::Vcd), ("fst", Self::Fst)]
                .into_iter()
                .find_map(|(ending, format)| has_ending(ending).then_some(format)),
        }
    }
}

#[derive(Clone)]
pub struct Capture {
    pub path: PathBuf,
    pub name: PathBuf,
    pub format: Format,
    pub wires: Vec<(Role, String)>,
    pub notes: Notes,
}

impl Capture {
    pub fn play(&self, socket: &Socket, listener: Listener) -> Result<()> {
        if self.format == Format::Lvds && !self.wires.is_empty() {
            return Err(Error::invalid("--wire", "a .lvds file has no wires to name"));
        }
        let file = File::open(&self.path).in_file(&self.name)?;
        let played = match self.format {
            Format::Lvds => words::play(file, socket, &|note| self.say(note), listener),
            Format::Vcd => {
                vcd::Vcd::open(file).and_then(|mut vcd| self.play_dump(&mut vcd, socket, listener))
            }
            Format::Fst => fst::Fst::open(file, &self.path)
                .and_then(|mut fst| self.play_dump(&mut fst, socket, listener)),
        };
        played.in_file(&self.name)
    }

    pub fn say(&self, note: &str) {
        self.notes.say(format!("{}: {note}", self.name.display()));
    }

    fn play_dump(&self, dump: &mut dyn Dump, socket: &Socket, listener: Listener) -> Result<(), String> {
        let links = socket.timing.links;
        let wires::Probes { mut probes, serial, guesses } = wires::choose(dump.wires(), &self.wires, links)?;
        if !guesses.is_empty() {
            self.notes.say(format!(
                "{}: guessed the wires {}; --wire ROLE=NAME overrides",
                self.name.display(),
                guesses.join(" ")
            ));
        }
        probes.sort_by_key(|probe| probe.signal);
        let mut bench = Bench {
            receiver: if serial {
                Box::new(Deserialiser::new(links))
            } else {
                Box::new(Latch::new(socket.sent, links))
            },
            wirings: [if serial { socket.order } else { Wiring::SOUND }, socket.wiring],
            tick_seconds: dump.tick_seconds(),
            listener,
            flow: ControlFlow::Continue(()),
            passed: (0, 0),
        };
        let signals: Vec<usize> = probes.iter().map(|probe| probe.signal).collect();
        let (mut now, mut levels, mut known) = (None, 0u64, 0u64);
        let end = dump.play(&signals, &mut |time, signal, value| {
            // Changes at one time count together, in whatever order they were written.
            if let Some(earlier) = now.replace(time).filter(|&earlier| earlier != time) {
                bench.pass_on(earlier, levels, known)?;
            }
            for probe in probes[signals.partition_point(|&other| other < signal)..]
                .iter()
                .take_while(|probe| probe.signal == signal)
            {
                let level = (value.bits >> probe.from & 1) ^ u64::from(probe.inverted && value.known);
                levels = levels & !(1 << probe.to) | level << probe.to;
                known = known & !(1 << probe.to) | u64::from(value.known) << probe.to;
            }
            ControlFlow::Continue(())
        })?;
        if bench.flow.is_continue() && bench.pass_on(now.unwrap_or(0), levels, known).is_continue() {
            bench.receive(|receiver, emit| receiver.finish(end, emit));
            let _ = bench.tick_seconds.map(|tick| (bench.listener)(Event::End(end as f64 * tick)));
        }
        Ok(())
    }
}

/// Turns levels into events.
struct Bench<'a> {
    receiver: Box<dyn Receiver>,
    wirings: [Wiring; 2],
    tick_seconds: Option<f64>,
    listener: Listener<'a>,
    flow: ControlFlow<()>,
    /// The levels that were last passed on, and which of them were known.
    passed: (u64, u64),
}

impl Bench<'_> {
    fn pass_on(&mut self, time: u64, levels: u64, known: u64) -> ControlFlow<()> {
        let (before, was_known) = std::mem::replace(&mut self.passed, (levels, known));
        let changed = (levels ^ before) | (known & !was_known);
        for (bit, wire) in
            [(SUPPLY, PowerWire::Supply), (BACKLIGHT, PowerWire::Backlight), (PWM, PowerWire::Pwm)]
        {
            if let Some(tick) = self.tick_seconds.filter(|_| changed >> bit & 1 == 1) {
                self.flow = (self.listener)(Event::Power(wire, levels >> bit & 1 == 1, time as f64 * tick));
            }
        }
        let rose = (levels & !before & was_known) >> CLOCK & 1 == 1;
        self.receive(|receiver, emit| receiver.levels(time, levels, rose, emit));
        self.flow
    }

    fn receive(&mut self, step: impl FnOnce(&mut dyn Receiver, receive::Emit)) {
        step(&mut *self.receiver, &mut |sent, time| {
            let words = &mut [sent[0], sent[sent.len() - 1]][..sent.len()];
            self.wirings.iter().for_each(|wiring| wiring.carry(words));
            self.flow =
                (self.listener)(Event::Words(words, self.tick_seconds.map(|tick| time as f64 * tick)));
        });
    }
}
