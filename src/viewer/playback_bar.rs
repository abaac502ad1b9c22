//! The bar under the picture that controls playback and sound.

use super::input_forwarder::InputForwarder;
use super::messages::{PlaybackPosition, ViewRequest};
use super::state::{MAX_SLOW_MOTION, UiAction};
use super::theme;
use eframe::egui::{Align, Button, ComboBox, Layout, Role, Slider, Ui, WidgetInfo};

pub const HEIGHT: f32 = 36.0;

fn format_time(seconds: f64) -> String {
    format!("{}:{:06.3}", (seconds / 60.0) as u64, seconds % 60.0)
}

/// The widget with the playback controls. It edits the state that it borrows.
pub struct PlaybackBar<'a> {
    pub request: &'a mut ViewRequest,
    pub forwarder: Option<&'a mut InputForwarder>,
    pub position: &'a PlaybackPosition,
    pub is_muted: bool,
    pub actions: &'a mut Vec<UiAction>,
}

impl PlaybackBar<'_> {
    pub fn show(&mut self, ui: &mut Ui) {
        ui.horizontal(|ui| {
            ui.add_enabled_ui(self.position.is_animated, |ui| self.play_buttons(ui));
            self.forwarding_switch(ui);
            ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
                self.speed_chooser(ui);
                let tooltip = "Turn the sound off or on (M). Slow motion is always silent.";
                if self.position.has_sound
                    && theme::choice_button(ui, self.is_muted, "Mute", tooltip).clicked()
                {
                    self.actions.push(UiAction::ToggleMute);
                }
                self.seek_bar(ui);
            });
        });
    }

    fn play_buttons(&mut self, ui: &mut Ui) {
        let label = if self.request.playing && self.position.is_animated { "Pause" } else { "Play" };
        let play = ui.add(Button::new(label).min_size([54.0, 0.0].into()));
        if play
            .on_hover_text("Pause or play (Space)")
            .on_disabled_hover_text("This is a still picture")
            .clicked()
        {
            self.request.playing = !self.request.playing;
        }
        for (symbol, name, key, by) in
            [("<", "One refresh back", ',', -1), (">", "One refresh forward", '.', 1)]
        {
            if theme::button(ui, symbol, &format!("{name} ({key})")).accessible_name(name).clicked() {
                self.actions.push(UiAction::Step(by));
            }
        }
    }

    /// Chooses whether the pointer and keys go to a live interface or to the viewer.
    fn forwarding_switch(&mut self, ui: &mut Ui) {
        let Some(forwarder) = &mut self.forwarder else { return };
        ui.separator();
        ui.label("Pointer and keys go to");
        let tooltip = "Click and type in the running interface (F8)";
        if theme::choice_button(ui, forwarder.is_enabled, "Interface", tooltip).clicked() {
            forwarder.is_enabled = true;
        }
        let tooltip = "Zoom, pan and use the viewer's keys (F8)";
        if theme::choice_button(ui, !forwarder.is_enabled, "Viewer", tooltip).clicked() {
            forwarder.is_enabled = false;
            forwarder.release_all();
        }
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
        chooser.response.on_hover_text("Slow motion shows how the pixels and the backlight change ([ and ])");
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
        if bar.on_hover_text("Click or drag to move through the input").changed() {
            self.actions.push(UiAction::SeekTo(seconds));
        }
    }
}
