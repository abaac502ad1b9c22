//! Finds the graphics that a user needs: icons, controls, gauges, bars and chart lines.
//!
//! 1. `regions` splits the screen into connected regions of about one colour.
//! 2. `shape` measures each region that a plain background surrounds.
//! 3. `rules` rejects text, separators, panels and parts of pictures.
//! 4. `groups` rejects textures, and joins the parts of each icon.
//!
//! A false finding costs more than a missed one, so each step leaves out what is in doubt.

mod groups;
mod regions;
mod rules;
mod shape;
#[cfg(test)]
mod tests;

use super::elements::{Graphic, TextLine};
use super::screenshot::Screenshot;
use rules::Rules;

/// Icons of this size in pixels are accepted on any screen. On a large screen the limit is a quarter of the
/// shorter side.
const ICON_SIZE_ON_SMALL_SCREENS: usize = 72;

/// Finds the graphics of a screen, apart from the given text. The time is about linear in the number of pixels.
pub fn find(screen: &Screenshot, text: &[TextLine]) -> Vec<Graphic> {
    let max_icon_size = ICON_SIZE_ON_SMALL_SCREENS.max(screen.size.shorter_side() / 4);
    let rules = Rules::new(screen, text, max_icon_size);
    let mut shapes = rules.clear_shapes();
    shapes.extend(rules.faint_rectangles());
    let mut shapes = groups::without_textures(shapes, screen.size);
    shapes.retain(|shape| !rules.is_maze(shape));
    let mut graphics = groups::into_graphics(&shapes, screen.size, max_icon_size);
    graphics.retain(|graphic| rules.stands_alone(graphic));
    graphics
}
