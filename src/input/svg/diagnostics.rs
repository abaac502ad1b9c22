//! Notes about one drawing.

use crate::support::diagnostics::Diagnostics;
use std::fmt::Display;
use std::path::{Path, PathBuf};

#[derive(Clone)]
pub struct SvgDiagnostics {
    pub name: PathBuf,
    pub sink: Diagnostics,
}

impl SvgDiagnostics {
    pub fn new(name: &Path, sink: &Diagnostics) -> Self {
        Self { name: name.to_owned(), sink: sink.clone() }
    }

    pub fn note(&self, message: impl Display) {
        self.sink.note(format!("{}: {message}", self.name.display()));
    }

    /// For something that the drawing holds or links to.
    pub fn for_part(&self, part: &str) -> Self {
        Self::new(Path::new(&format!("{}: {part}", self.name.display())), &self.sink)
    }
}

/// A piece of the file, cut to a length that suits a message. Its end tells most about a link.
pub fn excerpt(text: &str) -> String {
    const KEPT_CHARACTERS: usize = 60;
    let length = text.chars().count();
    if length <= 2 * KEPT_CHARACTERS {
        return text.to_owned();
    }
    text.chars()
        .take(KEPT_CHARACTERS)
        .chain("...".chars())
        .chain(text.chars().skip(length - KEPT_CHARACTERS))
        .collect()
}
