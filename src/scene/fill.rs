//! Computes the colours inside a scene layer: one colour, a ramp, bars, lines or a checkerboard.
//!
//! A *scene* is a test picture or animation that a TOML file describes as layers.

use super::file::{FillPattern, SceneColor, SceneLayer};
use crate::physics::numeric::lerp;
use crate::support::geometry::Size;

/// Returns the red, green and blue planes of a picture of one colour.
pub fn solid_planes(color: [u8; 3], size: Size) -> Vec<u8> {
    color.map(|value| vec![value; size.area()]).concat()
}

/// Returns the red, green and blue planes of the layer's bounding box.
pub fn color_planes(layer: &SceneLayer, size: Size) -> Vec<u8> {
    let Some(colors) = &layer.colors else {
        return solid_planes(layer.color.map_or([255; 3], |color| color.0), size);
    };
    let fill = layer.fill.unwrap_or_default();
    let is_vertical = layer.vertical.unwrap_or(false);
    let length = if is_vertical { size.height } else { size.width };
    let period = usize::from(layer.period.unwrap_or(1));

    // Every pattern is one strip of colours. A checkerboard shifts the strip for each row of squares.
    let strip_length = if fill == FillPattern::Checker { size.width + size.height } else { length };
    let color_at = |position: usize| match fill {
        FillPattern::Ramp => ramp_color(colors, layer.steps, position, length),
        FillPattern::Bars => colors[position * colors.len() / length].0,
        FillPattern::Lines | FillPattern::Checker => colors[position / period % colors.len()].0,
    };
    let strip: Vec<[u8; 3]> = (0..strip_length).map(color_at).collect();
    let strip_position = |x: usize, y: usize| match fill {
        FillPattern::Checker => x + y / period * period,
        _ if is_vertical => y,
        _ => x,
    };
    let mut planes = Vec::with_capacity(3 * size.area());
    for channel in [0, 1, 2] {
        for y in 0..size.height {
            planes.extend((0..size.width).map(|x| strip[strip_position(x, y)][channel]));
        }
    }
    planes
}

/// Returns the colour at `position` in a ramp through `stops` that is `length` pixels long.
///
/// A ramp is a test pattern, so it has no dither and every level gets an equal share of the length.
fn ramp_color(stops: &[SceneColor], steps: Option<u16>, position: usize, length: usize) -> [u8; 3] {
    let segments = stops.len() - 1;
    let steps = steps.map_or((255 * segments + 1).min(length).max(2), usize::from);
    let step = position * steps / length;
    // The whole part of `progress` selects two stops, and the fraction mixes them.
    let progress = step as f64 / (steps - 1) as f64 * segments as f64;
    let segment = (progress as usize).min(segments - 1);
    let from = stops[segment].0.map(f64::from);
    let to = stops[segment + 1].0.map(f64::from);
    [0, 1, 2].map(|channel| lerp(from[channel], to[channel], progress - segment as f64).round() as u8)
}
