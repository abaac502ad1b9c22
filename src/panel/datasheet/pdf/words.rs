//! Joins upright glyphs into words by their places. The order in which they were drawn does not matter.
//!
//! The distances here are fractions of the font's size.

use super::characters::is_cjk;
use super::marks::PlacedGlyph;
use kurbo::Rect;

/// Glyphs whose baselines differ by more than this are on different lines, or one is a subscript or a superscript.
const BASELINE_TOLERANCE: f64 = 0.1;
/// A wider gap separates words. A space is at least 0.2 wide.
const WORD_GAP: f64 = 0.17;
/// A space character separates words only if it leaves a wider gap than this.
const SPACE_GAP: f64 = 0.04;
/// Letter-spaced text has even gaps up to this.
const LETTER_SPACING_GAP: f64 = 0.35;
/// Kerning makes neighbours overlap by no more than this.
const MAX_OVERLAP: f64 = 0.35;
/// A glyph that is smaller or larger than its neighbour by this factor starts a new word.
const SIZE_RATIO: f64 = 1.25;
/// How many of the latest runs a glyph can continue. There are several where texts overlap.
const OPEN_RUNS: usize = 8;

/// Returns each word's text and bounds.
pub fn join(mut glyphs: Vec<PlacedGlyph>) -> Vec<(String, Rect)> {
    // Without space characters, even gaps can be the spaces between single digits.
    let has_spaces = glyphs.iter().any(|glyph| glyph.is_before_space);
    glyphs.sort_by(|a, b| a.origin.y.total_cmp(&b.origin.y));
    let mut words = Vec::new();
    for line in glyphs.chunk_by_mut(share_baseline) {
        line.sort_by(|a, b| a.origin.x.total_cmp(&b.origin.x));
        for run in find_runs(line) {
            let is_letter_spaced = has_spaces && has_even_gaps(&run);
            let continues = |a: &PlacedGlyph, b: &PlacedGlyph| {
                (is_letter_spaced || gap(a, b) <= WORD_GAP) && are_alike(a, b)
            };
            words.extend(run.chunk_by(continues).map(make_word));
        }
    }
    words
}

/// Chains the glyphs of a line that could be in one word, and drops those that are drawn twice.
fn find_runs(line: &[PlacedGlyph]) -> Vec<Vec<PlacedGlyph>> {
    let mut runs: Vec<Vec<PlacedGlyph>> = Vec::new();
    for glyph in line {
        let first_open = runs.len().saturating_sub(OPEN_RUNS);
        let open = &mut runs[first_open..];
        if let Some(original) =
            open.iter_mut().filter_map(|run| run.last_mut()).find(|last| is_copy(last, glyph))
        {
            original.is_before_space |= glyph.is_before_space;
            continue;
        }
        match open.iter_mut().rfind(|run| run.last().is_some_and(|last| can_follow(last, glyph))) {
            Some(run) => run.push(glyph.clone()),
            None => runs.push(vec![glyph.clone()]),
        }
    }
    runs
}

fn gap(left: &PlacedGlyph, right: &PlacedGlyph) -> f64 {
    (right.origin.x - left.origin.x - left.width) / left.size.max(right.size)
}

fn share_baseline(a: &PlacedGlyph, b: &PlacedGlyph) -> bool {
    (a.origin.y - b.origin.y).abs() <= BASELINE_TOLERANCE * a.size.max(b.size)
}

fn can_follow(left: &PlacedGlyph, right: &PlacedGlyph) -> bool {
    let max_gap = if left.is_before_space { SPACE_GAP } else { LETTER_SPACING_GAP };
    share_baseline(left, right) && (-MAX_OVERLAP..=max_gap).contains(&gap(left, right))
}

/// Bold text and shadows are imitated by drawing a glyph again, a little to the side.
fn is_copy(left: &PlacedGlyph, right: &PlacedGlyph) -> bool {
    left.text == right.text
        && share_baseline(left, right)
        && right.origin.x - left.origin.x <= left.width / 2.0
}

fn has_even_gaps(run: &[PlacedGlyph]) -> bool {
    let gaps = || run.windows(2).map(|pair| gap(&pair[0], &pair[1]));
    run.len() >= 3 && gaps().fold(f64::MIN, f64::max) - gaps().fold(f64::MAX, f64::min) <= WORD_GAP / 2.0
}

/// Whether two neighbours have one script and one size. A number stays whole even if it was edited in another size.
fn are_alike(a: &PlacedGlyph, b: &PlacedGlyph) -> bool {
    let is_numeric =
        |glyph: &PlacedGlyph| glyph.text.starts_with(|first: char| first.is_ascii_digit() || first == '.');
    let has_one_size = a.size.max(b.size) < SIZE_RATIO * a.size.min(b.size);
    a.text.starts_with(is_cjk) == b.text.starts_with(is_cjk)
        && (has_one_size || is_numeric(a) && is_numeric(b))
}

fn make_word(glyphs: &[PlacedGlyph]) -> (String, Rect) {
    let (first, last) = (&glyphs[0], &glyphs[glyphs.len() - 1]);
    let text = glyphs.iter().flat_map(|glyph| glyph.text.split(' ')).collect();
    let top = first.origin.y - 0.8 * first.size;
    (text, Rect::new(first.origin.x, top, last.origin.x + last.width, top + first.size))
}
