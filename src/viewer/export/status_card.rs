//! The card in a corner of the picture that shows an export's progress, and then its result.

use super::progress::{ExportProgress, ExportState};
use super::request::ExportKind;
use crate::support::text::one_line;
use crate::viewer::theme;
use eframe::egui::{Align2, Area, Frame, ProgressBar, Ui, vec2};
use std::path::PathBuf;
use std::sync::Arc;
use std::time::Duration;

const WIDTH: f32 = 280.0;
/// How often the progress bar is drawn again.
const UPDATE_INTERVAL: Duration = Duration::from_millis(100);

/// Shows the latest export, until the user closes it.
pub struct StatusCard {
    pub kind: ExportKind,
    pub path: PathBuf,
    pub progress: Arc<ExportProgress>,
}

impl StatusCard {
    /// Draws the card in the bottom right corner of `ui`. Returns false when the user closes it.
    pub fn show(&self, ui: &Ui) -> bool {
        let corner = ui.max_rect().right_bottom() - vec2(theme::SECTION_GAP, theme::SECTION_GAP);
        let area = Area::new(ui.scope_id().with("export")).pivot(Align2::RIGHT_BOTTOM).fixed_pos(corner);
        area.show(ui.ctx(), |ui| {
            let frame = Frame::popup(ui.style()).inner_margin(10);
            frame.show(ui, |ui| self.show_contents(ui)).inner
        })
        .inner
    }

    fn show_contents(&self, ui: &mut Ui) -> bool {
        ui.set_width(WIDTH);
        let noun = self.kind.noun();
        match self.progress.state() {
            ExportState::Running(fraction, step) => {
                ui.strong(format!("Exporting the {noun}"));
                let step = if self.progress.is_cancelled() { "Cancelling…".to_owned() } else { step };
                ui.add(ProgressBar::new(fraction).desired_height(theme::GAP));
                ui.label(step);
                let tooltip = "Stop. No file is written, and an older file of this name is kept.";
                if theme::button(ui, "Cancel the export", tooltip).clicked() {
                    self.progress.cancel();
                }
                ui.request_repaint_after(UPDATE_INTERVAL);
                return true;
            }
            ExportState::Saved(remarks) => {
                ui.strong(format!("The {noun} is saved"));
                ui.label(one_line(&self.path.display().to_string()));
                for remark in remarks {
                    ui.colored_label(theme::WARNING_COLOR, remark);
                }
            }
            ExportState::Cancelled => {
                ui.strong("The export is cancelled");
                ui.label("No file was written or changed.");
            }
            ExportState::Failed(error) => {
                ui.strong(format!("The {noun} could not be exported"));
                ui.colored_label(theme::ERROR_COLOR, one_line(&error.for_window()));
            }
        }
        !theme::button(ui, "Close", "Close this message")
            .accessible_name("Close the export's message")
            .clicked()
    }
}
