//! What is still to be worked out in each tile.
//!
//! The tables tell how many refreshes any pixel takes to come to rest, so nothing has to be read back to know
//! that a tile has.

use super::picture::Stamp;
use super::settings::View;
use super::tiles::Tiles;
use std::sync::atomic::{AtomicU64, Ordering};

pub struct Activity {
    size: [usize; 2],
    /// Differs between emulators, and after anything that changes the light everywhere.
    epoch: u64,
    /// Counts refreshes.
    tick: u64,
    /// By tile: the last tick on which its states or its light change.
    moves_until: Vec<u64>,
    /// Their codes are not this refresh's.
    pub undriven: Tiles,
    /// Their states at the end of this refresh are not known.
    pub unresponded: Tiles,
    /// Their kept light is not this refresh's.
    pub unkept: Tiles,
}

fn new_epoch() -> u64 {
    static EPOCHS: AtomicU64 = AtomicU64::new(0);
    EPOCHS.fetch_add(1, Ordering::Relaxed)
}

impl Activity {
    /// Nothing is known of any tile.
    pub fn new(size: [usize; 2]) -> Self {
        let all = Tiles::all(size);
        let moves_until = vec![0; all.count()];
        Self {
            size,
            epoch: new_epoch(),
            tick: 0,
            moves_until,
            undriven: all.clone(),
            unresponded: all.clone(),
            unkept: all,
        }
    }

    /// Starts a refresh on which `changed` get new codes, and then take `rest` refreshes to settle.
    pub fn advance(&mut self, changed: &Tiles, rest: u64) {
        self.tick += 1;
        for (_, until) in self.moves_until.iter_mut().enumerate().filter(|(index, _)| changed.has(*index)) {
            *until = self.tick + rest;
        }
        self.undriven = self.undriven.or(changed);
        self.unresponded = self.moved_since(self.tick - 1);
        self.unkept = self.unkept.or(&self.unresponded);
    }

    /// The states hold, but give other light.
    pub fn relight(&mut self) {
        (self.epoch, self.unkept) = (new_epoch(), Tiles::all(self.size));
    }

    fn moved_since(&self, tick: u64) -> Tiles {
        Tiles::from_fn(self.size, |index, _| self.moves_until[index] > tick)
    }

    /// For a picture of `view` that is up to date.
    pub fn stamp(&self, view: &View) -> Stamp {
        Stamp { epoch: self.epoch, tick: self.tick, view: *view }
    }

    /// Where a picture that was painted at `stamp` is not that of `view` now.
    pub fn unpainted(&self, stamp: Option<Stamp>, view: &View) -> Tiles {
        match stamp.filter(|stamp| (stamp.epoch, stamp.view) == (self.epoch, *view)) {
            Some(stamp) if stamp.tick < self.tick => self.moved_since(stamp.tick),
            Some(_) => Tiles::none(self.size),
            None => Tiles::all(self.size),
        }
    }
}
