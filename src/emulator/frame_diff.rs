//! Where a frame differs from the one before.

use super::frame::{Frame, FrameContent, FramePlanes};
use super::tiles::TileSet;
use crate::support::geometry::{Rect, Size};
use std::ops::Range;

/// Of the tiles `within`, those whose pixels may differ. Footage differs in a tile's first row, and costs nothing.
pub fn changed_tiles(before: &Frame, after: &Frame, size: Size, within: &TileSet) -> TileSet {
    let layout = |planes: &FramePlanes| (planes.size, planes.subsampled, planes.to_rgb, planes.background);
    match (&*before.0, &*after.0) {
        _ if before.ptr_eq(after) => TileSet::none(size),
        (FrameContent::Planes(before), FrameContent::Planes(after)) if layout(before) == layout(after) => {
            let mut changed = TileSet::none(size);
            for plane in 0..3 {
                let rows =
                    |planes| FramePlanes::plane(planes, plane).chunks(after.plane_size(plane).width.max(1));
                // Most rows of an interface are the same from end to end, and that is quicker to find than by tiles.
                let differing: Vec<_> =
                    rows(before).zip(rows(after)).map(|(a, b)| (a != b).then_some((a, b))).collect();
                changed = TileSet::from_fn(size, |index, tile| {
                    let differs = |[columns, rows]: [Range<usize>; 2]| {
                        differing[rows]
                            .iter()
                            .flatten()
                            .any(|(a, b)| a[columns.clone()] != b[columns.clone()])
                    };
                    changed.contains(index)
                        || within.contains(index) && differs(samples_under(after, size, tile, plane))
                });
            }
            changed
        }
        _ => within.clone(),
    }
}

fn samples_under(planes: &FramePlanes, panel_size: Size, tile: Rect, plane: usize) -> [Range<usize>; 2] {
    let (origin, size) = (planes.origin_on(panel_size), planes.plane_size(plane));
    [0, 1].map(|i| {
        let [start, end] =
            [tile.span(i).start, tile.span(i).end].map(|at| at.saturating_sub(origin.along(i)));
        // Chroma is blended with its neighbours.
        let [start, end] = if planes.subsampled && plane > 0 {
            [(start / 2).saturating_sub(1), end / 2 + 2]
        } else {
            [start, end]
        };
        start.min(size.along(i))..end.min(size.along(i))
    })
}
