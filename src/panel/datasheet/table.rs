//! Finds the tables that have Min, Typ and Max columns, and gives each row of values its label.

use super::columns::{Header, LineValues};
use super::line::{Cell, Line};
use super::quote::{Quote, RowPlace};
use super::tokens::{Tokens, number};
use crate::panel::MinTypMax;
use std::ops::Range;

/// A table ends after this many lines without values. A page's footer and the next one's header fit in that.
const MAX_LINES_WITHOUT_VALUES: usize = 9;
/// The labels of a row are looked for this many lines above and below it.
const MAX_LABEL_DISTANCE: usize = 16;
/// A merged cell with more lines than this holds the labels of many rows, which have no borders between them.
const MAX_LINES_IN_MERGED_CELL: usize = 4;

/// No real table has more lines than this, or a row that is crossed by more lines of merged cells.
const MAX_LINES: usize = 250;
const MAX_SHARED_LINES: usize = 60;

/// A row of values.
#[derive(Debug, Clone)]
pub struct TableRow {
    pub quote: Quote,
    /// What stands left of the values in this row alone: its name, symbol and conditions.
    pub label: Tokens,
    /// The labels that it shares with other rows, such as "Viewing angle".
    pub group: Tokens,
    /// What stands right of the values: the unit and remarks.
    pub remarks: Tokens,
    pub values: MinTypMax,
}

impl TableRow {
    /// Whether a condition such as `θ = 60` fixes the eye away from the axes or from the panel's normal.
    pub fn is_measured_from_side(&self) -> bool {
        let conditions: Tokens = [self.label.as_str(), self.group.as_str()].into_iter().collect();
        let words = conditions.to_vec();
        (1..words.len()).any(|at| {
            let is_oblique = number(words[at]).is_some_and(|degrees| (30.0..90.0).contains(&degrees));
            let has_other_unit =
                words.get(at + 1).is_some_and(|unit| ["ma", "hz", "mhz", "%", "c"].contains(unit));
            words[at - 1] == "=" && is_oblique && !has_other_unit
        })
    }

    /// The label, the group and the remarks together.
    pub fn all_tokens(&self) -> Tokens {
        [self.label.as_str(), self.group.as_str(), self.remarks.as_str()].into_iter().collect()
    }
}

/// The rows under one header.
#[derive(Debug, Default)]
pub struct Table {
    pub rows: Vec<TableRow>,
    /// All of its text.
    pub tokens: Tokens,
    /// The indices of the lines that hold its values.
    pub value_lines: Vec<usize>,
}

/// The tables in a datasheet's lines.
pub fn find_tables(lines: &[Line]) -> Vec<Table> {
    let mut headers: Vec<(usize, Header)> =
        lines.iter().enumerate().filter_map(|(at, line)| Some((at, Header::find(line)?))).collect();
    // A translation of the header may follow it.
    headers.dedup_by(|(next, _), (first, _)| {
        *next <= *first + 2
            && !lines[*next].cells.iter().any(|cell| cell.text.contains(|c: char| c.is_ascii_alphabetic()))
    });
    let mut tables = Vec::new();
    for (index, (header_line, header)) in headers.iter().enumerate() {
        let start = header_line + 1;
        let end = headers.get(index + 1).map_or(lines.len(), |(next, _)| *next);
        let mut values: Vec<Option<LineValues>> = Vec::new();
        let mut lines_without_values = 0;
        for line in lines[start..end].iter().take(MAX_LINES) {
            if lines_without_values > MAX_LINES_WITHOUT_VALUES || (!values.is_empty() && ends_table(line)) {
                break;
            }
            let found = header.read(line);
            let is_blank_row =
                line.place == lines[*header_line].place && line.cells.iter().all(Cell::has_all_borders);
            if found.is_some() {
                lines_without_values = 0;
            } else if !is_blank_row {
                lines_without_values += 1;
            }
            values.push(found);
        }
        // A label may have two more lines below the last values.
        values.truncate(values.iter().rposition(Option::is_some).map_or(0, |last| last + 3));
        let mut body = TableBody { lines: &lines[start..start + values.len()], values };
        body.join_split_rows();
        tables.push(body.to_table(start));
    }
    tables
}

/// Whether a line is a note below a table, or the header of a table of another kind.
fn ends_table(line: &Line) -> bool {
    let words = line.tokens.to_vec();
    let is_note = matches!(words.first(), Some(&("note" | "notes"))) && words.len() > 7;
    let is_other_header = line.tokens.has_any(&["item", "items"])
        && line.tokens.has_any(&["specification", "specifications", "contents", "standard value", "symbol"]);
    is_note || is_other_header
}

/// The lines below a header, each with its values if it has any.
struct TableBody<'a> {
    lines: &'a [Line],
    values: Vec<Option<LineValues>>,
}

impl TableBody<'_> {
    /// Joins the values of a row whose cells are not quite at one height.
    fn join_split_rows(&mut self) {
        for at in 1..self.lines.len() {
            let (above, below) = (&self.lines[at - 1], &self.lines[at]);
            let is_close = above.place == below.place && below.y - above.y < 0.8 * below.font_size();
            if is_close
                && let [Some(first), Some(second)] = &mut self.values[at - 1..=at]
                && let (a, b) = (first.values, second.values)
                && [a.min.and(b.min), a.typ.and(b.typ), a.max.and(b.max)] == [None; 3]
            {
                second.values =
                    MinTypMax { min: a.min.or(b.min), typ: a.typ.or(b.typ), max: a.max.or(b.max) };
                self.values[at - 1] = None;
            }
        }
    }

    fn to_table(&self, first_line: usize) -> Table {
        let mut table = Table {
            tokens: self.lines.iter().map(|line| line.tokens.as_str()).collect(),
            ..Table::default()
        };
        for (at, values) in self.values.iter().enumerate() {
            if let Some(values) = values {
                table.rows.push(self.row(at, values));
                table.value_lines.push(first_line + at);
            }
        }
        table
    }

    /// The indices of the lines near the line `at`, on its page.
    fn near(&self, at: usize) -> impl Iterator<Item = usize> + Clone {
        let range = at.saturating_sub(MAX_LABEL_DISTANCE)..self.lines.len().min(at + MAX_LABEL_DISTANCE + 1);
        range.filter(move |&other| self.lines[other].place.page() == self.lines[at].place.page())
    }

    /// The heights that belong to the row at the line `at`: those between its borders, or else those near its line.
    fn heights(&self, at: usize, values: &LineValues) -> Range<f32> {
        let line = &self.lines[at];
        let others = self.near(at).filter(|&other| other != at && self.values[other].is_some());
        let other_heights = others.map(|other| self.lines[other].y);
        if let Some(row) = &values.row
            && !other_heights.clone().any(|y| row.contains(&y))
        {
            return row.clone();
        }
        let to_next_row = other_heights.map(|y| (y - line.y).abs()).fold(f32::INFINITY, f32::min);
        let reach = (0.4 * to_next_row).min(0.8 * line.font_size());
        line.y - reach..line.y + reach
    }

    fn row(&self, at: usize, values: &LineValues) -> TableRow {
        let line = &self.lines[at];
        let heights = self.heights(at, values);
        let mut own: Vec<&Cell> = Vec::new();
        let mut shared: Vec<&Cell> = Vec::new();
        for index in self.near(at) {
            let other = &self.lines[index];
            // Without borders, a label that is merged over two rows stands half a row from each.
            let is_between_rows = matches!(line.place, RowPlace::Page(_))
                && self.values[index].is_none()
                && (other.y - line.y).abs() < 1.5 * line.font_size()
                && self.values.get((2 * index).wrapping_sub(at)).is_some_and(Option::is_some);
            for cell in &other.cells {
                if heights.contains(&other.y) || other.y == line.y {
                    own.push(cell);
                } else if cell.row.as_ref().map_or(is_between_rows, |row| row.contains(&line.y)) {
                    shared.push(cell);
                }
            }
        }
        shared.truncate(MAX_SHARED_LINES);
        let crossing = [shared.clone(), own.clone()].concat();
        shared.retain(|cell| {
            crossing.iter().filter(|other| other.shares_borders_with(cell)).count()
                <= MAX_LINES_IN_MERGED_CELL
        });
        // Cells go from left to right, and the lines of one cell from top to bottom.
        own.sort_by(|a, b| a.left_border().total_cmp(&b.left_border()));
        shared.sort_by(|a, b| a.left_border().total_cmp(&b.left_border()));

        let left = f32::NEG_INFINITY..values.span.start;
        let right = values.span.end..f32::INFINITY;
        let label = text_within(&own, &left);
        let mut group = text_within(&shared, &left);
        if group.is_empty() {
            group = self.heading_above(at, &own);
        }
        let remarks = format!("{} {}", text_within(&own, &right), text_within(&shared, &right));
        let quote =
            format!("{group} {label} {} {}", text_within(&own, &values.span), text_within(&own, &right));
        TableRow {
            quote: Quote::new(line.place, &quote),
            label: Tokens::new(&label),
            group: Tokens::new(&group),
            remarks: Tokens::new(&remarks),
            values: values.values,
        }
    }

    /// Where no border shows a merged cell, an indented row belongs to the nearest label above and left of it.
    fn heading_above(&self, at: usize, own: &[&Cell]) -> String {
        let Some(first) = own.iter().min_by(|a, b| a.bounds.left.total_cmp(&b.bounds.left)) else {
            return String::new();
        };
        let has_borders =
            first.row.as_ref().is_some_and(|row| row.end - row.start < 3.0 * first.bounds.height());
        let is_text = matches!(self.lines[at].place, RowPlace::Line(_));
        let above = self.near(at).filter(|&other| other < at && (is_text || !has_borders));
        let first_cells = above.filter_map(|other| self.lines[other].cells.first());
        let is_indented_from = |cell: &&Cell| {
            let is_centred_below = (cell.bounds.middle_x() - first.bounds.middle_x()).abs() < 1.0;
            cell.bounds.left < first.bounds.left - first.bounds.height() && !is_centred_below
        };
        let heading = first_cells.filter(is_indented_from).last();
        heading.map(|cell| cell.text.clone()).unwrap_or_default()
    }
}

/// The words of `cells` whose middles are within `span`.
fn text_within(cells: &[&Cell], span: &Range<f32>) -> String {
    let words =
        cells.iter().flat_map(|cell| &cell.words).filter(|word| span.contains(&word.bounds.middle_x()));
    words.map(|word| word.text.as_str()).collect::<Vec<_>>().join(" ")
}
