//! A panel that the user can choose, and the place in the window that it is chosen for.

use crate::panel::{Panel, search};
use crate::support::limits;
use crate::viewing::PlaybackSetup;
use std::path::PathBuf;

/// The place among the window's panels that a panel is chosen for.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum PanelSlot {
    /// The window has no panel yet.
    First,
    /// It replaces the panel with this index.
    Replace(usize),
    /// It is shown beside the others.
    Add,
}

/// A panel, with the name or the path by which a command line gives it.
#[derive(Clone)]
pub struct NamedPanel {
    pub model: PathBuf,
    pub panel: Panel,
}

impl NamedPanel {
    /// Every built-in panel. Those with real optics come first.
    pub fn built_in() -> Vec<Self> {
        search::named_panels().into_iter().map(|(model, panel)| Self { model: model.into(), panel }).collect()
    }

    /// Puts the panel into `setup`, and its name at the same index of `models`.
    pub fn put_into(self, slot: PanelSlot, setup: &mut PlaybackSetup, models: &mut Vec<PathBuf>) {
        let index = match slot {
            PanelSlot::First => 0,
            PanelSlot::Replace(index) => index,
            PanelSlot::Add => models.len(),
        };
        let panel = self.panel.with_host_mapping(setup.settings.mapping);
        if index < models.len() {
            setup.panels[index] = panel;
            models[index] = self.model;
        } else if models.len() < limits::MAX_PANELS {
            setup.panels.push(panel);
            models.push(self.model);
        }
    }
}
