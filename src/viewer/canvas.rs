//! Draws the panels side by side in the main area of the window, and handles panning, zooming and the *split
//! line*, which divides a picture into the source on one side and the emulated panel on the other.

use super::camera::PanelPlacement;
use super::messages::{PanelPixel, ViewRequest};
use super::state::{DEFAULT_MONITOR_DPI, ViewState};
use super::textures::PanelTextures;
use crate::emulator::settings::View;
use crate::panel::Panel;
use crate::support::geometry::{self, Point};
use eframe::egui::{self, Align2, Color32, FontId, Pos2, Rect, Sense, Stroke, Ui, Vec2, pos2, vec2};

/// The space between two panels.
const GAP_POINTS: f32 = 6.0;
/// The height of the row with the panels' names.
const LABEL_POINTS: f32 = 26.0;

/// The part of the window that one panel may use. It converts between egui's points and monitor pixels.
#[derive(Clone, Copy)]
struct PanelViewport {
    rect: Rect,
    pixels_per_point: f32,
}

impl PanelViewport {
    fn to_pixels(self, offset: Vec2) -> [f64; 2] {
        [offset.x, offset.y].map(|points| f64::from(points * self.pixels_per_point))
    }

    fn to_points(self, [corner, size]: [[f64; 2]; 2]) -> Rect {
        let points = |[x, y]: [f64; 2]| vec2(x as f32, y as f32) / self.pixels_per_point;
        Rect::from_min_size(self.rect.min + points(corner), points(size))
    }
}

/// The widget that draws the panels. It writes the part of each that is visible into `request`.
pub struct PanelCanvas<'a> {
    pub request: &'a mut ViewRequest,
    pub view_state: &'a mut ViewState,
    pub textures: &'a [Option<PanelTextures>],
    /// Whether the pointer is forwarded to a live interface. Then it neither pans nor zooms.
    pub is_forwarding: bool,
}

/// Where the panels were last drawn, and what the pointer was over.
#[derive(Default)]
pub struct CanvasLayout {
    pub placements: Vec<PanelPlacement>,
    /// For each panel, the fraction of its picture's width that shows the source.
    pub split_fractions: Vec<f32>,
    /// The panel and the pixel under the pointer.
    pub pointer: Option<PanelPixel>,
    viewports: Vec<PanelViewport>,
    /// The areas in which a dividing line can be dragged.
    split_handles: Vec<Rect>,
}

impl CanvasLayout {
    /// The index of the panel whose viewport is at `position`, unless a dividing line is there.
    pub fn panel_at(&self, position: Pos2) -> Option<usize> {
        if self.split_handles.iter().any(|handle| handle.contains(position)) {
            return None;
        }
        self.viewports.iter().position(|viewport| viewport.rect.contains(position))
    }

    /// The part of the window that a panel may use.
    pub fn viewport_rect(&self, panel: usize) -> Option<Rect> {
        Some(self.viewports.get(panel)?.rect)
    }

    /// Where an area of a panel's pixels is drawn. The result may be outside the panel's viewport.
    pub fn window_rect(&self, panel: usize, area: geometry::Rect) -> Option<Rect> {
        let (viewport, placement) = self.viewports.get(panel).zip(self.placements.get(panel))?;
        Some(viewport.to_points(placement.screen_area(area)))
    }

    /// Converts a position in the window to the pixels of a panel. The result may be outside the panel.
    pub fn panel_position_at(&self, panel: usize, position: Pos2) -> Option<[f64; 2]> {
        let (viewport, placement) = self.viewports.get(panel).zip(self.placements.get(panel))?;
        // The centre of the monitor pixel is used, so that rounding cannot pick a neighbour.
        Some(placement.panel_position_at(
            viewport.to_pixels(position - viewport.rect.min).map(|pixels| (pixels + 0.01).floor() + 0.5),
        ))
    }
}

impl PanelCanvas<'_> {
    pub fn show(&mut self, ui: &mut Ui) -> CanvasLayout {
        let whole = ui.max_rect();
        let pixels_per_point = ui.pixels_per_point();
        let count = self.request.setup.panels.len();
        let size_at_zoom_1 = |panel: &Panel| {
            self.request
                .setup
                .rotation_of(panel)
                .rotate_pair(panel.size_mm().map(|mm| mm / panel.spec.pitch_mm))
        };
        let largest = [0, 1].map(|axis| {
            self.request
                .setup
                .panels
                .iter()
                .map(|panel| size_at_zoom_1(panel)[axis].round())
                .fold(1.0, f64::max)
        });
        let label_height = if count > 1 { LABEL_POINTS } else { 0.0 };
        let step = (whole.width() + GAP_POINTS) / count as f32;
        let snap = |point: Pos2| (point.to_vec2() * pixels_per_point).round().to_pos2() / pixels_per_point;

        let mut layout = CanvasLayout::default();
        self.request.views.clear();
        for index in 0..count {
            let corner = whole.min + vec2(step * index as f32, label_height);
            let viewport = PanelViewport {
                rect: Rect::from_min_max(snap(corner), snap(pos2(corner.x + step - GAP_POINTS, whole.max.y))),
                pixels_per_point,
            };
            let true_size_zoom = self.request.setup.panels[index].spec.pitch_mm
                * self.view_state.monitor_dpi.unwrap_or(DEFAULT_MONITOR_DPI)
                / 25.4;
            let rotation = self.request.setup.rotation_of(&self.request.setup.panels[index]);
            let placement_of = |canvas: &Self| {
                canvas.view_state.camera.place_panel(
                    viewport.to_pixels(viewport.rect.size()).map(f64::round),
                    &canvas.request.setup.panels[index],
                    rotation,
                    largest,
                    true_size_zoom,
                )
            };
            if let Some(pixel) = self.handle_pointer(ui, index, viewport, &placement_of(self)) {
                layout.pointer = Some(PanelPixel { panel_index: index, pixel });
            }
            // The pointer may have moved the camera.
            let placement = placement_of(self);
            self.request.views.push(placement.visible_area().map(|crop| View {
                crop: Some(crop.into()),
                zoom: placement.zoom,
                ..self.view_state.view
            }));
            let split_fraction = self.paint(ui, index, viewport, &placement, &mut layout.split_handles);
            layout.split_fractions.push(split_fraction);
            layout.placements.push(placement);
            layout.viewports.push(viewport);
            if count > 1 {
                let name = self.request.setup.panels[index].name();
                let whole_panel = geometry::Rect::from_size(placement.panel_size);
                let top = viewport.to_points(placement.screen_area(whole_panel)).top();
                let position =
                    pos2(viewport.rect.center().x, top.max(viewport.rect.top()) - LABEL_POINTS / 2.0);
                ui.painter().text(
                    position,
                    Align2::CENTER_CENTER,
                    name,
                    FontId::proportional(15.0),
                    ui.visuals().strong_text_color(),
                );
            }
        }
        layout
    }

    /// Pans and zooms, and gives the pixel under the pointer.
    fn handle_pointer(
        &mut self,
        ui: &Ui,
        index: usize,
        viewport: PanelViewport,
        placement: &PanelPlacement,
    ) -> Option<Point> {
        let response = ui.interact(viewport.rect, ui.scope_id().with(index), Sense::drag());
        if response.dragged() && !self.is_forwarding {
            self.view_state.camera.pan(placement, viewport.to_pixels(response.drag_delta()));
            ui.set_cursor_icon(egui::CursorIcon::Grabbing);
        }
        let pointer = viewport.to_pixels(response.hover_pos()? - viewport.rect.min);
        let factor = ui.input(|input| {
            f64::from(input.zoom_delta()) * f64::from(input.smooth_scroll_delta.y / 200.0).exp()
        });
        if factor != 1.0 && !self.is_forwarding {
            self.view_state.camera.zoom_about(placement, pointer, factor);
        }
        placement.pixel_at(pointer)
    }

    /// Draws one panel's picture and the split. Returns the fraction of the picture's width that shows the source.
    fn paint(
        &mut self,
        ui: &Ui,
        index: usize,
        viewport: PanelViewport,
        placement: &PanelPlacement,
        split_handles: &mut Vec<Rect>,
    ) -> f32 {
        let Some(Some(textures @ PanelTextures { view: View { crop: Some(crop), .. }, source, .. })) =
            self.textures.get(index)
        else {
            return 0.0;
        };
        // Until the worker catches up, the last picture is moved and stretched to where it now belongs.
        let area = viewport.to_points(placement.screen_area((*crop).into()));
        let whole_texture = Rect::from_min_max(Pos2::ZERO, pos2(1.0, 1.0));
        let painter = ui.painter_at(viewport.rect);
        for layer in textures.layers() {
            painter.image(layer, area, whole_texture, Color32::WHITE);
        }
        if !self.request.with_source {
            return 0.0;
        }
        let Some(source) = source else { return 0.0 };

        let visible = area.intersect(viewport.rect);
        let x = if self.view_state.is_source_key_down {
            visible.right()
        } else {
            visible.left() + self.view_state.split_fraction * visible.width()
        };
        painter.with_clip_rect(visible.with_max_x(x)).image(source.id(), area, whole_texture, Color32::WHITE);
        let draw_label = |position: Pos2, anchor: Align2, text: &str| {
            let text = painter.layout_no_wrap(text.to_owned(), FontId::proportional(13.0), Color32::WHITE);
            let rect = anchor.anchor_size(position, text.size());
            painter.rect_filled(rect.expand(4.0), 4.0, Color32::from_black_alpha(190));
            painter.galley(rect.min, text, Color32::WHITE);
        };
        draw_label(pos2(x - 12.0, visible.top() + 12.0), Align2::RIGHT_TOP, "Source");
        if !self.view_state.is_source_key_down {
            draw_label(pos2(x + 12.0, visible.top() + 12.0), Align2::LEFT_TOP, "Panel");
            painter.vline(x, visible.y_range(), Stroke::new(1.5, Color32::WHITE));
            painter.circle(
                pos2(x, visible.center().y),
                8.0,
                Color32::WHITE,
                Stroke::new(1.0, Color32::BLACK),
            );
            let handle = ui.interact(
                Rect::from_x_y_ranges(x - 8.0..=x + 8.0, visible.y_range()),
                ui.scope_id().with(("split", index)),
                Sense::drag(),
            );
            split_handles.push(handle.rect);
            if let Some(position) =
                handle.on_hover_cursor(egui::CursorIcon::ResizeHorizontal).interact_pointer_pos()
            {
                self.view_state.split_fraction =
                    ((position.x - visible.left()) / visible.width().max(1.0)).clamp(0.0, 1.0);
            }
        }
        (x - area.left()) / area.width()
    }
}
