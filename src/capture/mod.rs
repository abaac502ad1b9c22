//! Reads and writes captures: recordings of the signal between a host and a panel.
//!
//! Playing a capture gives a stream of link words, and of changes on the power wires. A *link word* holds the
//! bits that one link sends in one pixel clock. A `.lvds` file holds the words themselves. All other formats
//! are *waveforms*, which record the levels of named wires: `wires` finds out which of their wires are the
//! panel's, and `receive` decodes those wires into words. An SPI bus carries commands instead of words, so
//! `spi` decodes it.

mod bus_report;
mod csv_header;
mod csv_reader;
mod csv_rows;
mod event;
pub mod fst;
mod levels;
mod link_writer;
mod lvds_file;
mod receive;
mod receiver_config;
mod signaltap;
mod sigrok;
pub mod spi;
mod vcd;
mod vcd_writer;
mod waveform_reader;
mod wires;

pub use bus_report::{ParallelBusReport, PixelClocking};
pub use event::{CaptureEvent, PowerWire};
pub use link_writer::{LinkFileFormat, LinkWriter};
pub use receiver_config::{ParallelPins, ReceiverConfig, SpiModuleSpec};
pub use wires::{WIRE_ROLE_NAMES, WireRole};

use crate::support::diagnostics::Diagnostics;
use crate::support::error::{Error, InFile, Result};
use crate::support::message::Message;
use event::EventListener;
use spi::SpiCapture;
use std::fs::File;
use std::path::{Path, PathBuf};
use waveform_reader::WaveformReader;

/// The file formats in which a capture can be read.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum CaptureFormat {
    /// Link words with no header.
    Lvds,
    /// A value change dump, as simulators write it.
    Vcd,
    /// GTKWave's compressed waveform format.
    Fst,
    /// The export of Vivado's ILA, SignalTap, Saleae's Logic, DSView or sigrok.
    Csv,
    /// A session of sigrok or PulseView.
    Sigrok,
}

/// The formats that a file's extension stands for, if its content does not show the format.
const EXTENSIONS: [(&str, CaptureFormat); 5] = [
    ("lvds", CaptureFormat::Lvds),
    ("vcd", CaptureFormat::Vcd),
    ("fst", CaptureFormat::Fst),
    ("sr", CaptureFormat::Sigrok),
    ("csv", CaptureFormat::Csv),
];

impl CaptureFormat {
    /// Detects the format from `head`, the first bytes of a file, or else from the extension of its `name`.
    /// A `.lvds` file has no header, so only its extension identifies it.
    pub fn detect(head: &[u8], name: &Path) -> Option<Self> {
        if fst::is_fst(head) {
            Some(Self::Fst)
        } else if sigrok::is_sigrok_session(head) {
            Some(Self::Sigrok)
        } else if csv_header::is_capture_csv(head) {
            Some(Self::Csv)
        } else if vcd::is_vcd(head) {
            Some(Self::Vcd)
        } else {
            let extension = name.extension()?;
            let (_, format) =
                EXTENSIONS.into_iter().find(|(known, _)| extension.eq_ignore_ascii_case(known))?;
            Some(format)
        }
    }
}

/// A capture file, with the options for reading it. It can be played any number of times.
#[derive(Clone)]
pub struct Capture {
    /// The file to read. For a pipe, it is a temporary copy.
    pub path: PathBuf,
    /// The name that messages give it.
    pub name: PathBuf,
    pub format: CaptureFormat,
    /// The user's `--wire ROLE=NAME` options.
    pub wire_options: Vec<(WireRole, String)>,
    pub diagnostics: Diagnostics,
}

impl Capture {
    /// Opens it as a capture of an SPI bus. Returns `None` if it is of another bus, which [`play`](Self::play) reads.
    pub fn open_as_spi(&self, receiver: &ReceiverConfig) -> Result<Option<SpiCapture>> {
        if self.format == CaptureFormat::Lvds {
            return Ok(None);
        }
        let reader = self.open_reader().in_file(&self.name)?;
        let candidates = wires::find_spi_bus(&*reader, &self.wire_options, receiver).in_file(&self.name)?;
        let Some(candidates) = candidates else { return Ok(None) };
        if !receiver.is_spi {
            self.note("it is read as four-wire SPI, though the panel is not known to have that interface");
        }
        let capture = self.clone();
        let open_reader = Box::new(move || capture.open_reader());
        SpiCapture::open(open_reader, &candidates, self.name.clone(), self.diagnostics.clone()).map(Some)
    }

    /// Plays the capture into `receiver` from its start, and passes each event to `listener`.
    /// Returns a report if the capture is of a parallel bus.
    pub fn play(
        &self,
        receiver: &ReceiverConfig,
        listener: EventListener,
    ) -> Result<Option<ParallelBusReport>> {
        if self.format != CaptureFormat::Lvds {
            return self.play_waveform(receiver, listener).in_file(&self.name);
        }
        if !self.wire_options.is_empty() {
            return Err(Error::invalid("--wire", "a .lvds file has no wires to name"));
        }
        let file = File::open(&self.path).in_file(&self.name)?;
        lvds_file::play(file, receiver, &|note| self.note(note), listener).in_file(&self.name)?;
        Ok(None)
    }

    /// Tells the user something about this file.
    pub fn note(&self, note: impl Into<Message>) {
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
    ) -> Result<Option<ParallelBusReport>, Message> {
        let mut reader = self.open_reader()?;
        // Choosing the wires plays the start of the file, so it needs a reader of its own.
        let (wire_map, bus_report) =
            wires::choose_wires(reader.wires(), &self.wire_options, receiver, &mut *self.open_reader()?)?;
        for note in wire_map.notes() {
            self.note(note);
        }
        let bus_report = receive::replay(&mut *reader, wire_map, bus_report, receiver, listener)?;
        for note in reader.notes() {
            self.note(note);
        }
        Ok(bus_report)
    }
}
