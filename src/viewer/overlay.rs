//! Marks over the picture that answer a designer's questions.

use crate::emulator::frame::Frame;
use crate::emulator::picture::{Picture, split_planes, split_planes_mut};
use crate::emulator::settings::{Settings, Stage, View};
use crate::emulator::{ComputeDevice, Emulator};
use crate::measure::patch_meter::PatchMeter;
use crate::panel::Panel;
use crate::physics::color;
use crate::review::{self, ColorPair, Condition, Evaluator, PanelResponse};
use crate::support::error::Result;
use crate::support::geometry::{Point, Rect, Size};
use crate::support::named::named_enum;

/// A colour that needs a primary to go this far below zero, against its largest, is out of reach.
const GAMUT_TOLERANCE: f32 = 0.01;
/// Linear light below which a hue cannot be told.
const MIN_LIGHT_FOR_HUE: f32 = 0.01;
/// Two shades have become one when less than this share of their difference is left.
const MERGED: f32 = 0.25;
/// In the monitor's pixels.
const OUTLINE_WIDTH: i64 = 2;
pub const MARK_COLOR: [u8; 3] = [255, 0, 255];

named_enum! {
    pub enum Overlay {
        #[default]
        Off = "None",
        Gamut = "Colours it cannot show",
        Merged = "Shades that become one",
        Review = "What is hard to read",
    }
}

/// What each source value comes out as, in sRGB levels, by colour.
type Tones = Vec<[f32; 3]>;

/// A panel's last frame and the colours that meet in it, which hold wherever the eye goes.
struct ReviewCache {
    response: PanelResponse,
    frame: Option<Frame>,
    pairs: Vec<ColorPair>,
}

#[derive(Default)]
pub struct OverlayRenderer {
    tones: Vec<(Panel, Settings, Tones)>,
    reviews: Vec<ReviewCache>,
}

impl OverlayRenderer {
    /// Puts the marks into `picture`, which is of `view`.
    pub fn draw_into(
        &mut self,
        overlay: Overlay,
        emulator: &mut Emulator,
        view: &View,
        picture: &mut Picture,
    ) -> Result<()> {
        let Some(marks) = self.mask(overlay, emulator, view)? else { return Ok(()) };
        picture.stamp.0 = None;
        for (plane, value_of_mark) in split_planes_mut(&mut picture.bytes).into_iter().zip(MARK_COLOR) {
            plane
                .iter_mut()
                .zip(&marks)
                .filter(|(_, marked)| **marked)
                .for_each(|(value, _)| *value = value_of_mark);
        }
        Ok(())
    }

    /// Whether each pixel of a picture of `view` is marked.
    pub fn mask(
        &mut self,
        overlay: Overlay,
        emulator: &mut Emulator,
        view: &View,
    ) -> Result<Option<Vec<bool>>> {
        match overlay {
            Overlay::Off => return Ok(None),
            Overlay::Review => return self.finding_outlines(emulator, view).map(Some),
            Overlay::Gamut | Overlay::Merged => {}
        }
        let source = emulator.look(&View { stage: Stage::Source, zoom: 1.0, ..*view })?;
        let pixels = source.map_pixels(|pixel| pixel);
        let source_size = source.dimensions();
        let across = source_size.width;
        let marked: Vec<bool> = match overlay {
            Overlay::Merged => {
                let tones = self.tones(emulator)?;
                let merges = |at: usize, other: Option<usize>| {
                    other.is_some_and(|other| merges(tones, pixels[at], pixels[other]))
                };
                let right = |at: usize| (!(at + 1).is_multiple_of(across)).then_some(at + 1);
                (0..pixels.len())
                    .map(|at| {
                        merges(at, right(at))
                            || merges(at, (at + across < pixels.len()).then_some(at + across))
                    })
                    .collect()
            }
            _ => out_of_gamut(emulator.panel(), &pixels),
        };
        let (_, size @ Size { width, .. }) = emulator.view_geometry(view)?;
        let bytes: Vec<u8> = marked.into_iter().map(u8::from).map(|mark| mark * 255).collect();
        let mask =
            Picture::from_srgb(source_size, bytes.repeat(3)).resampled(Rect::from_size(source_size), size);
        // Areas are hatched, so that they still show; edges are thin already.
        let is_drawn = |at: usize| overlay == Overlay::Merged || (at % width + at / width) % 8 < 2;
        Ok(Some(
            split_planes(mask.planes())[0]
                .iter()
                .enumerate()
                .map(|(at, &mark)| mark > 0 && is_drawn(at))
                .collect(),
        ))
    }

    /// The outlines of what `review` finds in the present condition.
    fn finding_outlines(&mut self, emulator: &Emulator, view: &View) -> Result<Vec<bool>> {
        let (fresh, frame) =
            (PanelResponse::new(emulator.panel(), emulator.settings()), emulator.current_frame()?);
        self.reviews.retain(|reviewed| reviewed.response.settings == fresh.settings);
        let index = self
            .reviews
            .iter()
            .position(|reviewed| reviewed.response.panel == fresh.panel)
            .unwrap_or(self.reviews.len());
        self.reviews.extend((index == self.reviews.len()).then(|| ReviewCache {
            response: fresh,
            frame: None,
            pairs: Vec::new(),
        }));
        let ReviewCache { response, frame: last, pairs } = &mut self.reviews[index];
        if !last.replace(frame.clone()).is_some_and(|last| last.ptr_eq(&frame)) {
            *pairs = review::color_pairs_in(&frame, response);
        }
        let (panel, conditions) = (response.size(), &[Condition::from_settings(emulator.settings())]);
        let issues = Evaluator { response, conditions, min_contrast: review::DEFAULT_MIN_CONTRAST }
            .find_problems(pairs)?;

        let (crop, size) = emulator.view_geometry(view)?;
        let mut marks = vec![false; size.area()];
        for area in issues.iter().map(|issue| issue.pair.area.grown(3, panel)) {
            let scaled = |at: Point| {
                [0, 1].map(|i| {
                    (at.along(i) as i64 - crop.origin.along(i) as i64) * size.along(i) as i64
                        / crop.size.along(i) as i64
                })
            };
            let ([left, top], [right, bottom]) =
                (scaled(area.origin), scaled(Point::new(area.right(), area.bottom())));
            for y in top.max(0)..bottom.min(size.height as i64) {
                for x in left.max(0)..right.min(size.width as i64) {
                    marks[y as usize * size.width + x as usize] |=
                        (x - left).min(y - top).min(right - 1 - x).min(bottom - 1 - y) < OUTLINE_WIDTH;
                }
            }
        }
        Ok(marks)
    }

    /// Measured on the emulator, so that dither, the framebuffer, the angle and the room all count.
    fn tones(&mut self, emulator: &Emulator) -> Result<&Tones> {
        let (panel, settings) = (
            emulator.panel(),
            Settings { slow_motion: 1, brightness_percent: 100.0, ..emulator.settings().clone() },
        );
        self.tones.retain(|(_, measured_with, _)| *measured_with == settings);
        if let Some(index) = self.tones.iter().position(|(measured, ..)| measured == panel) {
            return Ok(&self.tones[index].2);
        }
        let light = PatchMeter::new(panel, &settings, 256, &ComputeDevice::Cpu)?
            .read_settled(|value| [value as u8; 3])?;
        let white = light.as_flattened().iter().fold(1e-9, |a: f64, &b| a.max(b));
        let tones = light
            .iter()
            .map(|light| light.map(|light| 255.0 * color::linear_to_srgb(light / white) as f32))
            .collect();
        self.tones.insert(0, (panel.clone(), settings, tones));
        Ok(&self.tones[0].2)
    }
}

fn merges(tones: &Tones, a: [u8; 3], b: [u8; 3]) -> bool {
    let meant = (0..3).map(|i| f32::from(a[i].abs_diff(b[i]))).fold(0.0, f32::max);
    meant > 0.0
        && (0..3).all(|i| (tones[usize::from(a[i])][i] - tones[usize::from(b[i])][i]).abs() < MERGED * meant)
}

fn out_of_gamut(panel: &Panel, pixels: &[[u8; 3]]) -> Vec<bool> {
    let to_panel = color::multiply(&color::invert(&panel.spec.primaries().to_xyz()), &color::SRGB.to_xyz());
    let linear: [f64; 256] = std::array::from_fn(|value| color::srgb_to_linear(value as f64 / 255.0));
    let is_out = |pixel: &[u8; 3]| {
        let [red, green, blue] =
            color::apply(&to_panel, pixel.map(|value| linear[usize::from(value)])).map(|drive| drive as f32);
        let largest = red.max(green).max(blue);
        largest > MIN_LIGHT_FOR_HUE && red.min(green).min(blue) < -GAMUT_TOLERANCE * largest
    };
    pixels.iter().map(is_out).collect()
}
