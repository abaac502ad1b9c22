//! Names a row of a datasheet to the user, by its place and its text.

use crate::support::text::one_line;
use std::fmt;

/// The most characters of a row that are quoted.
const MAX_QUOTE_LENGTH: usize = 100;

/// Where in a datasheet something stands. Both kinds count from 1.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum RowPlace {
    Page(usize),
    Line(usize),
}

impl RowPlace {
    /// The page of a PDF. All of a text counts as its first page.
    pub fn page(self) -> usize {
        match self {
            Self::Page(number) => number,
            Self::Line(_) => 1,
        }
    }
}

impl fmt::Display for RowPlace {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Page(number) => write!(formatter, "page {number}"),
            Self::Line(number) => write!(formatter, "line {number}"),
        }
    }
}

/// A row of a datasheet, as it is shown to the user.
#[derive(Debug, Clone, PartialEq)]
pub struct Quote {
    pub place: RowPlace,
    text: String,
}

impl Quote {
    pub fn new(place: RowPlace, text: &str) -> Self {
        let text = one_line(text).split_whitespace().collect::<Vec<_>>().join(" ");
        match text.char_indices().nth(MAX_QUOTE_LENGTH) {
            Some((end, _)) => Self { place, text: format!("{}...", &text[..end]) },
            None => Self { place, text },
        }
    }

    /// This row and a second one that belongs with it.
    pub fn and(&self, other: &Self) -> Self {
        Self { place: self.place, text: format!("{}; {}", self.text, other.text) }
    }
}

impl fmt::Display for Quote {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "{}: \"{}\"", self.place, self.text)
    }
}
