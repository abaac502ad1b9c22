//! Finds a table's Min, Typ and Max columns, and gives each number of a line to its column.

use super::labels::{COLUMN_NAMES, UNITS_IN_VALUES};
use super::line::{Cell, Line};
use super::page::{PageBox, Word};
use super::quote::RowPlace;
use super::tokens::{Tokens, number};
use crate::panel::MinTypMax;
use std::ops::Range;

/// How far two borders may be apart, in points, and still count as the same one.
const BORDER_TOLERANCE: f32 = 3.0;
/// How far a number of a text may be out of line with its heading, in characters.
const TEXT_TOLERANCE: f32 = 1.5;

/// One of the Min, Typ and Max columns.
#[derive(Debug, Clone)]
struct Column {
    /// 0 for Min, 1 for Typ and 2 for Max.
    index: usize,
    heading: Word,
    span: Range<f32>,
}

/// The two or three value columns of a table, from left to right.
#[derive(Debug, Clone)]
pub struct Header {
    columns: Vec<Column>,
    has_borders: bool,
    /// Whether gaps set the headings apart. In a text with single spaces, a position means nothing.
    has_gaps: bool,
}

/// What a line has in the value columns.
pub struct LineValues {
    /// It is empty if the cells are blank, or cannot be read for sure.
    pub values: MinTypMax,
    /// Where the values stand. The label is to the left of that.
    pub span: Range<f32>,
    /// From the border above the values to the one below them.
    pub row: Option<Range<f32>>,
}

/// What a value cell holds.
#[derive(Clone, Copy, PartialEq)]
enum Content {
    Number(f64),
    /// A dash, or "TBD".
    NoValue,
    /// Words, or a formula such as `Typ - 0.03`.
    Text,
    SeveralNumbers,
}

impl Content {
    fn of(text: &str) -> Self {
        let tokens = Tokens::new(text);
        let plain = tokens.as_str().replace(" : 1", "");
        let parts: Vec<_> = plain
            .split_whitespace()
            .filter(|token| !UNITS_IN_VALUES.contains(token) && !["(", ")"].contains(token))
            .collect();
        let numbers: Vec<f64> = parts.iter().copied().filter_map(number).collect();
        match (&parts[..], &numbers[..]) {
            ([_], [value]) => Self::Number(*value),
            // This is an angle to both sides, and not a tolerance.
            (["±", _], [degrees]) if *degrees >= 10.0 => Self::Number(*degrees),
            ([_, "+", _], [rise, fall]) => Self::Number(rise + fall),
            ([], _) if tokens.has_any(UNITS_IN_VALUES) => Self::Text,
            _ if parts.iter().all(|part| ["-", "tbd", "n", "a", "na", "/"].contains(part)) => Self::NoValue,
            (_, [_, _, ..]) => Self::SeveralNumbers,
            _ => Self::Text,
        }
    }

    fn number(self) -> Option<f64> {
        if let Self::Number(value) = self { Some(value) } else { None }
    }
}

impl Header {
    /// The columns that `line` names, if it is a table's header.
    pub fn find(line: &Line) -> Option<Self> {
        let column_of = |(cell, word): (&Cell, &Word)| {
            let tokens = Tokens::new(&word.text);
            let index = COLUMN_NAMES.iter().position(|names| tokens.has_any(names))?;
            Some(Column { index, heading: word.clone(), span: cell.column.clone().unwrap_or_default() })
        };
        if COLUMN_NAMES.iter().filter(|names| line.tokens.has_any(names)).count() < 2 {
            return None;
        }
        let mut columns: Vec<Column> = line.words().filter_map(column_of).collect();
        // A bilingual header names each column twice.
        columns.dedup_by_key(|column| column.index);
        // Numbers among the names make a row, as in "Response time 8 typ / 16 max".
        let start = columns.first()?.heading.bounds.left;
        let is_number = |word: &Word| matches!(Content::of(&word.text), Content::Number(_));
        let end = columns.last()?.heading.bounds.left;
        if line.words().any(|(_, word)| (start..end).contains(&word.bounds.left) && is_number(word)) {
            return None;
        }
        let is_enclosed = |column: &Column| {
            let heading = column.heading.bounds;
            column.span.start <= heading.left + 1.0 && heading.right - 1.0 <= column.span.end
        };
        let has_borders =
            columns.iter().all(is_enclosed) && columns.is_sorted_by(|a, b| a.span.end <= b.span.start);
        if !has_borders {
            let middles: Vec<f32> = columns.iter().map(|column| column.heading.bounds.middle_x()).collect();
            let half_width = middles.windows(2).map(|pair| (pair[1] - pair[0]) / 2.0).reduce(f32::min)?;
            for (column, middle) in columns.iter_mut().zip(middles) {
                column.span = middle - half_width..middle + half_width;
            }
        }
        let has_gaps = line.cells.len() >= columns.len();
        Some(Self { columns, has_borders, has_gaps })
    }

    /// Whether each name stands once. A table with two sets of columns describes two variants or modes.
    fn is_simple(&self) -> bool {
        (1..self.columns.len()).all(|at| self.columns[..at].iter().all(|c| c.index != self.columns[at].index))
    }

    fn span(&self) -> Range<f32> {
        self.columns[0].span.start..self.columns[self.columns.len() - 1].span.end
    }

    fn to_values(&self, contents: &[Content]) -> MinTypMax {
        let mut values = [None; 3];
        if self.is_simple() && !contents.contains(&Content::SeveralNumbers) {
            for (column, content) in self.columns.iter().zip(contents) {
                values[column.index] = content.number();
            }
        }
        MinTypMax { min: values[0], typ: values[1], max: values[2] }
    }

    /// The values of `line`, if it is a row of this table.
    pub fn read(&self, line: &Line) -> Option<LineValues> {
        match line.place {
            RowPlace::Page(_) => self.read_by_position(line),
            RowPlace::Line(_) => self.read_by_order(line),
        }
    }

    /// In a PDF, each word belongs to the column that its middle is in.
    fn read_by_position(&self, line: &Line) -> Option<LineValues> {
        let span = self.span();
        let mut texts = vec![String::new(); self.columns.len()];
        let mut row = None;
        let mut is_misplaced = false;
        let mut has_other_borders = false;
        for (cell, word) in line.words() {
            let middle = word.bounds.middle_x();
            let Some(at) = self.columns.iter().position(|column| column.span.contains(&middle)) else {
                continue;
            };
            if cell.bounds.left < span.start - 2.0 * cell.bounds.height() && !self.has_borders {
                // This is a sentence that runs through the columns.
                return None;
            }
            has_other_borders |= self.has_borders
                && cell.column.as_ref().is_none_or(|own| {
                    own.start < span.start - BORDER_TOLERANCE || own.end > span.end + BORDER_TOLERANCE
                });
            texts[at] += &format!(" {}", word.text);
            if matches!(Content::of(&word.text), Content::Number(_)) {
                row = row.or(cell.row.clone());
                // A number in the middle of two merged columns may be meant for either.
                let column = &self.columns[at].span;
                let margin = (middle - column.start).min(column.end - middle);
                let is_under_heading =
                    (middle - self.columns[at].heading.bounds.middle_x()).abs() < word.bounds.height();
                is_misplaced |= margin < 0.08 * (column.end - column.start) && !is_under_heading;
            }
        }
        let contents: Vec<Content> = texts.iter().map(|text| Content::of(text)).collect();
        // Other borders mean another table, unless the columns are filled as this one's are.
        let is_fraction = |content: &Content| content.number().is_some_and(|value| value < 1.0);
        let is_filled =
            texts.iter().filter(|text| !text.is_empty()).count() > 1 && !contents.contains(&Content::Text);
        if has_other_borders && !is_filled && !contents.iter().any(is_fraction) {
            return None;
        }
        let has_value = |(text, content): (&String, &Content)| match content {
            Content::Number(_) | Content::SeveralNumbers => true,
            _ => Tokens::new(text).has("tbd"),
        };
        let values = if is_misplaced { MinTypMax::default() } else { self.to_values(&contents) };
        texts.iter().zip(&contents).any(has_value).then_some(LineValues { values, span, row })
    }

    /// Columns shift in a text. So a full set of values is taken in order, and fewer only where they stand exactly.
    fn read_by_order(&self, line: &Line) -> Option<LineValues> {
        let values = value_run(line, self.columns.len())?;
        let column_under = |value: &TextValue| {
            self.columns.iter().position(|column| match &value.column {
                Some(own) => *own == column.span,
                None if !self.has_gaps => false,
                None => {
                    let (heading, own) = (column.heading.bounds, value.bounds);
                    (heading.middle_x() - own.middle_x()).abs() <= TEXT_TOLERANCE || heading.left == own.left
                }
            })
        };
        let positions: Vec<Option<usize>> = values.iter().map(column_under).collect();
        let fills_columns = (0..self.columns.len()).all(|at| positions.contains(&Some(at)));
        // A number before the first column may be the value, with a second one in brackets after it.
        let is_unsure = fills_columns && positions[0].is_none() && values[0].content != Content::NoValue;

        let mut contents = vec![Content::NoValue; self.columns.len()];
        if values.len() >= self.columns.len() && !fills_columns {
            // A first dash may be from the column of symbols. Numbers after the last value are those of notes.
            if values.len() == self.columns.len() || values[0].content != Content::NoValue {
                contents = values.iter().map(|value| value.content).take(self.columns.len()).collect();
            }
        } else if !is_unsure && (fills_columns || !positions.contains(&None)) {
            for (value, position) in values.iter().zip(positions) {
                if let Some(at) = position {
                    contents[at] = value.content;
                }
            }
        }
        let span = values[0].bounds.left..values[values.len() - 1].bounds.right;
        Some(LineValues { values: self.to_values(&contents), span, row: None })
    }
}

/// A cell between tabs, or else a word of a text.
#[derive(Clone)]
struct TextValue {
    content: Content,
    bounds: PageBox,
    column: Option<Range<f32>>,
}

/// The neighbouring numbers and dashes of a text's line: the first `wanted` or more in a row, or else the most.
fn value_run(line: &Line, wanted: usize) -> Option<Vec<TextValue>> {
    let mut items: Vec<TextValue> = Vec::new();
    let mut is_condition = false;
    for cell in &line.cells {
        if cell.column.is_some() {
            items.push(TextValue {
                content: Content::of(&cell.text),
                bounds: cell.bounds,
                column: cell.column.clone(),
            });
            continue;
        }
        for word in &cell.words {
            let is_sign = word.text.chars().all(|c| !c.is_ascii_alphanumeric() && !"-–—－".contains(c));
            let content = if is_condition || is_sign { Content::Text } else { Content::of(&word.text) };
            items.push(TextValue { content, bounds: word.bounds, column: None });
            is_condition = word.text.ends_with(['=', '>', '≥', '≧', '＞']) || word.text.ends_with("CIE");
        }
    }
    let runs = items.split(|item| item.content == Content::Text).filter(|run| !run.is_empty());
    runs.rev().max_by_key(|run| run.len().min(wanted)).map(<[TextValue]>::to_vec)
}
