//! Joins the separate strokes that lie above each other in one character: of CJK, or of a seven-segment digit.

use super::glyph::Glyph;
use crate::support::union_find::UnionFind;

/// The widest gap between the parts of one character, as a share of the longer part's size.
const MAX_GAP_SHARE: f32 = 0.3;
/// The same between two level bars, which are all that some characters have.
const MAX_GAP_SHARE_OF_LEVEL_BARS: f32 = 0.75;
/// The same between other bars. In a seven-segment 0, the unlit middle segment leaves such a gap.
const MAX_GAP_SHARE_OF_OTHER_BARS: f32 = 0.45;
/// Neighbours are looked for in the cells of a grid of this many pixels.
const CELL: usize = 16;
/// A cell with more parts than this holds a texture. Skipping it keeps the time linear.
const MAX_PARTS_IN_CELL: usize = 24;

/// The characters that `parts` make. A part with no neighbour above or below is a character by itself.
pub fn stacked_glyphs(parts: &[Glyph]) -> Vec<Glyph> {
    let mut cells = Vec::new();
    for (index, part) in parts.iter().enumerate() {
        let reach = max_gap(part).ceil() as usize;
        let area = part.area;
        for row in area.top().saturating_sub(reach) / CELL..=(area.bottom() + reach) / CELL {
            for column in area.left().saturating_sub(reach / 2) / CELL..=(area.right() + reach / 2) / CELL {
                cells.push(((row << 16 | column) as u32, index as u32));
            }
        }
    }
    cells.sort_unstable();
    let mut sets = UnionFind::default();
    sets.reset(parts.len());
    for cell in cells.chunk_by(|a, b| a.0 == b.0).filter(|cell| cell.len() <= MAX_PARTS_IN_CELL) {
        for (position, &(_, first)) in cell.iter().enumerate() {
            for &(_, second) in &cell[..position] {
                if are_stacked(&parts[first as usize], &parts[second as usize]) {
                    sets.union(first as usize, second as usize);
                }
            }
        }
    }
    let mut glyphs = parts.to_vec();
    for (index, part) in parts.iter().enumerate() {
        let root = sets.root(index);
        if root != index {
            glyphs[root] = joined(&glyphs[root], part);
            glyphs[index].parts = 0;
        }
    }
    glyphs.retain(|glyph| glyph.parts > 0 && glyph.has_character_proportions());
    glyphs
}

fn max_gap(part: &Glyph) -> f32 {
    let share = match part.bars {
        1 if part.width() > 4.0 * part.height() => MAX_GAP_SHARE_OF_LEVEL_BARS,
        1 => MAX_GAP_SHARE_OF_OTHER_BARS,
        _ => MAX_GAP_SHARE,
    };
    share * part.area.size.longer_side() as f32
}

fn are_stacked(first: &Glyph, second: &Glyph) -> bool {
    let gap = first.area.gap_to(second.area);
    let longest = first.area.size.longer_side().max(second.area.size.longer_side()) as f32;
    let max_gap = (MAX_GAP_SHARE * longest).max(max_gap(first).min(max_gap(second)));
    if gap.height as f32 > max_gap || gap.width as f32 > MAX_GAP_SHARE * longest / 2.0 {
        return false;
    }
    let shared = first.area.intersection(second.area).size;
    let are_bars = first.bars + second.bars == 2;
    // Slanted bars that continue each other share few columns.
    let is_above = 2 * shared.width >= first.area.size.width.min(second.area.size.width)
        || are_bars && shared.height == 0;
    // The segments of a digit meet at their corners.
    let meet_at_corner = are_bars
        && shared.height as f32 <= first.max_thickness.max(second.max_thickness)
        && (first.width() > first.height()) != (second.width() > second.height());
    let thin = first.stroke_width.min(second.stroke_width);
    let thick = first.stroke_width.max(second.stroke_width);
    // A frame around a character is no part of it.
    let is_frame = |outer: &Glyph, inner: &Glyph| {
        outer.width() > 5.0 * inner.area.size.longer_side() as f32 && inner.bars == 0 && inner.height() > 5.0
    };
    (is_above || meet_at_corner)
        && thick <= 1.8 * thin + 0.5
        && (first.peak - second.peak).abs() <= 0.4 * first.contrast().max(second.contrast())
        && !is_frame(first, second)
        && !is_frame(second, first)
}

fn joined(first: &Glyph, second: &Glyph) -> Glyph {
    let pixels = first.pixels + second.pixels;
    let mean = |a: f32, b: f32| (a * first.pixels as f32 + b * second.pixels as f32) / pixels as f32;
    Glyph {
        area: first.area.union(second.area),
        pixels,
        peak: first.peak.max(second.peak),
        peak_color: if first.peak >= second.peak { first.peak_color } else { second.peak_color },
        background: mean(first.background, second.background),
        stroke_width: mean(first.stroke_width, second.stroke_width),
        max_thickness: first.max_thickness.max(second.max_thickness),
        row_crossings: first.row_crossings + second.row_crossings,
        column_crossings: first.column_crossings + second.column_crossings,
        holes: first.holes + second.holes,
        parts: first.parts + second.parts,
        bars: first.bars + second.bars,
    }
}
