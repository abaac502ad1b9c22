//! The panels and settings to play an input with. They can be checked before any input is opened.

use super::receiver::receiver_config;
use crate::capture::ReceiverConfig;
use crate::content::framing::Fit;
use crate::emulator::settings::{Rotation, Settings, View};
use crate::input::{Input, InputOptions};
use crate::panel::Panel;
use crate::support::advice::Advice;
use crate::support::diagnostics::Diagnostics;
use crate::support::error::{Error, Result};
use crate::support::geometry::Size;
use crate::support::message::Message;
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
    /// The settings that the user gave. Those for one panel come from [`Self::settings_of`].
    pub settings: Settings,
    /// Whether each panel is turned to the content's orientation, instead of by `settings.rotation`.
    pub auto_rotate: bool,
    /// The content's width and height, for `auto_rotate`. [`Self::for_input`] sets it.
    pub content_size: Option<[f64; 2]>,
    pub fit: Fit,
    /// The sRGB colour behind transparent content and in the letterbox bars.
    pub background: [u8; 3],
    /// Whether the source is shown beside the result.
    pub compare: bool,
}

impl PlaybackSetup {
    pub fn new(panels: Vec<Panel>, settings: Settings) -> Self {
        Self {
            panels,
            settings,
            auto_rotate: false,
            content_size: None,
            fit: Fit::default(),
            background: [0; 3],
            compare: false,
        }
    }

    /// This setup for showing `input`. Only `auto_rotate` makes a setup depend on its input.
    pub fn for_input(&self, input: &Input) -> Self {
        let content_size = if self.auto_rotate { input.content_size() } else { None };
        Self { content_size, ..self.clone() }
    }

    /// How `panel` is mounted.
    pub fn rotation_of(&self, panel: &Panel) -> Rotation {
        if !self.auto_rotate {
            return self.settings.rotation;
        }
        let Some(content_size) = self.content_size else { return Rotation::None };
        let panel_size = panel.pixel_size().to_f64();
        let is_landscape = |[width, height]: [f64; 2]| width > height;
        let is_portrait = |[width, height]: [f64; 2]| width < height;
        let orientations_differ = (is_landscape(panel_size) && is_portrait(content_size))
            || (is_portrait(panel_size) && is_landscape(content_size));
        if orientations_differ { Rotation::Quarter } else { Rotation::None }
    }

    /// How each of the panels is mounted.
    pub fn rotations(&self) -> Vec<Rotation> {
        self.panels.iter().map(|panel| self.rotation_of(panel)).collect()
    }

    /// The resolution of `panel` as it is mounted.
    pub fn mounted_size(&self, panel: &Panel) -> Size {
        self.rotation_of(panel).rotate_size(panel.pixel_size())
    }

    /// The size that a program's screen should have, if it now has `current_size`: that of the first panel, as it is
    /// mounted. With `auto_rotate` the screen stays portrait or landscape.
    pub fn program_screen_size(&self, current_size: Size) -> Size {
        Self { content_size: Some(current_size.to_f64()), ..self.clone() }.mounted_size(&self.panels[0])
    }

    /// The settings for the emulator of `panel`: with its own rotation, and the refresh rate that all panels share.
    pub fn settings_of(&self, panel: &Panel) -> Settings {
        Settings {
            rotation: self.rotation_of(panel),
            refresh_hz: Some(self.refresh_hz()),
            ..self.settings.clone()
        }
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
            // Until the content's size is known, the view needs to fit only one of the two orientations.
            let may_be_turned = self.auto_rotate && self.content_size.is_none();
            if !(may_be_turned && view.geometry(panel, Rotation::Quarter).is_ok()) {
                view.geometry(panel, self.rotation_of(panel))?;
            }
            receiver_config(panel, &self.settings)?;
        }
        Ok(())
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
