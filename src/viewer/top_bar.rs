//! The bar at the top of the window: opening, the input's name, exporting, and the switches for the panes.

use super::export::{ExportMenu, ExportSubject};
use super::overlay::Overlay;
use super::state::{PaneVisibility, UiAction};
use super::{review_pane, theme};
use crate::input::live;
use crate::support::text;
use eframe::egui::{Align, Label, Layout, RichText, Ui};

pub const HEIGHT: f32 = 36.0;

/// The widget at the top of the window. It edits the state that it borrows.
pub struct TopBar<'a> {
    pub is_start_dialog_open: &'a mut bool,
    /// Whether another input is being opened now.
    pub is_opening: bool,
    pub export: &'a mut ExportMenu,
    pub subject: ExportSubject<'a>,
    pub overlay: &'a mut Overlay,
    pub panes: &'a mut PaneVisibility,
    pub actions: &'a mut Vec<UiAction>,
}

impl TopBar<'_> {
    pub fn show(&mut self, ui: &mut Ui) {
        ui.horizontal(|ui| {
            if theme::button(ui, "Open", "Open a file, a folder, a built-in scene or a VNC server").clicked()
            {
                *self.is_start_dialog_open = true;
            }
            // The buttons are placed first, so that a long name cannot push them out.
            ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
                theme::toggle_button(ui, &mut self.panes.key_help, "Keys", "List the keyboard shortcuts (?)");
                theme::toggle_button(
                    ui,
                    &mut self.panes.controls,
                    "Controls",
                    "Show or hide the controls (C)",
                );
                review_pane::toggle_button(ui, self.overlay);
                ui.separator();
                let tooltip = "Copy a command that renders this view, for a script or a colleague";
                if theme::button(ui, "Copy command line", tooltip).clicked() {
                    self.actions.push(UiAction::CopyCommandLine);
                }
                self.export.menu_button(ui, &self.subject);
                ui.with_layout(Layout::left_to_right(Align::Center), |ui| self.show_input_name(ui));
            });
        });
    }

    fn show_input_name(&self, ui: &mut Ui) {
        if self.is_opening {
            ui.spinner();
        }
        let input = self.subject.input;
        let name = input.file_name().filter(|_| !live::is_address(input)).unwrap_or(input.as_os_str());
        let name = RichText::new(text::one_line(&name.to_string_lossy())).strong();
        ui.add(Label::new(name).truncate().show_tooltip_when_elided(false))
            .on_hover_text(text::one_line(&input.to_string_lossy()));
    }
}
