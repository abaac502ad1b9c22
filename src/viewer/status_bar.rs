//! The line at the bottom of the window. It shows the *readout*: the values of the pixel under the pointer.

use super::readout::PixelReadout;
use super::theme;
use eframe::egui::{Align, Frame, Label, Layout, Margin, RichText, TextStyle, TextWrapMode, Ui, WidgetText};

pub const HEIGHT: f32 = 24.0;

/// The widget with the pixel readout, or with a hint while the pointer is not over a panel.
pub struct StatusBar<'a> {
    pub readout: Option<&'a PixelReadout>,
    /// Whether the pointer and keys go to a live interface.
    pub is_forwarding: bool,
    pub is_dropping_frames: bool,
}

pub fn frame() -> Frame {
    theme::pane_frame().inner_margin(Margin::symmetric(10, 0))
}

impl StatusBar<'_> {
    pub fn show(&self, ui: &mut Ui) {
        ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
            if self.is_dropping_frames {
                ui.colored_label(theme::WARNING_COLOR, "Dropping frames")
                    .on_hover_text("This computer is too slow for real time. A paused frame is exact.");
            }
            ui.with_layout(Layout::left_to_right(Align::Center), |ui| {
                let hint = match self.readout {
                    Some(readout) => return show_readout(ui, readout),
                    None if self.is_forwarding => {
                        "The pointer and keys go to the interface. Press F8 to zoom and pan instead."
                    }
                    None => "Point at a pixel to see its value at each stage. Scroll to zoom, drag to pan.",
                };
                ui.add(Label::new(RichText::new(hint).weak()).truncate());
            });
        });
    }
}

/// The light comes last but matters most, so in a narrow window the values before it are shortened instead.
fn show_readout(ui: &mut Ui, PixelReadout([earlier_stages @ .., light]): &PixelReadout) {
    let light = WidgetText::from(RichText::new(format!("  {light}")).monospace().strong());
    let light = light.into_galley(ui, Some(TextWrapMode::Extend), f32::INFINITY, TextStyle::Monospace);
    ui.scope(|ui| {
        ui.set_max_width((ui.available_width() - light.size().x - theme::GAP).max(0.0));
        ui.add(Label::new(RichText::new(earlier_stages.join("   ")).monospace()).truncate());
    });
    ui.label(light);
}
