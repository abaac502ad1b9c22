//! Draws a numbered box around each finding, over the picture.

use super::results::{FindingRow, PanelReview};
use crate::support::geometry;
use crate::viewer::canvas::CanvasLayout;
use crate::viewer::theme;
use eframe::egui::{
    Align2, Color32, FontId, Painter, Rect, Role, Sense, Stroke, StrokeKind, Ui, Vec2, WidgetInfo, vec2,
};

/// The space between a finding and its box, in points.
const BOX_MARGIN: f32 = 2.0;
const BADGE_HEIGHT: f32 = 16.0;
const DIGIT_WIDTH: f32 = 7.0;

/// The size of the small coloured tag that holds `number`.
pub fn badge_size(number: usize) -> Vec2 {
    vec2(BADGE_HEIGHT + DIGIT_WIDTH * number.max(1).ilog10() as f32, BADGE_HEIGHT)
}

/// Draws a finding's number. It looks the same in the list and on the picture.
pub fn paint_badge(painter: &Painter, rect: Rect, number: usize) {
    painter.rect(rect, 3.0, theme::WARNING_COLOR, Stroke::new(1.0, Color32::BLACK), StrokeKind::Outside);
    painter.text(rect.center(), Align2::CENTER_CENTER, number, FontId::monospace(11.5), Color32::BLACK);
}

/// Draws the boxes of one panel. The box around the `chosen` area is stronger.
pub fn paint_panel_boxes(
    ui: &Ui,
    layout: &CanvasLayout,
    panel_index: usize,
    review: &PanelReview,
    chosen: Option<geometry::Rect>,
) {
    let Some(viewport) = layout.viewport_rect(panel_index) else { return };
    let painter = ui.painter_at(viewport);
    let mut badges: Vec<(Rect, usize)> = Vec::new();
    for FindingRow { number, areas, .. } in review.rows.iter().filter(|row| !row.is_about_screen()) {
        for (index, &area) in areas.iter().enumerate() {
            let rect = layout.window_rect(panel_index, area).map(|rect| rect.expand(BOX_MARGIN));
            let Some(rect) = rect.filter(|rect| rect.intersects(viewport)) else { continue };
            // The black line around the coloured one keeps the box visible on any background.
            let width = if chosen == Some(area) { 3.0 } else { 1.0 };
            painter.rect_stroke(rect, 2.0, Stroke::new(width + 1.0, Color32::BLACK), StrokeKind::Outside);
            painter.rect_stroke(rect, 2.0, Stroke::new(width, theme::WARNING_COLOR), StrokeKind::Outside);
            let id = ui.scope_id().with(("finding box", number, index));
            ui.interact(rect.intersect(viewport), id, Sense::hover())
                .widget_info(|| WidgetInfo::labeled(Role::Image, true, format!("Box {number}")));

            // Where boxes are crowded, the more important number is shown. Zooming in makes room for the others.
            let badge = badge_rect(rect, *number, viewport);
            if badges.iter().all(|(other, _)| !other.intersects(badge)) {
                badges.push((badge, *number));
            }
        }
    }
    for (badge, number) in badges {
        paint_badge(&painter, badge, number);
    }
}

/// A number stands left of its box, where it hides no other line of text. Without room there, it stands above.
fn badge_rect(finding_box: Rect, number: usize, viewport: Rect) -> Rect {
    let size = badge_size(number);
    let corner = finding_box.intersect(viewport).left_top();
    let beside = corner - vec2(size.x + BOX_MARGIN, 0.0);
    let position = if beside.x >= viewport.left() { beside } else { corner - vec2(0.0, size.y + BOX_MARGIN) };
    Rect::from_min_size(position.max(viewport.min), size)
}
