//! Plays one input on one or more panels at the same time, and renders them side by side.

use super::PanelPlayer;
use crate::emulator::picture::Picture;
use crate::emulator::settings::{Adaptation, View};
use crate::emulator::{ComputeDevice, PendingRender};
use crate::input::Input;
use crate::support::diagnostics::Diagnostics;
use crate::support::error::Result;
use crate::support::geometry::Size;
use crate::viewing::{Montage, PlaybackSetup, warnings};
use std::collections::VecDeque;

/// Plays one input on one or more panels, and keeps them all at the same refresh.
pub struct MultiPanelPlayer {
    pub setup: PlaybackSetup,
    /// One player for each panel of `setup`.
    pub players: Vec<PanelPlayer>,
    /// The buffers of earlier tiles, kept for reuse.
    spare_tiles: VecDeque<Picture>,
    /// The side-by-side layout. It is `None` if there is only one tile.
    montage: Option<Montage>,
}

/// A picture of all panels whose rendering has begun but not finished.
pub enum PendingMultiRender {
    Single(Box<PendingRender>),
    /// The render of each tile with the index of its player, and the picture that the tiles go into.
    SideBySide(Vec<(usize, PendingRender)>, Box<Picture>),
}

/// One of the pictures that are shown side by side: a panel, or the source for comparison.
struct MontageTile {
    player_index: usize,
    view: View,
    label: String,
}

impl MultiPanelPlayer {
    pub fn new(
        setup: &PlaybackSetup,
        input: &Input,
        device: &ComputeDevice,
        diagnostics: &Diagnostics,
    ) -> Result<Self> {
        let mut multi_player = Self::without_input(setup, device)?;
        multi_player.load(input, diagnostics)?;
        Ok(multi_player)
    }

    /// Creates the emulators, which is the slow part. Any number of inputs can then be [loaded](Self::load),
    /// one after another.
    pub fn without_input(setup: &PlaybackSetup, device: &ComputeDevice) -> Result<Self> {
        let framing = (setup.fit, setup.background);
        let player = |panel| PanelPlayer::without_input(panel, &setup.settings_of(panel), framing, device);
        let players = setup.panels.iter().map(player).collect::<Result<_>>()?;
        Ok(Self { setup: setup.clone(), players, spare_tiles: VecDeque::new(), montage: None })
    }

    /// Switches all panels to `input`, and notes the warnings about the setup.
    pub fn load(&mut self, input: &Input, diagnostics: &Diagnostics) -> Result<()> {
        for warning in warnings::for_setup(&self.setup) {
            diagnostics.note(warning);
        }
        self.setup = self.setup.for_input(input);
        for (player, rotation) in self.players.iter_mut().zip(self.setup.rotations()) {
            player.set_rotation(rotation)?;
            player.load(input)?;
        }
        self.setup.note_turned_content(input, diagnostics);
        Ok(())
    }

    /// Changes to `setup` and returns true, if the panels and the framing of the input stay the same.
    /// Otherwise it returns false, and the caller needs a new player.
    pub fn try_set_setup(&mut self, setup: &PlaybackSetup, diagnostics: &Diagnostics) -> Result<bool> {
        let framing = |of: &PlaybackSetup| (of.fit, of.background, of.rotations(), of.refresh_hz());
        if setup.panels != self.setup.panels || framing(setup) != framing(&self.setup) {
            return Ok(false);
        }
        if *setup != self.setup {
            for (player, panel) in self.players.iter_mut().zip(&setup.panels) {
                player.set_settings(&setup.settings_of(panel))?;
            }
            self.setup = setup.clone();
            for warning in warnings::for_setup(setup) {
                diagnostics.note(warning);
            }
        }
        Ok(true)
    }

    /// Seeks all panels exactly to `refresh`. Returns false if the input ends before it.
    pub fn go_to(&mut self, refresh: u64) -> Result<bool> {
        self.step_all(|player| player.go_exactly_to(refresh))
    }

    /// Shows the input's first frame as a still image.
    pub fn show_still(&mut self) -> Result<bool> {
        self.step_all(PanelPlayer::show_still)
    }

    /// Calls `step` on every player, and returns whether all the calls returned true.
    pub fn step_all(&mut self, step: impl Fn(&mut PanelPlayer) -> Result<bool>) -> Result<bool> {
        let mut all_succeeded = true;
        for player in &mut self.players {
            all_succeeded &= step(player)?;
        }
        Ok(all_succeeded)
    }

    /// Returns `view` with the exposure that suits the brightest panel, so that the panels can be compared.
    pub fn with_shared_exposure(&self, view: &View) -> View {
        let full_scales = self.players.iter().map(|player| player.emulator.full_scale_nits(view));
        View { full_scale_nits: full_scales.reduce(f64::max), ..*view }
    }

    /// The value that a white label has in a linear picture of `view`.
    fn label_white(&self, view: &View) -> f64 {
        if view.is_display_referred {
            return 1.0;
        }
        let unadapted = self.with_shared_exposure(&View { adaptation: Adaptation::None, ..*view });
        unadapted.full_scale_nits.unwrap_or(1.0) / view.exposure_ev.exp2()
    }

    /// The tiles, from left to right.
    fn layout(&self, view: &View) -> Vec<MontageTile> {
        let mut tiles = Vec::new();
        if self.setup.compare {
            tiles.push(MontageTile { player_index: 0, view: view.of_original(), label: "Source".to_owned() });
        }
        for (player_index, panel) in self.setup.panels.iter().enumerate() {
            tiles.push(MontageTile { player_index, view: *view, label: panel.name().to_owned() });
        }
        tiles
    }

    /// Lays out the tiles for `view`. Returns the size of the pictures that will be rendered.
    pub fn prepare(&mut self, view: &View) -> Result<Size> {
        let mut tiles = Vec::new();
        for tile in self.layout(view) {
            let (_, size) = self.players[tile.player_index].emulator.view_geometry(view)?;
            tiles.push((size, tile.label));
        }
        if let [(size, _)] = tiles[..] {
            self.montage = None;
            return Ok(size);
        }
        let white_nits = self.label_white(view);
        Ok(self.montage.insert(Montage::new(&tiles, tiles.len(), view.encoding, white_nits)?).size())
    }

    /// From now on, emulates only the area that `view` shows.
    pub fn focus_on(&mut self, view: &View) -> Result<()> {
        self.players.iter_mut().try_for_each(|player| player.focus_on(view))
    }

    pub fn is_on_gpu(&self) -> bool {
        self.players.iter().any(|player| player.emulator.is_on_gpu())
    }

    /// Begins to render the current refresh into the buffer `picture`. [`prepare`](Self::prepare) must have
    /// been called with a view of the same size.
    pub fn begin_render(&mut self, view: &View, picture: Picture) -> Result<PendingMultiRender> {
        if self.montage.is_none() {
            return Ok(PendingMultiRender::Single(Box::new(
                self.players[0].emulator.begin_render(view, picture)?,
            )));
        }
        let view = self.with_shared_exposure(view);
        let mut renders = Vec::new();
        for MontageTile { player_index, view, .. } in self.layout(&view) {
            let buffer = self.spare_tiles.pop_front().unwrap_or_default();
            let render = self.players[player_index].emulator.begin_render(&view, buffer)?;
            renders.push((player_index, render));
        }
        Ok(PendingMultiRender::SideBySide(renders, Box::new(picture)))
    }

    /// Waits for a render that has begun, and returns its picture.
    pub fn finish_render(&mut self, pending: PendingMultiRender) -> Result<Picture> {
        match pending {
            PendingMultiRender::Single(render) => self.players[0].emulator.finish_render(*render),
            PendingMultiRender::SideBySide(renders, mut picture) => {
                let mut tiles = Vec::new();
                for (player_index, render) in renders {
                    tiles.push(self.players[player_index].emulator.finish_render(render)?);
                }
                if let Some(montage) = &self.montage {
                    montage.compose(&tiles, &mut picture);
                }
                self.spare_tiles.extend(tiles);
                Ok(*picture)
            }
        }
    }
}
