//! One input on several panels, in step.

use super::{Montage, Player, Setup, cautions};
use crate::emulator::Processor;
use crate::emulator::picture::Picture;
use crate::emulator::settings::{Stage, View};
use crate::input::Input;
use crate::support::error::Result;
use crate::support::notes::Notes;

/// One input on one or more panels, in step.
pub struct Show {
    pub setup: Setup,
    pub players: Vec<Player>,
    tiles: Vec<Picture>,
    montage: Option<Montage>,
}

impl Show {
    pub fn new(setup: &Setup, input: &Input, processor: &Processor, notes: &Notes) -> Result<Self> {
        let mut show = Self::idle(setup, processor, notes)?;
        show.load(input).map(|()| show)
    }

    /// Bakes the panels' tables, for any number of inputs to be [`load`](Self::load)ed in turn.
    pub(super) fn idle(setup: &Setup, processor: &Processor, notes: &Notes) -> Result<Self> {
        let settings = setup.shared_settings();
        let player = |panel| Player::idle(panel, &settings, (setup.fit, setup.background), processor);
        let players = setup.panels.iter().map(player).collect::<Result<_>>()?;
        cautions::of(setup).into_iter().for_each(|caution| notes.say(caution));
        Ok(Self { setup: setup.clone(), players, tiles: Vec::new(), montage: None })
    }

    pub(super) fn load(&mut self, input: &Input) -> Result<()> {
        self.players.iter_mut().try_for_each(|player| player.load(input))
    }

    /// Takes on `setup` if that needs no new sources, and says whether it did.
    pub fn retune(&mut self, setup: &Setup, notes: &Notes) -> Result<bool> {
        let framing = |of: &Setup| (of.fit, of.background, of.settings.rotation, of.refresh_hz());
        if setup.panels != self.setup.panels || framing(setup) != framing(&self.setup) {
            return Ok(false);
        }
        if *setup != self.setup {
            self.players.iter_mut().try_for_each(|player| player.retune(&setup.shared_settings()))?;
            self.setup = setup.clone();
            cautions::of(setup).into_iter().for_each(|caution| notes.say(caution));
        }
        Ok(true)
    }

    /// Makes `refresh` the present one, exactly as an uncut run has it. False past the input's end.
    pub fn go_to(&mut self, refresh: u64) -> Result<bool> {
        self.each(|player| player.go_to(refresh))
    }

    /// Shows the input's first frame as a still.
    pub fn hold(&mut self) -> Result<bool> {
        self.each(Player::hold)
    }

    pub fn each(&mut self, step: impl Fn(&mut Player) -> Result<bool>) -> Result<bool> {
        self.players.iter_mut().try_fold(true, |all, player| Ok(step(player)? && all))
    }

    /// `view`, with the exposure of the brightest panel.
    pub fn exposed(&self, view: &View) -> View {
        let full_scales = self.players.iter().map(|player| player.emulator.full_scale_nits(view.zoom));
        View { full_scale_nits: full_scales.reduce(f64::max), ..*view }
    }

    /// The linear light that becomes white in an 8-bit picture of `view`.
    pub fn full_scale_nits(&self, view: &View) -> f64 {
        self.exposed(view).full_scale_nits.unwrap_or(1.0) / view.exposure_ev.exp2()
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

    /// The size of what [`look_into`](Self::look_into) gives.
    pub fn prepare(&mut self, view: &View) -> Result<[usize; 2]> {
        let tile = |(player, _, label): (usize, Stage, String)| {
            Ok((view.frame(self.players[player].emulator.size())?.1, label))
        };
        let tiles = self.layout(view).into_iter().map(tile).collect::<Result<Vec<_>>>()?;
        if let [(size, _)] = tiles[..] {
            self.montage = None;
            return Ok(size);
        }
        let white_nits = self.full_scale_nits(view);
        Ok(self.montage.insert(Montage::new(&tiles, tiles.len(), view.encoding, white_nits)?).size())
    }

    /// The present refresh on all panels, after [`prepare`](Self::prepare) with the same sizes.
    pub fn look_into(&mut self, view: &View, picture: &mut Picture) -> Result<()> {
        if self.montage.is_none() {
            return self.players[0].emulator.look_into(view, picture);
        }
        let (layout, view) = (self.layout(view), self.exposed(view));
        self.tiles.resize_with(layout.len(), Picture::default);
        for ((player, stage, _), tile) in layout.into_iter().zip(&mut self.tiles) {
            self.players[player].emulator.look_into(&View { stage, ..view }, tile)?;
        }
        self.montage.iter().for_each(|montage| montage.compose(&self.tiles, picture));
        Ok(())
    }
}
