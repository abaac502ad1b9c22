//! One input on several panels, in step.

use super::{Montage, PanelPlayer, PlaybackSetup, warnings};
use crate::emulator::picture::Picture;
use crate::emulator::settings::{Stage, View};
use crate::emulator::{ComputeDevice, PendingRender};
use crate::input::Input;
use crate::support::diagnostics::Diagnostics;
use crate::support::error::Result;
use crate::support::geometry::Size;
use std::collections::VecDeque;

/// One input on one or more panels, in step.
pub struct MultiPanelPlayer {
    pub setup: PlaybackSetup,
    pub players: Vec<PanelPlayer>,
    /// Of earlier pictures, to be painted again.
    spare_tiles: VecDeque<Picture>,
    montage: Option<Montage>,
}

/// A picture of all panels that has been started.
pub enum PendingMultiRender {
    Single(Box<PendingRender>),
    /// Each tile's player and order, and the picture that they go into.
    SideBySide(Vec<(usize, PendingRender)>, Box<Picture>),
}

impl MultiPanelPlayer {
    pub fn new(
        setup: &PlaybackSetup,
        input: &Input,
        device: &ComputeDevice,
        diagnostics: &Diagnostics,
    ) -> Result<Self> {
        let mut multi_player = Self::without_input(setup, device)?;
        multi_player.load(input, diagnostics).map(|()| multi_player)
    }

    /// Bakes the panels' tables, for any number of inputs to be [`load`](Self::load)ed in turn.
    pub fn without_input(setup: &PlaybackSetup, device: &ComputeDevice) -> Result<Self> {
        let settings = setup.shared_settings();
        let player =
            |panel| PanelPlayer::without_input(panel, &settings, (setup.fit, setup.background), device);
        let players = setup.panels.iter().map(player).collect::<Result<_>>()?;
        Ok(Self { setup: setup.clone(), players, spare_tiles: VecDeque::new(), montage: None })
    }

    pub fn load(&mut self, input: &Input, diagnostics: &Diagnostics) -> Result<()> {
        warnings::for_setup(&self.setup).into_iter().for_each(|warning| diagnostics.note(warning));
        self.players.iter_mut().try_for_each(|player| player.load(input))
    }

    /// Takes on `setup` if that needs no new sources, and says whether it did.
    pub fn try_set_setup(&mut self, setup: &PlaybackSetup, diagnostics: &Diagnostics) -> Result<bool> {
        let framing = |of: &PlaybackSetup| (of.fit, of.background, of.settings.rotation, of.refresh_hz());
        if setup.panels != self.setup.panels || framing(setup) != framing(&self.setup) {
            return Ok(false);
        }
        if *setup != self.setup {
            self.players.iter_mut().try_for_each(|player| player.set_settings(&setup.shared_settings()))?;
            self.setup = setup.clone();
            warnings::for_setup(setup).into_iter().for_each(|warning| diagnostics.note(warning));
        }
        Ok(true)
    }

    /// Makes `refresh` the present one, exactly as an uncut run has it. False past the input's end.
    pub fn go_to(&mut self, refresh: u64) -> Result<bool> {
        self.step_all(|player| player.go_exactly_to(refresh))
    }

    /// Shows the input's first frame as a still.
    pub fn show_still(&mut self) -> Result<bool> {
        self.step_all(PanelPlayer::show_still)
    }

    pub fn step_all(&mut self, step: impl Fn(&mut PanelPlayer) -> Result<bool>) -> Result<bool> {
        self.players.iter_mut().try_fold(true, |all, player| Ok(step(player)? && all))
    }

    /// `view`, with the exposure of the brightest panel.
    pub fn with_shared_exposure(&self, view: &View) -> View {
        let full_scales = self.players.iter().map(|player| player.emulator.full_scale_nits(view.zoom));
        View { full_scale_nits: full_scales.reduce(f64::max), ..*view }
    }

    /// The linear light that becomes white in an 8-bit picture of `view`.
    pub fn full_scale_nits(&self, view: &View) -> f64 {
        self.with_shared_exposure(view).full_scale_nits.unwrap_or(1.0) / view.exposure_ev.exp2()
    }

    /// Each tile's player, stage and label, from left to right.
    fn layout(&self, view: &View) -> Vec<(usize, Stage, String)> {
        let source = self.setup.compare.then(|| (0, Stage::Source, "Source".to_owned()));
        let panels = self
            .setup
            .panels
            .iter()
            .enumerate()
            .map(|(index, panel)| (index, view.stage, panel.name().to_owned()));
        source.into_iter().chain(panels).collect()
    }

    /// The size of what [`finish_render`](Self::finish_render) gives.
    pub fn prepare(&mut self, view: &View) -> Result<Size> {
        let tile = |(player, _, label): (usize, Stage, String)| {
            Ok((self.players[player].emulator.view_geometry(view)?.1, label))
        };
        let tiles = self.layout(view).into_iter().map(tile).collect::<Result<Vec<_>>>()?;
        if let [(size, _)] = tiles[..] {
            self.montage = None;
            return Ok(size);
        }
        let white_nits = self.full_scale_nits(view);
        Ok(self.montage.insert(Montage::new(&tiles, tiles.len(), view.encoding, white_nits)?).size())
    }

    /// From now on, works only on what `view` shows.
    pub fn focus_on(&mut self, view: &View) -> Result<()> {
        self.players.iter_mut().try_for_each(|player| player.focus_on(view))
    }

    pub fn is_on_gpu(&self) -> bool {
        self.players.iter().any(|player| player.emulator.is_on_gpu())
    }

    /// Starts a picture of the present refresh, after [`prepare`](Self::prepare) with the same sizes.
    pub fn begin_render(&mut self, view: &View, picture: Picture) -> Result<PendingMultiRender> {
        if self.montage.is_none() {
            return Ok(PendingMultiRender::Single(Box::new(
                self.players[0].emulator.begin_render(view, picture)?,
            )));
        }
        let (layout, view) = (self.layout(view), self.with_shared_exposure(view));
        let render = |(player, stage, _): (usize, Stage, String)| {
            let tile = self.spare_tiles.pop_front().unwrap_or_default();
            Ok((player, self.players[player].emulator.begin_render(&View { stage, ..view }, tile)?))
        };
        Ok(PendingMultiRender::SideBySide(
            layout.into_iter().map(render).collect::<Result<_>>()?,
            Box::new(picture),
        ))
    }

    pub fn finish_render(&mut self, pending: PendingMultiRender) -> Result<Picture> {
        match pending {
            PendingMultiRender::Single(render) => self.players[0].emulator.finish_render(*render),
            PendingMultiRender::SideBySide(renders, mut picture) => {
                let collect = |(player, render): (usize, PendingRender)| {
                    self.players[player].emulator.finish_render(render)
                };
                let tiles = renders.into_iter().map(collect).collect::<Result<Vec<_>>>()?;
                self.montage.iter().for_each(|montage| montage.compose(&tiles, &mut picture));
                self.spare_tiles.extend(tiles);
                Ok(*picture)
            }
        }
    }
}
