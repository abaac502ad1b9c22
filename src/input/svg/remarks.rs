//! Notes about one drawing.

use crate::support::notes::Notes;
use std::fmt::Display;
use std::path::{Path, PathBuf};

#[derive(Clone)]
pub struct Remarks {
    pub name: PathBuf,
    pub notes: Notes,
}

impl Remarks {
    pub fn new(name: &Path, notes: &Notes) -> Self {
        Self { name: name.to_owned(), notes: notes.clone() }
    }

    pub fn say(&self, remark: impl Display) {
        self.notes.say(format!("{}: {remark}", self.name.display()));
    }

    /// For something that the drawing holds or links to.
    pub fn within(&self, part: &str) -> Self {
        Self::new(Path::new(&format!("{}: {part}", self.name.display())), &self.notes)
    }
}

/// A piece of the file, cut to a length that suits a message. Its end tells most about a link.
pub fn excerpt(text: &str) -> String {
    const KEPT: usize = 60;
    let length = text.chars().count();
    if length <= 2 * KEPT {
        return text.to_owned();
    }
    text.chars().take(KEPT).chain("...".chars()).chain(text.chars().skip(length - KEPT)).collect()
}
