//! Joins glyphs of like size, stroke and colour into lines, from left to right.

use super::glyph::Glyph;
use crate::review::colors::max_channel_difference;
use crate::support::geometry::Size;

/// A glyph may continue one of the last so many glyphs in its rows. So it can step over a small mark.
const RECENT_IN_ROW: usize = 3;
const NO_CHAIN: u32 = u32::MAX;

/// Every glyph comes back in exactly one chain, which may hold only that glyph.
pub fn chains(mut glyphs: Vec<Glyph>, screen: Size) -> Vec<Vec<Glyph>> {
    let mut chains: Vec<Vec<Glyph>> = Vec::new();
    if glyphs.is_empty() {
        return chains;
    }
    glyphs.sort_by_key(|glyph| glyph.area.left());
    let mut recent_chains = vec![[NO_CHAIN; RECENT_IN_ROW]; screen.height];
    for glyph in glyphs {
        let area = glyph.area;
        let rows = [1, 2, 3].map(|quarter| area.top() + area.size.height * quarter / 4);
        let mut best: Option<(usize, u32)> = None;
        for index in rows.into_iter().flat_map(|y| recent_chains[y]) {
            let Some(last) = chains.get(index as usize).and_then(|chain| chain.last()) else { continue };
            if best.is_none_or(|(right, _)| last.area.right() > right) && continues(last, &glyph) {
                best = Some((last.area.right(), index));
            }
        }
        let index = best.map_or(chains.len() as u32, |(_, index)| index);
        match chains.get_mut(index as usize) {
            Some(chain) => chain.push(glyph),
            None => chains.push(vec![glyph]),
        }
        for recent in &mut recent_chains[area.rows()] {
            if recent[0] != index {
                *recent = [index, recent[0], recent[1]];
            }
        }
    }
    chains
}

/// Whether `next` is the character after `last`, with at most a space between them.
fn continues(last: &Glyph, next: &Glyph) -> bool {
    let lower = last.height().min(next.height());
    let higher = last.height().max(next.height());
    let gap = next.area.left() as f32 - last.area.right() as f32;
    if gap < -0.35 * lower || gap > higher + 1.0 || higher > 2.1 * lower {
        return false;
    }
    // An icon beside a word juts out both above and below it, or is much higher.
    let top_step = next.area.top() as f32 - last.area.top() as f32;
    let bottom_step = next.area.bottom() as f32 - last.area.bottom() as f32;
    let juts_out = gap > 0.25 * lower + 1.0 && top_step * bottom_step < 0.0;
    let is_much_higher = gap > 0.5 * lower && higher > 1.6 * lower + 1.0;
    let has_other_background =
        gap > 0.6 * lower && (last.background - next.background).abs() > 0.25 * next.contrast();
    // A word in another colour is another label. Thin strokes do not reach their colour, so they may differ more.
    let tolerance = if last.max_thickness.min(next.max_thickness) >= 2.0 { 0.12 } else { 0.4 };
    let color_difference = f32::from(max_channel_difference(last.peak_color, next.peak_color));
    let has_other_color =
        gap > 0.3 * lower && color_difference > tolerance * last.contrast().max(next.contrast());
    if juts_out || is_much_higher || has_other_background || has_other_color {
        return false;
    }
    let thin = last.stroke_width.min(next.stroke_width);
    let thick = last.stroke_width.max(next.stroke_width);
    last.area.intersection(next.area).size.height as f32 >= 0.62 * lower
        && thick <= 1.6 * thin + 0.4
        && (last.peak - next.peak).abs() <= 0.4 * last.contrast().max(next.contrast())
}
