//! What a setup means for an input: how the input is opened, and what its output is called.

use super::receiver::receiver_config;
use crate::capture::ReceiverConfig;
use crate::input::{Input, InputOptions};
use crate::panel::Panel;
use crate::support::advice::Advice;
use crate::support::diagnostics::Diagnostics;
use crate::support::error::Result;
use crate::support::message::Message;
use crate::support::shorten_name;
use crate::viewing::PlaybackSetup;
use std::path::PathBuf;

/// The longest part of a file name that names the panels. With an input's stem, a number and an extension, the
/// name then fits the limit of 255 bytes.
const MAX_MODELS_STEM_BYTES: usize = 80;

impl PlaybackSetup {
    /// This setup for showing `input`. Only `auto_rotate` makes a setup depend on its input.
    pub fn for_input(&self, input: &Input) -> Self {
        let content_size = if self.auto_rotate { input.content_size() } else { None };
        Self { content_size, ..self.clone() }
    }

    /// Adds a note for each panel that `input` would fit exactly if the panel were turned by 90 degrees.
    ///
    /// Call it after a frame has been made, because the size of an SVG is then known without more work.
    pub fn note_turned_content(&self, input: &Input, diagnostics: &Diagnostics) {
        if self.auto_rotate {
            return;
        }
        let Some(content_size) = input.content_size() else { return };
        // A program's screen follows the first panel, so it differs from that panel only for a moment.
        let is_program = input.live().is_some_and(|live| live.is_program());
        for panel in self.panels.iter().skip(usize::from(is_program)) {
            let turned_size = panel.pixel_size().transposed();
            if content_size.map(f64::round) == turned_size.to_f64() && self.mounted_size(panel) != turned_size
            {
                // The note does not name the input, so that a folder of screenshots gets it only once.
                let name = panel.name();
                let cause = format!("content of {turned_size} has the size of {name} turned by 90 degrees");
                diagnostics.note(Message::advising(cause, Advice::Rotate));
            }
        }
    }

    /// The default options for opening an input for the first panel.
    pub fn input_options(&self) -> Result<InputOptions> {
        let receiver = Some(self.receiver_config()?);
        Ok(InputOptions { receiver, ..InputOptions::new(self.panels[0].pixel_size()) })
    }

    /// Adds to `options` everything that depends on the first panel.
    pub fn adapt_input_options(&self, mut options: InputOptions) -> Result<InputOptions> {
        let mounted_size = self.mounted_size(&self.panels[0]);
        if let Some(raw) = &mut options.raw {
            raw.size.get_or_insert(mounted_size);
        }
        options.live.screen_size = mounted_size;
        options.panel_size = self.panels[0].pixel_size();
        options.receiver = Some(self.receiver_config()?);
        Ok(options)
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
    pub fn models_stem(&self) -> String {
        let names: Vec<_> = self.panels.iter().map(Panel::dashed_name).collect();
        shorten_name(&names.join("+"), MAX_MODELS_STEM_BYTES)
    }
}
