//! A capture of a four-wire SPI bus, whose wires have been chosen.

use super::assumptions::DriverHabits;
use super::bus::{self, BusMistake};
use super::dcs::{DcsDecoder, DcsEvent};
use super::deserializer::{SpiEvent, SpiPinReport};
use super::module::SpiModule;
use crate::capture::receiver_config::ReceiverConfig;
use crate::capture::waveform_reader::{CaptureInstrument, WaveformReader};
use crate::capture::wires::{SignalPin, SpiBusCandidates};
use crate::support::diagnostics::Diagnostics;
use crate::support::error::{InFile, Result};
use crate::support::message::Message;
use std::ops::ControlFlow;
use std::path::PathBuf;

/// The driver's habits are learned from at most this many writes, and this many events on the bus.
const MAX_SURVEYED_WRITES: usize = 4096;
const MAX_SURVEYED_EVENTS: u64 = 1 << 21;

/// Opens a new reader at the start of a waveform.
pub type ReaderOpener = Box<dyn Fn() -> Result<Box<dyn WaveformReader>, String> + Send + Sync>;

/// A capture of the wires of an SPI panel. It can be played any number of times.
pub struct SpiCapture {
    open_reader: ReaderOpener,
    /// The name that messages give it.
    name: PathBuf,
    diagnostics: Diagnostics,
    /// Each pin that is read, and its bit in the levels.
    connections: Vec<(SignalPin, u32)>,
    habits: DriverHabits,
    /// The length of the capture's unit of time, if it is known.
    pub tick_seconds: Option<f64>,
    /// Whether the wires were sampled with a clock that has nothing to do with the bus.
    pub is_from_analyzer: bool,
    /// The traffic lasts at least this long, or it is 0 if the capture has no times.
    pub min_seconds: f64,
}

impl SpiCapture {
    /// Chooses among the `candidates`, and plays the start of the capture to learn the driver's habits.
    pub fn open(
        open_reader: ReaderOpener,
        candidates: &SpiBusCandidates,
        name: PathBuf,
        diagnostics: Diagnostics,
    ) -> Result<Self> {
        let wire_map = candidates.connect(|wire_map| {
            open_reader()
                .map_or(0, |mut reader| bus::count_commands(&mut *reader, &wire_map.connections, None))
        });
        for note in wire_map.notes() {
            diagnostics.note_about(&name, note);
        }
        let reader = open_reader().in_file(&name)?;
        let mut capture = Self {
            open_reader,
            name,
            diagnostics,
            connections: wire_map.connections,
            habits: DriverHabits::default(),
            tick_seconds: reader.tick_seconds().filter(|seconds| seconds.is_normal()),
            is_from_analyzer: reader.instrument() == CaptureInstrument::LogicAnalyzer,
            min_seconds: 0.0,
        };
        capture.survey()?;
        Ok(capture)
    }

    fn survey(&mut self) -> Result<()> {
        let mut decoder = DcsDecoder::default();
        let mut writes = Vec::new();
        let keep_write = |writes: &mut Vec<_>, event| {
            if let DcsEvent::WriteEnded(write) = event {
                writes.push(write);
            }
        };
        let mut events = 0;
        let mut last_time = 0;
        self.play(|event, time| {
            decoder.push(event, time, &mut |event, _| keep_write(&mut writes, event));
            events += 1;
            last_time = time;
            let has_enough = writes.len() >= MAX_SURVEYED_WRITES || events >= MAX_SURVEYED_EVENTS;
            if has_enough { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
        })?;
        decoder.finish(&mut |event, _| keep_write(&mut writes, event));
        self.habits = DriverHabits { writes, sends_invon: decoder.was_ever_inverted };
        self.min_seconds = last_time as f64 * self.tick_seconds.unwrap_or(0.0);
        Ok(())
    }

    /// Tells the user something about this file.
    pub fn note(&self, note: impl Into<Message>) {
        self.diagnostics.note_about(&self.name, note);
    }

    /// The module that `receiver` is a part of: as its panel file states it, and otherwise as the capture suggests.
    pub fn module(&self, receiver: &ReceiverConfig) -> SpiModule {
        self.habits.assume_module(receiver.timing.active, &receiver.spi_module)
    }

    /// Passes each event on the bus to `listener` with its time in ticks, until it says to stop.
    pub fn play(&self, listener: impl FnMut(SpiEvent, u64) -> ControlFlow<()>) -> Result<SpiPinReport> {
        let mut reader = (self.open_reader)().in_file(&self.name)?;
        let report = bus::play_bus(&mut *reader, &self.connections, listener).in_file(&self.name)?;
        for note in reader.notes() {
            self.note(note);
        }
        Ok(report)
    }

    /// Counts the well-formed commands at the start of the capture, as they would be without `mistake`.
    pub fn count_commands(&self, mistake: Option<BusMistake>) -> Result<u64> {
        let mut reader = (self.open_reader)().in_file(&self.name)?;
        Ok(bus::count_commands(&mut *reader, &self.connections, mistake))
    }
}
