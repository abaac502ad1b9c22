//! The panels and settings to play an input with. They can be checked before any input is opened.

use super::receiver::receiver_config;
use crate::capture::ReceiverConfig;
use crate::emulator::settings::{Settings, View};
use crate::input::{Fit, Input, InputOptions};
use crate::panel::Panel;
use crate::support::error::{Error, Result};
use crate::support::{limits, shorten_name};
use std::path::PathBuf;

/// The longest part of a file name that names the panels. With an input's stem, a number and an extension, the
/// name then fits the limit of 255 bytes.
const MAX_MODELS_STEM_BYTES: usize = 80;

/// Everything that decides what is shown, except the input and the view.
#[derive(Debug, Clone, PartialEq)]
pub struct PlaybackSetup {
    /// The panels, which are shown side by side. There is at least one.
    pub panels: Vec<Panel>,
    pub settings: Settings,
    pub fit: Fit,
    /// The sRGB colour behind transparent content and in the letterbox bars.
    pub background: [u8; 3],
    /// Whether the source is shown beside the result.
    pub compare: bool,
}

impl PlaybackSetup {
    pub fn new(panels: Vec<Panel>, settings: Settings) -> Self {
        Self { panels, settings, fit: Fit::default(), background: [0; 3], compare: false }
    }

    /// The refresh rate of all panels. Without a setting it is the first panel's, so that they share their
    /// frames.
    pub fn refresh_hz(&self) -> f64 {
        self.settings.refresh_hz.unwrap_or(self.panels[0].spec.refresh_hz)
    }

    /// Rejects settings and views that cannot be shown. It is quick: it opens no input and computes no tables.
    pub fn check(&self, view: &View) -> Result<()> {
        if self.panels.len() > limits::MAX_PANELS {
            return Err(Error::invalid(
                "--model",
                format!("at most {} panels fit side by side", limits::MAX_PANELS),
            ));
        }
        self.settings.validate()?;
        for panel in &self.panels {
            view.geometry(panel, self.settings.rotation)?;
            receiver_config(panel, &self.settings)?;
        }
        Ok(())
    }

    /// The default options for opening an input for the first panel.
    pub fn input_options(&self) -> Result<InputOptions> {
        let receiver = Some(self.receiver_config()?);
        Ok(InputOptions { receiver, ..InputOptions::new(self.panels[0].pixel_size()) })
    }

    /// How the first panel receives its signal, which is needed to decode a capture.
    pub fn receiver_config(&self) -> Result<ReceiverConfig> {
        receiver_config(&self.panels[0], &self.settings)
    }

    /// Whether the result changes over time. In slow motion even a still image does, because the backlight
    /// flickers and the dither changes.
    pub fn needs_video(&self, input: &Input) -> bool {
        input.is_animated() || self.settings.slow_motion > 1
    }

    /// The files of the panels and of `input`, which no output may replace.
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

    /// The panels' names, joined with `+`, for use in a file name.
    pub(super) fn models_stem(&self) -> String {
        let names: Vec<_> = self.panels.iter().map(Panel::dashed_name).collect();
        shorten_name(&names.join("+"), MAX_MODELS_STEM_BYTES)
    }

    /// The settings for each emulator, with the refresh rate that all panels share.
    pub(super) fn shared_settings(&self) -> Settings {
        Settings { refresh_hz: Some(self.refresh_hz()), ..self.settings.clone() }
    }
}
