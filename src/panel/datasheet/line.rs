//! A line of a datasheet, divided into cells. A PDF's pages and plain text are both brought into this form.

use super::page::{PageBox, Word};
use super::quote::{Quote, RowPlace};
use super::tokens::Tokens;
use std::ops::Range;

/// Words that stand together on a line: one line of a table's cell, or of a paragraph.
#[derive(Debug, Clone)]
pub struct Cell {
    pub words: Vec<Word>,
    pub text: String,
    pub tokens: Tokens,
    pub bounds: PageBox,
    /// From the border on its left to the one on its right, if the table has such borders.
    pub column: Option<Range<f32>>,
    /// From the border above it to the one below it. A merged cell reaches over several rows.
    pub row: Option<Range<f32>>,
}

impl Cell {
    /// A cell without borders. `words` go from left to right, and there is at least one.
    pub fn new(words: Vec<Word>) -> Self {
        let text = words.iter().map(|word| word.text.as_str()).collect::<Vec<_>>().join(" ");
        let tallest = words.iter().map(|word| word.bounds).max_by(|a, b| a.height().total_cmp(&b.height()));
        let bounds = PageBox {
            left: words.first().map_or(0.0, |word| word.bounds.left),
            right: words.last().map_or(0.0, |word| word.bounds.right),
            ..tallest.unwrap_or_default()
        };
        Self { tokens: Tokens::new(&text), words, text, bounds, column: None, row: None }
    }

    /// The position by which cells are put in order, so that the lines of one cell stay together.
    pub fn left_border(&self) -> f32 {
        self.column.as_ref().map_or(self.bounds.left, |column| column.start)
    }

    pub fn has_all_borders(&self) -> bool {
        self.row.is_some() && self.column.is_some()
    }

    /// Whether both lie within the same borders.
    pub fn shares_borders_with(&self, other: &Self) -> bool {
        self.row.is_some() && self.row == other.row && self.column == other.column
    }
}

/// The cells that are at one height, from left to right.
#[derive(Debug, Clone)]
pub struct Line {
    pub place: RowPlace,
    /// The height of its middle on the page. In a text, it is the line's number.
    pub y: f32,
    pub cells: Vec<Cell>,
    pub tokens: Tokens,
}

impl Line {
    pub fn new(place: RowPlace, y: f32, cells: Vec<Cell>) -> Self {
        let tokens = cells.iter().map(|cell| cell.tokens.as_str()).collect();
        Self { place, y, cells, tokens }
    }

    /// The size of its largest text.
    pub fn font_size(&self) -> f32 {
        self.cells.iter().map(|cell| cell.bounds.height()).fold(0.0, f32::max)
    }

    pub fn quote(&self) -> Quote {
        Quote::new(
            self.place,
            &self.cells.iter().map(|cell| cell.text.as_str()).collect::<Vec<_>>().join(" "),
        )
    }

    pub fn words(&self) -> impl Iterator<Item = (&Cell, &Word)> + Clone {
        self.cells.iter().flat_map(|cell| cell.words.iter().map(move |word| (cell, word)))
    }
}
