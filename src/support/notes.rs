//! Things that the user should know but that stop nothing.

use std::collections::HashSet;
use std::fmt::Display;
use std::path::Path;
use std::sync::{Arc, Mutex};

/// Passes each distinct note on once. Clones share what has been said.
#[derive(Clone)]
pub struct Notes {
    said: Arc<Mutex<HashSet<String>>>,
    listener: Arc<dyn Fn(&str) + Send + Sync>,
}

impl Notes {
    pub fn new(listener: impl Fn(&str) + Send + Sync + 'static) -> Self {
        Self { said: Arc::default(), listener: Arc::new(listener) }
    }

    pub fn about(&self, file: &Path, note: impl Display) {
        self.say(format!("{}: {note}", file.display()));
    }

    pub fn say(&self, note: impl AsRef<str>) {
        let note = crate::support::text::one_line(note.as_ref());
        if self.said.lock().is_ok_and(|mut said| said.insert(note.clone())) {
            (self.listener)(&note);
        }
    }
}
