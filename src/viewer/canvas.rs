//! The panels on screen, and the pointer over them.

use super::camera::Pose;
use super::messages::Wish;
use super::state::Sight;
use super::textures::Textures;
use crate::emulator::settings::{Crop, View};
use crate::panel::Panel;
use eframe::egui::{self, Align2, Color32, FontId, Pos2, Rect, Sense, Stroke, Ui, Vec2, pos2, vec2};

const GAP_POINTS: f32 = 6.0;
const LABEL_POINTS: f32 = 26.0;

/// A room of the canvas, for going between egui's points and the monitor's pixels.
#[derive(Clone, Copy)]
struct Room {
    rect: Rect,
    scale: f32,
}

impl Room {
    fn pixels(self, offset: Vec2) -> [f64; 2] {
        [offset.x, offset.y].map(|points| f64::from(points * self.scale))
    }

    fn area(self, [corner, size]: [[f64; 2]; 2]) -> Rect {
        let points = |[x, y]: [f64; 2]| vec2(x as f32, y as f32) / self.scale;
        Rect::from_min_size(self.rect.min + points(corner), points(size))
    }
}

pub struct Canvas<'a> {
    pub wish: &'a mut Wish,
    pub sight: &'a mut Sight,
    pub textures: &'a [Option<Textures>],
    /// The pointer is a live interface's, and neither pans nor zooms.
    pub is_lent: bool,
}

/// Where the panels came to lie.
#[derive(Default)]
pub struct Layout {
    pub poses: Vec<Pose>,
    /// The share of each picture's width that shows the source.
    pub split_shares: Vec<f32>,
    /// The panel and the pixel under the pointer.
    pub pointer: Option<(usize, [usize; 2])>,
    rooms: Vec<Room>,
    /// Of the dividing lines.
    grips: Vec<Rect>,
}

impl Layout {
    pub fn panel_at(&self, at: Pos2) -> Option<usize> {
        self.rooms
            .iter()
            .position(|room| room.rect.contains(at))
            .filter(|_| !self.grips.iter().any(|grip| grip.contains(at)))
    }

    /// In the panel's pixels, and perhaps outside it.
    pub fn locate(&self, panel: usize, at: Pos2) -> Option<[f64; 2]> {
        let (room, pose) = self.rooms.get(panel).zip(self.poses.get(panel))?;
        // The middle of the monitor's pixel.
        Some(pose.locate(room.pixels(at - room.rect.min).map(|pixels| (pixels + 0.01).floor() + 0.5)))
    }
}

impl Canvas<'_> {
    pub fn show(&mut self, ui: &mut Ui) -> Layout {
        let (whole, scale, count) = (ui.max_rect(), ui.pixels_per_point(), self.wish.setup.panels.len());
        let rotation = self.wish.setup.settings.rotation;
        let sizes: Vec<_> =
            self.wish.setup.panels.iter().map(|panel| rotation.turn_size(panel.resolution())).collect();
        let shape = |panel: &Panel| rotation.turn_size(panel.size_mm().map(|mm| mm / panel.figures.pitch_mm));
        let largest = [0, 1]
            .map(|i| self.wish.setup.panels.iter().map(|panel| shape(panel)[i].round()).fold(1.0, f64::max));
        let (label, step) =
            (if count > 1 { LABEL_POINTS } else { 0.0 }, (whole.width() + GAP_POINTS) / count as f32);
        let snap = |point: Pos2| (point.to_vec2() * scale).round().to_pos2() / scale;

        let mut layout = Layout::default();
        self.wish.views.clear();
        for (index, &size) in sizes.iter().enumerate() {
            let corner = whole.min + vec2(step * index as f32, label);
            let room = Room {
                rect: Rect::from_min_max(snap(corner), snap(pos2(corner.x + step - GAP_POINTS, whole.max.y))),
                scale,
            };
            let physical = self.wish.setup.panels[index].figures.pitch_mm
                * self.sight.monitor_dpi.unwrap_or(96.0)
                / 25.4;
            let pose_of = |canvas: &Self| {
                canvas.sight.camera.pose(
                    room.pixels(room.rect.size()).map(f64::round),
                    (&canvas.wish.setup.panels[index], rotation),
                    largest,
                    physical,
                )
            };
            let pixel = self.follow_pointer(ui, index, room, &pose_of(self));
            layout.pointer = pixel.map(|pixel| (index, pixel)).or(layout.pointer);
            let pose = pose_of(self);
            self.wish.views.push(pose.visible().map(|crop| View {
                crop: Some(crop),
                zoom: pose.zoom,
                ..self.sight.view
            }));
            let share = self.paint(ui, index, room, &pose, &mut layout.grips);
            layout.split_shares.push(share);
            layout.poses.push(pose);
            layout.rooms.push(room);
            if count > 1 {
                let (name, top) = (
                    self.wish.setup.panels[index].name(),
                    room.area(pose.place(Crop::new([0; 2], size))).top(),
                );
                let at = pos2(room.rect.center().x, top.max(room.rect.top()) - LABEL_POINTS / 2.0);
                ui.painter().text(
                    at,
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
    fn follow_pointer(&mut self, ui: &Ui, index: usize, room: Room, pose: &Pose) -> Option<[usize; 2]> {
        let response = ui.interact(room.rect, ui.scope_id().with(index), Sense::drag());
        if response.dragged() && !self.is_lent {
            self.sight.camera.pan(pose, room.pixels(response.drag_delta()));
            ui.set_cursor_icon(egui::CursorIcon::Grabbing);
        }
        let pointer = room.pixels(response.hover_pos()? - room.rect.min);
        let factor = ui.input(|input| {
            f64::from(input.zoom_delta()) * f64::from(input.smooth_scroll_delta.y / 200.0).exp()
        });
        if factor != 1.0 && !self.is_lent {
            self.sight.camera.zoom_about(pose, pointer, factor);
        }
        pose.pixel_at(pointer)
    }

    /// Returns the share of the picture's width that shows the source.
    fn paint(&mut self, ui: &Ui, index: usize, room: Room, pose: &Pose, grips: &mut Vec<Rect>) -> f32 {
        let Some(Some(textures @ Textures { view: View { crop: Some(crop), .. }, source, .. })) =
            self.textures.get(index)
        else {
            return 0.0;
        };
        // Until the worker catches up, the last picture is moved and stretched to where it now belongs.
        let (area, all) = (room.area(pose.place(*crop)), Rect::from_min_max(Pos2::ZERO, pos2(1.0, 1.0)));
        let painter = ui.painter_at(room.rect);
        for layer in textures.layers() {
            painter.image(layer, area, all, Color32::WHITE);
        }
        let Some(source) = source.as_ref().filter(|_| self.wish.with_source) else { return 0.0 };

        let seen = area.intersect(room.rect);
        let x =
            if self.sight.source_held { seen.right() } else { seen.left() + self.sight.split * seen.width() };
        painter.with_clip_rect(seen.with_max_x(x)).image(source.id(), area, all, Color32::WHITE);
        let tag = |at: Pos2, anchor: Align2, text: &str| {
            let text = painter.layout_no_wrap(text.to_owned(), FontId::proportional(13.0), Color32::WHITE);
            let rect = anchor.anchor_size(at, text.size());
            painter.rect_filled(rect.expand(4.0), 4.0, Color32::from_black_alpha(190));
            painter.galley(rect.min, text, Color32::WHITE);
        };
        tag(pos2(x - 12.0, seen.top() + 12.0), Align2::RIGHT_TOP, "Source");
        if !self.sight.source_held {
            tag(pos2(x + 12.0, seen.top() + 12.0), Align2::LEFT_TOP, "Panel");
            painter.vline(x, seen.y_range(), Stroke::new(1.5, Color32::WHITE));
            painter.circle(pos2(x, seen.center().y), 8.0, Color32::WHITE, Stroke::new(1.0, Color32::BLACK));
            let grip = ui.interact(
                Rect::from_x_y_ranges(x - 8.0..=x + 8.0, seen.y_range()),
                ui.scope_id().with(("split", index)),
                Sense::drag(),
            );
            grips.push(grip.rect);
            if let Some(at) = grip.on_hover_cursor(egui::CursorIcon::ResizeHorizontal).interact_pointer_pos()
            {
                self.sight.split = ((at.x - seen.left()) / seen.width().max(1.0)).clamp(0.0, 1.0);
            }
        }
        (x - area.left()) / area.width()
    }
}
