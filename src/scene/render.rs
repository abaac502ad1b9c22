//! Draws each layer once as a sprite, and each frame by moving the sprites.

use super::file::{FillPattern, LayerShape, Scene, SceneLayer, SceneLength, TextAlign};
use crate::emulator::frame::{Frame, FramePlanes};
use crate::emulator::picture::{split_planes, split_planes_mut};
use crate::physics::color::alpha_blend;
use crate::scene::text_rendering::{self, AlphaMask};
use crate::support::diagnostics::Diagnostics;
use crate::support::geometry::Size;
use crate::support::limits;
use resvg::tiny_skia::{FillRule, Mask, Path, PathBuilder, Rect, Transform};

/// No sprite is larger than this many panels along a side.
const MAX_SPRITE_CANVASES: usize = 8;

struct Sprite {
    origin: [f64; 2],
    mask: AlphaMask,
    planes: Vec<u8>,
    /// Pixels a second.
    speed: [f64; 2],
    blink: Option<f64>,
}

pub struct SceneRenderer {
    canvas: Size,
    /// All below the first layer that moves.
    backdrop: Vec<u8>,
    sprites: Vec<Sprite>,
}

impl SceneRenderer {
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
        let mut backdrop = background.map(|value| vec![value; canvas.width * canvas.height]).concat();
        let (mut sprites, mut pixel_budget) = (Vec::new(), limits::MAX_PICTURE_PIXELS);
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

    pub fn frame_at(&self, seconds: f64) -> Frame {
        let mut planes = self.backdrop.clone();
        self.sprites.iter().for_each(|sprite| sprite.draw(&mut planes, self.canvas, seconds));
        FramePlanes::rgb(self.canvas, planes, [0; 3]).into()
    }
}

impl Sprite {
    fn new(layer: &SceneLayer, canvas: Size, pixel_budget: usize) -> Result<Self, String> {
        let pair = |lengths: [Option<SceneLength>; 2], default: SceneLength| {
            [0, 1].map(|i| lengths[i].unwrap_or(default).to_pixels(canvas.along(i)))
        };
        let mut origin = pair([layer.x, layer.y], SceneLength::Pixels(0.0));
        let max_size = canvas.to_array().map(|side| (side * MAX_SPRITE_CANVASES).max(4096));
        let too_large = || {
            format!("the layers are over the limit of {} megapixels", limits::MAX_PICTURE_PIXELS / 1_000_000)
        };
        let bounded = |size: [f64; 2]| {
            let size = Size::from([0, 1].map(|i| (size[i] as usize).clamp(1, max_size[i])));
            if size.width * size.height <= pixel_budget { Ok(size) } else { Err(too_large()) }
        };

        let mut mask = if let Some(text) = &layer.text {
            let size_px = layer
                .size
                .map_or(16.0, |size| size.to_pixels(canvas.height))
                .min(canvas.height.max(64) as f64);
            let height = (text.lines().count() as f64 * text_rendering::LINE_HEIGHT * size_px).ceil();
            let widest = text.lines().map(str::len).max().unwrap_or(0) as f64 * size_px * 2.0 + 4.0;
            let bold = layer.bold.unwrap_or(false);
            let mask = text_rendering::rasterize(
                text,
                size_px,
                layer.font.unwrap_or_default(),
                bold,
                bounded([widest, height])?,
            );
            origin[0] -= match layer.align.unwrap_or_default() {
                TextAlign::Left => 0.0,
                TextAlign::Center => mask.size.width as f64 / 2.0,
                TextAlign::Right => mask.size.width as f64,
            };
            mask
        } else if let Some(points) = &layer.points {
            let points: Vec<_> =
                points.iter().map(|point| pair(point.0.map(Some), SceneLength::Pixels(0.0))).collect();
            let corner = [0, 1].map(|i| points.iter().map(|point| point[i]).fold(f64::MAX, f64::min).floor());
            let size = [0, 1]
                .map(|i| (points.iter().map(|point| point[i]).fold(f64::MIN, f64::max) - corner[i]).ceil());
            origin = [0, 1].map(|i| origin[i] + corner[i]);
            fill_path(
                bounded(size)?,
                polygon(points.iter().map(|point| [0, 1].map(|i| (point[i] - corner[i]) as f32))),
            )
        } else {
            // Both edges are rounded, so boxes that meet in percent meet in pixels.
            let mut span = pair([layer.width, layer.height], SceneLength::Percent(100.0));
            if layer.shape == Some(LayerShape::Ellipse) && layer.width.is_none() {
                span[0] = span[1];
            }
            let size = bounded([0, 1].map(|i| (origin[i] + span[i]).round() - origin[i].round()))?;
            let radius = layer.radius.map_or(0.0, |radius| radius.to_pixels(canvas.height)) as f32;
            match layer.shape.unwrap_or_default() {
                LayerShape::Rect if radius <= 0.0 => {
                    AlphaMask { size, alpha: vec![255; size.width * size.height] }
                }
                LayerShape::Rect => {
                    fill_path(size, rounded_rectangle([size.width as f32, size.height as f32], radius))
                }
                LayerShape::Ellipse => fill_path(
                    size,
                    Rect::from_xywh(0.0, 0.0, size.width as f32, size.height as f32)
                        .and_then(PathBuilder::from_oval),
                ),
            }
        };
        if let Some(opacity) = layer.opacity {
            mask.alpha.iter_mut().for_each(|alpha| *alpha = (f64::from(*alpha) * opacity).round() as u8);
        }
        let speed = pair(layer.speed.map_or([None; 2], |speed| speed.0.map(Some)), SceneLength::Pixels(0.0));
        Ok(Self {
            origin: origin.map(f64::round),
            planes: color_planes(layer, mask.size),
            mask,
            speed,
            blink: layer.blink,
        })
    }

    fn draw(&self, planes: &mut [u8], canvas: Size, seconds: f64) {
        if self.blink.is_some_and(|period| (seconds / period + 1e-6).fract() >= 0.5) {
            return;
        }
        let size = self.mask.size;
        // What moves off one side comes back at the other.
        let [lefts, tops] = [0, 1].map(|i| {
            let (at, wrap_length) = (
                (self.origin[i] + self.speed[i] * seconds).round() as i64,
                canvas.along(i).max(size.along(i)) as i64,
            );
            if self.speed[i] == 0.0 {
                vec![at]
            } else {
                vec![at.rem_euclid(wrap_length), at.rem_euclid(wrap_length) - wrap_length]
            }
        });
        for (&left, &top) in lefts.iter().flat_map(|left| tops.iter().map(move |top| (left, top))) {
            let visible = |at: i64, i: usize| {
                (-at).max(0) as usize..(canvas.along(i) as i64 - at).clamp(0, size.along(i) as i64) as usize
            };
            let (columns, rows) = (visible(left, 0), visible(top, 1));
            for y in rows.filter(|_| !columns.is_empty()) {
                let from = y * size.width + columns.start..y * size.width + columns.end;
                let to = (top + y as i64) as usize * canvas.width + (left + columns.start as i64) as usize;
                for (plane, colors) in split_planes_mut(planes).into_iter().zip(split_planes(&self.planes)) {
                    let over = colors[from.clone()].iter().zip(&self.mask.alpha[from.clone()]);
                    plane[to..]
                        .iter_mut()
                        .zip(over)
                        .for_each(|(under, (&over, &alpha))| *under = alpha_blend(*under, over, alpha));
                }
            }
        }
    }
}

fn fill_path(size: Size, path: Option<Path>) -> AlphaMask {
    let mut mask =
        Mask::new(size.width as u32, size.height as u32).expect("the size is not zero, and is bounded");
    if let Some(path) = path {
        mask.fill_path(&path, FillRule::Winding, true, Transform::identity());
    }
    AlphaMask { size, alpha: mask.take() }
}

fn polygon(mut points: impl Iterator<Item = [f32; 2]>) -> Option<Path> {
    let (mut path, [x, y]) = (PathBuilder::new(), points.next()?);
    path.move_to(x, y);
    points.for_each(|[x, y]| path.line_to(x, y));
    path.close();
    path.finish()
}

fn rounded_rectangle([width, height]: [f32; 2], radius: f32) -> Option<Path> {
    const STEPS: usize = 16;
    let radius = radius.min(width.min(height) / 2.0);
    let centres = [
        [width - radius, height - radius],
        [radius, height - radius],
        [radius, radius],
        [width - radius, radius],
    ];
    polygon((0..4 * (STEPS + 1)).map(|i| {
        let (corner, step) = (i / (STEPS + 1), i % (STEPS + 1));
        let (sin, cos) =
            ((corner as f32 + step as f32 / STEPS as f32) * std::f32::consts::FRAC_PI_2).sin_cos();
        [centres[corner][0] + radius * cos, centres[corner][1] + radius * sin]
    }))
}

/// The layer's colours over a box, as three planes. Ramps are exact: no dither, and equal shares for each value.
fn color_planes(layer: &SceneLayer, Size { width, height }: Size) -> Vec<u8> {
    let Some(colors) = &layer.colors else {
        return layer
            .color
            .map_or([255; 3], |color| color.0)
            .map(|value| vec![value; width * height])
            .concat();
    };
    let (vertical, fill) = (layer.vertical.unwrap_or(false), layer.fill.unwrap_or_default());
    let (length, period) = (if vertical { height } else { width }, usize::from(layer.period.unwrap_or(1)));
    let ramp = |at: usize| {
        let steps = layer.steps.map_or((255 * (colors.len() - 1) + 1).min(length).max(2), usize::from);
        let along = (at * steps / length) as f64 / (steps - 1) as f64 * (colors.len() - 1) as f64;
        let stop = (along as usize).min(colors.len() - 2);
        let [from, to] = [stop, stop + 1].map(|stop| colors[stop].0.map(f64::from));
        [0, 1, 2].map(|i| crate::physics::numeric::lerp(from[i], to[i], along - stop as f64).round() as u8)
    };
    let color = |at: usize| match fill {
        FillPattern::Ramp => ramp(at),
        FillPattern::Bars => colors[at * colors.len() / length].0,
        FillPattern::Lines | FillPattern::Checker => colors[at / period % colors.len()].0,
    };
    let run: Vec<[u8; 3]> =
        (0..if fill == FillPattern::Checker { width + height } else { length }).map(color).collect();
    let place = |x: usize, y: usize| match (fill, vertical) {
        (FillPattern::Checker, _) => x + y / period * period,
        (_, true) => y,
        (_, false) => x,
    };
    let mut planes = Vec::with_capacity(3 * width * height);
    for (channel, y) in (0..3).flat_map(|channel| (0..height).map(move |y| (channel, y))) {
        planes.extend((0..width).map(|x| run[place(x, y)][channel]));
    }
    planes
}
