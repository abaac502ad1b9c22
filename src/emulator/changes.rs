//! Where a frame differs from the one before.

use super::frame::{Content, Frame, Planes};
use super::settings::Crop;
use super::tiles::Tiles;
use std::ops::Range;

/// Of the tiles `within`, those whose pixels may differ. Footage differs in a tile's first row, and costs nothing.
pub fn between(before: &Frame, after: &Frame, size: [usize; 2], within: &Tiles) -> Tiles {
    let layout = |planes: &Planes| (planes.size, planes.subsampled, planes.to_rgb, planes.background);
    match (&*before.0, &*after.0) {
        _ if before.same_as(after) => Tiles::none(size),
        (Content::Planes(before), Content::Planes(after)) if layout(before) == layout(after) => {
            let mut changed = Tiles::none(size);
            for plane in 0..3 {
                let rows = |planes| Planes::plane(planes, plane).chunks(after.plane_size(plane)[0].max(1));
                // Most rows of an interface are the same from end to end, and that is quicker to find than by tiles.
                let differing: Vec<_> =
                    rows(before).zip(rows(after)).map(|(a, b)| (a != b).then_some((a, b))).collect();
                changed = Tiles::from_fn(size, |index, tile| {
                    let differs = |[columns, rows]: [Range<usize>; 2]| {
                        differing[rows]
                            .iter()
                            .flatten()
                            .any(|(a, b)| a[columns.clone()] != b[columns.clone()])
                    };
                    changed.has(index)
                        || within.has(index) && differs(samples_under(after, size, tile, plane))
                });
            }
            changed
        }
        _ => within.clone(),
    }
}

fn samples_under(planes: &Planes, canvas: [usize; 2], tile: Crop, plane: usize) -> [Range<usize>; 2] {
    let (origin, size) = (planes.origin_on(canvas), planes.plane_size(plane));
    [0, 1].map(|i| {
        let [start, end] = [tile.span(i).start, tile.span(i).end].map(|at| at.saturating_sub(origin[i]));
        // Chroma is blended with its neighbours.
        let [start, end] = if planes.subsampled && plane > 0 {
            [(start / 2).saturating_sub(1), end / 2 + 2]
        } else {
            [start, end]
        };
        start.min(size[i])..end.min(size[i])
    })
}
