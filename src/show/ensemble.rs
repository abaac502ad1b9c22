//! One input on several panels, in step.

use super::{Montage, Player, Setup, cautions};
use crate::emulator::picture::Picture;
use crate::emulator::settings::{Stage, View};
use crate::emulator::{Order, Processor};
use crate::input::Input;
use crate::support::error::Result;
use crate::support::notes::Notes;
use std::collections::VecDeque;

/// One input on one or more panels, in step.
pub struct Show {
    pub setup: Setup,
    pub players: Vec<Player>,
    /// Of earlier pictures, to be painted again.
    tiles: VecDeque<Picture>,
    montage: Option<Montage>,
}

/// A picture of all panels that has been started.
pub enum Ordered {
    Alone(Box<Order>),
    /// Each tile's player and order, and the picture that they go into.
    SideBySide(Vec<(usize, Order)>, Box<Picture>),
}

impl Show {
    pub fn new(setup: &Setup, input: &Input, processor: &Processor, notes: &Notes) -> Result<Self> {
        let mut show = Self::idle(setup, processor)?;
        show.load(input, notes).map(|()| show)
    }

    /// Bakes the panels' tables, for any number of inputs to be [`load`](Self::load)ed in turn.
    pub fn idle(setup: &Setup, processor: &Processor) -> Result<Self> {
        let settings = setup.shared_settings();
        let player = |panel| Player::idle(panel, &settings, (setup.fit, setup.background), processor);
        let players = setup.panels.iter().map(player).collect::<Result<_>>()?;
        Ok(Self { setup: setup.clone(), players, tiles: VecDeque::new(), montage: None })
    }

    pub fn load(&mut self, input: &Input, notes: &Notes) -> Result<()> {
        cautions::of(&self.setup).into_iter().for_each(|caution| notes.say(caution));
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
        self.each(|player| player.go_exactly_to(refresh))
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

    /// The size of what [`collect`](Self::collect) gives.
    pub fn prepare(&mut self, view: &View) -> Result<[usize; 2]> {
        let tile = |(player, _, label): (usize, Stage, String)| {
            Ok((self.players[player].emulator.frame(view)?.1, label))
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
    pub fn order(&mut self, view: &View, picture: Picture) -> Result<Ordered> {
        if self.montage.is_none() {
            return Ok(Ordered::Alone(Box::new(self.players[0].emulator.order(view, picture)?)));
        }
        let (layout, view) = (self.layout(view), self.exposed(view));
        let order = |(player, stage, _): (usize, Stage, String)| {
            let tile = self.tiles.pop_front().unwrap_or_default();
            Ok((player, self.players[player].emulator.order(&View { stage, ..view }, tile)?))
        };
        Ok(Ordered::SideBySide(layout.into_iter().map(order).collect::<Result<_>>()?, Box::new(picture)))
    }

    pub fn collect(&mut self, ordered: Ordered) -> Result<Picture> {
        match ordered {
            Ordered::Alone(order) => self.players[0].emulator.collect(*order),
            Ordered::SideBySide(orders, mut picture) => {
                let collect = |(player, order): (usize, Order)| self.players[player].emulator.collect(order);
                let tiles = orders.into_iter().map(collect).collect::<Result<Vec<_>>>()?;
                self.montage.iter().for_each(|montage| montage.compose(&tiles, &mut picture));
                self.tiles.extend(tiles);
                Ok(*picture)
            }
        }
    }
}
