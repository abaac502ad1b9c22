//! Divides a datasheet's text into cells. Columns are separated by tabs, by Markdown's bars, or by several spaces.

use super::line::{Cell, Line};
use super::page::{PageBox, Word};
use super::quote::RowPlace;

/// The width that each column between tabs is given, in characters. Lines are cut at this length too.
const COLUMN_WIDTH: usize = 400;
/// No datasheet has more lines or columns than this.
const MAX_LINES: usize = 20_000;
const MAX_COLUMNS: usize = 40;

/// The lines that are not blank. A word's place is counted in characters and lines.
pub fn lines(text: &str) -> Vec<Line> {
    let mut lines = Vec::new();
    for (number, line) in (1..).zip(text.lines().take(MAX_LINES)) {
        let y = number as f32;
        let separator = if line.trim_start().starts_with('|') { '|' } else { '\t' };
        let mut cells = Vec::new();
        if line.trim().contains(separator) {
            for (index, part) in line.split(separator).take(MAX_COLUMNS).enumerate() {
                let start = index * COLUMN_WIDTH;
                let words = words(part, start, y);
                if !words.is_empty() {
                    let column = Some(start as f32..(start + COLUMN_WIDTH) as f32);
                    cells.push(Cell { column, ..Cell::new(words) });
                }
            }
        } else {
            let words = words(line, 0, y);
            let groups = words.chunk_by(|before, after| after.bounds.left - before.bounds.right < 2.0);
            cells.extend(groups.map(|words| Cell::new(words.to_vec())));
        }
        if !cells.is_empty() {
            lines.push(Line::new(RowPlace::Line(number), y, cells));
        }
    }
    lines
}

/// The words of `text`, whose first character is at the position `start`.
fn words(text: &str, start: usize, y: f32) -> Vec<Word> {
    let mut words = Vec::new();
    let mut position = start;
    for word in text.split(char::is_whitespace) {
        let end = position + word.chars().count();
        if end >= start + COLUMN_WIDTH {
            break;
        }
        if !word.is_empty() {
            let bounds = PageBox { left: position as f32, top: y - 0.5, right: end as f32, bottom: y + 0.5 };
            words.push(Word { text: word.to_owned(), bounds });
        }
        position = end + 1;
    }
    words
}
