//! CSV: Vivado's ILA, with a row for each sample, and Saleae's Logic, with a row for each change.

use super::waveform_reader::{
    CaptureInstrument, ChangeListener, LogicValue, WaveformReader, WireDeclaration, unit_in_seconds,
};
use csv::{ByteRecord, ReaderBuilder};
use std::fs::File;
use std::io::{Read, Seek, Take};

const MAX_ROW_BYTES: u64 = 1 << 20;
/// The columns of an ILA that come before its probes.
const ILA_COLUMNS: [&str; 2] = ["sample in buffer", "sample in window"];
const TICK_SECONDS: f64 = 1e-12;

/// What the first column counts.
#[derive(Debug, Clone, Copy, PartialEq)]
enum FirstColumn {
    IlaSamples,
    /// An analyser's samples, whose rate the file does not give.
    Samples,
    /// Times, in a unit of so many seconds.
    Time(f64),
}

/// The first column's meaning, and the delimiter.
fn parse_header(head: &[u8]) -> Option<(FirstColumn, u8)> {
    let text = String::from_utf8_lossy(head).to_lowercase();
    let header = text.trim_start_matches(['\u{feff}', '\r', '\n']).split(['\r', '\n']).next()?;
    let end = header.find([',', ';', '\t'])?;
    let count = match header[..end].trim_matches(['"', ' ']) {
        first if first == ILA_COLUMNS[0] => FirstColumn::IlaSamples,
        "sample" => FirstColumn::Samples,
        first => FirstColumn::Time(unit_in_seconds(
            first.strip_prefix("time")?.trim_matches([' ', '[', ']', '(', ')']),
        )?),
    };
    Some((count, header.as_bytes()[end]))
}

pub fn is_capture_csv(head: &[u8]) -> bool {
    parse_header(head).is_some()
}

pub struct CsvCaptureReader {
    reader: csv::Reader<Take<File>>,
    row: ByteRecord,
    first_column: FirstColumn,
    /// A wire for each column after the first. Its signal is its column.
    wires: Vec<WireDeclaration>,
    /// Of each column, where an ILA has written them.
    radixes: Vec<String>,
    notes: Vec<String>,
}

impl CsvCaptureReader {
    pub fn open(mut file: File) -> Result<Self, String> {
        let mut head = Vec::new();
        file.by_ref()
            .take(256)
            .read_to_end(&mut head)
            .and_then(|_| file.rewind())
            .map_err(|error| error.to_string())?;
        let (first_column, delimiter) = parse_header(&head).ok_or(
            "not as an ILA or Logic exports it: line 1 must start with `Sample in Buffer` or `Time [s]`",
        )?;
        let mut builder = ReaderBuilder::new();
        let reader = builder.has_headers(false).flexible(true).delimiter(delimiter).from_reader(file.take(0));
        let (wires, radixes, notes) = Default::default();
        let mut table = Self { reader, row: ByteRecord::new(), first_column, wires, radixes, notes };
        table.next_row()?;
        let wire = |column| WireDeclaration::new(&[], &table.field(column), None, column);
        table.wires = (1..table.row.len()).map(wire).collect();
        Ok(table)
    }

    fn field(&self, column: usize) -> std::borrow::Cow<'_, str> {
        String::from_utf8_lossy(self.row[column].trim_ascii())
    }

    /// False at the end. Blank rows are passed over.
    fn next_row(&mut self) -> Result<bool, String> {
        loop {
            self.reader.get_mut().set_limit(MAX_ROW_BYTES);
            let found = self.reader.read_byte_record(&mut self.row).map_err(|error| error.to_string())?;
            if self.reader.get_ref().limit() == 0 {
                return Err(self.at_line("a row of over a megabyte"));
            } else if !found || !self.row.as_slice().trim_ascii().is_empty() {
                return Ok(found);
            }
        }
    }

    fn at_line(&self, reason: &str) -> String {
        format!("line {}: {reason}", self.row.position().map_or(1, csv::Position::line))
    }

    fn field_error(&self, column: usize, expected: &str) -> String {
        self.at_line(&format!("`{:.40}` is no {expected}", self.field(column)))
    }

    /// In ticks from `origin`, which the first row sets.
    fn parse_time(&self, origin: &mut Option<f64>) -> Result<u64, String> {
        let (text, scale) = (
            self.field(0),
            if let FirstColumn::Time(unit) = self.first_column { unit / TICK_SECONDS } else { 1.0 },
        );
        // A spreadsheet that parts its columns by semicolons writes decimal commas.
        let time = text.parse::<f64>().or_else(|_| text.replace(',', ".").parse()).ok();
        let time = time
            .filter(|time| time.is_finite())
            .ok_or_else(|| self.field_error(0, "number; export times in seconds"))?;
        let ticks = ((time - *origin.get_or_insert(time)) * scale).round();
        if (0.0..1e19).contains(&ticks) {
            Ok(ticks as u64)
        } else {
            Err(self.field_error(0, "time after the first row's"))
        }
    }

    fn parse_value(&self, column: usize) -> Result<LogicValue, String> {
        let (text, width) = (self.field(column), self.wires[column - 1].width);
        let radix = match self.radixes.get(column).map(String::as_str) {
            _ if self.first_column != FirstColumn::IlaSamples && width == 1 => {
                return text
                    .parse()
                    .map(LogicValue::from_volts)
                    .map_err(|_| self.field_error(column, "level"));
            }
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
        let number = digits.chars().try_fold(0u64, |number, digit| {
            Some(number.wrapping_mul(radix.into()).wrapping_add(digit.to_digit(radix)?.into()))
        });
        let number = number.filter(|number| !digits.is_empty() && (width >= 64 || number >> width == 0));
        let number =
            number.ok_or_else(|| self.field_error(column, &format!("{width}-bit value in radix {radix}")))?;
        Ok(LogicValue::from_bits(if text.starts_with('-') { number.wrapping_neg() } else { number }))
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
        if self.first_column == FirstColumn::IlaSamples {
            CaptureInstrument::Ila
        } else {
            CaptureInstrument::LogicAnalyzer
        }
    }

    fn notes(&self) -> Vec<String> {
        self.notes.clone()
    }

    fn play(&mut self, signals: &[usize], listener: ChangeListener) -> Result<u64, String> {
        let has_windows =
            self.wires.first().is_some_and(|wire| wire.name.eq_ignore_ascii_case(ILA_COLUMNS[1]));
        let (mut origin, mut now, mut values) = (None, 0, vec![LogicValue::UNKNOWN; signals.len()]);
        while self.next_row()? {
            let (columns, expected) = (self.row.len(), self.wires.len() + 1);
            if columns != expected {
                let reason =
                    self.at_line(&format!("a row of {columns} columns, where the header has {expected}"));
                // An export that was stopped leaves half a row; all before it is sound.
                return if columns > expected || self.next_row()? { Err(reason) } else { Ok(now) };
            } else if origin.is_none() && self.field(0).to_lowercase().starts_with("radix") {
                self.radixes = (0..columns).map(|column| self.field(column).to_lowercase()).collect();
                continue;
            } else if origin.is_none()
                && self.first_column == FirstColumn::IlaSamples
                && self.radixes.is_empty()
            {
                self.notes.push(
                    "it names no radix, so a bus is read as hex unless it has a digit for each bit"
                        .to_owned(),
                );
            } else if origin.is_some() && has_windows && self.field(1) == "0" {
                self.notes.push("only its first window is read, as time passes between windows".to_owned());
                break;
            }
            match self.parse_time(&mut origin)? {
                time if time < now => return Err(self.at_line("time goes back")),
                time => now = time,
            }
            for (&column, last_value) in signals.iter().zip(&mut values) {
                let value = self.parse_value(column)?;
                if std::mem::replace(last_value, value) != value && listener(now, column, value).is_break() {
                    return Ok(now);
                }
            }
        }
        Ok(now)
    }
}
