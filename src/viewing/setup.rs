//! The panels and settings to play an input with. They can be checked before any input is opened.

use crate::content::framing::{Fit, Framing};
use crate::emulator::bake::signal_path::SignalPath;
use crate::emulator::settings::{Rotation, Settings, View};
use crate::panel::Panel;
use crate::support::error::{Error, Result};
use crate::support::geometry::Size;
use crate::support::limits;

/// Everything that decides what is shown, except the input and the view.
#[derive(Debug, Clone, PartialEq)]
pub struct PlaybackSetup {
    /// The panels, which are shown side by side. There is at least one.
    pub panels: Vec<Panel>,
    /// The settings that the user gave. Those for one panel come from [`Self::settings_of`].
    pub settings: Settings,
    /// Whether each panel is turned to the content's orientation, instead of by `settings.rotation`.
    pub auto_rotate: bool,
    /// The content's width and height, for `auto_rotate`.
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

    /// How content is placed on `panel`.
    pub fn framing_of(&self, panel: &Panel) -> Framing {
        Framing {
            canvas: self.mounted_size(panel),
            fit: self.fit,
            background: self.background,
            refresh_hz: self.refresh_hz(),
        }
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
            SignalPath::new(panel, &self.settings)?;
        }
        Ok(())
    }
}
