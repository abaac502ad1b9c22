//! The bar under the picture. Its upper row controls playback, and its lower row shows the *readout*: the
//! values of the pixel under the pointer.

use super::input_forwarder::InputForwarder;
use super::messages::{PlaybackPosition, PlaylistPosition, ViewRequest};
use super::readout::PixelReadout;
use super::state::{MAX_SLOW_MOTION, PaneVisibility, UiAction};
use eframe::egui::{Align, Button, ComboBox, Label, Layout, RichText, Role, Slider, Ui, WidgetInfo};

pub const HEIGHT: f32 = 56.0;

fn format_time(seconds: f64) -> String {
    format!("{}:{:06.3}", (seconds / 60.0) as u64, seconds % 60.0)
}

/// The widget with the playback controls and the pixel readout.
pub struct PlaybackBar<'a> {
    pub request: &'a mut ViewRequest,
    pub panes: &'a mut PaneVisibility,
    pub forwarder: Option<&'a mut InputForwarder>,
    pub playlist_position: PlaylistPosition,
    pub position: &'a PlaybackPosition,
    pub readout: Option<&'a PixelReadout>,
    pub actions: &'a mut Vec<UiAction>,
}

impl PlaybackBar<'_> {
    pub fn show(&mut self, ui: &mut Ui) {
        ui.add_space(4.0);
        ui.horizontal(|ui| {
            self.input_chooser(ui);
            self.forwarding_switch(ui);
            ui.add_enabled_ui(self.position.is_animated, |ui| {
                let play = Button::new(if self.request.playing && self.position.is_animated {
                    "Pause"
                } else {
                    "Play"
                })
                .min_size([52.0, 0.0].into());
                if ui.add(play).clicked() {
                    self.request.playing = !self.request.playing;
                }
                for (name, hint, by) in [("<", "One refresh back", -1), (">", "One refresh forward", 1)] {
                    if ui.button(name).on_hover_text(hint).clicked() {
                        self.actions.push(UiAction::Step(by));
                    }
                }
            });
            ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
                ui.toggle_value(&mut self.panes.controls, "Controls");
                ui.toggle_value(&mut self.panes.key_help, "Keys");
                self.speed_chooser(ui);
                self.seek_bar(ui);
            });
        });
        ui.horizontal(|ui| {
            ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
                if self.position.is_dropping_frames {
                    ui.colored_label(ui.visuals().warn_fg_color, "Dropping frames")
                        .on_hover_text("This computer is too slow for real time. A paused frame is exact.");
                }
                ui.with_layout(Layout::left_to_right(Align::Center), |ui| {
                    let text = match self.readout {
                        Some(readout) => RichText::new(readout.0.join("   ")).monospace(),
                        None if self.forwarder.as_ref().is_some_and(|forwarder| forwarder.is_enabled) => {
                            RichText::new(
                                "The pointer and keys go to the interface. Press F8 to zoom and pan instead.",
                            )
                            .weak()
                        }
                        None => RichText::new(
                            "Point at a pixel to see its value at each stage. Scroll to zoom, drag to pan.",
                        )
                        .weak(),
                    };
                    ui.add(Label::new(text).truncate());
                });
            });
        });
    }

    fn input_chooser(&mut self, ui: &mut Ui) {
        let PlaylistPosition { index, count } = self.playlist_position;
        if count < 2 {
            return;
        }
        for (name, hint, by) in
            [("Prev", "The previous input (Page Up)", -1), ("Next", "The next input (Page Down)", 1)]
        {
            if ui.button(name).on_hover_text(hint).clicked() {
                self.actions.push(UiAction::SwitchInput(by));
            }
        }
        ui.monospace(format!("{} of {count}", index + 1));
        ui.separator();
    }

    /// Chooses whether the pointer and keys go to a live interface or to the viewer.
    fn forwarding_switch(&mut self, ui: &mut Ui) {
        let Some(forwarder) = &mut self.forwarder else { return };
        ui.label("Pointer and keys (F8):");
        ui.selectable_value(&mut forwarder.is_enabled, true, "Interface");
        if ui.selectable_value(&mut forwarder.is_enabled, false, "Viewer").clicked() {
            forwarder.release_all();
        }
        ui.separator();
    }

    fn speed_chooser(&mut self, ui: &mut Ui) {
        let name =
            |times: usize| if times == 1 { "Real time".to_owned() } else { format!("{times}x slower") };
        let slow_motion = &mut self.request.setup.settings.slow_motion;
        let chooser = ComboBox::from_id_salt("speed").selected_text(name(*slow_motion)).show_ui(ui, |ui| {
            for power in 0..=MAX_SLOW_MOTION.ilog2() {
                let factor = 1 << power;
                ui.selectable_value(slow_motion, factor, name(factor));
            }
        });
        chooser.response.widget_info(|| WidgetInfo::labeled(Role::ComboBox, true, "Speed"));
    }

    fn seek_bar(&mut self, ui: &mut Ui) {
        let Some(length) = self.position.length_seconds.filter(|length| *length > 0.0) else { return };
        let mut seconds = self.position.seconds.min(length);
        ui.monospace(format!("{} / {}", format_time(seconds), format_time(length)));
        ui.spacing_mut().slider_width = (ui.available_width() - 8.0).max(10.0);
        let bar = ui.add(
            Slider::new(&mut seconds, 0.0..=length).show_value(false).smart_aim(false).trailing_fill(true),
        );
        bar.widget_info(|| WidgetInfo::slider(true, seconds, "Position"));
        if bar.changed() {
            self.actions.push(UiAction::SeekTo(seconds));
        }
    }
}
