//! Draws one entry of the list of findings: the problem, the colours, the ratios and the suggestion.

use super::boxes;
use super::results::FindingRow;
use crate::review::hex;
use crate::review::report::ratio_text;
use crate::viewer::theme;
use eframe::egui::{
    Align, Align2, Color32, CursorIcon, FontId, Label, Layout, RichText, Role, Sense, Stroke, StrokeKind, Ui,
    UiBuilder, WidgetInfo, vec2,
};

/// The height of each of a card's four lines.
const LINE_HEIGHT: f32 = theme::ROW_HEIGHT;
const PADDING: f32 = 7.0;
const SWATCH_WIDTH: f32 = 34.0;

/// What the user did with a finding's card.
#[derive(PartialEq)]
pub enum CardAction {
    Choose,
    /// The suggested colour has been put on the clipboard.
    Copied([u8; 3]),
}

/// The card of one entry in the list of findings.
pub struct FindingCard<'a> {
    pub row: &'a FindingRow,
    /// The index of the row's place that the user has chosen, if any.
    pub chosen_place: Option<usize>,
    /// The colour that was copied last.
    pub copied: Option<[u8; 3]>,
}

impl FindingCard<'_> {
    /// All cards have the same height, so those that are scrolled out of view cost almost nothing.
    pub fn show(&self, ui: &mut Ui) -> Option<CardAction> {
        let size = vec2(ui.available_width(), 4.0 * LINE_HEIGHT + 2.0 * PADDING);
        let (rect, response) = ui.allocate_exact_size(size, Sense::click());
        let (title, explanation) = self.row.worst.kind.title_and_explanation();
        let is_chosen = self.chosen_place.is_some();
        response.widget_info(|| {
            WidgetInfo::selected(Role::Button, true, is_chosen, format!("Finding {}", self.row.number))
        });
        let chosen = response.clicked().then_some(CardAction::Choose);
        let mut content = ui.new_child(UiBuilder::new().max_rect(rect.shrink(PADDING)));
        if !ui.is_rect_visible(rect) {
            return chosen;
        }

        let border = if is_chosen {
            Stroke::new(2.0, theme::ACCENT_COLOR)
        } else {
            ui.style().interact(&response).bg_stroke
        };
        ui.painter().rect(rect, 6.0, theme::CARD_COLOR, border, StrokeKind::Inside);
        let again = if self.row.areas.len() > 1 { ", and again for the next place" } else { "" };
        response
            .on_hover_cursor(CursorIcon::PointingHand)
            .on_hover_text(format!("{explanation}\nClick to zoom to it{again}."));

        content.spacing_mut().item_spacing.y = 0.0;
        line(&mut content, |ui| self.show_title(ui, title));
        let [foreground, background] = self.row.colors;
        line(&mut content, |ui| {
            swatch(ui, foreground, background);
            ui.monospace(format!("{} on {}", hex(foreground), hex(background)));
        });
        let [source, panel] = [self.row.worst.source_ratio, self.row.worst.panel_ratio].map(ratio_text);
        line(&mut content, |ui| ui.label(format!("Contrast {panel} ({source} in the source)")));
        line(&mut content, |ui| self.show_suggestion(ui)).or(chosen)
    }

    fn show_title(&self, ui: &mut Ui, title: &str) {
        let (badge, _) = ui.allocate_exact_size(boxes::badge_size(self.row.number), Sense::hover());
        boxes::paint_badge(ui.painter(), badge, self.row.number);
        ui.strong(title);
        let count = match self.chosen_place {
            Some(index) if self.row.areas.len() > 1 => format!("{} of {}", index + 1, self.row.areas.len()),
            _ => self.row.count_text.clone(),
        };
        ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
            ui.add(Label::new(RichText::new(count).weak()).truncate());
        });
    }

    fn show_suggestion(&self, ui: &mut Ui) -> Option<CardAction> {
        let Some(color) = self.row.worst.suggestion else {
            ui.weak(if self.row.is_about_screen() {
                "No colours are readable here."
            } else {
                "No one colour fixes all its places."
            });
            return None;
        };
        let code = hex(color);
        swatch(ui, color, self.row.colors[1]);
        ui.monospace(format!("Try {code}"));
        let tooltip = format!(
            "Copy {code}. It passes in the present view. The exported report looks for a colour that also \
             passes from other sides and in a bright room."
        );
        let label = if self.copied == Some(color) { "Copied" } else { "Copy" };
        let button = ui
            .with_layout(Layout::right_to_left(Align::Center), |ui| theme::button(ui, label, &tooltip))
            .inner;
        if !button.accessible_name(format!("Copy the suggestion of finding {}", self.row.number)).clicked() {
            return None;
        }
        ui.ctx().copy_text(code);
        Some(CardAction::Copied(color))
    }
}

/// One of the lines of a card.
fn line<R>(ui: &mut Ui, add_contents: impl FnOnce(&mut Ui) -> R) -> R {
    let size = vec2(ui.available_width(), LINE_HEIGHT);
    let layout = Layout::left_to_right(Align::Center);
    ui.allocate_ui_with_layout(size, layout, |ui| {
        ui.set_min_size(size);
        add_contents(ui)
    })
    .inner
}

/// A sample of letters and a solid patch in `foreground`, on `background`.
fn swatch(ui: &mut Ui, foreground: [u8; 3], background: [u8; 3]) {
    let [foreground, background] =
        [foreground, background].map(|[red, green, blue]| Color32::from_rgb(red, green, blue));
    let (rect, _) = ui.allocate_exact_size(vec2(SWATCH_WIDTH, LINE_HEIGHT - 4.0), Sense::hover());
    let painter = ui.painter();
    painter.rect(rect, 0.0, background, Stroke::new(1.0, theme::WEAK_TEXT_COLOR), StrokeKind::Outside);
    let (letters, patch) = rect.split_left_right_at_fraction(0.7);
    painter.rect_filled(patch, 0.0, foreground);
    painter.text(letters.center(), Align2::CENTER_CENTER, "Aa", FontId::monospace(13.0), foreground);
}
