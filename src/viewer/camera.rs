//! Where a panel lies on the screen. All in the monitor's own pixels, so that scale factors blur nothing.

use crate::emulator::bake::view::STRIPES_FROM_ZOOM;
use crate::emulator::settings::{Crop, Rotation};
use crate::panel::Panel;

const ZOOMS: std::ops::RangeInclusive<f64> = 0.02..=200.0;

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Zoom {
    /// This share of the panel's width and height fills the room.
    Fit([f64; 2]),
    /// The whole panel, but never so large that its stripes show, which would dim it.
    Opening,
    Fixed(f64),
    /// As large as the real panel.
    Physical,
}

pub const WHOLE: Zoom = Zoom::Fit([1.0; 2]);

/// Shared by all panels on screen.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Camera {
    pub zoom: Zoom,
    /// The point of the panel in the middle of its room, as shares of its size.
    pub centre: [f64; 2],
}

/// One panel in its room.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Pose {
    pub room: [f64; 2],
    pub panel: [usize; 2],
    pub zoom: f64,
    /// The monitor's pixels for one of the panel's, across and down.
    pub scales: [f64; 2],
    /// The panel's top left corner, from the room's.
    pub origin: [f64; 2],
}

impl Camera {
    pub fn showing(zoom: Zoom) -> Self {
        Self { zoom, centre: [0.5; 2] }
    }

    /// `largest` is the size at zoom 1, in its true shape, that has to fit. At `physical` this panel is life-size.
    pub fn pose(
        &self,
        room: [f64; 2],
        (panel, rotation): (&Panel, Rotation),
        largest: [f64; 2],
        physical: f64,
    ) -> Pose {
        let fit = |share: [f64; 2]| {
            let fitting = (0..2).map(|i| room[i] / (largest[i] * share[i])).fold(f64::MAX, f64::min);
            // A whole zoom is sharper, and worth a thin margin.
            if fitting >= 1.0 && fitting < fitting.floor() * 1.1 { fitting.floor() } else { fitting }
        };
        let zoom = match self.zoom {
            Zoom::Fit(share) => fit(share),
            Zoom::Opening if fit([1.0; 2]) >= STRIPES_FROM_ZOOM => STRIPES_FROM_ZOOM - 1.0,
            Zoom::Opening => fit([1.0; 2]),
            Zoom::Fixed(zoom) => zoom,
            Zoom::Physical => physical,
        };
        // Four decimals, so that a command line can give the very same zoom.
        let zoom = ((zoom * 1e4).floor() / 1e4).clamp(1e-3, *crate::support::limits::ZOOM.end());
        let (scales, panel) =
            (rotation.turn_size(panel.scales(zoom)), rotation.turn_size(panel.resolution()));
        Pose {
            room,
            panel,
            zoom,
            scales,
            origin: [0, 1].map(|i| (room[i] / 2.0 - self.centre[i] * panel[i] as f64 * scales[i]).round()),
        }
    }

    /// Keeps what is under `pointer` there.
    pub fn zoom_about(&mut self, pose: &Pose, pointer: [f64; 2], factor: f64) {
        let zoom = (pose.zoom * factor).clamp(*ZOOMS.start(), *ZOOMS.end());
        let shift = |i: usize| {
            (pointer[i] - pose.room[i] / 2.0) * (1.0 - pose.zoom / zoom)
                / pose.scales[i]
                / pose.panel[i] as f64
        };
        *self = Self {
            zoom: Zoom::Fixed(zoom),
            centre: [0, 1].map(|i| (self.centre[i] + shift(i)).clamp(0.0, 1.0)),
        };
    }

    pub fn pan(&mut self, pose: &Pose, by: [f64; 2]) {
        self.centre =
            [0, 1].map(|i| (self.centre[i] - by[i] / pose.scales[i] / pose.panel[i] as f64).clamp(0.0, 1.0));
    }
}

impl Pose {
    /// The whole panel pixels that reach into the room.
    pub fn visible(&self) -> Option<Crop> {
        let edge =
            |i: usize, at: f64| ((at - self.origin[i]) / self.scales[i]).clamp(0.0, self.panel[i] as f64);
        let first = [0, 1].map(|i| edge(i, 0.0).floor() as usize);
        let size = [0, 1].map(|i| (edge(i, self.room[i]).ceil() as usize).saturating_sub(first[i]));
        (size[0] > 0 && size[1] > 0 && self.room[0].min(self.room[1]) >= 1.0)
            .then_some(Crop::new(first, size))
    }

    /// The corner and size at which a picture of `crop` is drawn: pixel for pixel, if it has this zoom.
    pub fn place(&self, crop: Crop) -> [[f64; 2]; 2] {
        let scaled = |i: usize, pixels: usize| (pixels as f64 * self.scales[i]).round();
        [
            [0, 1].map(|i| self.origin[i] + scaled(i, crop.origin[i])),
            [0, 1].map(|i| scaled(i, crop.size[i]).max(1.0)),
        ]
    }

    /// In the panel's pixels, and perhaps outside it.
    pub fn locate(&self, pointer: [f64; 2]) -> [f64; 2] {
        [0, 1].map(|i| (pointer[i] - self.origin[i]) / self.scales[i])
    }

    pub fn pixel_at(&self, pointer: [f64; 2]) -> Option<[usize; 2]> {
        let pixel = self.locate(pointer);
        (0..2).all(|i| (0.0..self.panel[i] as f64).contains(&pixel[i])).then(|| pixel.map(|at| at as usize))
    }
}
