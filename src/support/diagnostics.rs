//! Notes for the user: things that they should know, but that stop nothing.

use crate::support::text::one_line;
use std::collections::HashSet;
use std::fmt::Display;
use std::path::Path;
use std::sync::{Arc, Mutex};

/// Passes notes on to a listener, such as the terminal, and drops repeated ones. Clones share that memory.
#[derive(Clone)]
pub struct Diagnostics {
    seen: Arc<Mutex<HashSet<String>>>,
    listener: Arc<dyn Fn(&str) + Send + Sync>,
}

impl Diagnostics {
    pub fn new(listener: impl Fn(&str) + Send + Sync + 'static) -> Self {
        Self { seen: Arc::default(), listener: Arc::new(listener) }
    }

    /// A note that starts with the name of the file that it concerns.
    pub fn note_about(&self, file: &Path, note: impl Display) {
        self.note(format!("{}: {note}", file.display()));
    }

    pub fn note(&self, note: impl AsRef<str>) {
        let note = one_line(note.as_ref());
        let is_new = self.seen.lock().is_ok_and(|mut seen| seen.insert(note.clone()));
        if is_new {
            (self.listener)(&note);
        }
    }
}
