//! Finds the pages on which a table is a pasted picture or a scan, so that the user can type it in.

use super::labels::Phrases;
use super::line::Line;
use super::page::Page;
use crate::panel::partial_spec::PartialSpec;

/// A picture of a table is at least this large, in points.
const MIN_TABLE_SIZE: [f32; 2] = [220.0, 60.0];
/// A table starts at most this many lines below its heading, counting a page's footer and the next one's header.
const MAX_LINES_BELOW_HEADING: usize = 7;
/// A page with a large picture and fewer words than this is a scan.
const MAX_WORDS_ON_SCAN: usize = 40;

/// A table that may be a picture.
struct ExpectedTable {
    name: &'static str,
    headings: Phrases,
    /// If one of these keys was read, the table is text.
    keys: &'static [&'static str],
}

#[rustfmt::skip]
const EXPECTED_TABLES: &[ExpectedTable] = &[
    ExpectedTable {
        name: "general table",
        headings: &["general specification", "general specifications", "general information", "physical data"],
        keys: &["resolution"],
    },
    ExpectedTable {
        name: "optical table",
        headings: &["optical characteristics", "optical characteristic", "optical specification", "optical specifications", "光学特性"],
        keys: &["contrast", "angle_left"],
    },
    ExpectedTable {
        name: "timing table",
        headings: &["timing table", "input timing", "rgb timing"],
        keys: &["h_total_limits", "v_total_limits", "clock_limits_mhz"],
    },
];

fn large_pictures(page: &Page) -> impl Iterator<Item = f32> {
    let large = page
        .pictures
        .iter()
        .filter(|picture| picture.width() >= MIN_TABLE_SIZE[0] && picture.height() >= MIN_TABLE_SIZE[1]);
    large.map(|picture| picture.middle_y())
}

/// Whether most pages are pictures without text.
pub fn is_scan(pages: &[Page]) -> bool {
    let is_scanned =
        |page: &&Page| page.words.len() < MAX_WORDS_ON_SCAN && large_pictures(page).next().is_some();
    2 * pages.iter().filter(is_scanned).count() > pages.len()
}

/// Whether most words are in fonts that do not say which characters they draw.
pub fn has_unreadable_fonts(pages: &[Page]) -> bool {
    let words = pages.iter().flat_map(|page| &page.words);
    let lengths = words.map(|word| (word.text.matches('\u{fffd}').count(), word.text.chars().count()));
    let (unknown, all) = lengths.fold((0, 0), |sums, word| (sums.0 + word.0, sums.1 + word.1));
    4 * unknown > all
}

/// The page of a large picture that comes soon after the line `heading`.
fn picture_after(heading: usize, lines: &[Line], pages: &[Page]) -> Option<usize> {
    let position = |line: &Line| (line.place.page(), line.y);
    let start = position(&lines[heading]);
    let end = lines.get(heading + MAX_LINES_BELOW_HEADING).map_or((pages.len() + 1, 0.0), position);
    (start.0..=pages.len().min(start.0 + 1))
        .find(|&number| large_pictures(&pages[number - 1]).any(|y| start < (number, y) && (number, y) < end))
}

/// The name and the page of each table that gave no values and is a picture.
pub fn pictured_tables(lines: &[Line], pages: &[Page], spec: &PartialSpec) -> Vec<(&'static str, usize)> {
    let missing = EXPECTED_TABLES.iter().filter(|table| !table.keys.iter().any(|key| spec.has(key)));
    let find = |table: &ExpectedTable| {
        let is_heading =
            |at: &usize| lines[*at].tokens.has_any(table.headings) && lines[*at].tokens.to_vec().len() <= 12;
        let page = (0..lines.len()).filter(is_heading).find_map(|at| picture_after(at, lines, pages))?;
        Some((table.name, page))
    };
    missing.filter_map(find).collect()
}
