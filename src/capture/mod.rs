//! Captured signals, `.lvds`, VCD and FST, as a stream of words and of changes on the power wires.

mod dump;
pub mod fst;
mod names;
mod probes;
mod receiver;
mod vcd;
mod write;

pub use names::{ROLES, Role};
pub use write::LinkWriter;

use crate::link::{Mapping, Timing, Wiring};
use crate::support::error::{Error, InFile, Result};
use crate::support::notes::Notes;
use dump::Dump;
use probes::{BACKLIGHT, CLOCK, PWM, SUPPLY};
use receiver::{Deserialiser, Latch, Receiver};
use std::fs::File;
use std::io::Read;
use std::ops::ControlFlow;
use std::path::{Path, PathBuf};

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

/// What a capture is plugged into.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Socket {
    pub timing: Timing,
    /// How a parallel bus is packed.
    pub sent: Mapping,
    pub wiring: Wiring,
    /// The word of a pixel that looks undriven.
    pub undriven: u32,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum PowerWire {
    Supply,
    Backlight,
    Pwm,
}

/// Times are in seconds, where the capture has any.
pub enum Event<'a> {
    /// One clock's words, a word a link, as they arrive at the panel.
    Words(&'a [u32], Option<f64>),
    /// A wire's first level, or a change of it.
    Power(PowerWire, bool, f64),
    End(f64),
}

pub type Listener<'a> = &'a mut dyn FnMut(Event) -> ControlFlow<()>;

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
            Format::Lvds => play_words(file, socket, listener),
            Format::Vcd => {
                vcd::Vcd::open(file).and_then(|mut vcd| self.play_dump(&mut vcd, socket, listener))
            }
            Format::Fst => fst::Fst::open(file, &self.path)
                .and_then(|mut fst| self.play_dump(&mut fst, socket, listener)),
        };
        played.in_file(&self.name)
    }

    fn play_dump(&self, dump: &mut dyn Dump, socket: &Socket, listener: Listener) -> Result<(), String> {
        let links = socket.timing.links;
        let probes::Probes { mut probes, serial, guesses } =
            probes::choose(dump.wires(), &self.wires, links)?;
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
            wiring: socket.wiring,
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
    wiring: Wiring,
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

    fn receive(&mut self, step: impl FnOnce(&mut dyn Receiver, receiver::Emit)) {
        step(&mut *self.receiver, &mut |sent, time| {
            let words = &mut [sent[0], sent[sent.len() - 1]][..sent.len()];
            self.wiring.carry(words);
            self.flow =
                (self.listener)(Event::Words(words, self.tick_seconds.map(|tick| time as f64 * tick)));
        });
    }
}

fn play_words(mut file: File, socket: &Socket, listener: Listener) -> Result<(), String> {
    let (clock_bytes, mut offset, mut bytes) = (4 * socket.timing.links, 0, Vec::new());
    let size = file.metadata().map_err(|error| error.to_string())?.len();
    if !size.is_multiple_of(clock_bytes as u64) {
        let whole = size - size % clock_bytes as u64;
        return Err(format!(
            "offset {whole}: the file ends inside a clock, which has {clock_bytes} bytes for this panel"
        ));
    }
    while file
        .by_ref()
        .take(1 << 18)
        .read_to_end(&mut bytes)
        .map_err(|error| format!("offset {offset}: {error}"))?
        > 0
    {
        if let Some(at) = bytes.iter().position(|byte| byte & 0x80 != 0) {
            return Err(format!("offset {}: bit 7 is set, but a lane has only seven slots", offset + at));
        }
        let mut words: Vec<u32> = bytes.as_chunks().0.iter().copied().map(u32::from_le_bytes).collect();
        socket.wiring.carry(&mut words);
        if words
            .chunks(socket.timing.links)
            .try_for_each(|clock| listener(Event::Words(clock, None)))
            .is_break()
        {
            break;
        }
        offset += bytes.len();
        bytes.clear();
    }
    Ok(())
}
