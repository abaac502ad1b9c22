//! Things that the user should know but that stop nothing.

use std::collections::HashSet;
use std::fmt::Display;
use std::path::Path;
use std::sync::{Arc, Mutex};

/// Passes each distinct note on once. Clones share what has been said.
#[derive(Clone)]
pub struct Diagnostics {
    seen: Arc<Mutex<HashSet<String>>>,
    listener: Arc<dyn Fn(&str) + Send + Sync>,
}

impl Diagnostics {
    pub fn new(listener: impl Fn(&str) + Send + Sync + 'static) -> Self {
        Self { seen: Arc::default(), listener: Arc::new(listener) }
    }

    pub fn note_about(&self, file: &Path, note: impl Display) {
        self.note(format!("{}: {note}", file.display()));
    }

    pub fn note(&self, note: impl AsRef<str>) {
        let note = crate::support::text::one_line(note.as_ref());
        if self.seen.lock().is_ok_and(|mut seen| seen.insert(note.clone())) {
            (self.listener)(&note);
        }
    }
}
