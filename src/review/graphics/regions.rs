//! Splits a picture into connected regions of about one colour.

use crate::review::colors::{Rgb, max_channel_difference};
use crate::review::screenshot::Screenshot;
use crate::support::geometry::{Point, Rect, Size};
use crate::support::union_find::UnionFind;
use std::ops::Range;

/// Neighbours that differ by at most this many levels have the same colour. One step of a gradient in RGB565 is 8 or 9.
pub const SAME_COLOR_LEVELS: u8 = 9;
/// Along a thin anti-aliased line, the colour varies by up to the local contrast divided by this.
const LINE_VARIATION_DIVISOR: u8 = 4;
/// Smaller regions are noise, and are not kept.
const MIN_REGION_PIXELS: usize = 6;
const NO_REGION: u32 = u32::MAX;

/// A connected set of pixels of about one colour, or of one smooth gradient.
pub struct Region {
    pub area: Rect,
    pub pixel_count: usize,
    /// Where its runs are in [`Regions::runs`].
    runs: Range<usize>,
}

/// Neighbouring pixels of one row that belong to one region, as their indices in the picture.
type Run = Range<u32>;

/// All the regions of a picture. A region's id is its index in `list`.
pub struct Regions {
    pub list: Vec<Region>,
    /// The id of each pixel's region.
    ids: Vec<u32>,
    /// The runs, sorted by region and then in reading order.
    runs: Vec<Run>,
}

impl Regions {
    /// Finds regions that include their anti-aliased fringes, and that continue across gradients and dither.
    pub fn of_similar_colors(screen: &Screenshot) -> Self {
        let pixels = sharpen(screen);
        Self::label(screen.size, |a, b| {
            let ([color_a @ .., contrast_a], [color_b @ .., contrast_b]) = (pixels[a], pixels[b]);
            pixels[a] == pixels[b]
                || max_channel_difference(color_a, color_b)
                    <= SAME_COLOR_LEVELS.max(contrast_a.min(contrast_b) / LINE_VARIATION_DIVISOR)
        })
    }

    /// Finds regions of exactly one colour.
    pub fn of_equal_colors(screen: &Screenshot) -> Self {
        Self::label(screen.size, |a, b| screen.pixels[a] == screen.pixels[b])
    }

    /// The id of the region that has this pixel. A pixel of noise has none.
    pub fn id_at(&self, pixel_index: usize) -> Option<usize> {
        Some(self.ids[pixel_index]).filter(|&id| id != NO_REGION).map(|id| id as usize)
    }

    /// The indices of a region's pixels, in reading order.
    pub fn pixels_of(&self, id: usize) -> impl Iterator<Item = usize> {
        self.runs[self.list[id].runs.clone()].iter().flat_map(|run| run.start as usize..run.end as usize)
    }

    /// Labels connected components by union-find over runs, with 8-connectivity.
    fn label(size: Size, are_joined: impl Fn(usize, usize) -> bool) -> Self {
        let width = size.width;
        let mut runs: Vec<Run> = Vec::new();
        let mut sets = UnionFind::default();
        // These hold the number of each pixel's run, in the row above and in this row.
        let (mut above, mut current) = (vec![0; width], vec![0; width]);
        for y in 0..size.height {
            let mut run_start = 0;
            for x in 1..=width {
                if x == width || !are_joined(y * width + x - 1, y * width + x) {
                    current[run_start..x].fill(runs.len());
                    runs.push((y * width + run_start) as u32..(y * width + x) as u32);
                    run_start = x;
                }
            }
            sets.grow_to(runs.len());
            let mut last_joined = (0, 0);
            for x in (0..width).filter(|_| y > 0) {
                if (above[x], current[x]) == last_joined {
                    continue;
                }
                let mut join = |x_above: usize| {
                    let is_joined = are_joined((y - 1) * width + x_above, y * width + x);
                    if is_joined {
                        sets.union(above[x_above], current[x]);
                    }
                    is_joined
                };
                if join(x) {
                    last_joined = (above[x], current[x]);
                } else {
                    join(x.saturating_sub(1));
                    join((x + 1).min(width - 1));
                }
            }
            std::mem::swap(&mut above, &mut current);
        }
        let roots: Vec<u32> = (0..runs.len()).map(|run| sets.root(run) as u32).collect();
        Self::from_runs(size, &runs, &roots)
    }

    /// Makes a region of each set of runs, and sorts the runs by region with a counting sort.
    fn from_runs(size: Size, runs: &[Run], roots: &[u32]) -> Self {
        let (mut run_counts, mut pixel_counts) = (vec![0_u32; runs.len()], vec![0_u32; runs.len()]);
        for (run, &root) in runs.iter().zip(roots) {
            run_counts[root as usize] += 1;
            pixel_counts[root as usize] += run.end - run.start;
        }
        let mut regions = Self { list: Vec::new(), ids: vec![NO_REGION; size.area()], runs: Vec::new() };
        for (number, (run, &root)) in runs.iter().zip(roots).enumerate() {
            let (root, start) = (root as usize, run.start as usize);
            let pixel_count = pixel_counts[root] as usize;
            if pixel_count < MIN_REGION_PIXELS {
                continue;
            }
            let area = Rect::new(Point::new(start % size.width, start / size.width), Size::new(run.len(), 1));
            // A root is its region's first run, so it has its id before the other runs ask for it.
            let id = if root == number {
                let first = regions.runs.len();
                regions.runs.resize(first + run_counts[root] as usize, 0..0);
                regions.list.push(Region { area, pixel_count, runs: first..first });
                regions.list.len() as u32 - 1
            } else {
                regions.ids[runs[root].start as usize]
            };
            regions.ids[start..run.end as usize].fill(id);
            let region = &mut regions.list[id as usize];
            regions.runs[region.runs.end] = run.clone();
            region.runs.end += 1;
            region.area = region.area.union(area);
        }
        regions
    }
}

/// Removes anti-aliasing with the Kramer-Bruckner filter: each pixel takes the darkest or the lightest colour of its
/// 3x3 neighbourhood, whichever is nearer. The fourth value of a pixel is the difference between those two colours.
fn sharpen(screen: &Screenshot) -> Vec<[u8; 4]> {
    let Size { width, height } = screen.size;
    // The brightness is in the highest byte, so that the order of these keys is that of brightness.
    let to_key = |[red, green, blue]: Rgb| {
        let brightness = (u16::from(red) + 2 * u16::from(green) + u16::from(blue)) / 4;
        u32::from_be_bytes([brightness as u8, red, green, blue])
    };
    let to_color = |key: u32| [(key >> 16) as u8, (key >> 8) as u8, key as u8];
    let keys: Vec<u32> = screen.pixels.iter().copied().map(to_key).collect();
    let mut sharpened = Vec::with_capacity(keys.len());
    let mut column_extremes = Vec::with_capacity(width);
    for y in 0..height {
        let [above, row, below] =
            [y.saturating_sub(1), y, (y + 1).min(height - 1)].map(|y| &keys[y * width..][..width]);
        column_extremes.clear();
        column_extremes.extend(
            (0..width).map(|x| (above[x].min(row[x]).min(below[x]), above[x].max(row[x]).max(below[x]))),
        );
        sharpened.extend((0..width).map(|x| {
            let [left, middle, right] = [
                column_extremes[x.saturating_sub(1)],
                column_extremes[x],
                column_extremes[(x + 1).min(width - 1)],
            ];
            let (darkest, lightest) = (left.0.min(middle.0).min(right.0), left.1.max(middle.1).max(right.1));
            let own @ [red, green, blue] = to_color(row[x]);
            if darkest == lightest {
                return [red, green, blue, 0];
            }
            let (darkest, lightest) = (to_color(darkest), to_color(lightest));
            let contrast = max_channel_difference(darkest, lightest);
            // Sharpening a smooth gradient would only make its steps larger.
            let [red, green, blue] = if contrast <= 2 * SAME_COLOR_LEVELS {
                own
            } else if max_channel_difference(own, darkest) < max_channel_difference(own, lightest) {
                darkest
            } else {
                lightest
            };
            [red, green, blue, contrast]
        }));
    }
    sharpened
}
