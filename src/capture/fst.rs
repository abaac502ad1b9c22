//! Reads recorded signals from FST files, GTKWave's compressed format. A child process converts the file to
//! VCD (value change dump) with the `fst-reader` crate.
//!
//! The crate trusts the sizes that a file claims, so a damaged file can make it panic or ask for all
//! memory. In a child process, such a crash does not end the program.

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

/// The program's hidden command that calls [`transcribe`].
pub const TRANSCRIBE_COMMAND: &str = "transcribe-fst";

/// An open FST file. Playing it starts a child process that converts the wanted signals to VCD.
pub struct FstWaveformReader {
    path: PathBuf,
    /// A conversion of the file that has the list of wires, but no changes.
    header: VcdReader<ChildStdout>,
}

/// Whether `head`, the first bytes of a file, is the start of an FST file.
pub fn is_fst(head: &[u8]) -> bool {
    // The header block has type 0 and a fixed length.
    let starts_with_header = head.starts_with(&[0, 0, 0, 0, 0, 0, 0, 1, 73]);
    // A block of type 254 holds the whole file, compressed with gzip.
    let is_compressed = head.first() == Some(&254) && head.get(17..19) == Some(&[0x1f, 0x8b]);
    starts_with_header || is_compressed
}

/// Follows the chain of blocks, and returns the offset of the first one that is damaged or cut short.
/// A block starts with its type in one byte and its length in eight.
fn find_damaged_block(file: &mut File) -> std::io::Result<Option<u64>> {
    let file_size = file.metadata()?.len();
    let mut offset = 0;
    while offset < file_size {
        let mut head = [0; 9];
        file.seek(SeekFrom::Start(offset))?;
        if file.read_exact(&mut head).is_err() {
            return Ok(Some(offset));
        }
        let [kind, length @ ..] = head;
        let length = u64::from_be_bytes(length);
        if !matches!(kind, 0..=8 | 254 | 255) || !(8..file_size - offset).contains(&length) {
            return Ok(Some(offset));
        }
        offset += 1 + length;
    }
    Ok(None)
}

/// Starts the child process that converts `signals`, and reads the header of the VCD that it writes.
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
    /// `file` is the open file at `path`.
    pub fn open(mut file: File, path: &Path) -> Result<Self, String> {
        if let Some(offset) = find_damaged_block(&mut file).map_err(|error| error.to_string())? {
            return Err(format!("offset {offset}: a block is damaged or cut short"));
        }
        let (_, header) = start_transcriber(path, &[])?;
        Ok(Self { path: path.to_owned(), header })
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
        let (mut child, mut vcd) = start_transcriber(&self.path, signals)?;
        let mut now = 0;
        let mut listener_stopped = false;
        let end = vcd.play(signals, &mut |time, signal, value| {
            let flow = listener(time, signal, value);
            now = time;
            listener_stopped = flow.is_break();
            flow
        });
        // The VCD also ends when the child crashes, so its exit status must be checked.
        match end {
            Ok(end) if listener_stopped || child.wait().is_ok_and(|status| status.success()) => Ok(end),
            _ => Err(format!("its values are damaged after time {now}")),
        }
    }
}

/// Converts the FST file at `path` to VCD: the declarations of all wires, and the changes of `signals`.
/// Signals are numbered in the order in which they are first declared, as [`VcdReader`] numbers them.
pub fn transcribe(path: &Path, signals: &[usize], out: impl Write) -> Result<(), Box<dyn std::error::Error>> {
    let mut reader = FstReader::open(BufReader::new(File::open(path)?))?;
    let mut out = BufWriter::new(out);
    let header = reader.get_header();
    let tick_attoseconds = 10f64.powi(i32::from(header.timescale_exponent) + 18);
    let mut declarations = format!("$timescale {tick_attoseconds:.0}as $end\n");
    let mut signal_by_handle = HashMap::new();
    reader.read_hierarchy(|entry| match entry {
        FstHierarchyEntry::Scope { name, .. } => declarations += &format!("$scope module {name} $end\n"),
        FstHierarchyEntry::UpScope => declarations += "$upscope $end\n",
        FstHierarchyEntry::Var { tpe, name, length, handle, .. } => {
            let kind = if tpe == FstVarType::Real { "real" } else { "wire" };
            let next_signal = signal_by_handle.len();
            let signal = signal_by_handle.entry(handle.get_index()).or_insert(next_signal);
            declarations += &format!("$var {kind} {length} {signal} {name} $end\n");
        }
        _ => {}
    })?;
    writeln!(out, "{declarations}$enddefinitions $end")?;

    signal_by_handle.retain(|_, signal| signals.contains(signal));
    if !signal_by_handle.is_empty() {
        let handles = signal_by_handle.keys().copied().map(FstSignalHandle::from_index).collect();
        let mut now = None;
        let result = reader.read_signals(&FstFilter::filter_signals(handles), |time, handle, value| {
            if now != Some(time) {
                now = Some(time);
                writeln!(out, "#{time}")?;
            }
            let signal = signal_by_handle[&handle.get_index()];
            match value {
                FstSignalValue::String(digits) => writeln!(out, "b{} {signal}", digits.escape_ascii()),
                FstSignalValue::Real(volts) => writeln!(out, "r{volts} {signal}"),
            }
        });
        match result {
            Err(ReadSignalsError::ReadError(error)) => return Err(error.into()),
            Err(_) => return Err("the output was closed".into()),
            Ok(()) => writeln!(out, "#{}", header.end_time.max(now.unwrap_or(0)))?,
        }
    }
    Ok(out.flush()?)
}
