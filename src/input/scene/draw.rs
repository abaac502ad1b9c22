//! Draws each layer once as a sprite, and each frame by moving the sprites.

use super::file::{Align, Fill, Layer, Length, Scene, Shape};
use crate::emulator::frame::{Frame, Planes};
use crate::emulator::picture::{thirds, thirds_mut};
use crate::input::framing::{Framing, blend};
use crate::input::lettering::{self, Coverage};
use crate::support::limits;
use crate::support::notes::Notes;
use resvg::tiny_skia::{FillRule, Mask, Path, PathBuilder, Rect, Transform};

/// No sprite is larger than this many panels along a side.
const LARGEST_IN_PANELS: usize = 8;

struct Sprite {
    origin: [f64; 2],
    coverage: Coverage,
    planes: Vec<u8>,
    /// Pixels a second.
    speed: [f64; 2],
    blink: Option<f64>,
}

pub struct Drawing {
    canvas: [usize; 2],
    /// All below the first layer that moves.
    backdrop: Vec<u8>,
    sprites: Vec<Sprite>,
}

impl Drawing {
    pub fn new(scene: &Scene, framing: &Framing, notes: &Notes) -> Result<Self, String> {
        let texts: String = scene.layers.iter().filter_map(|layer| layer.get_ref().text.as_deref()).collect();
        let missing = lettering::without_glyphs(&texts);
        if !missing.is_empty() {
            notes.say(format!(
                "the scene's fonts have no glyph for {}, so boxes are drawn; an SVG can use other fonts",
                lettering::list(&missing)
            ));
        }
        let canvas = framing.canvas;
        let background = scene.background.map_or(framing.background, |color| color.0);
        let mut backdrop = background.map(|value| vec![value; canvas[0] * canvas[1]]).concat();
        let (mut sprites, mut room) = (Vec::new(), limits::PICTURE_PIXELS);
        for layer in scene.layers.iter().map(toml::Spanned::get_ref) {
            let sprite = Sprite::new(layer, canvas, room)?;
            if sprites.is_empty() && !layer.moves() {
                sprite.draw(&mut backdrop, canvas, 0.0);
            } else {
                room -= sprite.coverage.alpha.len();
                sprites.push(sprite);
            }
        }
        Ok(Self { canvas, backdrop, sprites })
    }

    pub fn at(&self, seconds: f64) -> Frame {
        let mut planes = self.backdrop.clone();
        self.sprites.iter().for_each(|sprite| sprite.draw(&mut planes, self.canvas, seconds));
        Planes::rgb(self.canvas, planes, [0; 3]).into()
    }
}

impl Sprite {
    fn new(layer: &Layer, canvas: [usize; 2], room: usize) -> Result<Self, String> {
        let pair = |lengths: [Option<Length>; 2], default: Length| {
            [0, 1].map(|i| lengths[i].unwrap_or(default).of(canvas[i]))
        };
        let mut origin = pair([layer.x, layer.y], Length::Pixels(0.0));
        let most = canvas.map(|side| (side * LARGEST_IN_PANELS).max(4096));
        let too_large =
            || format!("the layers are over the limit of {} megapixels", limits::PICTURE_PIXELS / 1_000_000);
        let bounded = |size: [f64; 2]| {
            let size = [0, 1].map(|i| (size[i] as usize).clamp(1, most[i]));
            if size[0] * size[1] <= room { Ok(size) } else { Err(too_large()) }
        };

        let mut coverage = if let Some(text) = &layer.text {
            let size_px = layer.size.map_or(16.0, |size| size.of(canvas[1])).min(canvas[1].max(64) as f64);
            let height = (text.lines().count() as f64 * lettering::LINE_HEIGHT * size_px).ceil();
            let widest = text.lines().map(str::len).max().unwrap_or(0) as f64 * size_px * 2.0 + 4.0;
            let bold = layer.bold.unwrap_or(false);
            let coverage = lettering::draw(
                text,
                size_px,
                layer.font.unwrap_or_default(),
                bold,
                bounded([widest, height])?,
            );
            origin[0] -= match layer.align.unwrap_or_default() {
                Align::Left => 0.0,
                Align::Center => coverage.size[0] as f64 / 2.0,
                Align::Right => coverage.size[0] as f64,
            };
            coverage
        } else if let Some(points) = &layer.points {
            let points: Vec<_> =
                points.iter().map(|point| pair(point.0.map(Some), Length::Pixels(0.0))).collect();
            let corner = [0, 1].map(|i| points.iter().map(|point| point[i]).fold(f64::MAX, f64::min).floor());
            let size = [0, 1]
                .map(|i| (points.iter().map(|point| point[i]).fold(f64::MIN, f64::max) - corner[i]).ceil());
            origin = [0, 1].map(|i| origin[i] + corner[i]);
            cover(
                bounded(size)?,
                polygon(points.iter().map(|point| [0, 1].map(|i| (point[i] - corner[i]) as f32))),
            )
        } else {
            // Both edges are rounded, so boxes that meet in percent meet in pixels.
            let mut span = pair([layer.width, layer.height], Length::Percent(100.0));
            if layer.shape == Some(Shape::Ellipse) && layer.width.is_none() {
                span[0] = span[1];
            }
            let size = bounded([0, 1].map(|i| (origin[i] + span[i]).round() - origin[i].round()))?;
            let radius = layer.radius.map_or(0.0, |radius| radius.of(canvas[1])) as f32;
            match layer.shape.unwrap_or_default() {
                Shape::Rect if radius <= 0.0 => Coverage { size, alpha: vec![255; size[0] * size[1]] },
                Shape::Rect => cover(size, rounded(size.map(|side| side as f32), radius)),
                Shape::Ellipse => cover(
                    size,
                    Rect::from_xywh(0.0, 0.0, size[0] as f32, size[1] as f32)
                        .and_then(PathBuilder::from_oval),
                ),
            }
        };
        if let Some(opacity) = layer.opacity {
            coverage.alpha.iter_mut().for_each(|alpha| *alpha = (f64::from(*alpha) * opacity).round() as u8);
        }
        let speed = pair(layer.speed.map_or([None; 2], |speed| speed.0.map(Some)), Length::Pixels(0.0));
        Ok(Self {
            origin: origin.map(f64::round),
            planes: paint(layer, coverage.size),
            coverage,
            speed,
            blink: layer.blink,
        })
    }

    fn draw(&self, planes: &mut [u8], canvas: [usize; 2], seconds: f64) {
        if self.blink.is_some_and(|period| (seconds / period + 1e-6).fract() >= 0.5) {
            return;
        }
        let size = self.coverage.size;
        // What moves off one side comes back at the other.
        let [lefts, tops] = [0, 1].map(|i| {
            let (at, lap) =
                ((self.origin[i] + self.speed[i] * seconds).round() as i64, canvas[i].max(size[i]) as i64);
            if self.speed[i] == 0.0 { vec![at] } else { vec![at.rem_euclid(lap), at.rem_euclid(lap) - lap] }
        });
        for (&left, &top) in lefts.iter().flat_map(|left| tops.iter().map(move |top| (left, top))) {
            let visible = |at: i64, i: usize| {
                (-at).max(0) as usize..(canvas[i] as i64 - at).clamp(0, size[i] as i64) as usize
            };
            let (columns, rows) = (visible(left, 0), visible(top, 1));
            for y in rows.filter(|_| !columns.is_empty()) {
                let from = y * size[0] + columns.start..y * size[0] + columns.end;
                let to = (top + y as i64) as usize * canvas[0] + (left + columns.start as i64) as usize;
                for (plane, colors) in thirds_mut(planes).into_iter().zip(thirds(&self.planes)) {
                    let over = colors[from.clone()].iter().zip(&self.coverage.alpha[from.clone()]);
                    plane[to..]
                        .iter_mut()
                        .zip(over)
                        .for_each(|(under, (&over, &alpha))| *under = blend(*under, over, alpha));
                }
            }
        }
    }
}

fn cover(size: [usize; 2], path: Option<Path>) -> Coverage {
    let mut mask = Mask::new(size[0] as u32, size[1] as u32).expect("the size is not zero, and is bounded");
    if let Some(path) = path {
        mask.fill_path(&path, FillRule::Winding, true, Transform::identity());
    }
    Coverage { size, alpha: mask.take() }
}

fn polygon(mut points: impl Iterator<Item = [f32; 2]>) -> Option<Path> {
    let (mut path, [x, y]) = (PathBuilder::new(), points.next()?);
    path.move_to(x, y);
    points.for_each(|[x, y]| path.line_to(x, y));
    path.close();
    path.finish()
}

fn rounded([width, height]: [f32; 2], radius: f32) -> Option<Path> {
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
fn paint(layer: &Layer, [width, height]: [usize; 2]) -> Vec<u8> {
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
        Fill::Ramp => ramp(at),
        Fill::Bars => colors[at * colors.len() / length].0,
        Fill::Lines | Fill::Checker => colors[at / period % colors.len()].0,
    };
    let run: Vec<[u8; 3]> =
        (0..if fill == Fill::Checker { width + height } else { length }).map(color).collect();
    let place = |x: usize, y: usize| match (fill, vertical) {
        (Fill::Checker, _) => x + y / period * period,
        (_, true) => y,
        (_, false) => x,
    };
    let mut planes = Vec::with_capacity(3 * width * height);
    for (channel, y) in (0..3).flat_map(|channel| (0..height).map(move |y| (channel, y))) {
        planes.extend((0..width).map(|x| run[place(x, y)][channel]));
    }
    planes
}
