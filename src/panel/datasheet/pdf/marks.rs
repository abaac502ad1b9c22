//! What a page's content draws, before it is arranged into words and rules.
//!
//! Places are in points from the top left corner of the page as a viewer shows it.

use kurbo::{Affine, Point, Rect, Size};
use std::rc::Rc;

/// A page keeps no more lines or images than this. Only a mechanical drawing has more.
const MAX_SHAPES: usize = 100_000;

/// One glyph whose baseline is horizontal or vertical.
#[derive(Clone)]
pub struct PlacedGlyph {
    pub text: Rc<str>,
    /// The start of its baseline.
    pub origin: Point,
    pub center: Point,
    pub width: f64,
    pub size: f64,
    /// By how many quarter turns clockwise it is turned from upright.
    pub quarter_turns: usize,
    /// Text recognition puts invisible text over a scan.
    pub is_invisible: bool,
    pub is_before_space: bool,
}

/// An opaque, filled rectangle. It hides the glyphs that were drawn before it.
pub struct OpaqueRectangle {
    pub bounds: Rect,
    pub earlier_glyph_count: usize,
}

/// Everything of interest on one page, in the order in which it is drawn.
#[derive(Default)]
pub struct Marks {
    pub page_size: Size,
    pub glyphs: Vec<PlacedGlyph>,
    pub lines: Vec<Rect>,
    pub images: Vec<Rect>,
    pub covers: Vec<OpaqueRectangle>,
}

/// Appends `shape`, unless the list is full.
pub fn push_shape<T>(shapes: &mut Vec<T>, shape: T) {
    if shapes.len() < MAX_SHAPES {
        shapes.push(shape);
    }
}

/// Turns a page clockwise, and moves its new top left corner to the origin.
pub fn turn_page(size: Size, quarter_turns: usize) -> Affine {
    Affine::new(match quarter_turns % 4 {
        0 => [1.0, 0.0, 0.0, 1.0, 0.0, 0.0],
        1 => [0.0, 1.0, -1.0, 0.0, size.height, 0.0],
        2 => [-1.0, 0.0, 0.0, -1.0, size.width, size.height],
        _ => [0.0, -1.0, 1.0, 0.0, 0.0, size.width],
    })
}

/// The part of `shape` that is inside `clip`. A line without thickness has such a part too.
pub fn clipped(shape: Rect, clip: Rect) -> Option<Rect> {
    (shape.is_finite() && !clip.is_zero_area() && shape.overlaps(clip)).then(|| shape.intersect(clip))
}
