//! FST, turned into VCD by the `fst-reader` crate in a child process.
//!
//! The crate believes the sizes that a file claims, so a damaged one can make it panic or ask for all
//! memory. As with ffmpeg, a crash stays outside.

use super::vcd::VcdReader;
use super::waveform_reader::{CaptureInstrument, ChangeListener, WaveformReader, WireDeclaration};
use crate::support::ChildProcess;
use fst_reader::{
    FstFilter, FstHierarchyEntry, FstReader, FstSignalHandle, FstSignalValue, FstVarType, ReadSignalsError,
};
use std::collections::HashMap;
use std::fs::File;
use std::io::{BufReader, BufWriter, Read, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};
use std::process::{ChildStdout, Command, Stdio};

/// The hidden command that calls [`transcribe`].
pub const TRANSCRIBE_COMMAND: &str = "transcribe-fst";

pub struct FstWaveformReader {
    path: PathBuf,
    /// Of the wires alone.
    header: VcdReader<ChildStdout>,
}

pub fn is_fst(head: &[u8]) -> bool {
    // The header block has a fixed length; the other kind is the whole file, gzipped.
    head.starts_with(&[0, 0, 0, 0, 0, 0, 0, 1, 73])
        || head.first() == Some(&254) && head.get(17..19) == Some(&[0x1f, 0x8b])
}

/// Walks the chain of blocks, to say where a damaged file breaks off.
fn check_blocks(file: &mut File) -> std::io::Result<Result<(), String>> {
    let (size, mut offset) = (file.metadata()?.len(), 0);
    while offset < size {
        let mut head = [0; 9];
        file.seek(SeekFrom::Start(offset))?;
        let [kind, length @ ..] = if file.read_exact(&mut head).is_ok() { head } else { [0; 9] };
        let length = u64::from_be_bytes(length);
        if !matches!(kind, 0..=8 | 254 | 255) || !(8..size - offset).contains(&length) {
            return Ok(Err(format!("offset {offset}: a block is damaged or cut short")));
        }
        offset += 1 + length;
    }
    Ok(Ok(()))
}

fn start_transcriber(
    path: &Path,
    signals: &[usize],
) -> Result<(ChildProcess, VcdReader<ChildStdout>), String> {
    let mut command = Command::new(std::env::current_exe().map_err(|error| error.to_string())?);
    command.arg(TRANSCRIBE_COMMAND).arg("--").arg(path).args(signals.iter().map(usize::to_string));
    let child =
        ChildProcess::spawn(command.stdin(Stdio::null()).stdout(Stdio::piped()).stderr(Stdio::null()));
    let mut child = child.map_err(|error| format!("cannot start its reader: {error}"))?;
    let vcd = VcdReader::open(child.0.stdout.take().expect("the output was piped"));
    Ok((child, vcd.map_err(|_| "offset 0: its header or its list of wires is damaged or missing")?))
}

impl FstWaveformReader {
    pub fn open(mut file: File, path: &Path) -> Result<Self, String> {
        check_blocks(&mut file).map_err(|error| error.to_string())??;
        Ok(Self { path: path.to_owned(), header: start_transcriber(path, &[])?.1 })
    }
}

impl WaveformReader for FstWaveformReader {
    fn wires(&self) -> &[WireDeclaration] {
        self.header.wires()
    }

    fn tick_seconds(&self) -> Option<f64> {
        self.header.tick_seconds()
    }

    fn instrument(&self) -> CaptureInstrument {
        self.header.instrument()
    }

    fn play(&mut self, signals: &[usize], listener: ChangeListener) -> Result<u64, String> {
        let ((mut child, mut vcd), mut now, mut stopped) =
            (start_transcriber(&self.path, signals)?, 0, false);
        let end = vcd.play(signals, &mut |time, signal, value| {
            let flow = listener(time, signal, value);
            (now, stopped) = (time, flow.is_break());
            flow
        });
        let is_complete = end.is_ok() && (stopped || child.wait().is_ok_and(|status| status.success()));
        end.ok().filter(|_| is_complete).ok_or_else(|| format!("its values are damaged after time {now}"))
    }
}

/// Writes all wires, and the changes of `signals`, as VCD. Signals count in the order that they first appear.
pub fn transcribe(path: &Path, signals: &[usize], out: impl Write) -> Result<(), Box<dyn std::error::Error>> {
    let (mut reader, mut out) = (FstReader::open(BufReader::new(File::open(path)?))?, BufWriter::new(out));
    let (header, mut numbers) = (reader.get_header(), HashMap::new());
    let mut text =
        format!("$timescale {:.0}as $end\n", 10f64.powi(i32::from(header.timescale_exponent) + 18));
    reader.read_hierarchy(|entry| match entry {
        FstHierarchyEntry::Scope { name, .. } => text += &format!("$scope module {name} $end\n"),
        FstHierarchyEntry::UpScope => text += "$upscope $end\n",
        FstHierarchyEntry::Var { tpe, name, length, handle, .. } => {
            let (kind, next) = (if tpe == FstVarType::Real { "real" } else { "wire" }, numbers.len());
            text += &format!(
                "$var {kind} {length} {} {name} $end\n",
                numbers.entry(handle.get_index()).or_insert(next)
            );
        }
        _ => {}
    })?;
    writeln!(out, "{text}$enddefinitions $end")?;
    numbers.retain(|_, number| signals.contains(number));
    if !numbers.is_empty() {
        let (filter, mut now) = (
            FstFilter::filter_signals(numbers.keys().copied().map(FstSignalHandle::from_index).collect()),
            None,
        );
        let read = reader.read_signals(&filter, |time, handle, value| {
            if now.replace(time) != Some(time) {
                writeln!(out, "#{time}")?;
            }
            match value {
                FstSignalValue::String(digits) => {
                    writeln!(out, "b{} {}", digits.escape_ascii(), numbers[&handle.get_index()])
                }
                FstSignalValue::Real(volts) => writeln!(out, "r{volts} {}", numbers[&handle.get_index()]),
            }
        });
        match read {
            Err(ReadSignalsError::ReadError(error)) => return Err(error.into()),
            Err(_) => return Err("the reader went away".into()),
            Ok(()) => writeln!(out, "#{}", header.end_time.max(now.unwrap_or(0)))?,
        }
    }
    Ok(out.flush()?)
}
