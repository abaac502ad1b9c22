//! Measures a region that stands on a plain background: its colours, its outline and how it is drawn.

use super::regions::{Regions, SAME_COLOR_LEVELS};
use crate::review::colors::{Rgb, max_channel_difference};
use crate::review::screenshot::Screenshot;
use crate::support::geometry::{Point, Rect};

/// The background is sampled this many pixels outside a region, which is past its anti-aliased fringe.
const SAMPLE_DISTANCE: usize = 2;
/// At least this share of the samples around a shape have its background's colour.
const MIN_BACKGROUND_SHARE: f64 = 0.6;
/// The full colour is at this quantile of the distances from the background. Stray pixels lie above it.
const FULL_COLOR_QUANTILE: f64 = 0.9;
/// A row or a column is a straight line if the region covers this share of it.
const STRAIGHT_LINE_SHARE: f64 = 0.7;
/// In a drawn area, neighbouring pixels differ by at most this many levels.
const FLAT_LEVELS: u8 = 2;

/// A region that one plain background surrounds. It may be a graphic, or a part of one.
#[derive(Debug, Clone, Copy)]
pub struct Shape {
    pub region: usize,
    /// The region that most of its surroundings belong to.
    pub background_region: usize,
    pub area: Rect,
    pub pixel_count: usize,
    pub foreground: Rgb,
    pub background: Rgb,
    /// How many runs of pixels it has in all its rows, and in all its columns.
    pub run_counts: [usize; 2],
    /// The share of its box that lies inside its outline, holes included. It is 1 for a rectangle and 0.79
    /// for a circle.
    pub outline_share: f64,
    /// The share of its pixels that lie in horizontal or vertical lines across its whole box.
    pub straight_share: f64,
    /// How many of its rows, and of its columns, are such lines.
    pub straight_counts: [usize; 2],
    /// The share of its inner pixels that have its full colour. Shading makes it low.
    pub full_color_share: f64,
    /// The share of its surroundings that have its background's colour.
    pub background_share: f64,
    /// The share of that background which has no noise.
    pub flat_background_share: f64,
}

/// The pixels that a region has in one row or column.
#[derive(Clone, Copy)]
struct Extent {
    first: usize,
    last: usize,
    pixel_count: usize,
    run_count: usize,
}

impl Extent {
    const EMPTY: Self = Self { first: 0, last: 0, pixel_count: 0, run_count: 0 };

    /// Positions must be added in rising order.
    fn add(&mut self, position: usize) {
        if self.pixel_count == 0 {
            self.first = position;
        }
        self.run_count += usize::from(self.pixel_count == 0 || position > self.last + 1);
        self.last = position;
        self.pixel_count += 1;
    }
}

impl Shape {
    /// Measures a region. It is `None` if no plain background surrounds it. The time is linear in the region's pixels.
    pub fn measure(screen: &Screenshot, regions: &Regions, id: usize) -> Option<Self> {
        let (area, pixel_count) = (regions.list[id].area, regions.list[id].pixel_count);
        let width = screen.size.width;
        // Index 0 has the rows, which run along axis 0. Index 1 has the columns.
        let mut extents = [area.size.height, area.size.width].map(|count| vec![Extent::EMPTY; count]);
        for index in regions.pixels_of(id) {
            let (x, y) = (index % width, index / width);
            extents[0][y - area.top()].add(x);
            extents[1][x - area.left()].add(y);
        }

        let samples = samples_around(screen, area, &extents);
        let background = median_color(samples.iter().map(|&[near, _]| screen.pixels[near]))?;
        let foreground = full_color(regions.pixels_of(id).map(|index| screen.pixels[index]), background);
        let contrast = max_channel_difference(foreground, background);
        let is_near =
            |index: usize, color: Rgb| max_channel_difference(screen.pixels[index], color) <= contrast / 5;

        let on_background: Vec<_> = samples.iter().filter(|&&[near, _]| is_near(near, background)).collect();
        // Other parts of the same icon neither count for the background nor against it.
        let on_other_parts = samples.iter().filter(|&&[near, _]| is_near(near, foreground)).count();
        let background_share =
            share(on_background.len(), 2 * (area.size.width + area.size.height) - on_other_parts);
        if contrast == 0 || background_share < MIN_BACKGROUND_SHARE {
            return None;
        }
        let mut around: Vec<_> = on_background.iter().filter_map(|&&[near, _]| regions.id_at(near)).collect();
        around.sort_unstable();
        let background_region = around.chunk_by(|a, b| a == b).max_by_key(|same| same.len())?[0];
        if background_region == id {
            return None;
        }
        let flat_count = on_background
            .iter()
            .filter(|&&&[near, far]| {
                max_channel_difference(screen.pixels[near], screen.pixels[far]) <= FLAT_LEVELS
            })
            .count();

        let is_inside = |index: usize| index < screen.pixels.len() && regions.id_at(index) == Some(id);
        let (mut inner_count, mut full_color_count) = (0, 0);
        for index in regions.pixels_of(id) {
            if [index.wrapping_sub(1), index + 1, index.wrapping_sub(width), index + width]
                .into_iter()
                .all(is_inside)
            {
                inner_count += 1;
                full_color_count += usize::from(
                    max_channel_difference(screen.pixels[index], foreground)
                        <= SAME_COLOR_LEVELS.max(contrast / 8),
                );
            }
        }

        let is_straight = |axis: usize, extent: &Extent| {
            share(extent.pixel_count, area.size.along(axis)) >= STRAIGHT_LINE_SHARE
        };
        let straight_count = regions
            .pixels_of(id)
            .filter(|index| {
                is_straight(0, &extents[0][index / width - area.top()])
                    || is_straight(1, &extents[1][index % width - area.left()])
            })
            .count();
        let inside_outline =
            |axis: usize| extents[axis].iter().map(|extent| extent.last + 1 - extent.first).sum::<usize>();
        Some(Self {
            region: id,
            background_region,
            area,
            pixel_count,
            foreground,
            background,
            run_counts: [0, 1].map(|axis| extents[axis].iter().map(|extent| extent.run_count).sum()),
            outline_share: share(inside_outline(0).min(inside_outline(1)), area.size.area()),
            straight_share: share(straight_count, pixel_count),
            straight_counts: [0, 1]
                .map(|axis| extents[axis].iter().filter(|extent| is_straight(axis, extent)).count()),
            full_color_share: if inner_count < pixel_count / 4 {
                1.0
            } else {
                share(full_color_count, inner_count)
            },
            background_share,
            flat_background_share: share(flat_count, on_background.len()),
        })
    }

    /// The largest difference of a channel between its two colours.
    pub fn contrast(&self) -> u8 {
        max_channel_difference(self.foreground, self.background)
    }

    /// Whether each of its rows and columns is one run, as in a rectangle or a circle without holes.
    pub fn is_unbroken(&self) -> bool {
        self.run_counts == [self.area.size.height, self.area.size.width]
    }

    /// The mean length of its runs of pixels, in the direction in which they are shorter.
    pub fn thickness(&self) -> f64 {
        share(self.pixel_count, self.run_counts[0].max(self.run_counts[1]))
    }
}

pub fn share(part: usize, whole: usize) -> f64 {
    part as f64 / whole.max(1) as f64
}

/// Goes outwards from both ends of each row and column, and gives the indices of two neighbouring pixels there.
fn samples_around(screen: &Screenshot, area: Rect, extents: &[Vec<Extent>; 2]) -> Vec<[usize; 2]> {
    let mut samples = Vec::new();
    for (axis, extents) in extents.iter().enumerate() {
        let last_position = screen.size.along(axis) - 1;
        for (line, extent) in area.span(1 - axis).zip(extents) {
            let index_at = |position: usize| {
                let point = if axis == 0 { Point::new(position, line) } else { Point::new(line, position) };
                point.y * screen.size.width + point.x
            };
            if let Some(near) = extent.first.checked_sub(SAMPLE_DISTANCE) {
                samples.push([near, near.saturating_sub(1)].map(index_at));
            }
            let near = extent.last + SAMPLE_DISTANCE;
            if near <= last_position {
                samples.push([near, last_position.min(near + 1)].map(index_at));
            }
        }
    }
    samples
}

/// The colour in the middle of the order by brightness, which is one that really occurs.
fn median_color(colors: impl Iterator<Item = Rgb>) -> Option<Rgb> {
    let mut colors: Vec<Rgb> = colors.collect();
    let middle = colors.len().checked_sub(1)? / 2;
    Some(*colors.select_nth_unstable_by_key(middle, |color| color.map(u16::from).iter().sum::<u16>()).1)
}

/// The colour that a shape has where anti-aliasing does not mix it with the background.
fn full_color(colors: impl Iterator<Item = Rgb>, background: Rgb) -> Rgb {
    let mut colors: Vec<Rgb> = colors.collect();
    let rank = (colors.len() as f64 * FULL_COLOR_QUANTILE) as usize;
    *colors.select_nth_unstable_by_key(rank, |&color| max_channel_difference(color, background)).1
}
