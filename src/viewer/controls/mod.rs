//! The controls at the right side of the window, one for each viewing option. They are grouped by task, and the
//! rare ones are folded.

mod conditions;
mod folded;
mod panels;
mod view;
mod widgets;

use super::camera::PanelPlacement;
use super::chooser::PanelChooser;
use super::messages::ViewRequest;
use super::state::ViewState;
use crate::viewing::PlaybackSetup;
use eframe::egui::Ui;
use std::path::PathBuf;

/// The widget with all controls. It edits the state that it borrows.
pub struct ControlPanel<'a> {
    pub request: &'a mut ViewRequest,
    pub view_state: &'a mut ViewState,
    /// The name or path of each panel that is shown.
    pub models: &'a mut Vec<PathBuf>,
    pub chooser: &'a mut PanelChooser,
    /// Where the first panel was last drawn.
    pub placement: Option<&'a PanelPlacement>,
}

impl ControlPanel<'_> {
    pub fn show(&mut self, ui: &mut Ui) {
        let ViewRequest { setup, overlay, .. } = &mut *self.request;
        let framing = |setup: &PlaybackSetup| (setup.auto_rotate, setup.settings.rotation, setup.fit);
        let framing_before = framing(setup);
        panels::show(ui, setup, self.models, self.chooser);
        conditions::show(ui, setup);
        view::show(ui, self.view_state, overlay, self.placement);
        folded::show(ui, setup, &mut self.view_state.view);
        // The content has moved on the panel, so the part that was in view means nothing any more.
        if framing(setup) != framing_before {
            self.view_state.camera.recenter();
        }
    }
}
