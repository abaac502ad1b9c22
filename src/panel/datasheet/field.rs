//! Finds rows of the form "label, value", as in a datasheet's table of general specifications.

use super::labels::{FIELD_LABELS, FieldKind, WORDS_OF_A_REVISION};
use super::line::{Cell, Line};
use super::quote::Quote;
use super::tokens::{Tokens, number};
use std::ops::Range;

/// A cell that is taller than this many font sizes holds several rows, which have no borders between them.
const MAX_CELL_HEIGHT: f32 = 5.5;
/// A cell that has more tokens than this after its label is a sentence.
const MAX_TOKENS_AFTER_LABEL: usize = 32;
/// The other lines of a row are looked for this many lines above and below.
const MAX_LINE_DISTANCE: usize = 5;

/// A row whose label is known.
#[derive(Debug, Clone)]
pub struct Field {
    pub kind: FieldKind,
    pub quote: Quote,
    /// The whole label, with what it says of the value, such as "(typ)" or "(L/R/U/D)".
    pub label: Tokens,
    pub value: Tokens,
    /// Whether the line is also a row of a table with Min, Typ and Max columns.
    pub is_in_table: bool,
}

/// The fields of a datasheet, in order. `is_in_table` tells that for a line's index.
pub fn find_fields(lines: &[Line], is_in_table: impl Fn(usize) -> bool) -> Vec<Field> {
    let mut fields: Vec<Field> = Vec::new();
    for (at, line) in lines.iter().enumerate() {
        let mut parts = crossing_cells(lines, at);
        let is_in_table = parts.iter().any(|(line_index, _)| is_in_table(*line_index));
        let mut texts: Vec<String> = line.cells.iter().map(|cell| cell.text.clone()).collect();
        if parts.len() > line.cells.len() {
            parts.sort_by(|(_, a), (_, b)| a.left_border().total_cmp(&b.left_border()));
            let cells = parts.chunk_by(|(_, a), (_, b)| a.shares_borders_with(b));
            let join = |cell: &[(usize, &Cell)]| {
                cell.iter().map(|(_, part)| part.text.as_str()).collect::<Vec<_>>().join(" ")
            };
            texts = cells.map(join).collect();
        }
        for field in fields_in_row(&texts, line, is_in_table) {
            // Each line of a tall row gives the same field.
            if !fields.iter().rev().take(MAX_LINE_DISTANCE).any(|earlier| earlier.quote == field.quote) {
                fields.push(field);
            }
        }
    }
    fields
}

/// The cells of the line `at`, and those of other lines whose borders enclose it. Each has its line's index.
fn crossing_cells(lines: &[Line], at: usize) -> Vec<(usize, &Cell)> {
    let line = &lines[at];
    let crosses = |cell: &Cell| {
        let is_low = |row: &Range<f32>| row.end - row.start <= MAX_CELL_HEIGHT * cell.bounds.height();
        cell.row.as_ref().is_some_and(|row| row.contains(&line.y) && is_low(row))
    };
    let mut cells = Vec::new();
    let first = at.saturating_sub(MAX_LINE_DISTANCE);
    let near = (first..=at + MAX_LINE_DISTANCE).zip(&lines[first..]);
    for (index, other) in near.filter(|(_, other)| other.place == line.place) {
        cells
            .extend(other.cells.iter().filter(|cell| index == at || crosses(cell)).map(|cell| (index, cell)));
    }
    cells
}

/// The kind of a cell that starts with a known label, and what follows the label in that cell.
fn split_label(cell: &Tokens) -> Option<(FieldKind, Tokens)> {
    // A row's number, a bullet or a translation may come first.
    let words = cell.to_vec();
    let is_english = |word: &&str| word.starts_with(|c: char| c.is_ascii_lowercase());
    let start =
        words.iter().position(is_english).filter(|&start| start <= 4 && !words[..start].contains(&"\""));
    let english: Tokens = words[start.unwrap_or(0)..].iter().copied().collect();
    let rest_after = |label: &str| match label.is_ascii() {
        true => english.after_label(label),
        // Chinese puts other words before a label, with no space.
        false => cell.find(label).map(|start| Tokens::new(&cell.as_str()[start + label.len()..])),
    };
    let matches = FIELD_LABELS
        .iter()
        .flat_map(|(kind, labels)| labels.iter().filter_map(|label| Some((*kind, rest_after(label)?))));
    let matches = matches.filter(|(_, rest)| rest.to_vec().len() <= MAX_TOKENS_AFTER_LABEL);
    // The longest label leaves the shortest rest.
    matches.min_by_key(|(_, rest)| rest.as_str().len())
}

/// The fields of one row. Some tables have two pairs of label and value side by side.
fn fields_in_row(texts: &[String], line: &Line, is_in_table: bool) -> Vec<Field> {
    let cells: Vec<Tokens> = texts.iter().map(|text| Tokens::new(text)).collect();
    let mut labels: Vec<(usize, FieldKind, Tokens)> = Vec::new();
    for (at, cell) in cells.iter().enumerate() {
        let is_value_of_last = labels.last().is_some_and(|(last, ..)| last + 1 == at);
        if !is_value_of_last && let Some((kind, rest)) = split_label(cell) {
            labels.push((at, kind, rest));
        }
    }
    if labels.is_empty() || cells.iter().any(|cell| cell.has_any(WORDS_OF_A_REVISION)) {
        return Vec::new();
    }
    let mut fields = Vec::new();
    for (index, (at, kind, rest)) in labels.iter().enumerate() {
        let end = labels.get(index + 1).map_or(cells.len(), |(next, ..)| *next);
        let following: Tokens = cells[at + 1..end].iter().map(Tokens::as_str).collect();
        let has_own_value = rest.to_vec().first() == Some(&":")
            || rest
                .without_conditions()
                .without_remarks()
                .to_vec()
                .into_iter()
                .any(|word| number(word).is_some());
        let value = if following.is_empty() || has_own_value {
            [rest.as_str(), following.as_str()].into_iter().collect()
        } else {
            following
        };
        // A sentence that starts with a label is no row.
        if !value.is_empty() && !rest.has_any(&["is", "are", "should", "shall", "will", "means"]) {
            let quote = Quote::new(line.place, &texts[*at..end].join(" "));
            fields.push(Field { kind: *kind, quote, label: cells[*at].clone(), value, is_in_table });
        }
    }
    fields
}
