//! What the parts of the window share. Each part takes only the pieces that it needs.

use super::camera::{ViewCamera, ZoomMode};
use super::options::ViewerOptions;
use crate::emulator::settings::View;
use crate::input::InputOptions;
use crate::panel::{Panel, search};
use std::path::PathBuf;

/// The most slow motion that a key or the menu gives.
pub const MAX_SLOW_MOTION: usize = 64;

/// How the panels are looked at.
pub struct ViewState {
    /// The exposure and the stage; crop and zoom come from the camera.
    pub view: View,
    pub camera: ViewCamera,
    pub monitor_dpi: Option<f64>,
    pub is_split: bool,
    /// Where the dividing line is, as a share of the width that is seen.
    pub split_fraction: f32,
    pub is_source_key_down: bool,
}

impl ViewState {
    pub fn new(ViewerOptions { setup, view, zoom_given, monitor_dpi, .. }: &ViewerOptions) -> Self {
        let size = setup.settings.rotation.rotate_size(setup.panels[0].pixel_size()).to_f64();
        let mut camera = ViewCamera::centered(ZoomMode::Initial);
        if let Some(crop) = view.crop_rect() {
            camera.zoom = ZoomMode::Fit([0, 1].map(|i| crop.size.along(i) as f64 / size[i]));
            camera.center =
                [0, 1].map(|i| (crop.origin.along(i) as f64 + crop.size.along(i) as f64 / 2.0) / size[i]);
        }
        if *zoom_given {
            camera.zoom = ZoomMode::Fixed(view.zoom);
        }
        Self {
            view: *view,
            camera,
            monitor_dpi: *monitor_dpi,
            is_split: setup.compare,
            split_fraction: 0.5,
            is_source_key_down: false,
        }
    }
}

/// What is shown, as a command line names it.
pub struct Selection {
    pub models: Vec<PathBuf>,
    offered: Vec<(PathBuf, Panel)>,
    is_catalog_loaded: bool,
    /// What the chooser searches for.
    pub query: String,
    pub input: PathBuf,
    pub input_options: InputOptions,
}

impl Selection {
    pub fn new(ViewerOptions { setup, models, listing, input_options, .. }: &ViewerOptions) -> Self {
        let offered = models.iter().cloned().zip(setup.panels.iter().cloned()).collect();
        Self {
            models: models.clone(),
            offered,
            is_catalog_loaded: false,
            query: String::new(),
            input: listing.inputs[0].clone(),
            input_options: input_options.clone(),
        }
    }

    /// The panels to choose from: the user's own and those with optics, or all that fit `query`.
    pub fn offered(&mut self, query: &str) -> impl Iterator<Item = &(PathBuf, Panel)> {
        // Only now, so that the window opens no later for it.
        if !std::mem::replace(&mut self.is_catalog_loaded, true) {
            let is_new = |panel: &Panel| self.offered.iter().all(|(_, given)| given.spec != panel.spec);
            let new: Vec<_> = search::all_panels().into_iter().filter(is_new).collect();
            self.offered.extend(new.into_iter().map(|panel| (panel.name().replace(' ', "-").into(), panel)));
        }
        let (models, has_query) = (&self.models, !query.trim().is_empty());
        self.offered.iter().filter(move |(model, panel)| match has_query {
            true => search::matches(panel, query),
            false => panel.has_stated_optics() || !panel.files.is_empty() || models.contains(model),
        })
    }
}

/// Which of the parts that can be hidden are up.
pub struct PaneVisibility {
    pub controls: bool,
    pub key_help: bool,
}

/// What a part asks of the whole window.
pub enum UiAction {
    Step(i64),
    SeekTo(f64),
    SeekBy(f64),
    SwitchInput(isize),
    Save,
    CopyCommandLine,
}
