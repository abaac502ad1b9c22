//! Turns a scene into frames. Each layer is rasterized once, as a *sprite* (an image with transparency), and
//! each frame only blends the sprites.
//!
//! A *scene* is a test picture or animation that a TOML file describes as layers.

use super::file::{Scene, SceneLayer};
use super::fill::{color_planes, solid_planes};
use super::mask::MaskRasterizer;
use super::text_rendering::{self, AlphaMask};
use crate::emulator::frame::{Frame, FramePlanes};
use crate::emulator::picture::{split_planes, split_planes_mut};
use crate::physics::color::alpha_blend;
use crate::support::diagnostics::Diagnostics;
use crate::support::geometry::Size;
use crate::support::limits;
use std::ops::Range;

/// A rasterized layer of a scene, with its position and motion.
struct Sprite {
    /// The x and y of the top left corner at time zero, in pixels. It may be outside the canvas.
    origin: [f64; 2],
    mask: AlphaMask,
    /// The red, green and blue planes, each of the size of the mask.
    planes: Vec<u8>,
    /// Pixels per second, to the right and down.
    speed: [f64; 2],
    /// The seconds in one cycle of blinking.
    blink: Option<f64>,
}

/// Draws one scene at one size, for any moment in time.
pub struct SceneRenderer {
    canvas: Size,
    /// The red, green and blue planes of the background, with all the layers below the first animated one.
    backdrop: Vec<u8>,
    /// The first animated layer, and all the layers above it.
    sprites: Vec<Sprite>,
}

impl SceneRenderer {
    /// Rasterizes the layers. `default_background` is used if the scene sets none.
    ///
    /// Fails if the sprites together have too many pixels.
    pub fn new(
        scene: &Scene,
        canvas: Size,
        default_background: [u8; 3],
        diagnostics: &Diagnostics,
    ) -> Result<Self, String> {
        let texts: String = scene.layers.iter().filter_map(|layer| layer.get_ref().text.as_deref()).collect();
        let missing = text_rendering::missing_glyphs(&texts);
        if !missing.is_empty() {
            diagnostics.note(format!(
                "the scene's fonts have no glyph for {}, so boxes are drawn; an SVG can use other fonts",
                text_rendering::describe_characters(&missing)
            ));
        }
        let background = scene.background.map_or(default_background, |color| color.0);
        let mut backdrop = solid_planes(background, canvas);
        let mut sprites = Vec::new();
        let mut pixel_budget = limits::MAX_PICTURE_PIXELS;
        for layer in scene.layers.iter().map(toml::Spanned::get_ref) {
            let sprite = Sprite::new(layer, canvas, pixel_budget)?;
            if sprites.is_empty() && !layer.is_animated() {
                sprite.draw(&mut backdrop, canvas, 0.0);
            } else {
                pixel_budget -= sprite.mask.alpha.len();
                sprites.push(sprite);
            }
        }
        Ok(Self { canvas, backdrop, sprites })
    }

    /// Draws the scene as it is `seconds` after its start.
    pub fn frame_at(&self, seconds: f64) -> Frame {
        let mut planes = self.backdrop.clone();
        for sprite in &self.sprites {
            sprite.draw(&mut planes, self.canvas, seconds);
        }
        FramePlanes::rgb(self.canvas, planes, [0; 3]).into()
    }
}

impl Sprite {
    fn new(layer: &SceneLayer, canvas: Size, pixel_budget: usize) -> Result<Self, String> {
        let rasterizer = MaskRasterizer { canvas, pixel_budget };
        let (mut mask, origin) = rasterizer.rasterize(layer)?;
        if let Some(opacity) = layer.opacity {
            for alpha in &mut mask.alpha {
                *alpha = (f64::from(*alpha) * opacity).round() as u8;
            }
        }
        Ok(Self {
            origin: origin.map(f64::round),
            planes: color_planes(layer, mask.size),
            mask,
            speed: layer.speed.map_or([0.0; 2], |speed| speed.to_pixels(canvas)),
            blink: layer.blink,
        })
    }

    /// Blends the sprite, as it is at `seconds`, over the three planes of the canvas.
    fn draw(&self, planes: &mut [u8], canvas: Size, seconds: f64) {
        let is_blinked_off = self.blink.is_some_and(|period| (seconds / period + 1e-6).fract() >= 0.5);
        if is_blinked_off {
            return;
        }
        // A sprite that moves off one side comes back at the other, so it is drawn twice along that axis.
        let positions = |axis: usize, wrap_length: usize| {
            let position = (self.origin[axis] + self.speed[axis] * seconds).round() as i64;
            if self.speed[axis] == 0.0 {
                return vec![position];
            }
            let wrapped = position.rem_euclid(wrap_length as i64);
            vec![wrapped, wrapped - wrap_length as i64]
        };
        let size = self.mask.size;
        for left in positions(0, canvas.width.max(size.width)) {
            for top in positions(1, canvas.height.max(size.height)) {
                self.draw_at(planes, canvas, left, top);
            }
        }
    }

    /// Blends the sprite with its top left corner at `left` and `top`, and clips it to the canvas.
    fn draw_at(&self, planes: &mut [u8], canvas: Size, left: i64, top: i64) {
        let size = self.mask.size;
        let columns = visible_range(left, size.width, canvas.width);
        if columns.is_empty() {
            return;
        }
        for y in visible_range(top, size.height, canvas.height) {
            let source = y * size.width + columns.start..y * size.width + columns.end;
            let target = (top + y as i64) as usize * canvas.width + (left + columns.start as i64) as usize;
            for (plane, colors) in split_planes_mut(planes).into_iter().zip(split_planes(&self.planes)) {
                let row = colors[source.clone()].iter().zip(&self.mask.alpha[source.clone()]);
                for (under, (&over, &alpha)) in plane[target..].iter_mut().zip(row) {
                    *under = alpha_blend(*under, over, alpha);
                }
            }
        }
    }
}

/// Along one axis, returns the sprite's own pixels that are on the canvas when the sprite starts at `position`.
fn visible_range(position: i64, sprite_length: usize, canvas_length: usize) -> Range<usize> {
    let start = (-position).max(0);
    let end = (canvas_length as i64 - position).clamp(0, sprite_length as i64);
    start as usize..end as usize
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Returns the red values of a scene on a canvas of 4x1 pixels.
    fn render(source: &str, seconds: f64) -> Vec<u8> {
        let scene = Scene::parse(source).unwrap();
        let renderer =
            SceneRenderer::new(&scene, Size::new(4, 1), [10, 20, 30], &Diagnostics::new(|_| {})).unwrap();
        let pixels = renderer.frame_at(seconds).pixels(Size::new(4, 1)).unwrap();
        pixels.iter().map(|pixel| pixel[0]).collect()
    }

    #[test]
    fn the_default_background_is_used_unless_the_scene_sets_one() {
        let layer = "[[layer]]\nwidth = '50%'\ncolor = 'red'";
        assert_eq!(render(layer, 0.0), [255, 255, 10, 10]);
        assert_eq!(render(&format!("background = 'black'\n{layer}"), 0.0), [255, 255, 0, 0]);
    }

    #[test]
    fn a_moving_layer_wraps_around() {
        assert_eq!(render("[[layer]]\nwidth = 2\nspeed = [1, 0]", 3.0), [255, 10, 10, 255]);
    }
}
