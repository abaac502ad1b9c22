//! A screen's surfaces: the flat areas and gentle gradients that all else is drawn on. Photographs have next to none.

use super::colors::{Rgb, max_channel_difference};
use super::screenshot::Screenshot;
use crate::support::geometry::Rect;

/// A pixel is calm if its neighbours are within so many levels.
const SMOOTH_LEVELS: u8 = 2;
/// Or within so many, on an even slope.
const SLOPE_LEVELS: u8 = 5;
/// A drawn gradient has this share of its pixels midway between those so far to either side: a dither's period.
const RAMP: (f64, usize) = (0.95, 8);
/// A surface reaches on through so many pixels that are within so many levels, such as JPEG's noise beside text.
const REACH: (usize, u8) = (8, 10);
const MIN_PIXELS: usize = 20;
/// The share of a surface's pixels that equal their neighbours along one axis: at least, and where it is surely drawn.
const EXACT: [f64; 2] = [0.4, 0.97];
/// One that has been scaled or compressed is drawn too, if this share of it still has one colour.
const PLAIN: f64 = 0.75;
/// Any other ground must cover this share of the screen, or it may be a photograph's sky.
const BACKDROP: f64 = 0.5;
/// What is drawn over a photograph fills this share of its box.
const BUTTON: f64 = 0.6;
/// The fewest pixels of a ground, and of one that needs no hard edge to tell it from a patch of a photograph.
const GROUND_PIXELS: [usize; 2] = [100, 1000];
/// Past a hard edge, one of the next two pixels is so many levels away. Of a ground's edges this share is hard.
const HARD: (u8, f64) = (40, 0.6);
pub const NO_REGION: u32 = u32::MAX;

/// A connected area of one colour, or of a gentle gradient.
pub struct FlatRegion {
    pub area: Rect,
    pub pixels: usize,
    /// Things may be drawn on it.
    pub is_background: bool,
    /// It is surely drawn.
    pub is_drawn: bool,
}

/// All flat regions of a screenshot, as found by flood fill.
pub struct FlatRegions {
    pub list: Vec<FlatRegion>,
    /// For each pixel, its surface or [`NO_REGION`], and that surface's colour there.
    pub ids: Vec<u32>,
    pub colors: Vec<Rgb>,
}

impl Screenshot {
    /// Whether a pixel is halfway from one to another, but for rounding and dither.
    fn is_midway(&self, index: usize, ends: [usize; 2]) -> bool {
        let sum =
            |ends: [usize; 2], i: usize| ends.map(|at| u16::from(self.pixels[at][i])).iter().sum::<u16>();
        (0..3).all(|i| sum(ends, i).abs_diff(sum([index; 2], i)) <= SMOOTH_LEVELS.into())
    }

    fn is_smooth(&self, index: usize) -> bool {
        let neighbours @ [left, right, above, below] = self.neighbours(index);
        let steepest = neighbours
            .iter()
            .map(|&next| max_channel_difference(self.pixels[index], self.pixels[next]))
            .max();
        steepest <= Some(SMOOTH_LEVELS)
            || steepest <= Some(SLOPE_LEVELS)
                && self.is_midway(index, [left, right])
                && self.is_midway(index, [above, below])
    }
}

impl FlatRegions {
    pub fn find(screen: &Screenshot) -> Self {
        let pixels = &screen.pixels;
        let mut is_unvisited: Vec<bool> = (0..pixels.len()).map(|index| screen.is_smooth(index)).collect();
        let mut found = Self { list: Vec::new(), ids: vec![NO_REGION; pixels.len()], colors: pixels.clone() };
        let is_plain = |members: &[usize]| {
            let share = |sample: &usize| {
                members.iter().filter(|&&index| pixels[index] == pixels[*sample]).count() as f64
                    / members.len() as f64
            };
            members
                .iter()
                .skip(members.len() / 8)
                .step_by(members.len() / 4)
                .any(|sample| share(sample) >= PLAIN)
        };
        let (mut members, mut rim) = (Vec::new(), Vec::new());
        for first in 0..pixels.len() {
            if !std::mem::take(&mut is_unvisited[first]) {
                continue;
            }
            let (mut area, mut exact, mut done) = (Rect::from_point(screen.position(first)), 0, 0);
            members.splice(.., [first]);
            while let Some(&index) = members.get(done) {
                let neighbours = screen.neighbours(index);
                let [left, right, above, below] = neighbours.map(|next| pixels[next] == pixels[index]);
                (area, exact, done) = (
                    area.union(Rect::from_point(screen.position(index))),
                    exact + usize::from(left && right || above && below),
                    done + 1,
                );
                members
                    .extend(neighbours.into_iter().filter(|&next| std::mem::take(&mut is_unvisited[next])));
            }
            if members.len() < MIN_PIXELS {
                continue;
            }
            members.iter().for_each(|&index| found.ids[index] = found.list.len() as u32);
            let share = exact as f64 / members.len() as f64;
            let is_drawn = share >= EXACT[1] || is_plain(&members) || found.is_ramp(screen, &members);
            if is_drawn || share >= EXACT[0] {
                rim.extend_from_slice(&members);
                found.list.push(FlatRegion { area, pixels: members.len(), is_background: false, is_drawn });
            } else {
                members.iter().for_each(|&index| found.ids[index] = NO_REGION);
            }
        }
        // A pixel beside an edge is not calm, and belongs first to the surface whose colour it has.
        let spread = found.spread(screen, &rim, SMOOTH_LEVELS);
        (1..REACH.0).fold(spread, |rim, _| found.spread(screen, &rim, REACH.1));
        found.mark_backgrounds(screen);
        found
    }

    fn is_ramp(&self, screen: &Screenshot, members: &[usize]) -> bool {
        let mut counts = [0.0; 2];
        for &index in members {
            for (axis, step) in [RAMP.1, RAMP.1 * screen.size.width].into_iter().enumerate() {
                let is_inside = (RAMP.1..screen.size.along(axis).saturating_sub(RAMP.1))
                    .contains(&screen.position(index).along(axis));
                if is_inside
                    && [index - step, index + step].iter().all(|&end| self.ids[end] == self.ids[index])
                {
                    counts[usize::from(screen.is_midway(index, [index - step, index + step]))] += 1.0;
                }
            }
        }
        let [uneven, even] = counts;
        even >= (RAMP.0 * (even + uneven)).max(members.len() as f64 / 2.0)
    }

    fn mark_backgrounds(&mut self, screen: &Screenshot) {
        let mut edges = vec![[0.0; 2]; self.list.len()];
        for (index, &id) in self.ids.iter().enumerate().filter(|(_, id)| **id != NO_REGION) {
            for (side, next) in
                screen.neighbours(index).into_iter().enumerate().filter(|&(_, next)| self.ids[next] != id)
            {
                let is_far =
                    |at: usize| max_channel_difference(screen.pixels[at], self.colors[index]) >= HARD.0;
                edges[id as usize][usize::from(is_far(next) || is_far(screen.neighbours(next)[side]))] += 1.0;
            }
        }
        let drawn: usize =
            self.list.iter().filter(|surface| surface.is_drawn).map(|surface| surface.pixels).sum();
        let is_photograph = (drawn as f64) < BACKDROP * screen.pixels.len() as f64;
        for (surface, [soft, hard]) in self.list.iter_mut().zip(edges) {
            let is_hard = hard >= HARD.1 * (soft + hard);
            surface.is_background = match surface.is_drawn {
                // A photograph's shadows and highlights may be clipped flat, and a button on it has a hard edge.
                true if is_photograph
                    && (!is_hard || (surface.pixels as f64) < BUTTON * surface.area.size.area() as f64) =>
                {
                    false
                }
                true => surface.pixels >= GROUND_PIXELS[usize::from(!is_hard)],
                false => is_hard && surface.pixels as f64 >= BACKDROP * screen.pixels.len() as f64,
            };
        }
    }

    /// Gives the pixels that were added.
    fn spread(&mut self, screen: &Screenshot, rim: &[usize], within: u8) -> Vec<usize> {
        let mut added = Vec::new();
        for &index in rim {
            for next in screen.neighbours(index) {
                if self.ids[next] == NO_REGION
                    && max_channel_difference(screen.pixels[next], self.colors[index]) <= within
                {
                    (self.ids[next], self.colors[next]) = (self.ids[index], self.colors[index]);
                    let surface = &mut self.list[self.ids[index] as usize];
                    (surface.area, surface.pixels) =
                        (surface.area.union(Rect::from_point(screen.position(next))), surface.pixels + 1);
                    added.push(next);
                }
            }
        }
        added
    }

    /// The share of `area` that they cover.
    pub fn covered_share(&self, area: Rect, width: usize) -> f64 {
        area.pixel_indices(width).filter(|&index| self.ids[index] != NO_REGION).count() as f64
            / area.size.area() as f64
    }
}
