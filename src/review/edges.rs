//! What lies just past each surface's edge: another surface, or a stroke. The blends on the way are stepped over.

use super::colors::{Rgb, coverage, is_between, max_channel_difference};
use super::screenshot::Screenshot;
use super::surfaces::{FlatRegions, NO_REGION};
use crate::support::geometry::{Point, Rect, Size};
use std::collections::BTreeMap;

/// An edge is crossed within so many pixels, and a stroke within so many.
const MAX_EDGE_WIDTH: usize = 4;
const MAX_STROKE_WIDTH: usize = 20;
/// A fainter stroke is noise, or as good as invisible already.
const MIN_STROKE_LEVELS: u8 = 12;

/// A surface, a letter, a word or a line, as it meets the surface under it.
#[derive(Debug, Clone, Copy)]
pub struct Fragment {
    pub area: Rect,
    pub foreground: Rgb,
    pub background: Rgb,
    pub background_id: u32,
    /// Its own surface and that one's pixels, if it is one.
    pub surface_id: Option<u32>,
    pub surface_pixels: usize,
    /// Its colour is not just the most that a thin stroke reached.
    pub has_full_color: bool,
    /// The length of the edge that they share.
    pub shared_edge: usize,
}

/// The pixel that is reached by crossing the edge of a background at one place.
#[derive(Clone, Copy)]
struct EdgeSample {
    at: usize,
    background: Rgb,
    is_horizontal: bool,
}

/// From a surface's pixel outwards: the place where the colour is furthest from it.
fn cross_edge(
    screen: &Screenshot,
    surfaces: &FlatRegions,
    from: usize,
    path: impl Iterator<Item = usize> + Clone,
) -> Option<usize> {
    let (background, id) = (surfaces.colors[from], surfaces.ids[from]);
    let strokes = path.clone().take(MAX_STROKE_WIDTH).position(|at| surfaces.ids[at] != NO_REGION)?;
    let arrives = path.clone().nth(strokes).is_some_and(|at| {
        surfaces.ids[at] != id
            || max_channel_difference(surfaces.colors[at], background) >= 2 * MIN_STROKE_LEVELS
    });
    let near = path.take((strokes + usize::from(arrives)).min(MAX_EDGE_WIDTH));
    let strength = |at: &usize| max_channel_difference(surfaces.colors[*at], background);
    // Sharpening leaves a faint halo before the edge.
    let most = near.clone().map(|at| strength(&at)).max()?;
    let mut climb = near.skip_while(|at| strength(at) < most / 4);
    let mut peak = climb.next()?;
    for next in climb {
        let [here, there] = [peak, next].map(|at| surfaces.colors[at]);
        if here == there && surfaces.ids[next] == NO_REGION
            || !is_between(here, [background, there])
            || strength(&next) < strength(&peak).saturating_sub(2)
        {
            break;
        }
        peak =
            if surfaces.ids[next] != NO_REGION || strength(&next) >= strength(&peak) { next } else { peak };
    }
    let is_blend_of_larger = || {
        Rect::from_point(screen.position(peak)).grown(2, screen.size).pixel_indices(screen.size.width).any(
            |at| {
                let other = surfaces.list.get(surfaces.ids[at] as usize);
                other.is_some_and(|other| other.pixels > surfaces.list[id as usize].pixels)
                    && is_between(surfaces.colors[peak], [background, surfaces.colors[at]])
            },
        )
    };
    match surfaces.ids[peak] {
        NO_REGION => (strength(&peak) >= MIN_STROKE_LEVELS && !is_blend_of_larger()).then_some(peak),
        other => ((surfaces.list[other as usize].pixels, other) < (surfaces.list[id as usize].pixels, id))
            .then_some(peak),
    }
}

/// By the surface that is left, and the one that is reached or [`NO_REGION`].
fn edge_samples(screen: &Screenshot, surfaces: &FlatRegions) -> BTreeMap<(u32, u32), Vec<EdgeSample>> {
    let Size { width, height } = screen.size;
    let mut samples = BTreeMap::<_, Vec<_>>::new();
    for (index, &id) in surfaces.ids.iter().enumerate() {
        if surfaces.list.get(id as usize).is_none_or(|surface| !surface.is_background) {
            continue;
        }
        let Point { x, y } = screen.position(index);
        for (step, room) in
            [(-1, x), (1, width - 1 - x), (-(width as isize), y), (width as isize, height - 1 - y)]
        {
            if room > 0 && surfaces.ids[index.wrapping_add_signed(step)] != id {
                let path = (1..=room as isize).map(|steps| index.wrapping_add_signed(steps * step));
                let sample = cross_edge(screen, surfaces, index, path).map(|at| EdgeSample {
                    at,
                    background: surfaces.colors[index],
                    is_horizontal: step.abs() == 1,
                });
                sample.into_iter().for_each(|sample| {
                    samples.entry((id, surfaces.ids[sample.at])).or_default().push(sample)
                });
            }
        }
    }
    samples
}

/// Those that lie within two pixels of one another. `marks` is all 0, and is left so.
fn clusters(screen: &Screenshot, mut samples: Vec<EdgeSample>, marks: &mut [u32]) -> Vec<Vec<EdgeSample>> {
    samples.sort_by_key(|sample| sample.at);
    let by_pixel: Vec<&[EdgeSample]> = samples.chunk_by(|a, b| a.at == b.at).collect();
    (1..).zip(&by_pixel).for_each(|(number, samples)| marks[samples[0].at] = number);
    let mut clusters = Vec::new();
    for first in &by_pixel {
        let (mut cluster, mut waiting) = (Vec::new(), vec![first[0].at]);
        while let Some(at) = waiting.pop() {
            let Some(index) = std::mem::take(&mut marks[at]).checked_sub(1) else { continue };
            cluster.extend_from_slice(by_pixel[index as usize]);
            waiting.extend(
                Rect::from_point(screen.position(at))
                    .grown(2, screen.size)
                    .pixel_indices(screen.size.width)
                    .filter(|&near| marks[near] != 0),
            );
        }
        clusters.extend((!cluster.is_empty()).then_some(cluster));
    }
    clusters
}

/// A cluster's strongest colour with all that may be blends of it; then the same of what is left.
fn strokes(
    screen: &Screenshot,
    mut cluster: Vec<EdgeSample>,
    background_id: u32,
) -> impl Iterator<Item = Fragment> {
    let strength = |sample: &EdgeSample| {
        (0..3).map(|i| u32::from(screen.pixels[sample.at][i].abs_diff(sample.background[i]))).sum::<u32>()
    };
    let next = move || {
        let strongest = *cluster.iter().max_by_key(|sample| strength(sample))?;
        let (foreground, background) = (screen.pixels[strongest.at], strongest.background);
        let own: Vec<EdgeSample> = cluster
            .extract_if(.., |sample| is_between(screen.pixels[sample.at], [sample.background, foreground]))
            .collect();
        let area =
            own.iter().map(|sample| Rect::from_point(screen.position(sample.at))).reduce(Rect::union)?;
        let is_full = |sample: &&EdgeSample| {
            coverage(screen.pixels[sample.at], [background, foreground]).is_some_and(|share| share > 0.97)
        };
        let has_full_color = [true, false].iter().all(|&across| {
            own.iter().filter(is_full).filter(|sample| sample.is_horizontal == across).count() >= 4
        });
        Some(Fragment {
            area,
            foreground,
            background,
            background_id,
            surface_id: None,
            surface_pixels: 0,
            has_full_color,
            shared_edge: own.len(),
        })
    };
    // What has more colours than a few is a picture.
    std::iter::from_fn(next).take(4)
}

pub fn find_fragments(screen: &Screenshot, surfaces: &FlatRegions) -> Vec<Fragment> {
    let (mut fragments, mut marks) = (Vec::new(), vec![0; screen.pixels.len()]);
    for ((background_id, id), samples) in edge_samples(screen, surfaces) {
        match surfaces.list.get(id as usize) {
            Some(surface) if !surface.is_drawn => {}
            Some(surface) => {
                let EdgeSample { at, background, .. } = samples[samples.len() / 2];
                let (area, foreground, surface_pixels) = (surface.area, surfaces.colors[at], surface.pixels);
                fragments.push(Fragment {
                    area,
                    foreground,
                    background,
                    background_id,
                    surface_id: Some(id),
                    surface_pixels,
                    has_full_color: true,
                    shared_edge: samples.len(),
                });
            }
            None => fragments.extend(
                clusters(screen, samples, &mut marks)
                    .into_iter()
                    .flat_map(|cluster| strokes(screen, cluster, background_id)),
            ),
        }
    }
    fragments
}
