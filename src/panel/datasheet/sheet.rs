//! A datasheet after its layout is understood: its lines, its tables and its labelled rows.

use super::field::{Field, find_fields};
use super::labels::{FieldKind, OPTICAL_TABLE, Phrases};
use super::line::Line;
use super::quote::RowPlace;
use super::table::{Table, TableRow, find_tables};
use std::collections::HashSet;

/// A sheet's cover, contents and general description are on at least this many pages, or lines of a text.
const FIRST_PAGES: usize = 7;
const FIRST_LINES: usize = 250;
/// A line with more cells than this is part of a drawing or of a chart of bits.
const MAX_CELLS_IN_LINE: usize = 24;

/// All that was found in a datasheet, before any of it is believed.
pub struct Datasheet {
    pub lines: Vec<Line>,
    pub tables: Vec<Table>,
    fields: Vec<Field>,
    /// The last page of the cover, the contents and the general description.
    last_general_page: usize,
}

impl Datasheet {
    pub fn new(mut lines: Vec<Line>) -> Self {
        lines.retain(|line| line.cells.len() <= MAX_CELLS_IN_LINE);
        let tables = find_tables(&lines);
        let value_lines: HashSet<usize> =
            tables.iter().flat_map(|table| &table.value_lines).copied().collect();
        let fields = find_fields(&lines, |at| value_lines.contains(&at));
        let resolution = fields.iter().find(|field| field.kind == FieldKind::Resolution);
        let last_general_page = resolution.map_or(0, |field| field.quote.place.page() + 1).max(FIRST_PAGES);
        Self { lines, tables, fields, last_general_page }
    }

    pub fn fields(&self, kind: FieldKind) -> impl Iterator<Item = &Field> {
        self.fields.iter().filter(move |field| field.kind == kind)
    }

    /// The fields of the general description. Later rows with the same labels are about tests or a touch panel.
    pub fn general_fields(&self, kind: FieldKind) -> impl Iterator<Item = &Field> {
        self.fields(kind).filter(|field| self.is_on_first_pages(field.quote.place))
    }

    pub fn optical_tables(&self) -> impl Iterator<Item = &Table> {
        self.tables.iter().filter(|table| table.tokens.has_any(OPTICAL_TABLE))
    }

    pub fn optical_rows(&self) -> impl Iterator<Item = &TableRow> {
        self.optical_tables().flat_map(|table| &table.rows)
    }

    fn is_on_first_pages(&self, place: RowPlace) -> bool {
        match place {
            RowPlace::Page(number) => number <= self.last_general_page,
            RowPlace::Line(number) => number <= FIRST_LINES,
        }
    }

    pub fn first_pages(&self) -> impl Iterator<Item = &Line> {
        self.lines.iter().take_while(|line| self.is_on_first_pages(line.place))
    }

    /// The first line that has one of the phrases.
    pub fn mentions(&self, phrases: Phrases) -> Option<&Line> {
        self.lines.iter().find(|line| line.tokens.has_any(phrases))
    }
}
