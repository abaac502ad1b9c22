//! Where a panel lies on the screen. All in the monitor's own pixels, so that scale factors blur nothing.

use crate::emulator::bake::resampling::STRIPES_FROM_ZOOM;
use crate::emulator::settings::Rotation;
use crate::panel::Panel;
use crate::support::geometry::{Point, Rect, Size};

const ZOOM_RANGE: std::ops::RangeInclusive<f64> = 0.02..=200.0;

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum ZoomMode {
    /// This share of the panel's width and height fills the room.
    Fit([f64; 2]),
    /// The whole panel, but never so large that its stripes show, which would dim it.
    Initial,
    Fixed(f64),
    /// As large as the real panel.
    TrueSize,
}

pub const FIT_WHOLE_PANEL: ZoomMode = ZoomMode::Fit([1.0; 2]);

/// Shared by all panels on screen.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct ViewCamera {
    pub zoom: ZoomMode,
    /// The point of the panel in the middle of its room, as shares of its size.
    pub center: [f64; 2],
}

/// One panel in its room.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct PanelPlacement {
    pub viewport_size: [f64; 2],
    pub panel_size: Size,
    pub zoom: f64,
    /// The monitor's pixels for one of the panel's, across and down.
    pub scales: [f64; 2],
    /// The panel's top left corner, from the room's.
    pub origin: [f64; 2],
}

impl ViewCamera {
    pub fn centered(zoom: ZoomMode) -> Self {
        Self { zoom, center: [0.5; 2] }
    }

    /// `largest` is the size at zoom 1, in its true shape, that has to fit. At `physical` this panel is life-size.
    pub fn place_panel(
        &self,
        viewport_size: [f64; 2],
        (panel_size, rotation): (&Panel, Rotation),
        largest: [f64; 2],
        true_size_zoom: f64,
    ) -> PanelPlacement {
        let fit = |fraction: [f64; 2]| {
            let fitting =
                (0..2).map(|i| viewport_size[i] / (largest[i] * fraction[i])).fold(f64::MAX, f64::min);
            // A whole zoom is sharper, and worth a thin margin.
            if fitting >= 1.0 && fitting < fitting.floor() * 1.1 { fitting.floor() } else { fitting }
        };
        let zoom = match self.zoom {
            ZoomMode::Fit(fraction) => fit(fraction),
            ZoomMode::Initial if fit([1.0; 2]) >= STRIPES_FROM_ZOOM => STRIPES_FROM_ZOOM - 1.0,
            ZoomMode::Initial => fit([1.0; 2]),
            ZoomMode::Fixed(zoom) => zoom,
            ZoomMode::TrueSize => true_size_zoom,
        };
        // Four decimals, so that a command line can give the very same zoom.
        let zoom = ((zoom * 1e4).floor() / 1e4).clamp(1e-3, *crate::support::limits::ZOOM.end());
        let (scales, panel_size) =
            (rotation.rotate_pair(panel_size.scales(zoom)), rotation.rotate_size(panel_size.pixel_size()));
        PanelPlacement {
            viewport_size,
            panel_size,
            zoom,
            scales,
            origin: [0, 1].map(|i| {
                (viewport_size[i] / 2.0 - self.center[i] * panel_size.along(i) as f64 * scales[i]).round()
            }),
        }
    }

    /// Keeps what is under `pointer` there.
    pub fn zoom_about(&mut self, placement: &PanelPlacement, pointer: [f64; 2], factor: f64) {
        let zoom = (placement.zoom * factor).clamp(*ZOOM_RANGE.start(), *ZOOM_RANGE.end());
        let shift = |i: usize| {
            (pointer[i] - placement.viewport_size[i] / 2.0) * (1.0 - placement.zoom / zoom)
                / placement.scales[i]
                / placement.panel_size.along(i) as f64
        };
        *self = Self {
            zoom: ZoomMode::Fixed(zoom),
            center: [0, 1].map(|i| (self.center[i] + shift(i)).clamp(0.0, 1.0)),
        };
    }

    pub fn pan(&mut self, placement: &PanelPlacement, by: [f64; 2]) {
        self.center = [0, 1].map(|i| {
            (self.center[i] - by[i] / placement.scales[i] / placement.panel_size.along(i) as f64)
                .clamp(0.0, 1.0)
        });
    }
}

impl PanelPlacement {
    /// The whole panel pixels that reach into the room.
    pub fn visible_area(&self) -> Option<Rect> {
        let edge = |i: usize, at: f64| {
            ((at - self.origin[i]) / self.scales[i]).clamp(0.0, self.panel_size.along(i) as f64)
        };
        let first = [0, 1].map(|i| edge(i, 0.0).floor() as usize);
        let size = [0, 1].map(|i| (edge(i, self.viewport_size[i]).ceil() as usize).saturating_sub(first[i]));
        (size[0] > 0 && size[1] > 0 && self.viewport_size[0].min(self.viewport_size[1]) >= 1.0)
            .then_some(Rect::new(first.into(), size.into()))
    }

    /// The corner and size at which a picture of `crop` is drawn: pixel for pixel, if it has this zoom.
    pub fn screen_area(&self, crop: Rect) -> [[f64; 2]; 2] {
        let scaled = |i: usize, pixels: usize| (pixels as f64 * self.scales[i]).round();
        [
            [0, 1].map(|i| self.origin[i] + scaled(i, crop.origin.along(i))),
            [0, 1].map(|i| scaled(i, crop.size.along(i)).max(1.0)),
        ]
    }

    /// In the panel's pixels, and perhaps outside it.
    pub fn panel_position_at(&self, pointer: [f64; 2]) -> [f64; 2] {
        [0, 1].map(|i| (pointer[i] - self.origin[i]) / self.scales[i])
    }

    pub fn pixel_at(&self, pointer: [f64; 2]) -> Option<Point> {
        let pixel = self.panel_position_at(pointer);
        (0..2)
            .all(|i| (0.0..self.panel_size.along(i) as f64).contains(&pixel[i]))
            .then(|| Point::new(pixel[0] as usize, pixel[1] as usize))
    }
}
