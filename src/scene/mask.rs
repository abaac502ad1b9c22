//! Rasterizes the outline of a scene layer (text, polygon, rectangle or ellipse) into an alpha mask.
//!
//! A *scene* is a test picture or animation that a TOML file describes as layers.

use super::file::{LayerShape, LengthPair, SceneLayer, SceneLength, TextAlign};
use super::text_rendering::{self, AlphaMask};
use crate::support::geometry::Size;
use crate::support::limits;
use resvg::tiny_skia::{FillRule, Mask, Path, PathBuilder, Rect, Transform};

/// A mask is cut off at this many times the canvas's width or height, or at `MIN_CUT_OFF_PIXELS` if that is more.
const MAX_MASK_CANVASES: usize = 8;
const MIN_CUT_OFF_PIXELS: usize = 4096;
const DEFAULT_FONT_SIZE: f64 = 16.0;

/// Makes the alpha masks of scene layers, for one size of canvas.
pub struct MaskRasterizer {
    pub canvas: Size,
    /// A mask with more pixels than this is refused.
    pub pixel_budget: usize,
}

impl MaskRasterizer {
    /// Returns the layer's mask, and the x and y of the mask's top left corner on the canvas.
    pub fn rasterize(&self, layer: &SceneLayer) -> Result<(AlphaMask, [f64; 2]), String> {
        let x = layer.x.map_or(0.0, |x| x.to_pixels(self.canvas.width));
        let y = layer.y.map_or(0.0, |y| y.to_pixels(self.canvas.height));
        if let Some(text) = &layer.text {
            let mask = self.text_mask(layer, text)?;
            let left = match layer.align.unwrap_or_default() {
                TextAlign::Left => x,
                TextAlign::Center => x - mask.size.width as f64 / 2.0,
                TextAlign::Right => x - mask.size.width as f64,
            };
            Ok((mask, [left, y]))
        } else if let Some(points) = &layer.points {
            let (mask, [left, top]) = self.polygon_mask(points)?;
            Ok((mask, [x + left, y + top]))
        } else {
            Ok((self.shape_mask(layer, x, y)?, [x, y]))
        }
    }

    fn text_mask(&self, layer: &SceneLayer, text: &str) -> Result<AlphaMask, String> {
        let max_font_size = self.canvas.height.max(64) as f64;
        let font_size = layer
            .size
            .map_or(DEFAULT_FONT_SIZE, |size| size.to_pixels(self.canvas.height))
            .min(max_font_size);
        let height = (text.lines().count() as f64 * text_rendering::LINE_HEIGHT * font_size).ceil();
        // The true width is known only after shaping, so this is a generous upper bound.
        let max_width = text.lines().map(str::len).max().unwrap_or(0) as f64 * font_size * 2.0 + 4.0;
        let max_size = self.limit_size(max_width, height)?;
        Ok(text_rendering::rasterize(
            text,
            font_size,
            layer.font.unwrap_or_default(),
            layer.bold.unwrap_or(false),
            max_size,
        ))
    }

    /// Returns the mask of the polygon's bounding box, and the top left corner of that box.
    fn polygon_mask(&self, points: &[LengthPair]) -> Result<(AlphaMask, [f64; 2]), String> {
        let points: Vec<[f64; 2]> = points.iter().map(|point| point.to_pixels(self.canvas)).collect();
        let left = points.iter().map(|&[x, _]| x).fold(f64::MAX, f64::min).floor();
        let top = points.iter().map(|&[_, y]| y).fold(f64::MAX, f64::min).floor();
        let right = points.iter().map(|&[x, _]| x).fold(f64::MIN, f64::max);
        let bottom = points.iter().map(|&[_, y]| y).fold(f64::MIN, f64::max);
        let size = self.limit_size((right - left).ceil(), (bottom - top).ceil())?;
        let path = polygon(points.iter().map(|&[x, y]| [(x - left) as f32, (y - top) as f32]));
        Ok((fill_path(size, path), [left, top]))
    }

    /// Returns the mask of a rectangle or an ellipse whose top left corner is at `x` and `y`.
    fn shape_mask(&self, layer: &SceneLayer, x: f64, y: f64) -> Result<AlphaMask, String> {
        let shape = layer.shape.unwrap_or_default();
        let height = layer.height.unwrap_or(SceneLength::Percent(100.0)).to_pixels(self.canvas.height);
        let width = match layer.width {
            Some(width) => width.to_pixels(self.canvas.width),
            None if shape == LayerShape::Ellipse => height,
            None => self.canvas.width as f64,
        };
        // Both edges are rounded, so two boxes that touch in percentages also touch in pixels.
        let size = self.limit_size((x + width).round() - x.round(), (y + height).round() - y.round())?;
        let radius = layer.radius.map_or(0.0, |radius| radius.to_pixels(self.canvas.height)) as f32;
        Ok(match shape {
            LayerShape::Rect if radius <= 0.0 => AlphaMask { size, alpha: vec![255; size.area()] },
            LayerShape::Rect => {
                fill_path(size, rounded_rectangle(size.width as f32, size.height as f32, radius))
            }
            LayerShape::Ellipse => {
                let bounds = Rect::from_xywh(0.0, 0.0, size.width as f32, size.height as f32);
                fill_path(size, bounds.and_then(PathBuilder::from_oval))
            }
        })
    }

    /// Cuts each side to its limit, and fails if the area is still over the pixel budget.
    fn limit_size(&self, width: f64, height: f64) -> Result<Size, String> {
        let limit = |side: f64, canvas_side: usize| {
            (side as usize).clamp(1, (canvas_side * MAX_MASK_CANVASES).max(MIN_CUT_OFF_PIXELS))
        };
        let size = Size::new(limit(width, self.canvas.width), limit(height, self.canvas.height));
        if size.area() > self.pixel_budget {
            return Err(format!(
                "the layers are over the limit of {} megapixels",
                limits::MAX_PICTURE_PIXELS / 1_000_000
            ));
        }
        Ok(size)
    }
}

/// Fills a path with anti-aliasing. A degenerate path is `None`, and gives an empty mask.
fn fill_path(size: Size, path: Option<Path>) -> AlphaMask {
    let mut mask =
        Mask::new(size.width as u32, size.height as u32).expect("the size is not zero, and is bounded");
    if let Some(path) = path {
        mask.fill_path(&path, FillRule::Winding, true, Transform::identity());
    }
    AlphaMask { size, alpha: mask.take() }
}

fn polygon(mut points: impl Iterator<Item = [f32; 2]>) -> Option<Path> {
    let [x, y] = points.next()?;
    let mut path = PathBuilder::new();
    path.move_to(x, y);
    for [x, y] in points {
        path.line_to(x, y);
    }
    path.close();
    path.finish()
}

/// Approximates each rounded corner with short straight segments.
fn rounded_rectangle(width: f32, height: f32, radius: f32) -> Option<Path> {
    const SEGMENTS: usize = 16;
    let radius = radius.min(width.min(height) / 2.0);
    // The corners go clockwise from the bottom right.
    let centers = [
        [width - radius, height - radius],
        [radius, height - radius],
        [radius, radius],
        [width - radius, radius],
    ];
    let mut points = Vec::new();
    for (corner, [x, y]) in centers.into_iter().enumerate() {
        for step in 0..=SEGMENTS {
            let angle = (corner as f32 + step as f32 / SEGMENTS as f32) * std::f32::consts::FRAC_PI_2;
            let (sin, cos) = angle.sin_cos();
            points.push([x + radius * cos, y + radius * sin]);
        }
    }
    polygon(points.into_iter())
}
