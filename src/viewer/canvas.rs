//! The panels on screen, and the pointer over them.

use super::camera::PanelPlacement;
use super::messages::{PanelPixel, ViewRequest};
use super::state::ViewState;
use super::textures::PanelTextures;
use crate::emulator::settings::View;
use crate::panel::Panel;
use crate::support::geometry::{self, Point};
use eframe::egui::{self, Align2, Color32, FontId, Pos2, Rect, Sense, Stroke, Ui, Vec2, pos2, vec2};

const GAP_POINTS: f32 = 6.0;
const LABEL_POINTS: f32 = 26.0;

/// A room of the canvas, for going between egui's points and the monitor's pixels.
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

pub struct PanelCanvas<'a> {
    pub request: &'a mut ViewRequest,
    pub view_state: &'a mut ViewState,
    pub textures: &'a [Option<PanelTextures>],
    /// The pointer is a live interface's, and neither pans nor zooms.
    pub is_forwarding: bool,
}

/// Where the panels came to lie.
#[derive(Default)]
pub struct CanvasLayout {
    pub placements: Vec<PanelPlacement>,
    /// The share of each picture's width that shows the source.
    pub split_fractions: Vec<f32>,
    /// The panel and the pixel under the pointer.
    pub pointer: Option<PanelPixel>,
    viewports: Vec<PanelViewport>,
    /// Of the dividing lines.
    split_handles: Vec<Rect>,
}

impl CanvasLayout {
    pub fn panel_at(&self, position: Pos2) -> Option<usize> {
        self.viewports
            .iter()
            .position(|viewport| viewport.rect.contains(position))
            .filter(|_| !self.split_handles.iter().any(|handle| handle.contains(position)))
    }

    /// In the panel's pixels, and perhaps outside it.
    pub fn panel_position_at(&self, panel: usize, position: Pos2) -> Option<[f64; 2]> {
        let (viewport, placement) = self.viewports.get(panel).zip(self.placements.get(panel))?;
        // The middle of the monitor's pixel.
        Some(placement.panel_position_at(
            viewport.to_pixels(position - viewport.rect.min).map(|pixels| (pixels + 0.01).floor() + 0.5),
        ))
    }
}

impl PanelCanvas<'_> {
    pub fn show(&mut self, ui: &mut Ui) -> CanvasLayout {
        let (whole, pixels_per_point, count) =
            (ui.max_rect(), ui.pixels_per_point(), self.request.setup.panels.len());
        let rotation = self.request.setup.settings.rotation;
        let sizes: Vec<_> =
            self.request.setup.panels.iter().map(|panel| rotation.rotate_size(panel.pixel_size())).collect();
        let shape = |panel: &Panel| rotation.rotate_pair(panel.size_mm().map(|mm| mm / panel.spec.pitch_mm));
        let largest = [0, 1].map(|i| {
            self.request.setup.panels.iter().map(|panel| shape(panel)[i].round()).fold(1.0, f64::max)
        });
        let (label, step) =
            (if count > 1 { LABEL_POINTS } else { 0.0 }, (whole.width() + GAP_POINTS) / count as f32);
        let snap = |point: Pos2| (point.to_vec2() * pixels_per_point).round().to_pos2() / pixels_per_point;

        let mut layout = CanvasLayout::default();
        self.request.views.clear();
        for (index, &size) in sizes.iter().enumerate() {
            let corner = whole.min + vec2(step * index as f32, label);
            let viewport = PanelViewport {
                rect: Rect::from_min_max(snap(corner), snap(pos2(corner.x + step - GAP_POINTS, whole.max.y))),
                pixels_per_point,
            };
            let true_size_zoom = self.request.setup.panels[index].spec.pitch_mm
                * self.view_state.monitor_dpi.unwrap_or(96.0)
                / 25.4;
            let placement_of = |canvas: &Self| {
                canvas.view_state.camera.place_panel(
                    viewport.to_pixels(viewport.rect.size()).map(f64::round),
                    (&canvas.request.setup.panels[index], rotation),
                    largest,
                    true_size_zoom,
                )
            };
            if let Some(pixel) = self.handle_pointer(ui, index, viewport, &placement_of(self)) {
                layout.pointer = Some(PanelPixel { panel_index: index, pixel });
            }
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
                let (name, top) = (
                    self.request.setup.panels[index].name(),
                    viewport.to_points(placement.screen_area(geometry::Rect::from_size(size))).top(),
                );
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

    /// Returns the share of the picture's width that shows the source.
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
        let (area, all) = (
            viewport.to_points(placement.screen_area((*crop).into())),
            Rect::from_min_max(Pos2::ZERO, pos2(1.0, 1.0)),
        );
        let painter = ui.painter_at(viewport.rect);
        for layer in textures.layers() {
            painter.image(layer, area, all, Color32::WHITE);
        }
        let Some(source) = source.as_ref().filter(|_| self.request.with_source) else { return 0.0 };

        let visible = area.intersect(viewport.rect);
        let x = if self.view_state.is_source_key_down {
            visible.right()
        } else {
            visible.left() + self.view_state.split_fraction * visible.width()
        };
        painter.with_clip_rect(visible.with_max_x(x)).image(source.id(), area, all, Color32::WHITE);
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
