//! Groups the words of a PDF's page into cells and lines, with the help of the tables' borders.

use super::line::{Cell, Line};
use super::page::{Page, PageBox, Word};
use super::quote::RowPlace;
use std::collections::HashMap;
use std::ops::Range;

/// A gap of more than this many font sizes separates two cells.
const MAX_WORD_GAP: f32 = 0.7;
/// Text whose middles are within this many font sizes is on one line.
const LINE_TOLERANCE: f32 = 0.42;
/// Borders that are further apart than this, in points, frame the page and not a table's cell.
const MAX_CELL_HEIGHT: f32 = 330.0;
/// A page with more words or lines than this is a drawing. Looking for its cells would only cost time.
const MAX_WORDS: usize = 5000;
const MAX_RULES: usize = 5000;
/// With the words in order from left to right, a subscript comes at most this many after its word.
const MAX_WORDS_TO_BASE: usize = 200;

/// The lines of the page with this `number`, from top to bottom.
pub fn lines(page: &Page, number: usize) -> Vec<Line> {
    if page.words.len() > MAX_WORDS {
        return Vec::new();
    }
    let rules = if page.rules.len() > MAX_RULES { &[] } else { &page.rules[..] };
    let (vertical, horizontal): (Vec<_>, Vec<_>) =
        rules.iter().partition(|rule| rule.height() > rule.width());

    let words = join_subscripts(&page.words)
        .into_iter()
        .map(|word| (word.bounds.middle_y(), word.bounds, word))
        .collect();
    let mut cells: Vec<Cell> = group_by_height(words)
        .into_iter()
        .flat_map(|(_, words)| split_into_cells(&words, &vertical))
        .collect();
    for cell in &mut cells {
        let (x, y) = (cell.bounds.middle_x(), cell.bounds.middle_y());
        let crossing = vertical.iter().filter(|rule| (rule.top..=rule.bottom).contains(&y));
        cell.column = nearest_around(x, crossing.map(PageBox::middle_x));
        let crossing = horizontal.iter().filter(|rule| (rule.left..=rule.right).contains(&x));
        cell.row = nearest_around(y, crossing.map(PageBox::middle_y));
        cell.row.take_if(|row| row.end - row.start > MAX_CELL_HEIGHT);
    }

    // The cells of a row may be aligned to its top, middle or bottom. A cell of one line is moved to the middle.
    let borders = |cell: &Cell| {
        let (row, column) = (cell.row.as_ref()?, cell.column.as_ref()?);
        Some([row.start, column.start].map(f32::to_bits))
    };
    let mut counts: HashMap<[u32; 2], usize> = HashMap::new();
    for key in cells.iter().filter_map(borders) {
        *counts.entry(key).or_default() += 1;
    }
    let placed = cells.into_iter().map(|cell| {
        let is_alone = borders(&cell).is_some_and(|key| counts[&key] == 1);
        let y = match &cell.row {
            Some(row) if is_alone && row.end - row.start < 4.0 * cell.bounds.height() => {
                row.start.midpoint(row.end)
            }
            _ => cell.bounds.middle_y(),
        };
        (y, cell.bounds, cell)
    });
    let lines = group_by_height(placed.collect());
    lines.into_iter().map(|(y, cells)| Line::new(RowPlace::Page(number), y, cells)).collect()
}

/// Items that are at one height.
struct ItemLine<T> {
    y: f32,
    font_size: f32,
    /// Each item with its left edge.
    items: Vec<(f32, T)>,
}

/// Groups items, each with its height on the page and its bounds, into lines. Each line goes from left to right.
fn group_by_height<T>(mut items: Vec<(f32, PageBox, T)>) -> Vec<(f32, Vec<T>)> {
    // Larger text comes first, so that it sets a line's height.
    items.sort_by(|a, b| b.1.height().round().total_cmp(&a.1.height().round()).then(a.0.total_cmp(&b.0)));
    let mut lines: Vec<ItemLine<T>> = Vec::new();
    for (y, bounds, item) in items {
        let near = lines
            .iter_mut()
            .filter(|line| (line.y - y).abs() <= LINE_TOLERANCE * line.font_size.min(1.6 * bounds.height()));
        match near.min_by(|a, b| (a.y - y).abs().total_cmp(&(b.y - y).abs())) {
            Some(line) => line.items.push((bounds.left, item)),
            None => lines.push(ItemLine { y, font_size: bounds.height(), items: vec![(bounds.left, item)] }),
        }
    }
    lines.sort_by(|a, b| a.y.total_cmp(&b.y));
    let in_order = |mut line: ItemLine<T>| {
        line.items.sort_by(|a, b| a.0.total_cmp(&b.0));
        (line.y, line.items.into_iter().map(|(_, item)| item).collect())
    };
    lines.into_iter().map(in_order).collect()
}

/// Joins each subscript or superscript to the word before it, as in `TR` and `cd/m2`.
fn join_subscripts(words: &[Word]) -> Vec<Word> {
    let mut sorted: Vec<&Word> = words.iter().collect();
    sorted.sort_by(|a, b| a.bounds.left.total_cmp(&b.bounds.left));
    let mut joined: Vec<Word> = Vec::new();
    for word in sorted {
        let small = word.bounds;
        let is_its_base = |base: &&mut Word| {
            let size = base.bounds.height();
            small.height() < 0.9 * size
                && (small.left - base.bounds.right).abs() < 0.25 * size
                && (small.middle_y() - base.bounds.middle_y()).abs() < 0.75 * size
        };
        match joined.iter_mut().rev().take(MAX_WORDS_TO_BASE).find(is_its_base) {
            // A small mark after a number is a footnote or a degree sign. It must not become another digit.
            Some(base) if base.text.ends_with(|c: char| c.is_ascii_digit()) && word.text.len() <= 2 => {}
            Some(base) => {
                base.text += &word.text;
                base.bounds.right = small.right;
            }
            None => joined.push(word.clone()),
        }
    }
    joined
}

/// Splits a line's words at wide gaps and at borders.
fn split_into_cells(words: &[Word], vertical_rules: &[PageBox]) -> Vec<Cell> {
    let are_together = |before: &Word, after: &Word| {
        let (before, after) = (before.bounds, after.bounds);
        let is_border_between = |rule: &PageBox| {
            (before.right - 1.0..=after.left + 1.0).contains(&rule.middle_x())
                && (rule.top..=rule.bottom).contains(&after.middle_y())
        };
        after.left - before.right <= MAX_WORD_GAP * before.height().max(after.height())
            && !vertical_rules.iter().any(is_border_between)
    };
    words.chunk_by(are_together).map(|words| Cell::new(words.to_vec())).collect()
}

/// From the nearest of `positions` before `middle` to the nearest after it, in whole points.
fn nearest_around(middle: f32, positions: impl Iterator<Item = f32> + Clone) -> Option<Range<f32>> {
    let start = positions.clone().filter(|&position| position <= middle).reduce(f32::max)?;
    let end = positions.filter(|&position| position > middle).reduce(f32::min)?;
    Some(start.round()..end.round())
}
