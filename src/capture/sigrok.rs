//! sigrok's `.sr`: a ZIP archive of `metadata`, and of chunks of little-endian samples.

use super::waveform_reader::{
    CaptureInstrument, ChangeListener, LogicValue, WaveformReader, WireDeclaration,
};
use std::fs::File;
use std::io::{BufReader, Read};
use zip::ZipArchive;

const MAX_METADATA_BYTES: u64 = 1 << 20;
const SAMPLES_PER_READ: usize = 1 << 14;
const MAX_SAMPLE_BYTES: usize = 64;

/// By the name of the archive's first entry.
pub fn is_sigrok_session(head: &[u8]) -> bool {
    let is_named = |name: &str| {
        head.get(26..28) == Some(&[name.len() as u8, 0])
            && head.get(30..).is_some_and(|rest| rest.starts_with(name.as_bytes()))
    };
    head.starts_with(b"PK\x03\x04") && ["version", "metadata", "logic-1-1"].into_iter().any(is_named)
}

pub struct SigrokReader {
    archive: ZipArchive<BufReader<File>>,
    /// The entries that hold samples, in order.
    chunks: Vec<usize>,
    sample_bytes: usize,
    /// A wire's signal is its bit in a sample.
    wires: Vec<WireDeclaration>,
    rate_hz: Option<f64>,
}

fn parse_sample_rate(text: &str) -> Option<f64> {
    let text = text.to_lowercase();
    let scaled = text.trim_end_matches("hz").trim_end();
    let thousands =
        ['k', 'm', 'g'].iter().position(|&prefix| scaled.ends_with(prefix)).map_or(0, |at| at + 1);
    let number: f64 = scaled.trim_end_matches(['k', 'm', 'g', ' ']).parse().ok()?;
    Some(number * 1e3f64.powi(thousands as i32)).filter(|hz| hz.is_normal() && *hz > 0.0)
}

impl SigrokReader {
    pub fn open(file: File) -> Result<Self, String> {
        let damaged = |error| format!("not a whole sigrok session: {error}");
        let (mut archive, mut bytes) = (ZipArchive::new(BufReader::new(file)).map_err(damaged)?, Vec::new());
        let entry = archive.by_name("metadata").map_err(|_| "not a sigrok session: it has no `metadata`")?;
        entry
            .take(MAX_METADATA_BYTES)
            .read_to_end(&mut bytes)
            .map_err(|error| format!("`metadata`: {error}"))?;
        let metadata = String::from_utf8_lossy(&bytes);
        let entries = || {
            metadata
                .lines()
                .filter_map(|line| line.split_once('='))
                .map(|(key, value)| (key.trim(), value.trim()))
        };
        let value = |wanted: &str| entries().find_map(|(key, value)| (key == wanted).then_some(value));

        let stem = value("capturefile").ok_or("it has no logic channels")?;
        let sample_bytes = value("unitsize")
            .and_then(|size| size.parse().ok())
            .filter(|size| (1..=MAX_SAMPLE_BYTES).contains(size));
        let sample_bytes =
            sample_bytes.ok_or_else(|| format!("`metadata` has no unitsize from 1 to {MAX_SAMPLE_BYTES}"))?;
        let wire = |(key, name): (&str, &str)| {
            let bit = key.strip_prefix("probe")?.parse::<usize>().ok()?.checked_sub(1)?;
            (bit < 8 * sample_bytes)
                .then(|| WireDeclaration::new(&[], &name.replace("\\s", " "), Some(1), bit))
        };
        let numbered = (1..).map_while(|number: usize| archive.index_for_name(&format!("{stem}-{number}")));
        let chunks: Vec<usize> = archive.index_for_name(stem).into_iter().chain(numbered).collect();
        if archive.file_names().flatten().filter(|name| name.starts_with(stem)).count() > chunks.len() {
            return Err(format!("`{stem}-{}` is missing from its samples", chunks.len() + 1));
        }
        let (wires, rate_hz) =
            (entries().filter_map(wire).collect(), value("samplerate").and_then(parse_sample_rate));
        Ok(Self { archive, chunks, sample_bytes, wires, rate_hz })
    }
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
        let (mut now, mut bytes, mut previous) = (0, Vec::new(), vec![0; self.sample_bytes]);
        let block = (SAMPLES_PER_READ * self.sample_bytes) as u64;
        for (number, &index) in self.chunks.iter().enumerate() {
            let damaged =
                |error: &dyn std::error::Error| format!("chunk {} of its samples: {error}", number + 1);
            let mut chunk = self.archive.by_index(index).map_err(|error| damaged(&error))?;
            while chunk.by_ref().take(block).read_to_end(&mut bytes).map_err(|error| damaged(&error))? > 0 {
                for sample in bytes.chunks_exact(self.sample_bytes) {
                    if now == 0 || sample.iter().ne(&previous) {
                        for &bit in signals {
                            let [was, level] =
                                [&previous[..], sample].map(|sample| sample[bit / 8] >> (bit % 8) & 1);
                            if (now == 0 || was != level)
                                && listener(now, bit, LogicValue::from_bits(level.into())).is_break()
                            {
                                return Ok(now);
                            }
                        }
                        previous.copy_from_slice(sample);
                    }
                    now += 1;
                }
                // A sample may go on in the next chunk.
                bytes.drain(..bytes.len() - bytes.len() % self.sample_bytes);
            }
        }
        Ok(now.saturating_sub(1))
    }
}
