//! FST, through the `fst-reader` crate.

use super::dump::{Dump, Listener, Value, Wire};
use fst_reader::{
    FstFilter, FstHierarchyEntry, FstReader, FstSignalHandle, FstSignalValue, FstVarType, ReadSignalsError,
};
use std::fs::File;
use std::io::{BufReader, Read, Seek, SeekFrom};
use std::panic::{AssertUnwindSafe, catch_unwind};

pub struct Fst {
    reader: FstReader<BufReader<File>>,
    wires: Vec<Wire>,
}

pub fn is_fst(head: &[u8]) -> bool {
    // The header block has a fixed length; the other kind is the whole file, gzipped.
    head.starts_with(&[0, 0, 0, 0, 0, 0, 0, 1, 73])
        || head.first() == Some(&254) && head.get(17..19) == Some(&[0x1f, 0x8b])
}

/// The crate asserts on damaged files, where it should return.
fn guarded<T>(read: impl FnOnce() -> Result<T, String>) -> Result<T, String> {
    crate::system::quietly(|| catch_unwind(AssertUnwindSafe(read)))
        .unwrap_or_else(|_| Err("its blocks are damaged".to_owned()))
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
    file.rewind().map(Ok)
}

impl Fst {
    pub fn open(mut file: File) -> Result<Self, String> {
        check_blocks(&mut file).map_err(|error| error.to_string())??;
        guarded(|| {
            let mut reader = FstReader::open(BufReader::new(file)).map_err(|error| error.to_string())?;
            let (mut scopes, mut wires) = (Vec::new(), Vec::new());
            let read = reader.read_hierarchy(|entry| match entry {
                FstHierarchyEntry::Scope { name, .. } => scopes.push(name),
                FstHierarchyEntry::UpScope => drop(scopes.pop()),
                FstHierarchyEntry::Var { tpe, name, length, handle, .. } => {
                    let width = if tpe == FstVarType::Real { 1 } else { length as usize };
                    wires.push(Wire::new(&scopes, &name, width, handle.get_index()));
                }
                _ => {}
            });
            read.map_err(|error| format!("the list of wires: {error}"))?;
            Ok(Self { reader, wires })
        })
    }
}

impl Dump for Fst {
    fn wires(&self) -> &[Wire] {
        &self.wires
    }

    fn tick_seconds(&self) -> Option<f64> {
        Some(10f64.powi(self.reader.get_header().timescale_exponent.into()))
    }

    fn play(&mut self, signals: &[usize], listener: Listener) -> Result<u64, String> {
        let filter =
            FstFilter::filter_signals(signals.iter().copied().map(FstSignalHandle::from_index).collect());
        let mut now = 0;
        let played = guarded(|| {
            let read = self.reader.read_signals(&filter, |time, handle, value| {
                let value = match value {
                    FstSignalValue::String(digits) => {
                        Value::from_digits(digits).unwrap_or(Value { bits: 0, known: false })
                    }
                    FstSignalValue::Real(volts) => Value::from_volts(volts),
                };
                now = time.max(now);
                listener(now, handle.get_index(), value).continue_value().ok_or(())
            });
            if let Err(ReadSignalsError::ReadError(error)) = read { Err(error.to_string()) } else { Ok(()) }
        });
        played
            .map(|()| self.reader.get_header().end_time.max(now))
            .map_err(|reason| format!("after time {now}: {reason}"))
    }
}
