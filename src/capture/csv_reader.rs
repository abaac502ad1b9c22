//! Reads recorded signals from CSV files. Vivado's ILA (integrated logic analyser) writes a row for each
//! sample, and Saleae's Logic writes a row for each change. The first column is the sample number or the
//! time, and each other column is a wire.

use super::waveform_reader::{
    CaptureInstrument, ChangeListener, LogicValue, WaveformReader, WireDeclaration, unit_in_seconds,
};
use csv::{ByteRecord, ReaderBuilder};
use std::fs::File;
use std::io::{Read, Seek, Take};

const MAX_ROW_BYTES: u64 = 1 << 20;
/// The title of an ILA's first column.
const ILA_SAMPLE_COLUMN: &str = "sample in buffer";
/// The title of an ILA's second column, which starts again from 0 in each capture window.
const ILA_WINDOW_COLUMN: &str = "sample in window";
/// Times are converted to ticks of this length.
const TICK_SECONDS: f64 = 1e-12;

/// What the first column of a CSV capture holds.
#[derive(Debug, Clone, Copy, PartialEq)]
enum FirstColumn {
    /// The numbers of an ILA's samples.
    IlaSamples,
    /// The numbers of a logic analyser's samples, whose rate the file does not give.
    Samples,
    /// Times, in a unit of this many seconds.
    Time(f64),
}

/// Finds the meaning of the first column, and the delimiter, in the first bytes of a file.
fn parse_header(head: &[u8]) -> Option<(FirstColumn, u8)> {
    let text = String::from_utf8_lossy(head).to_lowercase();
    let header = text.trim_start_matches(['\u{feff}', '\r', '\n']).split(['\r', '\n']).next()?;
    let title_end = header.find([',', ';', '\t'])?;
    let first_column = match header[..title_end].trim_matches(['"', ' ']) {
        ILA_SAMPLE_COLUMN => FirstColumn::IlaSamples,
        "sample" => FirstColumn::Samples,
        title => {
            let unit = title.strip_prefix("time")?.trim_matches([' ', '[', ']', '(', ')']);
            FirstColumn::Time(unit_in_seconds(unit)?)
        }
    };
    Some((first_column, header.as_bytes()[title_end]))
}

/// Whether `head`, the first bytes of a file, starts like the CSV of an ILA or of Logic.
pub fn is_capture_csv(head: &[u8]) -> bool {
    parse_header(head).is_some()
}

/// An open CSV capture from an ILA or a logic analyser.
pub struct CsvCaptureReader {
    /// The `Take` limits the length of one row.
    reader: csv::Reader<Take<File>>,
    /// The row that was read last.
    row: ByteRecord,
    first_column: FirstColumn,
    /// A wire for each column after the first. Its signal number is the index of its column.
    wires: Vec<WireDeclaration>,
    /// The radix of each column, such as `hex`. It is empty unless the file has an ILA's `Radix` row.
    radixes: Vec<String>,
    notes: Vec<String>,
}

impl CsvCaptureReader {
    pub fn open(mut file: File) -> Result<Self, String> {
        let mut head = Vec::new();
        file.by_ref().take(256).read_to_end(&mut head).map_err(|error| error.to_string())?;
        file.rewind().map_err(|error| error.to_string())?;
        let (first_column, delimiter) = parse_header(&head).ok_or(
            "not as an ILA or Logic exports it: line 1 must start with `Sample in Buffer` or `Time [s]`",
        )?;
        let mut builder = ReaderBuilder::new();
        let reader = builder.has_headers(false).flexible(true).delimiter(delimiter).from_reader(file.take(0));
        let mut capture = Self {
            reader,
            row: ByteRecord::new(),
            first_column,
            wires: Vec::new(),
            radixes: Vec::new(),
            notes: Vec::new(),
        };
        capture.next_row()?;
        let wire_in = |column| WireDeclaration::new(&[], &capture.field(column), None, column);
        capture.wires = (1..capture.row.len()).map(wire_in).collect();
        Ok(capture)
    }

    /// The text in one column of the current row.
    fn field(&self, column: usize) -> std::borrow::Cow<'_, str> {
        String::from_utf8_lossy(self.row[column].trim_ascii())
    }

    /// Reads the next row that is not blank. Returns false at the end of the file.
    fn next_row(&mut self) -> Result<bool, String> {
        loop {
            self.reader.get_mut().set_limit(MAX_ROW_BYTES);
            let found = self.reader.read_byte_record(&mut self.row).map_err(|error| error.to_string())?;
            if self.reader.get_ref().limit() == 0 {
                return Err(self.at_line("a row of over a megabyte"));
            }
            if !found || !self.row.as_slice().trim_ascii().is_empty() {
                return Ok(found);
            }
        }
    }

    /// An error message that starts with the line number of the current row.
    fn at_line(&self, reason: &str) -> String {
        format!("line {}: {reason}", self.row.position().map_or(1, csv::Position::line))
    }

    /// An error message that says that a field of the current row is not what was `expected`.
    fn field_error(&self, column: usize, expected: &str) -> String {
        self.at_line(&format!("`{:.40}` is not {expected}", self.field(column)))
    }

    /// The time of the current row, in ticks after `origin`. The first call sets `origin` to its row's time.
    fn parse_time(&self, origin: &mut Option<f64>) -> Result<u64, String> {
        let text = self.field(0);
        // A spreadsheet that separates its columns with semicolons writes decimal commas.
        let time = text.parse::<f64>().or_else(|_| text.replace(',', ".").parse()).ok();
        let time = time
            .filter(|time| time.is_finite())
            .ok_or_else(|| self.field_error(0, "a number; export times in seconds"))?;
        let ticks_per_unit = match self.first_column {
            FirstColumn::Time(unit_seconds) => unit_seconds / TICK_SECONDS,
            FirstColumn::IlaSamples | FirstColumn::Samples => 1.0,
        };
        let ticks = ((time - *origin.get_or_insert(time)) * ticks_per_unit).round();
        if (0.0..1e19).contains(&ticks) {
            Ok(ticks as u64)
        } else {
            Err(self.field_error(0, "a time after the first row's"))
        }
    }

    /// The value of a wire in the current row.
    fn parse_value(&self, column: usize) -> Result<LogicValue, String> {
        let text = self.field(column);
        let width = self.wires[column - 1].width;
        // A logic analyser's channel holds 0 and 1, or volts.
        if self.first_column != FirstColumn::IlaSamples && width == 1 {
            return text.parse().map(LogicValue::from_volts).map_err(|_| self.field_error(column, "a level"));
        }
        let radix = match self.radixes.get(column).map(String::as_str) {
            Some("binary") => 2,
            Some("octal") => 8,
            Some("unsigned" | "signed") => 10,
            None if text.len() == width => 2,
            Some("hex") | None => 16,
            Some(other) => return Err(format!("a probe's radix is {other:.20}; export it in hex")),
        };
        if !text.is_empty() && text.trim_matches(['x', 'X', 'z', 'Z', 'u', 'U']).is_empty() {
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
            _ => Err(self.field_error(column, &format!("a valid {width}-bit value in radix {radix}"))),
        }
    }
}

impl WaveformReader for CsvCaptureReader {
    fn wires(&self) -> &[WireDeclaration] {
        &self.wires
    }

    fn tick_seconds(&self) -> Option<f64> {
        matches!(self.first_column, FirstColumn::Time(_)).then_some(TICK_SECONDS)
    }

    fn instrument(&self) -> CaptureInstrument {
        match self.first_column {
            FirstColumn::IlaSamples => CaptureInstrument::Ila,
            FirstColumn::Samples | FirstColumn::Time(_) => CaptureInstrument::LogicAnalyzer,
        }
    }

    fn notes(&self) -> Vec<String> {
        self.notes.clone()
    }

    fn play(&mut self, signals: &[usize], listener: ChangeListener) -> Result<u64, String> {
        let has_windows =
            self.wires.first().is_some_and(|wire| wire.name.eq_ignore_ascii_case(ILA_WINDOW_COLUMN));
        let expected = self.wires.len() + 1;
        let mut origin = None;
        let mut now = 0;
        let mut last_values = vec![LogicValue::UNKNOWN; signals.len()];
        while self.next_row()? {
            let columns = self.row.len();
            if columns != expected {
                let reason =
                    self.at_line(&format!("a row of {columns} columns, where the header has {expected}"));
                // An export that was stopped leaves a short last row. The rows before it are valid.
                let is_cut_last_row = columns < expected && !self.next_row()?;
                return if is_cut_last_row { Ok(now) } else { Err(reason) };
            }
            if origin.is_none() {
                if self.field(0).to_lowercase().starts_with("radix") {
                    self.radixes = (0..columns).map(|column| self.field(column).to_lowercase()).collect();
                    continue;
                }
                if self.first_column == FirstColumn::IlaSamples && self.radixes.is_empty() {
                    let note =
                        "it names no radix, so a bus is read as hex unless it has a digit for each bit";
                    self.notes.push(note.to_owned());
                }
            } else if has_windows && self.field(1) == "0" {
                self.notes.push("only its first window is read, as time passes between windows".to_owned());
                break;
            }
            let time = self.parse_time(&mut origin)?;
            if time < now {
                return Err(self.at_line("time goes back"));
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
        }
        Ok(now)
    }
}
