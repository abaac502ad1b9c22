//! CSV: Vivado's ILA, with a row for each sample, and Saleae's Logic, with a row for each change.

use super::dump::{Dump, Instrument, Listener, Value, Wire, seconds_in};
use csv::{ByteRecord, ReaderBuilder};
use std::fs::File;
use std::io::{Read, Seek, Take};

const ROW_BYTES: u64 = 1 << 20;
/// The columns of an ILA that come before its probes.
const ILA_COLUMNS: [&str; 2] = ["sample in buffer", "sample in window"];
const TICK_SECONDS: f64 = 1e-12;

/// What the first column counts.
#[derive(Debug, Clone, Copy, PartialEq)]
enum Count {
    IlaSamples,
    /// An analyser's samples, whose rate the file does not give.
    Samples,
    /// Times, in a unit of so many seconds.
    Time(f64),
}

/// The first column's meaning, and the delimiter.
fn read_head(head: &[u8]) -> Option<(Count, u8)> {
    let text = String::from_utf8_lossy(head).to_lowercase();
    let header = text.trim_start_matches(['\u{feff}', '\r', '\n']).split(['\r', '\n']).next()?;
    let end = header.find([',', ';', '\t'])?;
    let count = match header[..end].trim_matches(['"', ' ']) {
        first if first == ILA_COLUMNS[0] => Count::IlaSamples,
        "sample" => Count::Samples,
        first => {
            Count::Time(seconds_in(first.strip_prefix("time")?.trim_matches([' ', '[', ']', '(', ')']))?)
        }
    };
    Some((count, header.as_bytes()[end]))
}

pub fn is_table(head: &[u8]) -> bool {
    read_head(head).is_some()
}

pub struct Table {
    reader: csv::Reader<Take<File>>,
    row: ByteRecord,
    count: Count,
    /// A wire for each column after the first. Its signal is its column.
    wires: Vec<Wire>,
    /// Of each column, where an ILA has written them.
    radixes: Vec<String>,
    remarks: Vec<String>,
}

impl Table {
    pub fn open(mut file: File) -> Result<Self, String> {
        let mut head = Vec::new();
        file.by_ref()
            .take(256)
            .read_to_end(&mut head)
            .and_then(|_| file.rewind())
            .map_err(|error| error.to_string())?;
        let (count, delimiter) = read_head(&head).ok_or(
            "not as an ILA or Logic exports it: line 1 must start with `Sample in Buffer` or `Time [s]`",
        )?;
        let mut builder = ReaderBuilder::new();
        let reader = builder.has_headers(false).flexible(true).delimiter(delimiter).from_reader(file.take(0));
        let (wires, radixes, remarks) = Default::default();
        let mut table = Self { reader, row: ByteRecord::new(), count, wires, radixes, remarks };
        table.next_row()?;
        let wire = |column| Wire::new(&[], &table.field(column), None, column);
        table.wires = (1..table.row.len()).map(wire).collect();
        Ok(table)
    }

    fn field(&self, column: usize) -> std::borrow::Cow<'_, str> {
        String::from_utf8_lossy(self.row[column].trim_ascii())
    }

    /// False at the end. Blank rows are passed over.
    fn next_row(&mut self) -> Result<bool, String> {
        loop {
            self.reader.get_mut().set_limit(ROW_BYTES);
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

    fn misread(&self, column: usize, wanted: &str) -> String {
        self.at_line(&format!("`{:.40}` is no {wanted}", self.field(column)))
    }

    /// In ticks from `origin`, which the first row sets.
    fn time(&self, origin: &mut Option<f64>) -> Result<u64, String> {
        let (text, scale) =
            (self.field(0), if let Count::Time(unit) = self.count { unit / TICK_SECONDS } else { 1.0 });
        // A spreadsheet that parts its columns by semicolons writes decimal commas.
        let time = text.parse::<f64>().or_else(|_| text.replace(',', ".").parse()).ok();
        let time = time
            .filter(|time| time.is_finite())
            .ok_or_else(|| self.misread(0, "number; export times in seconds"))?;
        let ticks = ((time - *origin.get_or_insert(time)) * scale).round();
        if (0.0..1e19).contains(&ticks) {
            Ok(ticks as u64)
        } else {
            Err(self.misread(0, "time after the first row's"))
        }
    }

    fn value(&self, column: usize) -> Result<Value, String> {
        let (text, width) = (self.field(column), self.wires[column - 1].width);
        let radix = match self.radixes.get(column).map(String::as_str) {
            _ if self.count != Count::IlaSamples && width == 1 => {
                return text.parse().map(Value::from_volts).map_err(|_| self.misread(column, "level"));
            }
            Some("binary") => 2,
            Some("octal") => 8,
            Some("unsigned" | "signed") => 10,
            None if text.len() == width => 2,
            Some("hex") | None => 16,
            Some(other) => return Err(format!("a probe's radix is {other:.20}; export it in hex")),
        };
        if !text.is_empty() && text.trim_matches(['x', 'X', 'z', 'Z', 'u', 'U']).is_empty() {
            return Ok(Value::UNKNOWN);
        }
        let digits = text.trim_start_matches('-').trim_start_matches("0x");
        let number = digits.chars().try_fold(0u64, |number, digit| {
            Some(number.wrapping_mul(radix.into()).wrapping_add(digit.to_digit(radix)?.into()))
        });
        let number = number.filter(|number| !digits.is_empty() && (width >= 64 || number >> width == 0));
        let number =
            number.ok_or_else(|| self.misread(column, &format!("{width}-bit value in radix {radix}")))?;
        Ok(Value::of(if text.starts_with('-') { number.wrapping_neg() } else { number }))
    }
}

impl Dump for Table {
    fn wires(&self) -> &[Wire] {
        &self.wires
    }

    fn tick_seconds(&self) -> Option<f64> {
        matches!(self.count, Count::Time(_)).then_some(TICK_SECONDS)
    }

    fn instrument(&self) -> Instrument {
        if self.count == Count::IlaSamples { Instrument::Ila } else { Instrument::Analyser }
    }

    fn remarks(&self) -> Vec<String> {
        self.remarks.clone()
    }

    fn play(&mut self, signals: &[usize], listener: Listener) -> Result<u64, String> {
        let has_windows =
            self.wires.first().is_some_and(|wire| wire.name.eq_ignore_ascii_case(ILA_COLUMNS[1]));
        let (mut origin, mut now, mut values) = (None, 0, vec![Value::UNKNOWN; signals.len()]);
        while self.next_row()? {
            let (columns, wanted) = (self.row.len(), self.wires.len() + 1);
            if columns != wanted {
                let reason =
                    self.at_line(&format!("a row of {columns} columns, where the header has {wanted}"));
                // An export that was stopped leaves half a row; all before it is sound.
                return if columns > wanted || self.next_row()? { Err(reason) } else { Ok(now) };
            } else if origin.is_none() && self.field(0).to_lowercase().starts_with("radix") {
                self.radixes = (0..columns).map(|column| self.field(column).to_lowercase()).collect();
                continue;
            } else if origin.is_none() && self.count == Count::IlaSamples && self.radixes.is_empty() {
                self.remarks.push(
                    "it names no radix, so a bus is read as hex unless it has a digit for each bit"
                        .to_owned(),
                );
            } else if origin.is_some() && has_windows && self.field(1) == "0" {
                self.remarks.push("only its first window is read, as time passes between windows".to_owned());
                break;
            }
            match self.time(&mut origin)? {
                time if time < now => return Err(self.at_line("time goes back")),
                time => now = time,
            }
            for (&column, held) in signals.iter().zip(&mut values) {
                let value = self.value(column)?;
                if std::mem::replace(held, value) != value && listener(now, column, value).is_break() {
                    return Ok(now);
                }
            }
        }
        Ok(now)
    }
}
