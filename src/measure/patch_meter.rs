//! A luminance meter over a sliver of a panel's glass.
//!
//! Tests that sweep angles or time would take minutes on a whole panel, and read one spot of it. The
//! sliver goes through the whole signal path like any panel, and holds many patches side by side.

use crate::emulator::frame::Frame;
use crate::emulator::picture::Picture;
use crate::emulator::settings::{Encoding, Settings, View};
use crate::emulator::{ComputeDevice, Emulator};
use crate::panel::{MinTypMax, Panel, Shape};
use crate::physics::color::{self, Vec3};
use crate::support::error::Result;
use crate::support::geometry::{Point, Rect, Size};

/// A patch's side, in pixels: every dither averages out over it.
const PATCH_SIDE: usize = 4;

pub struct PatchMeter {
    pub emulator: Emulator,
    patches: usize,
}

pub fn linear_view() -> View {
    View { encoding: Encoding::Linear, ..View::default() }
}

/// The mean of a linear picture over a rectangle.
pub fn mean(picture: &Picture, area: Rect) -> Vec3 {
    let Size { width, height } = area.size;
    let pixels = (0..width * height).map(|i| picture.pixel(area.left() + i % width, area.top() + i / width));
    pixels.fold([0.0; 3], |sum, pixel| {
        [0, 1, 2].map(|i| sum[i] + f64::from(pixel[i]) / (width * height) as f64)
    })
}

/// The top `rows` rows of a patch.
fn patch_area(patch: usize, rows: usize) -> Rect {
    Rect::new(Point::new(patch * PATCH_SIDE, 0), Size::new(PATCH_SIDE, rows))
}

pub fn luminance(light: Vec3) -> f64 {
    color::luminance_and_xy(light).0
}

/// The same sight of the panel's centre, for a sliver that is neither turned nor scrolled.
fn upright(settings: &Settings) -> Settings {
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
    /// The glass at the centre of `panel`. Each patch has columns of its own, so crosstalk does not reach it.
    pub fn new(panel: &Panel, settings: &Settings, patches: usize, device: &ComputeDevice) -> Result<Self> {
        let mut strip = panel.clone();
        let spec = &mut strip.spec;
        // With the whole panel's lines as blanking, the scan crosses the sliver as quickly as it would there.
        spec.v_blanking[0] += spec.resolution[1];
        (spec.resolution, spec.shape) = ([patches * PATCH_SIDE, PATCH_SIDE], Shape::Rect);
        (spec.uniformity_5, spec.uniformity_13) = (MinTypMax::default(), MinTypMax::default());
        Ok(Self { emulator: Emulator::on_device(&strip, &upright(settings), device)?, patches })
    }

    pub fn set_settings(&mut self, settings: &Settings) -> Result<()> {
        self.emulator.update_settings(&upright(settings)).map(drop)
    }

    pub fn frame(&self, color: impl Fn(usize) -> [u8; 3]) -> Frame {
        Frame::from_fn(Size::new(self.patches * PATCH_SIDE, PATCH_SIDE), |x, _| color(x / PATCH_SIDE))
    }

    /// Each patch's light, in cd/m2 as linear sRGB.
    pub fn read(&mut self, sub_step: usize) -> Result<Vec<Vec3>> {
        let picture = self.emulator.look(&View { sub_step, ..linear_view() })?;
        Ok((0..self.patches).map(|patch| mean(&picture, patch_area(patch, PATCH_SIDE))).collect())
    }

    /// Each patch's luminance in its top row. The scan writes the other rows later, which would blur a quick edge.
    pub fn read_top_row(&mut self, sub_step: usize) -> Result<Vec<f64>> {
        let picture = self.emulator.look(&View { sub_step, ..linear_view() })?;
        Ok((0..self.patches).map(|patch| luminance(mean(&picture, patch_area(patch, 1)))).collect())
    }

    pub fn read_settled(&mut self, color: impl Fn(usize) -> [u8; 3]) -> Result<Vec<Vec3>> {
        self.emulator.hold(&self.frame(color))?;
        self.read(0)
    }

    /// The luminance of the patches that are up, from another direction.
    pub fn seen_from(&mut self, angle_deg: [f64; 2]) -> Result<Vec<f64>> {
        self.emulator.update_settings(&Settings { angle_deg, ..self.emulator.settings().clone() })?;
        Ok(self.read(0)?.into_iter().map(luminance).collect())
    }
}
