//! What the parts of the window share. Each part takes only the pieces that it needs.

use super::camera::{Camera, Zoom};
use super::launch::Launch;
use crate::emulator::settings::View;
use crate::input::Hints;
use crate::panel::{Panel, search};
use std::path::PathBuf;

/// The most slow motion that a key or the menu gives.
pub const SLOWEST: usize = 64;

/// How the panels are looked at.
pub struct Sight {
    /// The exposure and the stage; crop and zoom come from the camera.
    pub view: View,
    pub camera: Camera,
    pub monitor_dpi: Option<f64>,
    pub splitting: bool,
    /// Where the dividing line is, as a share of the width that is seen.
    pub split: f32,
    pub source_held: bool,
}

impl Sight {
    pub fn new(Launch { setup, view, zoom_given, monitor_dpi, .. }: &Launch) -> Self {
        let size = setup.settings.rotation.turn_size(setup.panels[0].resolution()).map(|side| side as f64);
        let mut camera = Camera::showing(Zoom::Opening);
        if let Some(crop) = view.crop {
            camera.zoom = Zoom::Fit([0, 1].map(|i| crop.size[i] as f64 / size[i]));
            camera.centre = [0, 1].map(|i| (crop.origin[i] as f64 + crop.size[i] as f64 / 2.0) / size[i]);
        }
        if *zoom_given {
            camera.zoom = Zoom::Fixed(view.zoom);
        }
        Self {
            view: *view,
            camera,
            monitor_dpi: *monitor_dpi,
            splitting: setup.compare,
            split: 0.5,
            source_held: false,
        }
    }
}

/// What is shown, as a command line names it.
pub struct Names {
    pub models: Vec<PathBuf>,
    offered: Vec<(PathBuf, Panel)>,
    has_catalogue: bool,
    /// What the chooser searches for.
    pub query: String,
    pub input: PathBuf,
    pub hints: Hints,
}

impl Names {
    pub fn new(Launch { setup, models, listing, hints, .. }: &Launch) -> Self {
        let offered = models.iter().cloned().zip(setup.panels.iter().cloned()).collect();
        Self {
            models: models.clone(),
            offered,
            has_catalogue: false,
            query: String::new(),
            input: listing.inputs[0].clone(),
            hints: hints.clone(),
        }
    }

    /// The panels to choose from: the user's own and those with optics, or all that fit `query`.
    pub fn offered(&mut self, query: &str) -> impl Iterator<Item = &(PathBuf, Panel)> {
        // Only now, so that the window opens no later for it.
        if !std::mem::replace(&mut self.has_catalogue, true) {
            let is_new = |panel: &Panel| self.offered.iter().all(|(_, given)| given.figures != panel.figures);
            let new: Vec<_> = search::everything().into_iter().filter(is_new).collect();
            self.offered.extend(new.into_iter().map(|panel| (panel.name().replace(' ', "-").into(), panel)));
        }
        let (models, is_searched) = (&self.models, !query.trim().is_empty());
        self.offered.iter().filter(move |(model, panel)| match is_searched {
            true => search::matches(panel, query),
            false => panel.has_optics() || !panel.files.is_empty() || models.contains(model),
        })
    }
}

/// Which of the parts that can be hidden are up.
pub struct Panes {
    pub controls: bool,
    pub keys: bool,
}

/// What a part asks of the whole window.
pub enum Request {
    Step(i64),
    SeekTo(f64),
    SeekBy(f64),
    Turn(isize),
    Save,
    CopyCommandLine,
}
