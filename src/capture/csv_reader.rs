//! Reads recorded signals from the CSV files of logic analysers, and of the integrated logic analysers (ILAs)
//! inside FPGAs. Each column is a wire or the time, and each row is a sample or a change.

use super::csv_header::{self, CsvHeader};
use super::csv_rows::CsvRows;
use super::waveform_reader::{
    CaptureInstrument, ChangeListener, LogicValue, WaveformReader, WireDeclaration,
};
use std::fs::File;
use std::io::{Read, Seek};

/// The delimiter is looked for in this much of the file.
const HEAD_BYTES: u64 = 1 << 14;
/// The radixes, by the start of the names that Vivado and SignalTap give them.
const RADIXES: [(&str, u32); 6] =
    [("bin", 2), ("oct", 8), ("dec", 10), ("sign", 10), ("unsign", 10), ("hex", 16)];

/// An open CSV capture from an ILA or a logic analyser.
pub struct CsvCaptureReader {
    rows: CsvRows,
    header: CsvHeader,
    /// The number of bits in each column.
    widths: Vec<usize>,
}

/// Whether a field says that no value was recorded.
fn is_unknown(text: &str) -> bool {
    !text.is_empty() && text.trim_matches(['x', 'X', 'z', 'Z', 'u', 'U']).is_empty()
}

impl CsvCaptureReader {
    pub fn open(mut file: File) -> Result<Self, String> {
        let mut head = Vec::new();
        file.by_ref().take(HEAD_BYTES).read_to_end(&mut head).map_err(|error| error.to_string())?;
        file.rewind().map_err(|error| error.to_string())?;
        let mut rows = CsvRows::new(file, csv_header::find_delimiter(&head));
        let header = CsvHeader::read(&mut rows)?;
        let mut widths = vec![1; header.columns];
        for wire in &header.wires {
            widths[wire.signal] = wire.width;
        }
        Ok(Self { rows, header, widths })
    }

    /// The time of the current row, in ticks after `origin`. The first call sets `origin` to its row's time.
    fn parse_time(&self, ticks_per_unit: f64, origin: &mut Option<f64>) -> Result<u64, String> {
        let text = self.rows.field(0);
        // A spreadsheet that separates its columns with semicolons writes decimal commas.
        let time = text.parse::<f64>().or_else(|_| text.replace(',', ".").parse()).ok();
        let time = time
            .filter(|time| time.is_finite())
            .ok_or_else(|| self.rows.field_error(0, "a number; export times in seconds"))?;
        let ticks = ((time - *origin.get_or_insert(time)) * ticks_per_unit).round();
        if (0.0..1e19).contains(&ticks) {
            Ok(ticks as u64)
        } else {
            Err(self.rows.field_error(0, "a time after the first row's"))
        }
    }

    /// The value of a wire in the current row.
    fn parse_value(&self, column: usize) -> Result<LogicValue, String> {
        let text = self.rows.field(column);
        let width = self.widths[column];
        // A logic analyser's channel holds 0 and 1, or volts.
        if self.header.instrument == CaptureInstrument::LogicAnalyzer && width == 1 {
            return text
                .parse()
                .map(LogicValue::from_volts)
                .map_err(|_| self.rows.field_error(column, "a level"));
        }
        let radix = match self.header.radixes[column].as_str() {
            "" if text.len() == width => 2,
            "" => 16,
            name => match RADIXES.iter().find(|(start, _)| name.starts_with(start)) {
                Some(&(_, radix)) => radix,
                None => return Err(format!("a probe's radix is {name:.20}; export it in hex")),
            },
        };
        if is_unknown(&text) {
            return Ok(LogicValue::UNKNOWN);
        }
        let digits = text.trim_start_matches('-').trim_start_matches("0x");
        // Wrapping keeps the lowest 64 bits of a wider bus.
        let number = digits.chars().try_fold(0u64, |number, digit| {
            Some(number.wrapping_mul(radix.into()).wrapping_add(digit.to_digit(radix)?.into()))
        });
        match number {
            Some(number) if !digits.is_empty() && (width >= 64 || number >> width == 0) => {
                Ok(LogicValue::from_bits(if text.starts_with('-') { number.wrapping_neg() } else { number }))
            }
            _ => Err(self.rows.field_error(column, &format!("a valid {width}-bit value in radix {radix}"))),
        }
    }

    /// Whether no wire has a value in the current row. SignalTap writes such a row first, and wherever it paused.
    fn is_gap(&self) -> bool {
        self.header.wires.iter().all(|wire| is_unknown(&self.rows.field(wire.signal)))
    }

    /// Returns false if the current row is the last and is too short, as after an export that was stopped.
    fn is_row_complete(&mut self) -> Result<bool, String> {
        let (columns, expected) = (self.rows.columns(), self.header.columns);
        if columns == expected {
            return Ok(true);
        }
        let reason =
            self.rows.at_line(&format!("a row of {columns} columns, where the header has {expected}"));
        if columns < expected && !self.rows.advance()? { Ok(false) } else { Err(reason) }
    }
}

impl WaveformReader for CsvCaptureReader {
    fn wires(&self) -> &[WireDeclaration] {
        &self.header.wires
    }

    fn tick_seconds(&self) -> Option<f64> {
        self.header.tick_seconds
    }

    fn instrument(&self) -> CaptureInstrument {
        self.header.instrument
    }

    fn notes(&self) -> Vec<String> {
        self.header.notes.clone()
    }

    fn play(&mut self, signals: &[usize], listener: ChangeListener) -> Result<u64, String> {
        let mut origin = None;
        let mut rows_read = 0;
        let mut now = 0;
        let mut is_after_gap = false;
        let mut last_values = vec![LogicValue::UNKNOWN; signals.len()];
        while self.is_row_complete()? {
            if self.is_gap() {
                is_after_gap = true;
                self.rows.advance()?;
                continue;
            }
            let starts_window = std::mem::take(&mut is_after_gap)
                || self.header.window_column.is_some_and(|column| self.rows.field(column) == "0");
            if starts_window && rows_read > 0 {
                let note = "only its first window is read, as time passes between windows";
                self.header.notes.push(note.to_owned());
                break;
            }
            let time = match self.header.ticks_per_unit {
                Some(ticks_per_unit) => self.parse_time(ticks_per_unit, &mut origin)?,
                None => rows_read,
            };
            if time < now {
                return Err(self.rows.at_line("time goes back"));
            }
            now = time;
            for (&column, last_value) in signals.iter().zip(&mut last_values) {
                let value = self.parse_value(column)?;
                if value != *last_value {
                    *last_value = value;
                    if listener(now, column, value).is_break() {
                        return Ok(now);
                    }
                }
            }
            rows_read += 1;
            self.rows.advance()?;
        }
        Ok(now)
    }
}
