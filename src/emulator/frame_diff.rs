//! Finds the tiles in which a frame differs from the one before it.
//!
//! A *tile* is a small rectangle of the panel. A *plane* holds one component (R, G, B or Y', Cb, Cr) of a frame.

use super::frame::{Frame, FrameContent, FramePlanes};
use super::tiles::TileSet;
use crate::support::geometry::{Rect, Size};
use std::ops::Range;

/// The tiles of `within` whose pixels may differ between two frames, on a panel of `size`.
///
/// This is fast for video too, because the comparison of a tile stops at its first differing row.
pub fn changed_tiles(before: &Frame, after: &Frame, size: Size, within: &TileSet) -> TileSet {
    if before.ptr_eq(after) {
        return TileSet::none(size);
    }
    match (&*before.0, &*after.0) {
        (FrameContent::Planes(before), FrameContent::Planes(after)) if have_same_layout(before, after) => {
            compare_planes(before, after, size, within)
        }
        _ => within.clone(),
    }
}

fn have_same_layout(a: &FramePlanes, b: &FramePlanes) -> bool {
    a.size == b.size && a.subsampled == b.subsampled && a.to_rgb == b.to_rgb && a.background == b.background
}

fn compare_planes(before: &FramePlanes, after: &FramePlanes, size: Size, within: &TileSet) -> TileSet {
    let mut changed = TileSet::none(size);
    for plane in 0..3 {
        let width = after.plane_size(plane).width.max(1);
        // Most rows of a user interface do not change at all, and comparing whole rows finds that fastest.
        let row_pairs = before.plane(plane).chunks(width).zip(after.plane(plane).chunks(width));
        let differing_rows: Vec<_> = row_pairs.map(|(a, b)| (a != b).then_some((a, b))).collect();
        let differs = |tile: Rect| {
            let [columns, rows] = samples_under(after, size, tile, plane);
            differing_rows[rows].iter().flatten().any(|(a, b)| a[columns.clone()] != b[columns.clone()])
        };
        changed = TileSet::from_fn(size, |index, tile| {
            changed.contains(index) || (within.contains(index) && differs(tile))
        });
    }
    changed
}

/// The columns and the rows of one plane's samples that affect the pixels of `tile`.
fn samples_under(planes: &FramePlanes, panel_size: Size, tile: Rect, plane: usize) -> [Range<usize>; 2] {
    let origin = planes.origin_on(panel_size);
    let plane_size = planes.plane_size(plane);
    [0, 1].map(|axis| {
        let mut start = tile.span(axis).start.saturating_sub(origin.along(axis));
        let mut end = tile.span(axis).end.saturating_sub(origin.along(axis));
        if planes.subsampled && plane > 0 {
            // Chroma is interpolated, so the neighbouring samples count too.
            start = (start / 2).saturating_sub(1);
            end = end / 2 + 2;
        }
        start.min(plane_size.along(axis))..end.min(plane_size.along(axis))
    })
}
