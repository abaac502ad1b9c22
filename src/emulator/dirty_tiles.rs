//! Tracks which tiles of the panel have results that are out of date. A *tile* is a small rectangle of the
//! panel.
//!
//! The panel's lookup tables give the most refreshes that any pixel takes to *settle*, that is, to stop
//! changing. A tile counts as settled that long after its last change, so nothing has to be read back from a
//! GPU.

use super::picture::RenderStamp;
use super::settings::View;
use super::tiles::TileSet;
use crate::support::geometry::Size;
use std::sync::atomic::{AtomicU64, Ordering};

/// For each tile of a panel, which results must be computed again, and when its pixels will have settled.
pub struct DirtyTiles {
    panel_size: Size,
    /// A number that is unique in this process. It is renewed when the light of the whole panel changes.
    epoch: u64,
    /// The number of refreshes since this tracker was made.
    tick: u64,
    /// For each tile, the last tick on which its states or its light change.
    settles_at: Vec<u64>,
    /// Tiles whose stored codes (grey levels) are from an earlier refresh.
    pub stale_codes: TileSet,
    /// Tiles whose liquid-crystal states at the end of this refresh have not been computed.
    pub stale_states: TileSet,
    /// Tiles whose stored light is out of date.
    pub stale_light: TileSet,
}

fn new_epoch() -> u64 {
    static EPOCHS: AtomicU64 = AtomicU64::new(0);
    EPOCHS.fetch_add(1, Ordering::Relaxed)
}

impl DirtyTiles {
    /// Starts with every tile out of date.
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

    /// Starts a refresh in which the `changed` tiles get new codes. They settle `settling_refreshes` later.
    pub fn advance(&mut self, changed: &TileSet, settling_refreshes: u64) {
        self.tick += 1;
        for (index, settles_at) in self.settles_at.iter_mut().enumerate() {
            if changed.contains(index) {
                *settles_at = self.tick + settling_refreshes;
            }
        }
        self.stale_codes = self.stale_codes.union(changed);
        self.stale_states = self.changed_since(self.tick - 1);
        self.stale_light = self.stale_light.union(&self.stale_states);
    }

    /// Marks all light as out of date, for example after the angle has changed. The states stay valid.
    pub fn invalidate_light(&mut self) {
        self.epoch = new_epoch();
        self.stale_light = TileSet::all(self.panel_size);
    }

    fn changed_since(&self, tick: u64) -> TileSet {
        TileSet::from_fn(self.panel_size, |index, _| self.settles_at[index] > tick)
    }

    /// The stamp for a picture of `view` that is rendered now.
    pub fn stamp(&self, view: &View) -> RenderStamp {
        RenderStamp { epoch: self.epoch, tick: self.tick, view: *view }
    }

    /// The tiles to render again, so that a picture with `stamp` shows `view` as it is now.
    pub fn stale_in_picture(&self, stamp: Option<RenderStamp>, view: &View) -> TileSet {
        match stamp {
            Some(stamp) if stamp.epoch == self.epoch && stamp.view == *view => {
                if stamp.tick < self.tick {
                    self.changed_since(stamp.tick)
                } else {
                    TileSet::none(self.panel_size)
                }
            }
            _ => TileSet::all(self.panel_size),
        }
    }
}
