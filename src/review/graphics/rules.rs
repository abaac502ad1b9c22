//! Decides which regions are graphics or parts of graphics. All limits here are assumed, and were tried on
//! real screens.

use super::regions::{Region, Regions, SAME_COLOR_LEVELS};
use super::shape::{Shape, share};
use crate::review::colors::max_channel_difference;
use crate::review::elements::{Graphic, TextLine};
use crate::review::screenshot::Screenshot;
use crate::support::geometry::Rect;
use std::collections::{HashMap, HashSet};

/// A region that covers more than this share of the screen is a background.
const MAX_SCREEN_SHARE: f64 = 0.15;
/// A region belongs to text, or has a label, if this share of it or this many pixels lie in the boxes of text.
const MAX_TEXT_SHARE: f64 = 0.3;
const MAX_TEXT_PIXELS: usize = 40;
/// A background has at least this many pixels.
const MIN_BACKGROUND_PIXELS: usize = 150;
/// Photographs have noise and shading. Drawn shapes and their backgrounds reach these shares.
const MIN_FLAT_BACKGROUND_SHARE: f64 = 0.45;
const MIN_FULL_COLOR_SHARE: f64 = 0.6;
/// Only a plain rectangle may have less contrast than this, in levels. Fainter strokes are borders, shadows
/// or wallpaper.
const MIN_STROKE_CONTRAST: u8 = 48;
/// A straight bar that is thinner than this, in pixels, is a separator or an ornament.
const MIN_BAR_THICKNESS: f64 = 6.0;
/// A shape is made of straight lines if this share of it lies in them.
const MIN_STRAIGHT_SHARE: f64 = 0.6;
/// The outline of a rectangle, also with round corners, holds this share of its box.
const MIN_RECTANGLE_SHARE: f64 = 0.85;
/// The outline of a rectangle or a circle holds this share of its box.
const MIN_CONVEX_SHARE: f64 = 0.75;
/// A faint rectangle is at least this many pixels wide and high, which is more than a block of a JPEG file.
const MIN_FAINT_SIZE: usize = 10;
/// A shape is surrounded by its background if this share of the pixels around it have that colour.
const MIN_SURROUNDED_SHARE: f64 = 0.85;
/// The pixels at this distance from an icon's box must be clear of other things.
const CLEAR_DISTANCE: usize = 3;
const MIN_CLEAR_SHARE: f64 = 0.75;
/// An icon is at least this many pixels wide and high, and a little larger in one direction. Smaller marks
/// are punctuation or noise.
const MIN_ICON_SIDES: [usize; 2] = [6, 9];
/// Strokes in a box that is this many times as long as it is wide are an underline.
const MAX_ICON_ASPECT: usize = 4;
/// A background covers this share of the screen, or else this share of its own box, as a button does.
const MIN_BACKGROUND_SHARES: [f64; 2] = [0.05, 0.6];
/// A maze has at least this many runs of pixels in an average row, and in an average column.
const MIN_MAZE_RUNS: f64 = 3.0;

/// The rules for one screen.
pub struct Rules<'a> {
    screen: &'a Screenshot,
    /// For each pixel, whether it lies in the box of a line of text.
    is_text: Vec<bool>,
    max_icon_size: usize,
}

impl<'a> Rules<'a> {
    pub fn new(screen: &'a Screenshot, text: &[TextLine], max_icon_size: usize) -> Self {
        let mut is_text = vec![false; screen.size.area()];
        for line in text {
            for index in line.area.grown(1, screen.size).pixel_indices(screen.size.width) {
                is_text[index] = true;
            }
        }
        Self { screen, is_text, max_icon_size }
    }

    /// The shapes that clearly differ from their background, and the mazes.
    pub fn clear_shapes(&self) -> Vec<Shape> {
        let regions = Regions::of_similar_colors(self.screen);
        let shapes =
            self.shapes(&regions, |_| true).filter(|shape| shape.contrast() > SAME_COLOR_LEVELS).collect();
        without_holes_and_buttons(shapes)
    }

    /// Empty rectangles that differ from their background by no more than a step of a gradient. A panel of
    /// few bits can merge them with it.
    pub fn faint_rectangles(&self) -> Vec<Shape> {
        // Most pixels of a photograph differ from the next one. Its regions would take long to find, and be of no use.
        let flat_count = self.screen.pixels.windows(2).filter(|pair| pair[0] == pair[1]).count();
        if flat_count < self.screen.size.area() / 2 {
            return Vec::new();
        }
        let regions = Regions::of_equal_colors(self.screen);
        let is_rectangle = |region: &Region| {
            region.area.size.shorter_side() >= MIN_FAINT_SIZE
                && share(region.pixel_count, region.area.size.area()) >= MIN_RECTANGLE_SHARE
        };
        // The middle of a radial gradient is surrounded too, but only by a narrow band.
        let is_on_large_background = |shape: &Shape| self.is_large(&regions.list[shape.background_region]);
        self.shapes(&regions, is_rectangle)
            .filter(|shape| shape.contrast() <= SAME_COLOR_LEVELS && is_on_large_background(shape))
            .collect()
    }

    /// Whether a graphic is complete. A detail of a picture, or a piece of a line, has other things right beside it.
    pub fn stands_alone(&self, graphic: &Graphic) -> bool {
        let size = graphic.area.size;
        if size.longer_side() > self.max_icon_size {
            return true;
        }
        if size.shorter_side() < MIN_ICON_SIDES[0] || size.longer_side() < MIN_ICON_SIDES[1] {
            return false;
        }
        if !graphic.is_filled && size.longer_side() >= MAX_ICON_ASPECT * size.shorter_side() {
            return false;
        }
        let ring = graphic.area.grown(CLEAR_DISTANCE, self.screen.size);
        let rows = [ring.top(), ring.bottom() - 1].map(|y| Rect::from_ranges(ring.columns(), y..y + 1));
        let columns = [ring.left(), ring.right() - 1].map(|x| Rect::from_ranges(x..x + 1, ring.rows()));
        let tolerance = max_channel_difference(graphic.foreground, graphic.background) / 5;
        let clear_count = (rows.into_iter().chain(columns))
            .flat_map(|side| side.pixel_indices(self.screen.size.width))
            .filter(|&index| {
                self.is_text[index]
                    || max_channel_difference(self.screen.pixels[index], graphic.background) <= tolerance
            })
            .count();
        share(clear_count, 2 * (ring.size.width + ring.size.height)) >= MIN_CLEAR_SHARE
    }

    /// Whether it is large and winding, like the main part of a QR code. It is no graphic, but it shows that
    /// the shapes around it are a texture.
    pub fn is_maze(&self, shape: &Shape) -> bool {
        let size = shape.area.size;
        size.shorter_side() > self.max_icon_size
            && shape.straight_share < MIN_STRAIGHT_SHARE
            && share(shape.run_counts[0], size.height).min(share(shape.run_counts[1], size.width))
                >= MIN_MAZE_RUNS
    }

    fn is_large(&self, region: &Region) -> bool {
        share(region.pixel_count, self.screen.size.area()) > MAX_SCREEN_SHARE
    }

    fn shapes(&self, regions: &Regions, is_wanted: impl Fn(&Region) -> bool) -> impl Iterator<Item = Shape> {
        (0..regions.list.len())
            .filter(move |&id| {
                let region = &regions.list[id];
                is_wanted(region) && !self.is_cut_off(region.area) && !self.is_text_or_has_label(regions, id)
            })
            .filter_map(|id| Shape::measure(self.screen, regions, id))
            .filter(|shape| self.is_maze(shape) || self.is_graphic(shape, regions))
    }

    fn is_graphic(&self, shape: &Shape, regions: &Regions) -> bool {
        !self.is_large(&regions.list[shape.region])
            && self.is_enclosed(shape, &regions.list[shape.background_region])
            && is_drawn(shape)
            && !self.is_line_or_frame(shape)
            && !self.is_panel(shape)
    }

    /// Whether the edge of the screen cuts it off, as it does to wallpaper. Only a long chart line or bar may
    /// reach the sides.
    fn is_cut_off(&self, area: Rect) -> bool {
        let is_at_edge =
            |axis: usize| area.span(axis).start == 0 || area.span(axis).end == self.screen.size.along(axis);
        is_at_edge(1) || is_at_edge(0) && area.size.width <= area.size.height.max(self.max_icon_size)
    }

    /// Whether a background lies all around it. The facets of a wallpaper and the bands of a gradient only
    /// lie side by side.
    fn is_enclosed(&self, shape: &Shape, background: &Region) -> bool {
        if background.pixel_count < MIN_BACKGROUND_PIXELS.max(shape.pixel_count / 2) {
            return false;
        }
        // A chart's line cuts its background into pieces, and so do the grid lines.
        let is_chart_line = shape.area.size.longer_side() > self.max_icon_size
            && shape.thickness() < MIN_BAR_THICKNESS
            && shape.background_share >= MIN_SURROUNDED_SHARE;
        let [screen_share, box_share] = MIN_BACKGROUND_SHARES;
        let is_background = share(background.pixel_count, self.screen.size.area()) >= screen_share
            || share(background.pixel_count + shape.pixel_count, background.area.size.area()) >= box_share;
        is_chart_line || is_background && background.area.union(shape.area) == background.area
    }

    fn is_text_or_has_label(&self, regions: &Regions, id: usize) -> bool {
        let in_text = regions.pixels_of(id).filter(|&index| self.is_text[index]).count();
        in_text > MAX_TEXT_PIXELS || share(in_text, regions.list[id].pixel_count) > MAX_TEXT_SHARE
    }

    /// Whether it is a separator, a grid, the gaps between buttons, or the frame of a card or of a label.
    fn is_line_or_frame(&self, shape: &Shape) -> bool {
        let size = shape.area.size;
        let is_thin = shape.thickness() < MIN_BAR_THICKNESS;
        let is_straight = shape.straight_share >= MIN_STRAIGHT_SHARE;
        let is_rectangle = shape.outline_share >= MIN_RECTANGLE_SHARE;
        if size.longer_side() > self.max_icon_size {
            if is_slider(shape) {
                return false;
            }
            let is_hollow = share(shape.pixel_count, size.area()) < 0.5;
            let is_wide = size.shorter_side() > self.max_icon_size;
            return is_straight && (is_thin || is_hollow && is_wide) || is_hollow && is_rectangle;
        }
        is_rectangle && shape.area.pixel_indices(self.screen.size.width).any(|index| self.is_text[index])
    }

    fn is_panel(&self, shape: &Shape) -> bool {
        let size = shape.area.size;
        size.shorter_side() > self.max_icon_size && share(shape.pixel_count, size.area()) >= 0.5
    }
}

/// Whether it is drawn on purpose, and is not a part of a picture or a shadow.
fn is_drawn(shape: &Shape) -> bool {
    let is_plain_rectangle = is_solid(shape)
        && shape.is_unbroken()
        && shape.outline_share >= MIN_RECTANGLE_SHARE
        && shape.background_share >= MIN_SURROUNDED_SHARE;
    shape.flat_background_share >= MIN_FLAT_BACKGROUND_SHARE
        && shape.full_color_share >= MIN_FULL_COLOR_SHARE
        && (shape.contrast() >= MIN_STROKE_CONTRAST || is_plain_rectangle)
}

/// Whether it is a track with a knob, which is about as long as it is wide.
fn is_slider(shape: &Shape) -> bool {
    let size = shape.area.size;
    let knob_length = shape.straight_counts[usize::from(size.width > size.height)];
    shape.is_unbroken() && size.shorter_side() >= MIN_ICON_SIDES[1] && 2 * knob_length >= size.shorter_side()
}

/// Whether it is a thick rectangle or circle, like a button or the track of a switch.
fn is_solid(shape: &Shape) -> bool {
    shape.outline_share >= MIN_CONVEX_SHARE && shape.thickness() >= MIN_BAR_THICKNESS
}

/// Where one shape lies on another, only one of them is kept. A hole or a detail belongs to the icon around it.
/// But a button is identified by the icon on it, and the state of a switch by its knob.
fn without_holes_and_buttons(mut shapes: Vec<Shape>) -> Vec<Shape> {
    let by_region: HashMap<usize, &Shape> = shapes.iter().map(|shape| (shape.region, shape)).collect();
    let mut removed = HashSet::new();
    for inner in &shapes {
        if let Some(outer) = by_region.get(&inner.background_region) {
            let is_hole = max_channel_difference(inner.foreground, outer.background) <= outer.contrast() / 4;
            let is_on_button = is_solid(outer) && !is_hole && inner.contrast() >= MIN_STROKE_CONTRAST;
            removed.insert(if is_on_button { outer.region } else { inner.region });
        }
    }
    shapes.retain(|shape| !removed.contains(&shape.region));
    shapes
}
