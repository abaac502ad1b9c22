//! The controls at the right side of the window: panels, viewing conditions, zoom and *overlays* (marks that
//! show problems on the picture).

use super::camera::{FIT_WHOLE_PANEL, PanelPlacement, ViewCamera, ZoomMode};
use super::messages::ViewRequest;
use super::overlay::Overlay;
use super::state::{DEFAULT_MONITOR_DPI, Selection, UiAction, ViewState};
use crate::emulator::settings::Corner;
use crate::panel::Panel;
use crate::support::limits;
use crate::support::named::Named;
use eframe::egui::{
    self, Align2, ComboBox, DragValue, FontId, RichText, Sense, Slider, Stroke, TextEdit, Ui, Vec2, vec2,
};
use std::ops::RangeInclusive;

/// The viewing angle at the edge of the square control in which the user drags the eye's position.
const MAX_PAD_ANGLE_DEG: f32 = 80.0;
const DEFAULT_DISTANCE_MM: f64 = 500.0;

fn heading(ui: &mut Ui, text: &str) {
    ui.add_space(8.0);
    ui.label(RichText::new(text).strong().size(14.0));
}

/// A row with one button for each value of `T`.
fn choice_row<T: Named>(ui: &mut Ui, label: &str, value: &mut T, name: impl Fn(T) -> &'static str) {
    ui.horizontal(|ui| {
        ui.label(label);
        for &choice in T::ALL {
            ui.selectable_value(value, choice, name(choice));
        }
    });
}

/// Makes a slider with a label and a unit.
///
/// A value from the command line may lie outside the slider's range, and is left there until it is edited.
fn slider<'a>(value: &'a mut f64, range: RangeInclusive<f64>, label: &str, unit: &str) -> Slider<'a> {
    Slider::new(value, range).clamping(egui::SliderClamping::Edits).max_decimals(0).suffix(unit).text(label)
}

/// The widget with all controls. It edits the state that it borrows.
pub struct ControlPanel<'a> {
    pub request: &'a mut ViewRequest,
    pub view_state: &'a mut ViewState,
    pub selection: &'a mut Selection,
    /// Where the first panel was last drawn.
    pub placement: Option<&'a PanelPlacement>,
    pub actions: &'a mut Vec<UiAction>,
}

impl ControlPanel<'_> {
    pub fn show(&mut self, ui: &mut Ui) {
        ui.spacing_mut().slider_width = 110.0;
        heading(ui, "Panel");
        self.panel_choosers(ui);
        let settings = &mut self.request.setup.settings;
        // A corner says which manufactured unit is emulated, within the tolerances of the datasheet.
        choice_row(ui, "Unit", &mut settings.corner, |corner| {
            if corner == Corner::Typical { "typical" } else { corner.name() }
        });
        choice_row(ui, "Dither", &mut settings.dither, Named::name);
        ui.add(slider(&mut settings.brightness_percent, 1.0..=100.0, "Brightness", " %"));

        heading(ui, "Eye");
        viewing_angle_pad(ui, &mut settings.angle_deg);
        ui.horizontal(|ui| {
            let mut has_distance = settings.distance_mm.is_some();
            let toggled = ui
                .checkbox(&mut has_distance, "Distance")
                .on_hover_text("See each pixel from its own angle")
                .changed();
            if toggled {
                settings.distance_mm = has_distance.then_some(DEFAULT_DISTANCE_MM);
            }
            match &mut settings.distance_mm {
                Some(distance) => ui.add(slider(distance, 100.0..=3000.0, "", " mm").logarithmic(true)),
                None => ui.weak("far away"),
            };
        });

        heading(ui, "Environment");
        ui.add(slider(&mut settings.temperature_c, -30.0..=80.0, "Temperature", " °C"));
        ui.add(
            slider(&mut settings.ambient_lux, 0.0..=100_000.0, "Ambient light", " lx")
                .logarithmic(true)
                .smallest_positive(10.0),
        );

        heading(ui, "View");
        self.zoom_buttons(ui);
        ui.add(slider(&mut self.view_state.view.exposure_ev, -4.0..=4.0, "Exposure", " EV").max_decimals(1));
        ui.checkbox(&mut self.view_state.is_split, "Split with the source");

        heading(ui, "Mark");
        for &overlay in Overlay::ALL {
            ui.radio_value(&mut self.request.overlay, overlay, overlay.name());
        }

        ui.add_space(10.0);
        ui.horizontal(|ui| {
            if ui.button("Copy command line").clicked() {
                self.actions.push(UiAction::CopyCommandLine);
            }
            if ui.button("Save picture").clicked() {
                self.actions.push(UiAction::Save);
            }
        });
    }

    /// A searchable list for each panel that is shown, and buttons to add or remove a panel.
    fn panel_choosers(&mut self, ui: &mut Ui) {
        let count = self.selection.models.len();
        let mut removed = None;
        for index in 0..count {
            ui.horizontal(|ui| {
                let chosen = &mut self.request.setup.panels[index];
                let chooser = ComboBox::from_id_salt(index)
                    .width(190.0)
                    .truncate()
                    .height(420.0)
                    .close_behavior(egui::PopupCloseBehavior::CloseOnClickOutside)
                    .selected_text(chosen.name().to_owned())
                    .show_ui(ui, |ui| {
                        let field =
                            TextEdit::singleline(&mut self.selection.query).hint_text("Search: 800x480 ips");
                        ui.add(field).request_focus();
                        let query = self.selection.query.clone();
                        let mut picked = None;
                        for offer @ (_, panel) in self.selection.offered(&query) {
                            let about = format!("{} {}", panel.pixel_size(), panel.spec.found_in.join(", "));
                            let entry = ui.selectable_label(panel.spec == chosen.spec, panel.name());
                            if entry.on_hover_text(about).clicked() {
                                picked = Some(offer.clone());
                            }
                        }
                        if let Some((model, panel)) = picked {
                            self.selection.models[index] = model;
                            *chosen = panel;
                            ui.close();
                        }
                    });
                chooser
                    .response
                    .widget_info(|| egui::WidgetInfo::labeled(egui::Role::ComboBox, true, "Model"));
                if count > 1 && ui.button("Remove").clicked() {
                    removed = Some(index);
                }
            });
        }
        if let Some(index) = removed {
            self.selection.models.remove(index);
            self.request.setup.panels.remove(index);
        }
        if count < limits::MAX_PANELS && ui.button("Add a panel").clicked() {
            let is_shown =
                |panel: &Panel| self.request.setup.panels.iter().any(|shown| shown.spec == panel.spec);
            let next = self.selection.offered("").find(|(_, panel)| !is_shown(panel)).cloned();
            if let Some((model, panel)) = next {
                self.selection.models.push(model);
                self.request.setup.panels.push(panel);
            }
        }
    }

    fn zoom_buttons(&mut self, ui: &mut Ui) {
        ui.horizontal(|ui| {
            for (zoom, name) in
                [(FIT_WHOLE_PANEL, "Fit"), (ZoomMode::Fixed(1.0), "1:1"), (ZoomMode::TrueSize, "True size")]
            {
                if ui.selectable_label(self.view_state.camera.zoom == zoom, name).clicked() {
                    self.view_state.camera = ViewCamera::centered(zoom);
                }
            }
            // This zooms in far enough to show the red, green and blue stripes of each pixel.
            if ui.selectable_label(false, "Stripes").clicked() {
                self.view_state.camera.zoom = ZoomMode::Fixed(12.0);
            }
            if let Some(placement) = self.placement {
                ui.weak(format!("{:.0}%", placement.zoom * 100.0));
            }
        });
        if self.view_state.camera.zoom == ZoomMode::TrueSize {
            ui.horizontal(|ui| {
                let mut dpi = self.view_state.monitor_dpi.unwrap_or(DEFAULT_MONITOR_DPI);
                ui.label(if self.view_state.monitor_dpi.is_some() {
                    "Monitor density"
                } else {
                    "Set the monitor's density"
                });
                if ui
                    .add(DragValue::new(&mut dpi).range(limits::MONITOR_DPI).max_decimals(1).suffix(" dpi"))
                    .changed()
                {
                    self.view_state.monitor_dpi = Some(dpi);
                }
            });
        }
    }
}

/// A square in which the eye is dragged to set the viewing angle, and number fields for the same angle.
fn viewing_angle_pad(ui: &mut Ui, angle_deg: &mut [f64; 2]) {
    ui.horizontal(|ui| {
        let (rect, response) = ui.allocate_exact_size(Vec2::splat(150.0), Sense::click_and_drag());
        response.widget_info(|| egui::WidgetInfo::labeled(egui::Role::Canvas, true, "Eye position"));
        let points_per_degree = vec2(1.0, -1.0) * rect.width() / 2.0 / MAX_PAD_ANGLE_DEG;
        if let Some(pointer) = response.interact_pointer_pos() {
            let degrees = (pointer - rect.center()) / points_per_degree;
            *angle_deg = [degrees.x, degrees.y]
                .map(|degrees| f64::from(degrees.clamp(-MAX_PAD_ANGLE_DEG, MAX_PAD_ANGLE_DEG).round()));
        }
        let (painter, visuals) = (ui.painter_at(rect), ui.visuals());
        let faint = Stroke::new(1.0, visuals.widgets.inactive.bg_fill);
        painter.rect_filled(rect, 6.0, visuals.extreme_bg_color);
        painter.hline(rect.x_range(), rect.center().y, faint);
        painter.vline(rect.center().x, rect.y_range(), faint);
        for degrees in [30.0, 60.0] {
            painter.circle_stroke(rect.center(), degrees * points_per_degree.x, faint);
        }
        for (side, name) in [
            (Align2::CENTER_TOP, "above"),
            (Align2::CENTER_BOTTOM, "below"),
            (Align2::LEFT_CENTER, "left"),
            (Align2::RIGHT_CENTER, "right"),
        ] {
            painter.text(
                side.pos_in_rect(&rect.shrink(3.0)),
                side,
                name,
                FontId::proportional(11.0),
                visuals.weak_text_color(),
            );
        }
        let eye = rect.center() + vec2(angle_deg[0] as f32, angle_deg[1] as f32) * points_per_degree;
        painter.circle(eye, 6.0, visuals.selection.bg_fill, visuals.selection.stroke);

        ui.vertical(|ui| {
            ui.weak("Drag the eye");
            for (degrees, name) in angle_deg.iter_mut().zip(["right ", "up "]) {
                ui.add(
                    DragValue::new(degrees)
                        .range(-89.0..=89.0)
                        .clamp_existing_to_range(false)
                        .speed(0.5)
                        .prefix(name)
                        .suffix("°"),
                );
            }
            if ui.button("Head-on").clicked() {
                *angle_deg = [0.0; 2];
            }
        });
    });
}
