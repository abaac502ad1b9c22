//! Captured signals as a stream of words, and of changes on the power wires.

mod dump;
mod event;
pub mod fst;
mod receive;
mod reception;
mod sigrok;
mod socket;
mod table;
mod vcd;
mod waveform;
mod wires;
mod words;
mod write;

pub use event::{Event, PowerWire};
pub use reception::{Pace, Reception};
pub use socket::{Pins, Socket};
pub use wires::{ROLES, Role};
pub use write::{Form, LinkWriter};

use crate::support::error::{Error, InFile, Result};
use crate::support::notes::Notes;
use dump::Dump;
use event::Listener;
use std::fs::File;
use std::path::{Path, PathBuf};

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Format {
    Lvds,
    Vcd,
    Fst,
    Csv,
    Sigrok,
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
            () if sigrok::is_session(head) => Some(Self::Sigrok),
            () if table::is_table(head) => Some(Self::Csv),
            () if text.lines().take(3).any(opens_section) => Some(Self::Vcd),
            () => [
                ("lvds", Self::Lvds),
                ("vcd", Self::Vcd),
                ("fst", Self::Fst),
                ("sr", Self::Sigrok),
                ("csv", Self::Csv),
            ]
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
    /// Says how it was received, if it is a parallel bus.
    pub fn play(&self, socket: &Socket, listener: Listener) -> Result<Option<Reception>> {
        if self.format != Format::Lvds {
            return self.play_dump(socket, listener).in_file(&self.name);
        } else if !self.wires.is_empty() {
            return Err(Error::invalid("--wire", "a .lvds file has no wires to name"));
        }
        let file = File::open(&self.path).in_file(&self.name)?;
        words::play(file, socket, &|note| self.say(note), listener).in_file(&self.name).map(|()| None)
    }

    pub fn say(&self, note: &str) {
        self.notes.about(&self.name, note);
    }

    fn open_dump(&self) -> Result<Box<dyn Dump>, String> {
        let file = File::open(&self.path).map_err(|error| error.to_string())?;
        Ok(match self.format {
            Format::Fst => Box::new(fst::Fst::open(file, &self.path)?),
            Format::Csv => Box::new(table::Table::open(file)?),
            Format::Sigrok => Box::new(sigrok::Session::open(file)?),
            Format::Vcd | Format::Lvds => Box::new(vcd::Vcd::open(file)?),
        })
    }

    fn play_dump(&self, socket: &Socket, listener: Listener) -> Result<Option<Reception>, String> {
        let mut dump = self.open_dump()?;
        let (hookup, reception) = wires::choose(dump.wires(), &self.wires, socket, &mut *self.open_dump()?)?;
        hookup.notes().iter().for_each(|note| self.say(note));
        let reception = receive::play(&mut *dump, hookup, reception, socket, listener)?;
        dump.remarks().iter().for_each(|remark| self.say(remark));
        Ok(reception)
    }
}
