//! One emulator for each panel on the page, and the refreshes that they have run.

use super::content::{FittedContent, PageContent};
use crate::content::framing::Framing;
use crate::emulator::picture::Picture;
use crate::emulator::settings::View;
use crate::emulator::{ComputeDevice, Emulator};
use crate::panel::Panel;
use crate::support::diagnostics::Diagnostics;
use crate::support::error::Result;
use crate::viewing::PlaybackSetup;

/// One panel with the input on it.
pub struct PanelScreen {
    pub emulator: Emulator,
    pub content: FittedContent,
    panel: Panel,
    framing: Framing,
    /// Whether the emulator has a frame that fits its settings.
    has_valid_frame: bool,
    /// Whether that frame is held as a still.
    is_held: bool,
    /// The last pictures of the panel and of the source. Only what has changed in them is rendered again.
    pictures: [Picture; 2],
}

/// What a screen needs for a new setup or input. Making it can fail, and changes nothing.
pub struct ScreenChange {
    new_emulator: Option<Emulator>,
    new_content: Option<FittedContent>,
}

impl ScreenChange {
    /// Prepares `panel` of `setup`. It reuses what still holds of the `current` screen.
    pub fn new(
        current: Option<&PanelScreen>,
        (setup, panel): (&PlaybackSetup, &Panel),
        (content, is_new_content): (&PageContent, bool),
        diagnostics: &Diagnostics,
    ) -> Result<Self> {
        let (settings, framing) = (setup.settings_of(panel), setup.framing_of(panel));
        let keeps_emulator = current.is_some_and(|screen| {
            screen.panel == *panel && screen.emulator.settings().mapping == settings.mapping
        });
        let keeps_content =
            keeps_emulator && !is_new_content && current.is_some_and(|screen| screen.framing == framing);
        let new_emulator =
            (!keeps_emulator).then(|| Emulator::on_device(panel, &settings, &ComputeDevice::Cpu));
        let new_content = (!keeps_content).then(|| content.fit(&framing, diagnostics));
        Ok(Self { new_emulator: new_emulator.transpose()?, new_content: new_content.transpose()? })
    }

    /// The screen after the change. `current` and the others are those that were given to [`Self::new`].
    pub fn apply(
        self,
        current: Option<PanelScreen>,
        setup: &PlaybackSetup,
        panel: &Panel,
    ) -> Result<PanelScreen> {
        let framing = setup.framing_of(panel);
        let (mut screen, new_content) = match (self.new_emulator, self.new_content, current) {
            (Some(emulator), Some(content), _) => {
                let (panel, pictures) = (panel.clone(), Default::default());
                return Ok(PanelScreen {
                    emulator,
                    content,
                    panel,
                    framing,
                    has_valid_frame: false,
                    is_held: false,
                    pictures,
                });
            }
            (_, new_content, current) => {
                (current.expect("an emulator is made unless one is kept"), new_content)
            }
        };
        let settings = setup.settings_of(panel);
        if settings != *screen.emulator.settings() {
            screen.has_valid_frame &= screen.emulator.update_settings(&settings)?;
        }
        if let Some(content) = new_content {
            // The next frame of a video follows the last one, but a still must settle again.
            screen.has_valid_frame &= !screen.is_held && screen.framing == framing;
            screen.content = content;
            screen.framing = framing;
        }
        Ok(screen)
    }
}

impl PanelScreen {
    /// Settles the panel on the input at `seconds`.
    pub fn hold(&mut self, seconds: f64) -> Result<()> {
        let is_animated = matches!(self.content, FittedContent::Animated { .. });
        let has_scrolled = self.emulator.settings().pursuit_px.is_some();
        if !self.has_valid_frame || !self.is_held || is_animated || has_scrolled {
            self.emulator.hold(&self.content.frame_at(seconds))?;
        }
        self.has_valid_frame = true;
        self.is_held = true;
        Ok(())
    }

    /// Runs one refresh, with the input at `seconds`.
    pub fn advance(&mut self, seconds: f64) -> Result<()> {
        if !self.has_valid_frame {
            self.emulator.restart_at(0);
        }
        self.emulator.show(&self.content.frame_at(seconds))?;
        self.has_valid_frame = true;
        self.is_held = false;
        Ok(())
    }

    /// The picture of the present refresh. Where a change has left no frame, the input at `seconds` is held first.
    pub fn look(&mut self, view: &View, seconds: f64) -> Result<&Picture> {
        if !self.has_valid_frame {
            self.hold(seconds)?;
        }
        let picture = &mut self.pictures[usize::from(view.shows_original)];
        self.emulator.look_into(view, picture)?;
        Ok(picture)
    }
}
