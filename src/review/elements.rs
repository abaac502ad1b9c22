//! What the detectors find on a screen: lines of text, and the graphics that a user needs.

use super::colors::Rgb;
use crate::support::geometry::Rect;

/// One line of text, or a part of one, in one colour and size.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct TextLine {
    /// The tight box around its glyphs.
    pub area: Rect,
    /// The height of its capitals or digits. It is estimated where the line has none.
    pub height_px: usize,
    /// The fullest colour that its strokes reach.
    pub foreground: Rgb,
    /// The median colour behind it.
    pub background: Rgb,
    /// How far the middle of a typical stroke gets from `background` to `foreground`, in sRGB values, from 0 to 1.
    /// It is under 1 for thin anti-aliased text, which gives less contrast than its colour promises.
    pub stroke_coverage: f64,
    /// On a gradient or a picture, the background that has the least contrast to the text along the line.
    /// On a flat background it equals `background`.
    pub worst_background: Rgb,
}

/// An icon, a control, a gauge or a chart's line.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Graphic {
    pub area: Rect,
    pub foreground: Rgb,
    pub background: Rgb,
    /// Whether it is a filled area, such as a button or a bar, and not strokes. Only areas can merge.
    pub is_filled: bool,
}
