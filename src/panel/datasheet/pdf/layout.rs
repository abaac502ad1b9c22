//! Decides which glyphs a reader would read, turns the page upright, and makes its words, rules and pictures.

use super::marks::{Marks, PlacedGlyph, turn_page};
use super::{rules, words};
use crate::panel::datasheet::page::{Page, PageBox, Word};
use kurbo::Rect;

/// Text that is higher than this part of the page's shorter side is a watermark. On A4 that is 50 points.
const MAX_TEXT_HEIGHT: f64 = 1.0 / 12.0;
/// Invisible text is read only if there is this many times as much of it as of visible text, such as a stamp.
const INVISIBLE_TEXT_RATIO: usize = 3;

pub fn arrange(mut marks: Marks) -> Page {
    let mut glyphs = readable_glyphs(&mut marks);
    let count = |turns: &usize| glyphs.iter().filter(|glyph| glyph.quarter_turns == *turns).count();
    // Of equal counts, the last is taken.
    let text_turns = [3, 2, 1, 0].into_iter().max_by_key(count).unwrap_or(0);
    let turn = turn_page(marks.page_size, 4 - text_turns);
    glyphs.retain(|glyph| glyph.quarter_turns == text_turns);
    for glyph in &mut glyphs {
        glyph.origin = turn * glyph.origin;
    }
    for shape in marks.lines.iter_mut().chain(&mut marks.images) {
        *shape = turn.transform_rect_bbox(*shape);
    }
    let (rules, pictures) = rules::rules_and_pictures(marks.lines, marks.images);
    Page {
        words: words::join(glyphs)
            .into_iter()
            .map(|(text, area)| Word { text, bounds: page_box(area) })
            .collect(),
        rules: rules.into_iter().map(page_box).collect(),
        pictures: pictures.into_iter().map(page_box).collect(),
    }
}

fn readable_glyphs(marks: &mut Marks) -> Vec<PlacedGlyph> {
    let max_size = marks.page_size.min_side() * MAX_TEXT_HEIGHT;
    // A datasheet is sometimes corrected by a white rectangle over the old value, with the new value on top.
    let is_covered = |index: usize, glyph: &PlacedGlyph| {
        let mut later = marks.covers.iter().rev().take_while(|cover| cover.earlier_glyph_count > index);
        later.any(|cover| cover.bounds.contains(glyph.center))
    };
    let glyphs = std::mem::take(&mut marks.glyphs).into_iter().enumerate();
    let readable = glyphs.filter(|(index, glyph)| glyph.size <= max_size && !is_covered(*index, glyph));
    let mut glyphs: Vec<PlacedGlyph> = readable.map(|(_, glyph)| glyph).collect();
    let visible_count = glyphs.iter().filter(|glyph| !glyph.is_invisible).count();
    if glyphs.len() - visible_count < INVISIBLE_TEXT_RATIO * visible_count {
        glyphs.retain(|glyph| !glyph.is_invisible);
    }
    glyphs
}

fn page_box(area: Rect) -> PageBox {
    PageBox { left: area.x0 as f32, top: area.y0 as f32, right: area.x1 as f32, bottom: area.y1 as f32 }
}
