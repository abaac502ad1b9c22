//! The kinds of row that the controls are made of: a list of choices, a number, and a row of presets.

use crate::viewer::theme;
use eframe::egui::{Align, Button, Checkbox, ComboBox, Layout, Response, Slider, SliderClamping, Ui, vec2};
use std::ops::RangeInclusive;

/// The width of the number field beside a slider. It holds the longest value, so that all sliders line up.
const FIELD_WIDTH: f32 = 76.0;
const PRESET_GAP: f32 = 3.0;

/// A name and its explanation, which is shown as a tooltip.
pub type Wording = (&'static str, &'static str);

/// A heading with controls at its right end.
pub fn heading_row(ui: &mut Ui, title: &str, add_controls: impl FnOnce(&mut Ui)) {
    ui.horizontal(|ui| {
        ui.label(theme::heading(title));
        ui.with_layout(Layout::right_to_left(Align::Center), add_controls);
    });
}

/// A row with a drop-down list of `choices`. Returns true if `value` has changed.
pub fn choice_row<T: Copy + PartialEq>(
    ui: &mut Ui,
    (label, tooltip): Wording,
    value: &mut T,
    choices: &[T],
    describe: impl Fn(T) -> Wording,
) -> bool {
    let before = *value;
    theme::labelled_row(ui, label, tooltip, |ui| {
        let width = ui.available_size_before_wrap().x;
        let list = ComboBox::from_id_salt(label).width(width).truncate().selected_text(describe(before).0);
        let shown = list.show_ui(ui, |ui| {
            for &choice in choices {
                let (name, explanation) = describe(choice);
                ui.selectable_value(value, choice, name).on_hover_text(explanation);
            }
        });
        shown.response
    });
    *value != before
}

/// The range and the unit of a slider.
pub struct SliderScale {
    pub range: RangeInclusive<f64>,
    pub unit: &'static str,
    pub decimals: usize,
    pub is_logarithmic: bool,
}

impl SliderScale {
    /// An even scale of whole numbers.
    pub fn linear(range: RangeInclusive<f64>, unit: &'static str) -> Self {
        Self { range, unit, decimals: 0, is_logarithmic: false }
    }

    /// A logarithmic scale of whole numbers.
    pub fn logarithmic(range: RangeInclusive<f64>, unit: &'static str) -> Self {
        Self { is_logarithmic: true, ..Self::linear(range, unit) }
    }

    /// Adds a slider and its number field, which fill the rest of the row.
    ///
    /// A value from the command line may lie outside the slider's range, and is left there until it is edited.
    fn add_slider(self, ui: &mut Ui, value: &mut f64) -> Response {
        let width = ui.available_size_before_wrap().x - FIELD_WIDTH - theme::GAP;
        let spacing = ui.spacing_mut();
        spacing.slider_width = width.floor();
        spacing.interact_size.x = FIELD_WIDTH;
        spacing.button_padding.x = 2.0;
        let slider = Slider::new(value, self.range)
            .clamping(SliderClamping::Edits)
            .logarithmic(self.is_logarithmic)
            .smallest_positive(10.0)
            .max_decimals(self.decimals)
            .suffix(self.unit);
        ui.add(slider)
    }
}

/// A row with a slider and a number field.
pub fn number_row(ui: &mut Ui, (label, tooltip): Wording, value: &mut f64, scale: SliderScale) {
    theme::labelled_row(ui, label, tooltip, |ui| scale.add_slider(ui, value));
}

/// A row for a number that a checkbox switches on. It then starts at `initial`. While it is off, the row shows
/// `off_text`.
pub fn optional_number_row(
    ui: &mut Ui,
    (label, tooltip): Wording,
    value: &mut Option<f64>,
    scale: SliderScale,
    (initial, off_text): (f64, &str),
) {
    theme::labelled_group(ui, label, tooltip, |ui| {
        let mut is_on = value.is_some();
        if ui.add(Checkbox::without_text(&mut is_on)).accessible_name(label).on_hover_text(tooltip).changed()
        {
            *value = is_on.then_some(initial);
        }
        match value {
            Some(value) => scale.add_slider(ui, value).accessible_name(label).on_hover_text(tooltip),
            None => ui.weak(off_text),
        };
    });
}

/// The width that each of `count` widgets has, if they share a row evenly. It also sets the spacing for that row.
pub fn share_row(ui: &mut Ui, count: usize) -> f32 {
    ui.spacing_mut().item_spacing.x = PRESET_GAP;
    ui.spacing_mut().button_padding.x = 1.0;
    ((ui.available_width() + PRESET_GAP) / count as f32 - PRESET_GAP).floor()
}

/// A row of equally wide buttons, each with a value, a name and a tooltip. The one for `current` is highlighted.
/// Returns the value of the button that was clicked.
pub fn preset_row<T: Copy + PartialEq>(
    ui: &mut Ui,
    current: T,
    presets: &[(T, impl AsRef<str>, impl AsRef<str>)],
) -> Option<T> {
    let mut clicked = None;
    ui.horizontal(|ui| {
        let size = vec2(share_row(ui, presets.len()), theme::ROW_HEIGHT);
        for (value, name, tooltip) in presets {
            let button = Button::new(name.as_ref()).selected(*value == current).truncate();
            if ui.add_sized(size, button).on_hover_text(tooltip.as_ref()).clicked() {
                clicked = Some(*value);
            }
        }
    });
    clicked
}
