//! Where a frame differs from the one before.

use super::frame::{Content, Frame, Planes};
use super::settings::Crop;
use super::tiles::Tiles;

/// Of the tiles `within`, those whose pixels may differ. Footage differs in a tile's first row, and costs nothing.
pub fn between(before: &Frame, after: &Frame, size: [usize; 2], within: &Tiles) -> Tiles {
    let layout = |planes: &Planes| (planes.size, planes.subsampled, planes.to_rgb, planes.background);
    match (&*before.0, &*after.0) {
        _ if before.same_as(after) => Tiles::none(size),
        (Content::Planes(before), Content::Planes(after)) if layout(before) == layout(after) => {
            let [before_planes, after_planes] =
                [before, after].map(|planes| [0, 1, 2].map(|plane| planes.plane(plane)));
            Tiles::from_fn(size, |index, tile| {
                let differs = |plane: usize| {
                    let ([columns, rows], width) =
                        (samples_under(after, size, tile, plane), after.plane_size(plane)[0]);
                    let row = |y: usize| y * width + columns.start..y * width + columns.end;
                    rows.into_iter().any(|y| before_planes[plane][row(y)] != after_planes[plane][row(y)])
                };
                within.has(index) && (0..3).any(differs)
            })
        }
        _ => within.clone(),
    }
}

fn samples_under(
    planes: &Planes,
    canvas: [usize; 2],
    tile: Crop,
    plane: usize,
) -> [std::ops::Range<usize>; 2] {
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
