//! What lies just past each surface's edge: another surface, or a stroke. The blends on the way are stepped over.

use super::area::Area;
use super::colors::{Rgb, coverage, distance, is_between};
use super::surfaces::{NONE, Screen, Surfaces};
use std::collections::BTreeMap;

/// An edge is crossed within so many pixels, and a stroke within so many.
const EDGE: usize = 4;
const STROKE: usize = 20;
/// A fainter stroke is noise, or as good as invisible already.
const LEAST_STROKE: u8 = 12;

/// A surface, a letter, a word or a line, as it meets the surface under it.
#[derive(Debug, Clone, Copy)]
pub struct Piece {
    pub area: Area,
    pub ink: Rgb,
    pub ground: Rgb,
    pub ground_id: u32,
    /// Its own surface and that one's pixels, if it is one.
    pub id: Option<u32>,
    pub solid: usize,
    /// Its colour is not just the most that a thin stroke reached.
    pub is_sure: bool,
    /// The length of the edge that they share.
    pub contact: usize,
}

#[derive(Clone, Copy)]
struct Touch {
    at: usize,
    ground: Rgb,
    is_across: bool,
}

/// From a surface's pixel outwards: the place where the colour is furthest from it.
fn cross(
    screen: &Screen,
    surfaces: &Surfaces,
    from: usize,
    path: impl Iterator<Item = usize> + Clone,
) -> Option<usize> {
    let (ground, id) = (surfaces.colors[from], surfaces.ids[from]);
    let strokes = path.clone().take(STROKE).position(|at| surfaces.ids[at] != NONE)?;
    let arrives = path.clone().nth(strokes).is_some_and(|at| {
        surfaces.ids[at] != id || distance(surfaces.colors[at], ground) >= 2 * LEAST_STROKE
    });
    let near = path.take((strokes + usize::from(arrives)).min(EDGE));
    let strength = |at: &usize| distance(surfaces.colors[*at], ground);
    // Sharpening leaves a faint halo before the edge.
    let most = near.clone().map(|at| strength(&at)).max()?;
    let mut climb = near.skip_while(|at| strength(at) < most / 4);
    let mut peak = climb.next()?;
    for next in climb {
        let [here, there] = [peak, next].map(|at| surfaces.colors[at]);
        if here == there && surfaces.ids[next] == NONE
            || !is_between(here, [ground, there])
            || strength(&next) < strength(&peak).saturating_sub(2)
        {
            break;
        }
        peak = if surfaces.ids[next] != NONE || strength(&next) >= strength(&peak) { next } else { peak };
    }
    let is_blend_of_larger = || {
        Area::of_pixel(screen.place(peak)).grown(2, screen.size).indices(screen.size[0]).any(|at| {
            let other = surfaces.list.get(surfaces.ids[at] as usize);
            other.is_some_and(|other| other.pixels > surfaces.list[id as usize].pixels)
                && is_between(surfaces.colors[peak], [ground, surfaces.colors[at]])
        })
    };
    match surfaces.ids[peak] {
        NONE => (strength(&peak) >= LEAST_STROKE && !is_blend_of_larger()).then_some(peak),
        other => ((surfaces.list[other as usize].pixels, other) < (surfaces.list[id as usize].pixels, id))
            .then_some(peak),
    }
}

/// By the surface that is left, and the one that is reached or [`NONE`].
fn touches(screen: &Screen, surfaces: &Surfaces) -> BTreeMap<(u32, u32), Vec<Touch>> {
    let ([width, height], mut touches) = (screen.size, BTreeMap::<_, Vec<_>>::new());
    for (index, &id) in surfaces.ids.iter().enumerate() {
        if surfaces.list.get(id as usize).is_none_or(|surface| !surface.is_ground) {
            continue;
        }
        let [x, y] = screen.place(index);
        for (step, room) in
            [(-1, x), (1, width - 1 - x), (-(width as isize), y), (width as isize, height - 1 - y)]
        {
            if room > 0 && surfaces.ids[index.wrapping_add_signed(step)] != id {
                let path = (1..=room as isize).map(|steps| index.wrapping_add_signed(steps * step));
                let touch = cross(screen, surfaces, index, path).map(|at| Touch {
                    at,
                    ground: surfaces.colors[index],
                    is_across: step.abs() == 1,
                });
                touch
                    .into_iter()
                    .for_each(|touch| touches.entry((id, surfaces.ids[touch.at])).or_default().push(touch));
            }
        }
    }
    touches
}

/// Those that lie within two pixels of one another. `marks` is all 0, and is left so.
fn clusters(screen: &Screen, mut touches: Vec<Touch>, marks: &mut [u32]) -> Vec<Vec<Touch>> {
    touches.sort_by_key(|touch| touch.at);
    let by_pixel: Vec<&[Touch]> = touches.chunk_by(|a, b| a.at == b.at).collect();
    (1..).zip(&by_pixel).for_each(|(number, touches)| marks[touches[0].at] = number);
    let mut clusters = Vec::new();
    for first in &by_pixel {
        let (mut cluster, mut waiting) = (Vec::new(), vec![first[0].at]);
        while let Some(at) = waiting.pop() {
            let Some(index) = std::mem::take(&mut marks[at]).checked_sub(1) else { continue };
            cluster.extend_from_slice(by_pixel[index as usize]);
            waiting.extend(
                Area::of_pixel(screen.place(at))
                    .grown(2, screen.size)
                    .indices(screen.size[0])
                    .filter(|&near| marks[near] != 0),
            );
        }
        clusters.extend((!cluster.is_empty()).then_some(cluster));
    }
    clusters
}

/// A cluster's strongest colour with all that may be blends of it; then the same of what is left.
fn strokes(screen: &Screen, mut cluster: Vec<Touch>, ground_id: u32) -> impl Iterator<Item = Piece> {
    let strength = |touch: &Touch| {
        (0..3).map(|i| u32::from(screen.pixels[touch.at][i].abs_diff(touch.ground[i]))).sum::<u32>()
    };
    let next = move || {
        let strongest = *cluster.iter().max_by_key(|touch| strength(touch))?;
        let (ink, ground) = (screen.pixels[strongest.at], strongest.ground);
        let own: Vec<Touch> = cluster
            .extract_if(.., |touch| is_between(screen.pixels[touch.at], [touch.ground, ink]))
            .collect();
        let area = own.iter().map(|touch| Area::of_pixel(screen.place(touch.at))).reduce(Area::with)?;
        let is_full = |touch: &&Touch| {
            coverage(screen.pixels[touch.at], [ground, ink]).is_some_and(|share| share > 0.97)
        };
        let is_sure = [true, false]
            .iter()
            .all(|&across| own.iter().filter(is_full).filter(|touch| touch.is_across == across).count() >= 4);
        Some(Piece { area, ink, ground, ground_id, id: None, solid: 0, is_sure, contact: own.len() })
    };
    // What has more colours than a few is a picture.
    std::iter::from_fn(next).take(4)
}

pub fn pieces(screen: &Screen, surfaces: &Surfaces) -> Vec<Piece> {
    let (mut pieces, mut marks) = (Vec::new(), vec![0; screen.pixels.len()]);
    for ((ground_id, id), touches) in touches(screen, surfaces) {
        match surfaces.list.get(id as usize) {
            Some(surface) if !surface.is_exact => {}
            Some(surface) => {
                let Touch { at, ground, .. } = touches[touches.len() / 2];
                let (area, ink, solid) = (surface.area, surfaces.colors[at], surface.pixels);
                pieces.push(Piece {
                    area,
                    ink,
                    ground,
                    ground_id,
                    id: Some(id),
                    solid,
                    is_sure: true,
                    contact: touches.len(),
                });
            }
            None => pieces.extend(
                clusters(screen, touches, &mut marks)
                    .into_iter()
                    .flat_map(|cluster| strokes(screen, cluster, ground_id)),
            ),
        }
    }
    pieces
}
