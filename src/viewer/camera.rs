//! Zooming and panning: where a panel is drawn in its viewport, the part of the window that it may use.
//!
//! Positions are in the monitor's physical pixels, so that the desktop's scale factor blurs nothing.
//! A pair of numbers is across and down.

use crate::emulator::bake::resampling::STRIPES_FROM_ZOOM;
use crate::emulator::settings::Rotation;
use crate::panel::Panel;
use crate::support::geometry::{Point, Rect, Size};

/// The zooms that the user can set.
pub const ZOOM_RANGE: std::ops::RangeInclusive<f64> = 0.02..=200.0;

/// How the zoom factor is chosen.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum ZoomMode {
    /// This fraction of the panel's width and height fills the viewport.
    Fit([f64; 2]),
    /// Fits the whole panel, but stays below the zoom at which subpixel stripes show and dim the picture.
    Initial,
    /// This many monitor pixels for each panel pixel.
    Fixed(f64),
    /// As large as the real panel.
    TrueSize,
}

pub const FIT_WHOLE_PANEL: ZoomMode = ZoomMode::Fit([1.0; 2]);

/// The zoom and the pan position. All panels in the window share them.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct ViewCamera {
    pub zoom: ZoomMode,
    /// The point of the panel that is in the middle of the viewport, as fractions of the panel's size.
    pub center: [f64; 2],
}

/// The position and the scale of one panel in its viewport.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct PanelPlacement {
    pub viewport_size: [f64; 2],
    /// The resolution, after rotation.
    pub panel_size: Size,
    pub zoom: f64,
    /// Monitor pixels for each panel pixel. The two differ if the panel's pixels are not square.
    pub scales: [f64; 2],
    /// The panel's top left corner, relative to the viewport's.
    pub origin: [f64; 2],
}

impl ViewCamera {
    pub fn centered(zoom: ZoomMode) -> Self {
        Self { zoom, center: [0.5; 2] }
    }

    /// Goes back to the middle of the panel. If a part of the panel was fitted, all of it is fitted again.
    pub fn recenter(&mut self) {
        let is_fitted = matches!(self.zoom, ZoomMode::Fit(_));
        *self = Self::centered(if is_fitted { FIT_WHOLE_PANEL } else { self.zoom });
    }

    /// Places `panel` in a viewport.
    ///
    /// `largest` is the size, at zoom 1, that must fit: that of the largest panel in the window.
    /// `true_size_zoom` is the zoom at which this panel has its real size on the monitor.
    pub fn place_panel(
        &self,
        viewport_size: [f64; 2],
        panel: &Panel,
        rotation: Rotation,
        largest: [f64; 2],
        true_size_zoom: f64,
    ) -> PanelPlacement {
        let fit = |fraction: [f64; 2]| {
            let fitting =
                (0..2).map(|i| viewport_size[i] / (largest[i] * fraction[i])).fold(f64::MAX, f64::min);
            // An integer zoom is sharper, so it is preferred if it leaves only a thin margin.
            if fitting >= 1.0 && fitting < fitting.floor() * 1.1 { fitting.floor() } else { fitting }
        };
        let zoom = match self.zoom {
            ZoomMode::Fit(fraction) => fit(fraction),
            ZoomMode::Initial if fit([1.0; 2]) >= STRIPES_FROM_ZOOM => STRIPES_FROM_ZOOM - 1.0,
            ZoomMode::Initial => fit([1.0; 2]),
            ZoomMode::Fixed(zoom) => zoom,
            ZoomMode::TrueSize => true_size_zoom,
        };
        // The zoom is rounded to four decimals, so that a command line can give exactly the same value.
        let zoom = ((zoom * 1e4).floor() / 1e4).clamp(1e-3, *crate::support::limits::ZOOM.end());
        let scales = rotation.rotate_pair(panel.scales(zoom));
        let panel_size = rotation.rotate_size(panel.pixel_size());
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

    /// Multiplies the zoom by `factor`, and keeps the point under `pointer` in place.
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

    /// Moves the panel by this many monitor pixels.
    pub fn pan(&mut self, placement: &PanelPlacement, by: [f64; 2]) {
        self.center = [0, 1].map(|i| {
            (self.center[i] - by[i] / placement.scales[i] / placement.panel_size.along(i) as f64)
                .clamp(0.0, 1.0)
        });
    }
}

impl PanelPlacement {
    /// The panel pixels that are at least partly inside the viewport.
    pub fn visible_area(&self) -> Option<Rect> {
        let edge = |i: usize, at: f64| {
            ((at - self.origin[i]) / self.scales[i]).clamp(0.0, self.panel_size.along(i) as f64)
        };
        let first = [0, 1].map(|i| edge(i, 0.0).floor() as usize);
        let size = [0, 1].map(|i| (edge(i, self.viewport_size[i]).ceil() as usize).saturating_sub(first[i]));
        (size[0] > 0 && size[1] > 0 && self.viewport_size[0].min(self.viewport_size[1]) >= 1.0)
            .then_some(Rect::new(first.into(), size.into()))
    }

    /// The top left corner and the size at which a picture of `crop` is drawn in the viewport.
    pub fn screen_area(&self, crop: Rect) -> [[f64; 2]; 2] {
        let scaled = |i: usize, pixels: usize| (pixels as f64 * self.scales[i]).round();
        [
            [0, 1].map(|i| self.origin[i] + scaled(i, crop.origin.along(i))),
            [0, 1].map(|i| scaled(i, crop.size.along(i)).max(1.0)),
        ]
    }

    /// Converts a position in the viewport to panel pixels. The result may be outside the panel.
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
