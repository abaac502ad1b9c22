//! Notes for the user about one SVG, such as a feature that is not drawn.

use crate::support::diagnostics::Diagnostics;
use std::fmt::Display;
use std::path::{Path, PathBuf};

/// Reports notes about one SVG, each with the name of the file in front.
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

    /// Returns diagnostics whose notes also name a part of this SVG, such as a linked image.
    pub fn for_part(&self, part: &str) -> Self {
        Self::new(Path::new(&format!("{}: {part}", self.name.display())), &self.sink)
    }
}

/// Shortens text from the file for a message. The middle is removed, because the end of a link says the most.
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
