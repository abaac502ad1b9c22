//! Notes for the user: things that they should know, but that stop nothing.

use crate::support::advice::MessagePlace;
use crate::support::error::Error;
use crate::support::message::Message;
use crate::support::text::one_line;
use std::collections::HashSet;
use std::path::Path;
use std::sync::{Arc, Mutex};

/// Passes notes on to a listener, such as the terminal, and drops repeated ones. Clones share that memory.
#[derive(Clone)]
pub struct Diagnostics {
    seen: Arc<Mutex<HashSet<String>>>,
    listener: Arc<dyn Fn(&str) + Send + Sync>,
    /// Where the listener shows the notes, which decides their wording.
    place: MessagePlace,
    /// Other diagnostics that get each note too, in their own wording.
    copy_to: Option<Arc<Diagnostics>>,
}

impl Diagnostics {
    /// The listener gets the terminal's wording.
    pub fn new(listener: impl Fn(&str) + Send + Sync + 'static) -> Self {
        Self {
            seen: Arc::default(),
            listener: Arc::new(listener),
            place: MessagePlace::Terminal,
            copy_to: None,
        }
    }

    /// The listener gets the window's wording.
    pub fn for_window(listener: impl Fn(&str) + Send + Sync + 'static) -> Self {
        Self { place: MessagePlace::Window, ..Self::new(listener) }
    }

    /// Returns diagnostics whose notes go both to these diagnostics and, in the window's wording, to `listener`.
    pub fn also_to_window(&self, listener: impl Fn(&str) + Send + Sync + 'static) -> Self {
        Self { copy_to: Some(Arc::new(self.clone())), ..Self::for_window(listener) }
    }

    /// A note that starts with the name of the file that it concerns.
    pub fn note_about(&self, file: &Path, note: impl Into<Message>) {
        self.note(Message::from(file.display()).then(": ").then(note));
    }

    /// A note about an error that does not end the work.
    pub fn note_error(&self, error: &Error) {
        self.note(error.message());
    }

    pub fn note(&self, note: impl Into<Message>) {
        let note: Message = note.into();
        let line = one_line(&note.wording(self.place));
        if let Some(other) = &self.copy_to {
            other.note(note);
        }
        let is_new = self.seen.lock().is_ok_and(|mut seen| seen.insert(line.clone()));
        if is_new {
            (self.listener)(&line);
        }
    }
}
