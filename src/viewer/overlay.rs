//! Overlays that mark problems on the picture: colours outside the panel's gamut, *merged shades* (different
//! colours that look the same on the panel), and low contrast.

use super::frame_reviewer::FrameReviewer;
use crate::emulator::Emulator;
use crate::emulator::frame::FrameContent;
use crate::emulator::picture::{Picture, split_planes, split_planes_mut};
use crate::emulator::settings::{Stage, View};
use crate::panel::Panel;
use crate::physics::color;
use crate::review::{self, Condition, PanelResponse, ViewResponse};
use crate::support::error::Result;
use crate::support::geometry::{Point, Rect, Size};
use crate::support::named::named_enum;
use rayon::prelude::*;
use std::collections::HashMap;

/// A colour is out of gamut if it needs a negative amount of a primary, by more than this fraction of the largest.
const GAMUT_TOLERANCE: f32 = 0.01;
/// Below this linear light, a colour is too dark for its hue to be seen.
const MIN_LIGHT_FOR_HUE: f32 = 0.01;
/// Merged shades are found in square blocks of this many pixels. Each block is seen from the angle of its centre.
const BLOCK_SIZE: usize = 64;
/// The distance of an outline from the finding inside it, in panel pixels.
const OUTLINE_MARGIN: usize = 3;
/// The width of an outline, in monitor pixels.
const OUTLINE_WIDTH: i64 = 2;
pub const MARK_COLOR: [u8; 3] = [255, 0, 255];

named_enum! {
    /// The kind of problem that is marked on the picture.
    pub enum Overlay {
        #[default]
        Off = "None",
        Gamut = "Out-of-gamut colours",
        Merged = "Merged shades",
        Review = "What is hard to read",
    }
}

/// Computes which pixels an overlay marks, and caches the slow parts between frames.
#[derive(Default)]
pub struct OverlayRenderer {
    /// The measured light of each panel. It stays valid when only the angle or the ambient light changes.
    responses: Vec<PanelResponse>,
}

impl OverlayRenderer {
    /// Paints the marks into `picture`, which must be a picture of `view`.
    pub fn draw_into(
        &mut self,
        overlay: Overlay,
        emulator: &mut Emulator,
        view: &View,
        picture: &mut Picture,
    ) -> Result<()> {
        let mask = match overlay {
            Overlay::Review => Some(finding_outlines(emulator, view)?),
            _ => self.mask(overlay, emulator, view)?,
        };
        let Some(mask) = mask else { return Ok(()) };
        picture.stamp.0 = None;
        for (plane, mark_value) in split_planes_mut(&mut picture.bytes).into_iter().zip(MARK_COLOR) {
            for (value, &is_marked) in plane.iter_mut().zip(&mask) {
                if is_marked {
                    *value = mark_value;
                }
            }
        }
        Ok(())
    }

    /// For each pixel of a picture of `view`, row by row, whether it is marked. `None` if the overlay is off,
    /// and for the review, whose numbered boxes the window draws by itself.
    pub fn mask(
        &mut self,
        overlay: Overlay,
        emulator: &mut Emulator,
        view: &View,
    ) -> Result<Option<Vec<bool>>> {
        Ok(match overlay {
            Overlay::Off | Overlay::Review => None,
            Overlay::Gamut => Some(gamut_hatching(emulator, view)?),
            Overlay::Merged => Some(self.merged_edges(emulator, view)?),
        })
    }

    /// The response of the emulator's panel. Those that were measured with other settings are dropped.
    fn response_for(&mut self, emulator: &Emulator) -> &mut PanelResponse {
        let response = PanelResponse::new(emulator.panel(), emulator.settings());
        self.responses.retain(|known| known.settings == response.settings);
        let found = self.responses.iter().position(|known| known.panel == response.panel);
        let index = found.unwrap_or(self.responses.len());
        if found.is_none() {
            self.responses.push(response);
        }
        &mut self.responses[index]
    }

    /// Marks each pixel whose colour merges with that of its right or lower neighbour, as `review` defines it.
    fn merged_edges(&mut self, emulator: &mut Emulator, view: &View) -> Result<Vec<bool>> {
        let (pixels, size) = source_pixels(emulator, view)?;
        let (crop, picture_size) = emulator.view_geometry(view)?;
        let condition = Condition::from_settings(emulator.settings());
        let response = self.response_for(emulator);
        let mut blocks = Vec::new();
        for top in (0..size.height).step_by(BLOCK_SIZE) {
            for left in (0..size.width).step_by(BLOCK_SIZE) {
                let block = Rect::from_ranges(
                    left..size.width.min(left + BLOCK_SIZE),
                    top..size.height.min(top + BLOCK_SIZE),
                );
                // The source picture is stretched if the panel's pixels are not square.
                let center = Point::new(
                    (left + block.size.width / 2) * crop.size.width / size.width,
                    (top + block.size.height / 2) * crop.size.height / size.height,
                );
                blocks.push((
                    block,
                    response.view_response(condition, Rect::from_point(crop.origin + center))?,
                ));
            }
        }
        let marked_indices: Vec<_> = blocks
            .par_iter()
            .map(|(block, response)| merged_pixels(&pixels, size, *block, response))
            .collect();
        let mut mask = vec![false; size.area()];
        for index in marked_indices.into_iter().flatten() {
            mask[index] = true;
        }
        Ok(resize_mask(&mask, size, picture_size))
    }
}

/// Outlines what `review` finds under the current viewing conditions, for a saved picture.
fn finding_outlines(emulator: &Emulator, view: &View) -> Result<Vec<bool>> {
    let frame = emulator.current_frame()?;
    // A captured signal has no review, and its picture is saved without outlines.
    let findings = match &*frame.0 {
        FrameContent::Planes(_) => {
            FrameReviewer::new(emulator.panel()).review(&frame, emulator.settings(), view.vision)?.findings
        }
        _ => Vec::new(),
    };
    let panel_size = emulator.canvas_size();
    let (crop, size) = emulator.view_geometry(view)?;
    let to_picture_x =
        |x: usize| (x as i64 - crop.left() as i64) * size.width as i64 / crop.size.width as i64;
    let to_picture_y =
        |y: usize| (y as i64 - crop.top() as i64) * size.height as i64 / crop.size.height as i64;
    let mut mask = vec![false; size.area()];
    for finding in &findings {
        let area = Rect::from(finding.area).grown(OUTLINE_MARGIN, panel_size);
        let [left, right] = [area.left(), area.right()].map(to_picture_x);
        let [top, bottom] = [area.top(), area.bottom()].map(to_picture_y);
        for y in top.max(0)..bottom.min(size.height as i64) {
            for x in left.max(0)..right.min(size.width as i64) {
                let distance_to_edge = (x - left).min(y - top).min(right - 1 - x).min(bottom - 1 - y);
                mask[y as usize * size.width + x as usize] |= distance_to_edge < OUTLINE_WIDTH;
            }
        }
    }
    Ok(mask)
}

/// The source's pixels under `view` at zoom 1, row by row, and the size of that picture.
fn source_pixels(emulator: &mut Emulator, view: &View) -> Result<(Vec<[u8; 3]>, Size)> {
    let source = emulator.look(&View { stage: Stage::Source, zoom: 1.0, ..*view })?;
    Ok((source.map_pixels(|pixel| pixel), source.dimensions()))
}

/// Scales a mask in the same way as the source picture is scaled.
fn resize_mask(mask: &[bool], size: Size, new_size: Size) -> Vec<bool> {
    let plane: Vec<u8> = mask.iter().map(|&is_marked| u8::from(is_marked) * 255).collect();
    let resized = Picture::from_srgb(size, plane.repeat(3)).resampled(Rect::from_size(size), new_size);
    split_planes(resized.planes())[0].iter().map(|&value| value > 0).collect()
}

/// The indices of the pixels in `block` that merge with their right or lower neighbour.
fn merged_pixels(pixels: &[[u8; 3]], size: Size, block: Rect, response: &ViewResponse) -> Vec<usize> {
    // The test is slow, and most pairs of colours occur many times.
    let mut known_pairs = HashMap::new();
    let mut are_merged = |first: usize, second: usize| {
        let pair = [pixels[first], pixels[second]];
        pair[0] != pair[1] && *known_pairs.entry(pair).or_insert_with(|| review::are_merged(pair, response))
    };
    let mut indices = Vec::new();
    for y in block.rows() {
        for x in block.columns() {
            let index = y * size.width + x;
            if (x + 1 < size.width && are_merged(index, index + 1))
                || (y + 1 < size.height && are_merged(index, index + size.width))
            {
                indices.push(index);
            }
        }
    }
    indices
}

/// Marks the areas whose colour is outside the panel's gamut, with diagonal lines so that the colour still shows.
fn gamut_hatching(emulator: &mut Emulator, view: &View) -> Result<Vec<bool>> {
    let (pixels, size) = source_pixels(emulator, view)?;
    let (_, picture_size) = emulator.view_geometry(view)?;
    let mut mask = resize_mask(&out_of_gamut(emulator.panel(), &pixels), size, picture_size);
    for (y, row) in mask.chunks_mut(picture_size.width).enumerate() {
        for (x, is_marked) in row.iter_mut().enumerate() {
            *is_marked &= (x + y) % 8 < 2;
        }
    }
    Ok(mask)
}

/// For each sRGB pixel, whether it lies outside the triangle of the panel's primaries.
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
