//! What is to be shown, before anything is read or baked.

use super::receiver::receiver_config;
use crate::emulator::settings::{Settings, View};
use crate::input::{Fit, Input, InputOptions};
use crate::panel::Panel;
use crate::support::error::{Error, Result};
use crate::support::{limits, shorten_name};
use std::path::PathBuf;

/// With an input's stem, a number and an extension, this fits the 255 bytes of a file's name.
const MAX_MODELS_STEM_BYTES: usize = 80;

/// All that decides what is shown, but for the input and the view.
#[derive(Debug, Clone, PartialEq)]
pub struct PlaybackSetup {
    pub panels: Vec<Panel>,
    pub settings: Settings,
    pub fit: Fit,
    pub background: [u8; 3],
    /// The source is shown beside the result.
    pub compare: bool,
}

impl PlaybackSetup {
    pub fn new(panels: Vec<Panel>, settings: Settings) -> Self {
        Self { panels, settings, fit: Fit::default(), background: [0; 3], compare: false }
    }

    /// Panels side by side run at the first one's refresh, so that they share frames.
    pub fn refresh_hz(&self) -> f64 {
        self.settings.refresh_hz.unwrap_or(self.panels[0].spec.refresh_hz)
    }

    /// Refuses what cannot be shown, before anything is read or baked.
    pub fn check(&self, view: &View) -> Result<()> {
        if self.panels.len() > limits::MAX_PANELS {
            return Err(Error::invalid(
                "--model",
                format!("at most {} panels fit side by side", limits::MAX_PANELS),
            ));
        }
        self.settings.validate()?;
        self.panels.iter().try_for_each(|panel| {
            view.geometry(panel, self.settings.rotation)?;
            receiver_config(panel, &self.settings).map(drop)
        })
    }

    /// For opening an input of which the user has said nothing more.
    pub fn input_options(&self) -> Result<InputOptions> {
        receiver_config(&self.panels[0], &self.settings).map(InputOptions::new)
    }

    /// In slow motion even a still has something to show: the backlight's flicker, and the dither.
    pub fn needs_video(&self, input: &Input) -> bool {
        input.is_animated() || self.settings.slow_motion > 1
    }

    /// All that was read, which must not be written over.
    pub fn files_read(&self, input: &Input) -> Vec<PathBuf> {
        self.panel_files().chain(input.files_read()).collect()
    }

    pub fn panel_files(&self) -> impl Iterator<Item = PathBuf> {
        self.panels.iter().flat_map(|panel| panel.files.clone())
    }

    /// `STEM.MODEL`, for an output that the user has not named.
    pub fn file_stem(&self, input: &Input) -> String {
        format!("{}.{}", input.stem(), self.models_stem())
    }

    pub(super) fn models_stem(&self) -> String {
        let names: Vec<_> = self.panels.iter().map(Panel::dashed_name).collect();
        shorten_name(&names.join("+"), MAX_MODELS_STEM_BYTES)
    }

    pub(super) fn shared_settings(&self) -> Settings {
        Settings { refresh_hz: Some(self.refresh_hz()), ..self.settings.clone() }
    }
}
