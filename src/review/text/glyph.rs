//! Measures a connected region of a grey picture, and decides whether it is made of strokes, as a character is.

use super::channel::Channel;
use super::components::{Component, PixelRun};
use crate::review::colors::Rgb;
use crate::review::screenshot::Screenshot;
use crate::support::geometry::Rect;
use std::ops::Range;

/// The least difference between a stroke and its background, in levels of 255.
const MIN_CONTRAST: f32 = 4.0;
/// The threshold must cut a stroke's edge at about this share of the way from its background to its peak.
const EDGE_SHARES: Range<f32> = 0.2..0.68;
/// The thickest spot of a character is at most this share of its size, plus a pixel.
const MAX_THICKNESS_SHARE: f32 = 0.3;
/// The lowest character, in pixels.
pub const MIN_GLYPH_HEIGHT: usize = 4;
/// Characters that touch each other are at most this many times as wide as they are high.
const MAX_ASPECT: usize = 8;

/// A character, a part of one, or a few that touch. Values are those of the grey picture that it was found in.
#[derive(Debug, Clone, Copy)]
pub struct Glyph {
    pub area: Rect,
    pub pixels: usize,
    /// Its lightest value, and the mean value just outside it.
    pub peak: f32,
    pub background: f32,
    /// The screen's colour at a pixel that has the lightest value.
    pub peak_color: Rgb,
    /// The mean width of its strokes, and the side of the largest square that fits inside it, in pixels.
    pub stroke_width: f32,
    pub max_thickness: f32,
    /// How often a scan along the rows enters it, and how often a scan down the columns does.
    pub row_crossings: usize,
    pub column_crossings: usize,
    pub holes: usize,
    /// How many connected regions it is made of, and how many of those are plain bars.
    pub parts: usize,
    pub bars: usize,
}

impl Glyph {
    pub fn width(&self) -> f32 {
        self.area.size.width as f32
    }

    pub fn height(&self) -> f32 {
        self.area.size.height as f32
    }

    pub fn contrast(&self) -> f32 {
        self.peak - self.background
    }

    /// Whether it fills its box, as `l`, a dot or a block does.
    pub fn is_solid(&self) -> bool {
        5 * self.pixels > 4 * self.area.size.area()
    }

    /// The mean number of strokes in a row of its pixels.
    pub fn strokes_per_row(&self) -> f32 {
        self.row_crossings as f32 / self.height()
    }

    /// The mean number of strokes in a column of its pixels.
    pub fn strokes_per_column(&self) -> f32 {
        self.column_crossings as f32 / self.width()
    }

    /// Whether it is high enough for a whole character, and has strokes that are thin for that height.
    pub fn has_character_proportions(&self) -> bool {
        let size = self.area.size;
        size.height >= MIN_GLYPH_HEIGHT
            && size.width <= MAX_ASPECT * size.height
            && self.max_thickness <= MAX_THICKNESS_SHARE * self.height() + 1.0
    }

    /// Whether it may be letters or digits. Those have few holes and few strokes, unlike most icons.
    pub fn is_simple(&self) -> bool {
        self.has_character_proportions()
            && self.holes as f32 <= 2.5 * (self.width() / self.height()).max(1.0) + 0.5
            && self.strokes_per_column() <= 3.1
    }
}

/// Measures the regions of one grey picture.
pub struct GlyphMeter<'a> {
    screen: &'a Screenshot,
    channel: &'a Channel,
    eroded: Channel,
    /// For each column: the last row that was visited, and the side of the largest square that ends there.
    squares: Vec<(u16, u16)>,
}

impl<'a> GlyphMeter<'a> {
    pub fn new(screen: &'a Screenshot, channel: &'a Channel) -> Self {
        Self { screen, channel, eroded: channel.eroded(), squares: Vec::new() }
    }

    /// `None` if the region is no stroke, or if `threshold` is not the right one for it.
    pub fn measure(&mut self, component: &Component, threshold: u8) -> Option<Glyph> {
        let size = component.area.size;
        let screen = self.channel.size;
        // A slanted or curved stroke is crossed more often than its length says.
        let length = 0.85 * (component.row_crossings + component.column_crossings) as f32;
        let max_thickness = 0.5 * size.longer_side() as f32 + 1.0;
        if size.longer_side() < 3
            || size.height + 2 > screen.height
            || size.width > MAX_ASPECT * size.height.max(16)
            || component.pixels as f32 / length > max_thickness * 0.7
        {
            return None;
        }
        let mut peak = 0;
        let mut background_sum = 0;
        let mut value_sum = 0;
        for run in component.runs() {
            let columns = usize::from(run.start)..usize::from(run.end);
            let eroded = self.eroded.row(run.y.into());
            background_sum += usize::from(eroded[columns.start]) + usize::from(eroded[columns.end - 1]);
            for &value in &self.channel.row(run.y.into())[columns] {
                peak = value.max(peak);
                value_sum += usize::from(value);
            }
        }
        let background = background_sum as f32 / (2 * component.row_crossings) as f32;
        let contrast = f32::from(peak) - background;
        if contrast < MIN_CONTRAST
            || !EDGE_SHARES.contains(&((f32::from(threshold) + 0.5 - background) / contrast))
        {
            return None;
        }
        let covered_pixels = (value_sum as f32 - background * component.pixels as f32) / contrast;
        // Its length is its longer side, and it may be slanted or have pointed ends.
        let is_bar = component.holes == 0
            && component.row_crossings <= size.height + 1
            && component.column_crossings <= size.width + 1
            && 2 * size.longer_side().pow(2) >= 3 * component.pixels
            && 2 * size.longer_side() >= 3 * size.shorter_side()
            && 2 * component.pixels > size.area();
        Some(Glyph {
            area: component.area,
            pixels: component.pixels,
            peak: peak.into(),
            background,
            peak_color: self.color_where(component, peak)?,
            stroke_width: covered_pixels / length,
            max_thickness: self.largest_square(component).into(),
            row_crossings: component.row_crossings,
            column_crossings: component.column_crossings,
            holes: component.holes,
            parts: 1,
            bars: is_bar.into(),
        })
    }

    fn color_where(&self, component: &Component, value: u8) -> Option<Rgb> {
        let row_start = |run: &PixelRun| usize::from(run.y) * self.screen.size.width;
        let mut indices = component
            .runs()
            .flat_map(|run| row_start(&run) + usize::from(run.start)..row_start(&run) + usize::from(run.end));
        indices.find(|&index| self.channel.values[index] == value).map(|index| self.screen.pixels[index])
    }

    /// The side of the largest square inside the region, by dynamic programming.
    fn largest_square(&mut self, component: &Component) -> u16 {
        self.squares.clear();
        self.squares.resize(component.area.size.width, (0, 0));
        let left = component.area.left();
        let mut largest = 0;
        for run in component.runs() {
            let mut to_the_left = 0;
            let mut diagonal = 0;
            for square in &mut self.squares[usize::from(run.start) - left..usize::from(run.end) - left] {
                let (row, side) = *square;
                let above = if row + 1 == run.y { side } else { 0 };
                to_the_left = 1 + above.min(to_the_left).min(diagonal);
                diagonal = above;
                *square = (run.y, to_the_left);
                largest = largest.max(to_the_left);
            }
        }
        largest
    }
}
