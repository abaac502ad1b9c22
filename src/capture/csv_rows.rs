//! Reads the rows of a CSV capture one at a time, so that memory does not grow with the file.

use csv::{ByteRecord, ReaderBuilder};
use std::borrow::Cow;
use std::fs::File;
use std::io::{Read, Take};

const MAX_ROW_BYTES: u64 = 1 << 20;

/// A position in a CSV file, with the fields of the row that was read last.
pub struct CsvRows {
    /// The `Take` limits the length of one row.
    reader: csv::Reader<Take<File>>,
    row: ByteRecord,
    /// The number of fields in `row`, without the empty ones at its end. SignalTap ends each row with a comma.
    columns: usize,
}

impl CsvRows {
    pub fn new(file: File, delimiter: u8) -> Self {
        let mut builder = ReaderBuilder::new();
        let reader = builder.has_headers(false).flexible(true).delimiter(delimiter).from_reader(file.take(0));
        Self { reader, row: ByteRecord::new(), columns: 0 }
    }

    /// Moves to the next row that is not blank. Returns false at the end of the file.
    pub fn advance(&mut self) -> Result<bool, String> {
        loop {
            self.reader.get_mut().set_limit(MAX_ROW_BYTES);
            let found = self.reader.read_byte_record(&mut self.row).map_err(|error| error.to_string())?;
            if self.reader.get_ref().limit() == 0 {
                return Err(self.at_line("a row of over a megabyte"));
            }
            let last = (0..self.row.len()).rfind(|&column| !self.row[column].trim_ascii().is_empty());
            self.columns = last.map_or(0, |last| last + 1);
            if !found || self.columns > 0 {
                return Ok(found);
            }
        }
    }

    /// The number of columns in the current row. It is 0 at the end of the file.
    pub fn columns(&self) -> usize {
        self.columns
    }

    /// The text in one column of the current row. It is empty if the row has no such column.
    pub fn field(&self, column: usize) -> Cow<'_, str> {
        String::from_utf8_lossy(self.row.get(column).unwrap_or_default().trim_ascii())
    }

    pub fn fields(&self) -> Vec<String> {
        (0..self.columns).map(|column| self.field(column).into_owned()).collect()
    }

    /// An error message that starts with the line number of the current row.
    pub fn at_line(&self, reason: &str) -> String {
        format!("line {}: {reason}", self.row.position().map_or(1, csv::Position::line))
    }

    /// An error message that says that a field of the current row is not what was `expected`.
    pub fn field_error(&self, column: usize, expected: &str) -> String {
        self.at_line(&format!("`{:.40}` is not {expected}", self.field(column)))
    }
}
