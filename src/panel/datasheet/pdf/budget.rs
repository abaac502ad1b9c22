//! Counts the work that a PDF causes, so that a small file cannot ask for much time or memory.

use crate::support::limits::MAX_PDF_DECODED_BYTES;
use std::cell::Cell;

/// How many more bytes can be decoded or parsed. Other work is counted as the bytes that take as long to parse.
pub struct Budget(Cell<usize>);

impl Budget {
    pub fn new() -> Self {
        Self(Cell::new(MAX_PDF_DECODED_BYTES))
    }

    pub fn bytes_left(&self) -> usize {
        self.0.get()
    }

    /// After this has failed once, it always fails. A caller that ignores the error cannot continue for long.
    pub fn spend(&self, bytes: usize) -> Result<(), String> {
        self.0.set(self.0.get().saturating_sub(bytes));
        if self.0.get() == 0 { Err(self.exhaust()) } else { Ok(()) }
    }

    /// Spends all that is left, and returns the message that refuses the file.
    pub fn exhaust(&self) -> String {
        self.0.set(0);
        format!("the PDF's content expands to more than the limit of {} MiB", MAX_PDF_DECODED_BYTES >> 20)
    }
}

/// The message that refuses a damaged file.
pub fn damaged(reason: &str) -> String {
    format!("the PDF is damaged: {reason}")
}
