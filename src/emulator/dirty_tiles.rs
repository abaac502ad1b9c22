//! What is still to be worked out in each tile.
//!
//! The tables tell how many refreshes any pixel takes to come to rest, so nothing has to be read back to know
//! that a tile has.

use super::picture::RenderStamp;
use super::settings::View;
use super::tiles::TileSet;
use crate::support::geometry::Size;
use std::sync::atomic::{AtomicU64, Ordering};

pub struct DirtyTiles {
    panel_size: Size,
    /// Differs between emulators, and after anything that changes the light everywhere.
    epoch: u64,
    /// Counts refreshes.
    tick: u64,
    /// By tile: the last tick on which its states or its light change.
    settles_at: Vec<u64>,
    /// Their codes are not this refresh's.
    pub stale_codes: TileSet,
    /// Their states at the end of this refresh are not known.
    pub stale_states: TileSet,
    /// Their kept light is not this refresh's.
    pub stale_light: TileSet,
}

fn new_epoch() -> u64 {
    static EPOCHS: AtomicU64 = AtomicU64::new(0);
    EPOCHS.fetch_add(1, Ordering::Relaxed)
}

impl DirtyTiles {
    /// Nothing is known of any tile.
    pub fn new(panel_size: Size) -> Self {
        let all = TileSet::all(panel_size);
        let settles_at = vec![0; all.count()];
        Self {
            panel_size,
            epoch: new_epoch(),
            tick: 0,
            settles_at,
            stale_codes: all.clone(),
            stale_states: all.clone(),
            stale_light: all,
        }
    }

    /// Starts a refresh on which `changed` get new codes, and then take `rest` refreshes to settle.
    pub fn advance(&mut self, changed: &TileSet, settling_refreshes: u64) {
        self.tick += 1;
        for (_, until) in self.settles_at.iter_mut().enumerate().filter(|(index, _)| changed.contains(*index))
        {
            *until = self.tick + settling_refreshes;
        }
        self.stale_codes = self.stale_codes.union(changed);
        self.stale_states = self.changed_since(self.tick - 1);
        self.stale_light = self.stale_light.union(&self.stale_states);
    }

    /// The states hold, but give other light.
    pub fn invalidate_light(&mut self) {
        (self.epoch, self.stale_light) = (new_epoch(), TileSet::all(self.panel_size));
    }

    fn changed_since(&self, tick: u64) -> TileSet {
        TileSet::from_fn(self.panel_size, |index, _| self.settles_at[index] > tick)
    }

    /// For a picture of `view` that is up to date.
    pub fn stamp(&self, view: &View) -> RenderStamp {
        RenderStamp { epoch: self.epoch, tick: self.tick, view: *view }
    }

    /// Where a picture that was painted at `stamp` is not that of `view` now.
    pub fn stale_in_picture(&self, stamp: Option<RenderStamp>, view: &View) -> TileSet {
        match stamp.filter(|stamp| (stamp.epoch, stamp.view) == (self.epoch, *view)) {
            Some(stamp) if stamp.tick < self.tick => self.changed_since(stamp.tick),
            Some(_) => TileSet::none(self.panel_size),
            None => TileSet::all(self.panel_size),
        }
    }
}
