//! Reads sigrok sessions (`.sr`), the logic analyser recordings that PulseView and `sigrok-cli` write.
//!
//! A session is a ZIP archive. Its `metadata` entry has `key=value` lines. Other entries, the chunks, hold
//! little-endian samples with one bit for each channel.

use super::waveform_reader::{
    CaptureInstrument, ChangeListener, LogicValue, WaveformReader, WireDeclaration,
};
use std::fs::File;
use std::io::{BufReader, Read};
use std::ops::ControlFlow;
use zip::ZipArchive;

const MAX_METADATA_BYTES: u64 = 1 << 20;
const SAMPLES_PER_READ: usize = 1 << 14;
const MAX_SAMPLE_BYTES: usize = 64;

/// Whether `head`, the first bytes of a file, starts a ZIP archive whose first entry is one that sigrok writes.
pub fn is_sigrok_session(head: &[u8]) -> bool {
    // A ZIP entry has the length of its name at offset 26, and the name at offset 30.
    let is_named = |name: &str| {
        head.get(26..28) == Some(&[name.len() as u8, 0])
            && head.get(30..).is_some_and(|rest| rest.starts_with(name.as_bytes()))
    };
    head.starts_with(b"PK\x03\x04") && ["version", "metadata", "logic-1-1"].into_iter().any(is_named)
}

/// An open sigrok session.
pub struct SigrokReader {
    archive: ZipArchive<BufReader<File>>,
    /// The indices of the archive's entries that hold samples, in order of time.
    chunks: Vec<usize>,
    sample_bytes: usize,
    /// A wire for each channel. Its signal number is the position of its bit in a sample.
    wires: Vec<WireDeclaration>,
    rate_hz: Option<f64>,
}

/// Parses a rate such as `24 MHz` into hertz.
pub fn parse_sample_rate(text: &str) -> Option<f64> {
    let text = text.to_lowercase();
    let scaled = text.trim_end_matches("hz").trim_end();
    let factor = match scaled.chars().last() {
        Some('k') => 1e3,
        Some('m') => 1e6,
        Some('g') => 1e9,
        _ => 1.0,
    };
    let number: f64 = scaled.trim_end_matches(['k', 'm', 'g', ' ']).parse().ok()?;
    let hz = number * factor;
    (hz.is_normal() && hz > 0.0).then_some(hz)
}

impl SigrokReader {
    pub fn open(file: File) -> Result<Self, String> {
        let mut archive = ZipArchive::new(BufReader::new(file))
            .map_err(|error| format!("not a complete sigrok session: {error}"))?;
        let entry = archive.by_name("metadata").map_err(|_| "not a sigrok session: it has no `metadata`")?;
        let mut bytes = Vec::new();
        entry
            .take(MAX_METADATA_BYTES)
            .read_to_end(&mut bytes)
            .map_err(|error| format!("`metadata`: {error}"))?;
        let metadata = String::from_utf8_lossy(&bytes);
        let settings: Vec<(&str, &str)> = metadata
            .lines()
            .filter_map(|line| line.split_once('='))
            .map(|(key, value)| (key.trim(), value.trim()))
            .collect();
        let setting = |wanted: &str| settings.iter().find(|(key, _)| *key == wanted).map(|(_, value)| *value);

        let chunk_name = setting("capturefile").ok_or("it has no logic channels")?;
        let sample_bytes = setting("unitsize")
            .and_then(|size| size.parse().ok())
            .filter(|size| (1..=MAX_SAMPLE_BYTES).contains(size))
            .ok_or_else(|| format!("`metadata` has no unitsize from 1 to {MAX_SAMPLE_BYTES}"))?;
        // The samples are in an entry with that name, or in entries that add `-1`, `-2` and so on to it.
        let numbered =
            (1..).map_while(|number: usize| archive.index_for_name(&format!("{chunk_name}-{number}")));
        let chunks: Vec<usize> = archive.index_for_name(chunk_name).into_iter().chain(numbered).collect();
        if archive.file_names().flatten().filter(|name| name.starts_with(chunk_name)).count() > chunks.len() {
            return Err(format!("`{chunk_name}-{}` is missing from its samples", chunks.len() + 1));
        }
        // `probe1=NAME` names the channel in bit 0.
        let parse_channel = |&(key, name): &(&str, &str)| {
            let bit = key.strip_prefix("probe")?.parse::<usize>().ok()?.checked_sub(1)?;
            (bit < 8 * sample_bytes)
                .then(|| WireDeclaration::new(&[], &name.replace("\\s", " "), Some(1), bit))
        };
        let wires = settings.iter().filter_map(parse_channel).collect();
        let rate_hz = setting("samplerate").and_then(parse_sample_rate);
        Ok(Self { archive, chunks, sample_bytes, wires, rate_hz })
    }
}

/// Passes on each of `signals` that differs between `previous` and `sample`. At time 0 it passes on all of them.
fn report_changes(
    time: u64,
    previous: &[u8],
    sample: &[u8],
    signals: &[usize],
    listener: ChangeListener,
) -> ControlFlow<()> {
    for &bit in signals {
        let level_in = |sample: &[u8]| (sample[bit / 8] >> (bit % 8)) & 1;
        let level = level_in(sample);
        if time == 0 || level != level_in(previous) {
            listener(time, bit, LogicValue::from_bits(level.into()))?;
        }
    }
    ControlFlow::Continue(())
}

impl WaveformReader for SigrokReader {
    fn wires(&self) -> &[WireDeclaration] {
        &self.wires
    }

    fn tick_seconds(&self) -> Option<f64> {
        self.rate_hz.map(f64::recip)
    }

    fn instrument(&self) -> CaptureInstrument {
        CaptureInstrument::LogicAnalyzer
    }

    fn play(&mut self, signals: &[usize], listener: ChangeListener) -> Result<u64, String> {
        let read_size = (SAMPLES_PER_READ * self.sample_bytes) as u64;
        let mut now = 0;
        let mut bytes = Vec::new();
        let mut previous = vec![0; self.sample_bytes];
        for (number, &index) in self.chunks.iter().enumerate() {
            let damaged =
                |error: &dyn std::error::Error| format!("chunk {} of its samples: {error}", number + 1);
            let mut chunk = self.archive.by_index(index).map_err(|error| damaged(&error))?;
            while chunk.by_ref().take(read_size).read_to_end(&mut bytes).map_err(|error| damaged(&error))? > 0
            {
                for sample in bytes.chunks_exact(self.sample_bytes) {
                    if now == 0 || sample.iter().ne(&previous) {
                        if report_changes(now, &previous, sample, signals, listener).is_break() {
                            return Ok(now);
                        }
                        previous.copy_from_slice(sample);
                    }
                    now += 1;
                }
                // An incomplete sample is kept, because it may continue in the next chunk.
                bytes.drain(..bytes.len() - bytes.len() % self.sample_bytes);
            }
        }
        Ok(now.saturating_sub(1))
    }
}
