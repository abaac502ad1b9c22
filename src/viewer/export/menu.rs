//! The Export menu, and the save dialog that its entries open.

use super::progress::ExportProgress;
use super::request::{ExportKind, ExportRequest};
use super::status_card::StatusCard;
use crate::input::folder;
use crate::viewer::dialogs::{self, FileDialog};
use crate::viewer::theme;
use crate::viewing::PlaybackSetup;
use eframe::egui::{Button, RichText, Ui, vec2};
use std::path::Path;
use std::sync::Arc;

const MENU_WIDTH: f32 = 270.0;

/// What the window shows now. It decides which exports are offered, and which file names are suggested.
pub struct ExportSubject<'a> {
    pub setup: &'a PlaybackSetup,
    pub input: &'a Path,
    pub has_picture: bool,
    pub is_animated: bool,
    pub is_live: bool,
}

/// The window's side of exporting: the menu, the save dialog, and the progress of the latest export.
#[derive(Default)]
pub struct ExportMenu {
    dialog: Option<FileDialog>,
    /// The kind of export for which the dialog was last opened.
    kind: Option<ExportKind>,
    status: Option<StatusCard>,
}

impl ExportMenu {
    /// Draws the button that opens the menu.
    pub fn menu_button(&mut self, ui: &mut Ui, subject: &ExportSubject) {
        let menu = ui.menu_button("Export", |ui| {
            ui.set_width(MENU_WIDTH);
            for kind in ExportKind::ALL {
                self.show_entry(ui, kind, subject);
            }
        });
        menu.response.on_hover_text("Save the picture, the video or the review's report");
    }

    fn show_entry(&mut self, ui: &mut Ui, kind: ExportKind, subject: &ExportSubject) {
        let (label, description) = kind.label_and_description();
        let obstacle = self.why_not_offered(kind, subject);
        let button = Button::new(label).min_size(vec2(MENU_WIDTH, theme::ROW_HEIGHT));
        let response = ui.add_enabled(obstacle.is_none(), button);
        if response.on_hover_text(description).on_disabled_hover_text(obstacle.unwrap_or_default()).clicked()
        {
            self.open_dialog(kind, subject);
            ui.close();
        }
        // The menu's own layout would stretch the spaces of a wrapped line.
        ui.vertical(|ui| ui.label(RichText::new(obstacle.unwrap_or(description)).small().weak()));
        ui.add_space(theme::GAP / 2.0);
    }

    /// The reason why this kind of export is not possible now, if there is one.
    fn why_not_offered(&self, kind: ExportKind, subject: &ExportSubject) -> Option<&'static str> {
        if self.status.as_ref().is_some_and(|status| status.progress.is_running()) {
            return Some("Another export is still running.");
        }
        match kind {
            ExportKind::Report => None,
            _ if !subject.has_picture => Some("There is no picture on screen."),
            ExportKind::Video if subject.is_live => Some("A live input has no start and no end to export."),
            ExportKind::Video if !subject.is_animated => {
                Some("This is a still picture, so there is no video.")
            }
            _ => None,
        }
    }

    fn open_dialog(&mut self, kind: ExportKind, subject: &ExportSubject) {
        let stem =
            if kind == ExportKind::Report { "review".to_owned() } else { folder::stem_of(subject.input) };
        let name = format!("{stem}.{}.{}", subject.setup.models_stem(), kind.extensions()[0]);
        self.dialog =
            Some(FileDialog::save(&format!("Export the {}", kind.noun()), &name, kind.extensions()));
        self.kind = Some(kind);
    }

    /// Draws the save dialog and the progress. When the user has named a file, it returns the request for the
    /// worker thread. `split_fractions` has the fraction of each panel's width that shows the source.
    pub fn show(&mut self, ui: &Ui, split_fractions: &[f32]) -> Option<ExportRequest> {
        self.status.take_if(|status| !status.show(ui));
        let path = dialogs::show(&mut self.dialog, ui.ctx())?;
        let kind = self.kind?;
        let progress = Arc::new(ExportProgress::default());
        self.status = Some(StatusCard { kind, path: path.clone(), progress: Arc::clone(&progress) });
        ui.ctx().request_repaint();
        Some(ExportRequest { kind, path, split_fractions: split_fractions.to_vec(), progress })
    }
}
