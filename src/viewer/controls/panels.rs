//! The controls for the panels: which ones are shown, how they are mounted, and which sample is emulated.

use super::widgets::{self, SliderScale, Wording};
use crate::emulator::settings::{Corner, Rotation};
use crate::panel::Panel;
use crate::support::named::Named;
use crate::support::{limits, text};
use crate::viewer::chooser::{self, NamedPanel, PanelChooser, PanelSlot};
use crate::viewer::theme;
use crate::viewing::PlaybackSetup;
use eframe::egui::{Align, Label, Layout, RichText, Ui};
use std::path::PathBuf;

pub fn show(ui: &mut Ui, setup: &mut PlaybackSetup, models: &mut Vec<PathBuf>, chooser: &mut PanelChooser) {
    widgets::heading_row(ui, "Panel", |ui| {
        if setup.panels.len() >= limits::MAX_PANELS {
            ui.disable();
        }
        let tooltip = format!("Show another panel beside this one, up to {} in all", limits::MAX_PANELS);
        if theme::button(ui, "Add a panel to compare", &tooltip).clicked() {
            chooser.open(PanelSlot::Add);
        }
    });
    panel_list(ui, &mut setup.panels, models, chooser);
    rotation_row(ui, setup);
    let settings = &mut setup.settings;
    widgets::choice_row(
        ui,
        ("Panel sample", "Panels of one model differ a little. Choose which sample of the model you see."),
        &mut settings.corner,
        Corner::ALL,
        describe_corner,
    );
    widgets::number_row(
        ui,
        ("Brightness", "How far the backlight is turned up"),
        &mut settings.brightness_percent,
        SliderScale::linear(1.0..=100.0, " %"),
    );
    ui.add_space(theme::GAP);
}

/// Each panel that is shown, with buttons to change it, to read its specification and to remove it.
fn panel_list(ui: &mut Ui, panels: &mut Vec<Panel>, models: &mut Vec<PathBuf>, chooser: &mut PanelChooser) {
    let mut removed = None;
    for (index, (panel, model)) in panels.iter().zip(models.iter()).enumerate() {
        name_row(ui, panel);
        ui.horizontal(|ui| {
            if theme::button(ui, "Change", "Choose another panel in place of this one").clicked() {
                chooser.open(PanelSlot::Replace(index));
            }
            if theme::button(ui, "Specification", chooser::SPECIFICATION_TOOLTIP).clicked() {
                chooser.open_specification(NamedPanel { model: model.clone(), panel: panel.clone() });
            }
            if panels.len() > 1 && theme::button(ui, "Remove", "Stop showing this panel").clicked() {
                removed = Some(index);
            }
        });
    }
    if let Some(index) = removed {
        panels.remove(index);
        models.remove(index);
    }
}

/// The panel's name, and beside it its resolution, or a warning if its optics are assumed.
fn name_row(ui: &mut Ui, panel: &Panel) {
    ui.horizontal(|ui| {
        ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
            if panel.has_stated_optics() {
                ui.weak(chooser::short_summary(panel));
            } else {
                ui.colored_label(theme::WARNING_COLOR, "Assumed optics")
                    .on_hover_text(chooser::ASSUMED_OPTICS_TOOLTIP);
            }
            ui.with_layout(Layout::left_to_right(Align::Center), |ui| {
                ui.add(Label::new(RichText::new(text::one_line(panel.name())).strong()).truncate());
            });
        });
    });
}

/// The row for the rotation. `None` stands for the automatic one.
fn rotation_row(ui: &mut Ui, setup: &mut PlaybackSetup) {
    let mut rotation = (!setup.auto_rotate).then_some(setup.settings.rotation);
    let choices: Vec<_> = Rotation::ALL.iter().copied().map(Some).chain([None]).collect();
    let wording = ("Rotation", "How the panel is turned in its mounting. The content stays upright.");
    if widgets::choice_row(ui, wording, &mut rotation, &choices, describe_rotation) {
        setup.auto_rotate = rotation.is_none();
        setup.settings.rotation = rotation.unwrap_or_default();
    }
}

fn describe_rotation(rotation: Option<Rotation>) -> Wording {
    match rotation {
        Some(Rotation::None) => ("Upright", "The panel is mounted as its datasheet shows it"),
        Some(Rotation::Quarter) => ("90° clockwise", "The panel's top edge is on the right"),
        Some(Rotation::Half) => ("Upside down", "The panel's top edge is at the bottom"),
        Some(Rotation::ThreeQuarters) => ("90° anticlockwise", "The panel's top edge is on the left"),
        None => ("Automatic", "Turn each panel so that it is portrait or landscape like the content"),
    }
}

fn describe_corner(corner: Corner) -> Wording {
    match corner {
        Corner::Typical => ("Typical, by datasheet", "A panel with exactly the datasheet's typical values"),
        Corner::Worst => ("Worst allowed", "The dimmest and slowest panel that the datasheet still allows"),
        Corner::Likely => (
            "Likely in practice",
            "Typical head-on, but it changes with the angle as measured panels of its kind do",
        ),
    }
}
