//! A luminance meter for patches of colour on a narrow strip of a panel.
//!
//! A test that sweeps over angles or time would take minutes on the whole panel, and reads only one spot of
//! it. So the meter emulates a copy of the panel that is only a few pixels high. This strip has the whole
//! signal path of the panel, and shows many patches side by side.

use crate::emulator::frame::Frame;
use crate::emulator::picture::Picture;
use crate::emulator::settings::{Encoding, Settings, View};
use crate::emulator::{ComputeDevice, Emulator};
use crate::panel::{MinTypMax, Panel, Shape};
use crate::physics::color::{self, Vec3};
use crate::support::error::Result;
use crate::support::geometry::{Point, Rect, Size};

/// The side of a square patch, in pixels. Every dither pattern averages out over it.
const PATCH_SIDE: usize = 4;

/// Shows a row of colour patches on a small copy of a panel, and measures the light of each.
pub struct PatchMeter {
    pub emulator: Emulator,
    patches: usize,
}

/// A view of the whole panel in linear light, in cd/m2.
pub fn linear_view() -> View {
    View { encoding: Encoding::Linear, ..View::default() }
}

/// The mean of a linear picture over a rectangle.
pub fn mean(picture: &Picture, area: Rect) -> Vec3 {
    let mut mean = [0.0; 3];
    for y in area.rows() {
        for x in area.columns() {
            for (sum, value) in mean.iter_mut().zip(picture.pixel(x, y)) {
                *sum += f64::from(value) / area.size.area() as f64;
            }
        }
    }
    mean
}

/// The top `rows` rows of a patch.
fn patch_area(patch: usize, rows: usize) -> Rect {
    Rect::new(Point::new(patch * PATCH_SIDE, 0), Size::new(PATCH_SIDE, rows))
}

/// The luminance of light that is given as linear sRGB.
pub fn luminance(light: Vec3) -> f64 {
    color::luminance_and_xy(light).0
}

/// Settings under which the strip, with no rotation and no scrolling, looks as the centre of the panel does
/// under `settings`.
fn strip_settings(settings: &Settings) -> Settings {
    let angle_deg = settings.rotation.to_panel_axes(settings.angle_deg);
    Settings {
        angle_deg,
        rotation: Default::default(),
        distance_mm: None,
        pursuit_px: None,
        ..settings.clone()
    }
}

impl PatchMeter {
    /// A meter for the centre of `panel`. Each patch has its own columns, so there is no crosstalk between
    /// patches.
    pub fn new(panel: &Panel, settings: &Settings, patches: usize, device: &ComputeDevice) -> Result<Self> {
        let mut strip = panel.clone();
        let spec = &mut strip.spec;
        // The panel's lines become blanking, so that the scan takes as long for a row as on the panel.
        spec.v_blanking[0] += spec.resolution[1];
        spec.resolution = [patches * PATCH_SIDE, PATCH_SIDE];
        spec.shape = Shape::Rect;
        spec.uniformity_5 = MinTypMax::default();
        spec.uniformity_13 = MinTypMax::default();
        Ok(Self { emulator: Emulator::on_device(&strip, &strip_settings(settings), device)?, patches })
    }

    pub fn set_settings(&mut self, settings: &Settings) -> Result<()> {
        self.emulator.update_settings(&strip_settings(settings))?;
        Ok(())
    }

    /// A frame for the strip. `color` gives the colour of each patch, by its index.
    pub fn frame(&self, color: impl Fn(usize) -> [u8; 3]) -> Frame {
        Frame::from_fn(Size::new(self.patches * PATCH_SIDE, PATCH_SIDE), |x, _| color(x / PATCH_SIDE))
    }

    /// The light of each patch, as linear sRGB in cd/m2. `sub_step` chooses the picture in slow motion.
    pub fn read(&mut self, sub_step: usize) -> Result<Vec<Vec3>> {
        let picture = self.emulator.look(&View { sub_step, ..linear_view() })?;
        Ok((0..self.patches).map(|patch| mean(&picture, patch_area(patch, PATCH_SIDE))).collect())
    }

    /// The luminance in the top row of each patch. The scan writes the other rows later, which would blur a
    /// fast transition.
    pub fn read_top_row(&mut self, sub_step: usize) -> Result<Vec<f64>> {
        let picture = self.emulator.look(&View { sub_step, ..linear_view() })?;
        Ok((0..self.patches).map(|patch| luminance(mean(&picture, patch_area(patch, 1)))).collect())
    }

    /// Shows these colours until the liquid crystal has come to rest, and reads the light of each patch.
    pub fn read_settled(&mut self, color: impl Fn(usize) -> [u8; 3]) -> Result<Vec<Vec3>> {
        self.emulator.hold(&self.frame(color))?;
        self.read(0)
    }

    /// Moves the meter to these angles (right, up), and reads the luminance of the patches that are being
    /// shown.
    pub fn seen_from(&mut self, angle_deg: [f64; 2]) -> Result<Vec<f64>> {
        self.emulator.update_settings(&Settings { angle_deg, ..self.emulator.settings().clone() })?;
        Ok(self.read(0)?.into_iter().map(luminance).collect())
    }
}
