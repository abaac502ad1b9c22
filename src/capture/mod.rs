//! Captured signals as a stream of words, and of changes on the power wires.

mod bus_report;
mod csv_reader;
mod event;
pub mod fst;
mod link_writer;
mod lvds_file;
mod receive;
mod receiver_config;
mod sigrok;
mod vcd;
mod vcd_writer;
mod waveform_reader;
mod wires;

pub use bus_report::{ParallelBusReport, PixelClocking};
pub use event::{CaptureEvent, PowerWire};
pub use link_writer::{LinkFileFormat, LinkWriter};
pub use receiver_config::{ParallelPins, ReceiverConfig};
pub use wires::{WIRE_ROLE_NAMES, WireRole};

use crate::support::diagnostics::Diagnostics;
use crate::support::error::{Error, InFile, Result};
use event::EventListener;
use std::fs::File;
use std::path::{Path, PathBuf};
use waveform_reader::WaveformReader;

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum CaptureFormat {
    Lvds,
    Vcd,
    Fst,
    Csv,
    Sigrok,
}

impl CaptureFormat {
    /// By content, but for `.lvds`, which has no header to go by.
    pub fn detect(head: &[u8], name: &Path) -> Option<Self> {
        let has_extension =
            |wanted: &str| name.extension().is_some_and(|extension| extension.eq_ignore_ascii_case(wanted));
        let text = String::from_utf8_lossy(&head[..head.len().min(4096)]);
        let opens_section = |line: &str| {
            ["$date", "$version", "$timescale", "$scope", "$var", "$comment"]
                .iter()
                .any(|word| line.trim_start_matches(['\u{feff}', ' ', '\t']).starts_with(word))
        };
        match () {
            () if fst::is_fst(head) => Some(Self::Fst),
            () if sigrok::is_sigrok_session(head) => Some(Self::Sigrok),
            () if csv_reader::is_capture_csv(head) => Some(Self::Csv),
            () if text.lines().take(3).any(opens_section) => Some(Self::Vcd),
            () => [
                ("lvds", Self::Lvds),
                ("vcd", Self::Vcd),
                ("fst", Self::Fst),
                ("sr", Self::Sigrok),
                ("csv", Self::Csv),
            ]
            .into_iter()
            .find_map(|(extension, format)| has_extension(extension).then_some(format)),
        }
    }
}

#[derive(Clone)]
pub struct Capture {
    pub path: PathBuf,
    pub name: PathBuf,
    pub format: CaptureFormat,
    pub wire_options: Vec<(WireRole, String)>,
    pub diagnostics: Diagnostics,
}

impl Capture {
    /// Says how it was received, if it is a parallel bus.
    pub fn play(
        &self,
        receiver: &ReceiverConfig,
        listener: EventListener,
    ) -> Result<Option<ParallelBusReport>> {
        if self.format != CaptureFormat::Lvds {
            return self.play_waveform(receiver, listener).in_file(&self.name);
        } else if !self.wire_options.is_empty() {
            return Err(Error::invalid("--wire", "a .lvds file has no wires to name"));
        }
        let file = File::open(&self.path).in_file(&self.name)?;
        lvds_file::play(file, receiver, &|note| self.note(note), listener).in_file(&self.name).map(|()| None)
    }

    pub fn note(&self, note: &str) {
        self.diagnostics.note_about(&self.name, note);
    }

    fn open_reader(&self) -> Result<Box<dyn WaveformReader>, String> {
        let file = File::open(&self.path).map_err(|error| error.to_string())?;
        Ok(match self.format {
            CaptureFormat::Fst => Box::new(fst::FstWaveformReader::open(file, &self.path)?),
            CaptureFormat::Csv => Box::new(csv_reader::CsvCaptureReader::open(file)?),
            CaptureFormat::Sigrok => Box::new(sigrok::SigrokReader::open(file)?),
            CaptureFormat::Vcd | CaptureFormat::Lvds => Box::new(vcd::VcdReader::open(file)?),
        })
    }

    fn play_waveform(
        &self,
        receiver: &ReceiverConfig,
        listener: EventListener,
    ) -> Result<Option<ParallelBusReport>, String> {
        let mut reader = self.open_reader()?;
        let (wire_map, bus_report) =
            wires::choose_wires(reader.wires(), &self.wire_options, receiver, &mut *self.open_reader()?)?;
        wire_map.notes().iter().for_each(|note| self.note(note));
        let bus_report = receive::replay(&mut *reader, wire_map, bus_report, receiver, listener)?;
        reader.notes().iter().for_each(|remark| self.note(remark));
        Ok(bus_report)
    }
}
