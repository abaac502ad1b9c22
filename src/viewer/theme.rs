//! The look of the window: its colours, its spacing, and the small widgets that all its parts share.
//!
//! All greys are neutral, so that the window does not change how the colours of the picture look.

use eframe::egui::{
    self, Align, Button, Color32, Context, CornerRadius, FontId, Frame, InnerResponse, Label, Layout, Margin,
    Response, RichText, Stroke, TextStyle, Ui, vec2,
};

/// The colour behind the picture. It is neither black nor white, so that the edge of the panel shows.
pub const CANVAS_COLOR: Color32 = Color32::from_gray(46);
/// The colour of the bars and of the panes at the sides.
pub const PANE_COLOR: Color32 = Color32::from_gray(28);
/// The colour of a card, which is a box that groups things in a pane.
pub const CARD_COLOR: Color32 = Color32::from_gray(38);
/// The colour of what is selected, and of the main button.
pub const ACCENT_COLOR: Color32 = Color32::from_rgb(38, 104, 196);
pub const TEXT_COLOR: Color32 = Color32::from_gray(218);
pub const WEAK_TEXT_COLOR: Color32 = Color32::from_gray(160);
pub const WARNING_COLOR: Color32 = Color32::from_rgb(240, 184, 84);
pub const ERROR_COLOR: Color32 = Color32::from_rgb(255, 138, 128);

/// The space between two widgets.
pub const GAP: f32 = 6.0;
/// The space between two groups of widgets.
pub const SECTION_GAP: f32 = 12.0;
/// The height of a button, and of a row of controls.
pub const ROW_HEIGHT: f32 = 22.0;
/// The width of the labels in [`labelled_row`].
pub const LABEL_WIDTH: f32 = 92.0;
/// The width of the pane with the controls, with its margins.
pub const CONTROLS_WIDTH: f32 = 320.0;
/// The width of the pane with the review, with its margins.
pub const REVIEW_WIDTH: f32 = 290.0;

const CORNER_RADIUS: u8 = 4;
const BORDER_COLOR: Color32 = Color32::from_gray(62);

/// Gives the whole window this look.
pub fn apply(context: &Context) {
    context.set_theme(egui::Theme::Dark);
    context.all_styles_mut(|style| {
        style.text_styles.insert(TextStyle::Small, FontId::proportional(11.5));
        style.text_styles.insert(TextStyle::Monospace, FontId::monospace(12.0));
        style.spacing.item_spacing = vec2(GAP, 5.0);
        style.spacing.button_padding = vec2(8.0, 3.0);
        style.spacing.interact_size.y = ROW_HEIGHT;
        style.spacing.tooltip_width = 340.0;
        style.spacing.window_margin = Margin::same(12);
        // A scroll bar that is always visible shows that there is more to see.
        style.spacing.scroll = egui::style::ScrollStyle::solid();
        style.interaction.selectable_labels = false;

        let visuals = &mut style.visuals;
        visuals.panel_fill = PANE_COLOR;
        visuals.window_fill = PANE_COLOR;
        visuals.window_stroke = Stroke::new(1.0, Color32::from_gray(80));
        visuals.extreme_bg_color = Color32::from_gray(16);
        visuals.faint_bg_color = CARD_COLOR;
        visuals.weak_text_color = Some(WEAK_TEXT_COLOR);
        visuals.warn_fg_color = WARNING_COLOR;
        visuals.error_fg_color = ERROR_COLOR;
        visuals.selection.bg_fill = ACCENT_COLOR;
        visuals.selection.stroke = Stroke::new(1.0, Color32::WHITE);

        let widgets = &mut visuals.widgets;
        widgets.noninteractive.fg_stroke.color = TEXT_COLOR;
        widgets.noninteractive.bg_stroke.color = BORDER_COLOR;
        // The greys of the fill, the border and the text, for each state of a widget.
        for (widget, [fill, border, text]) in [
            (&mut widgets.inactive, [56, 84, 226]),
            (&mut widgets.hovered, [72, 140, 255]),
            (&mut widgets.active, [86, 200, 255]),
            (&mut widgets.open, [66, 120, 255]),
        ] {
            widget.bg_fill = Color32::from_gray(fill);
            widget.weak_bg_fill = Color32::from_gray(fill);
            widget.bg_stroke = Stroke::new(1.0, Color32::from_gray(border));
            widget.fg_stroke.color = Color32::from_gray(text);
            widget.corner_radius = CornerRadius::same(CORNER_RADIUS);
            widget.expansion = 0.0;
        }
    });
}

/// The background and the margins of a bar or a side pane.
pub fn pane_frame() -> Frame {
    Frame::new().fill(PANE_COLOR).inner_margin(Margin::symmetric(10, 6))
}

/// A box that groups things, such as one entry of a list.
pub fn card_frame() -> Frame {
    Frame::new().fill(CARD_COLOR).stroke(Stroke::new(1.0, BORDER_COLOR)).corner_radius(6).inner_margin(8)
}

/// The background and the margins of a dialog.
pub fn dialog_frame() -> Frame {
    card_frame().fill(PANE_COLOR).inner_margin(16)
}

/// The text of an error message.
pub fn error_text(text: &str) -> RichText {
    RichText::new(text).color(ERROR_COLOR)
}

/// The text of a heading in a pane or a dialog.
pub fn heading(text: &str) -> RichText {
    RichText::new(text).strong().size(15.0)
}

/// A group of controls under a heading.
pub fn section<R>(ui: &mut Ui, title: &str, add_contents: impl FnOnce(&mut Ui) -> R) -> R {
    ui.label(heading(title));
    let result = add_contents(ui);
    ui.add_space(SECTION_GAP - GAP);
    result
}

/// A row with a label on the left and controls on the right. The controls wrap if they do not fit.
///
/// The label and the returned control both get the tooltip. The control is also named by the label, for screen
/// readers and tests.
pub fn labelled_row(
    ui: &mut Ui,
    label: &str,
    tooltip: &str,
    add_control: impl FnOnce(&mut Ui) -> Response,
) -> Response {
    labelled_group(ui, label, tooltip, add_control).inner.accessible_name(label).on_hover_text(tooltip)
}

/// Like [`labelled_row`], for several controls that each have a name and a tooltip of their own.
pub fn labelled_group<R>(
    ui: &mut Ui,
    label: &str,
    tooltip: &str,
    add_controls: impl FnOnce(&mut Ui) -> R,
) -> InnerResponse<R> {
    ui.horizontal_top(|ui| {
        let size = vec2(LABEL_WIDTH, ROW_HEIGHT);
        ui.allocate_ui_with_layout(size, Layout::left_to_right(Align::Center), |ui| {
            ui.set_min_size(size);
            ui.add(Label::new(label).truncate()).on_hover_text(tooltip);
        });
        ui.vertical(|ui| ui.horizontal_wrapped(add_controls).inner).inner
    })
}

/// A button with a tooltip.
pub fn button(ui: &mut Ui, label: &str, tooltip: &str) -> Response {
    ui.button(label).on_hover_text(tooltip).on_disabled_hover_text(tooltip)
}

/// The button for the main action of a pane or a dialog.
pub fn primary_button(ui: &mut Ui, label: &str, tooltip: &str) -> Response {
    let button = Button::new(RichText::new(label).color(Color32::WHITE)).fill(ACCENT_COLOR);
    ui.add(button).on_hover_text(tooltip).on_disabled_hover_text(tooltip)
}

/// A button that shows whether it is selected. Unlike egui's own, it looks like a button in both states.
pub fn choice_button(ui: &mut Ui, is_selected: bool, label: &str, tooltip: &str) -> Response {
    ui.add(Button::new(label).selected(is_selected)).on_hover_text(tooltip).on_disabled_hover_text(tooltip)
}

/// A button that switches `is_on` on and off.
pub fn toggle_button(ui: &mut Ui, is_on: &mut bool, label: &str, tooltip: &str) -> Response {
    let mut response = choice_button(ui, *is_on, label, tooltip);
    if response.clicked() {
        *is_on = !*is_on;
        response.mark_changed();
    }
    response
}
