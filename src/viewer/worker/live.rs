//! The worker with a live input: awake while it changes, and at rest once the cell has settled.

use super::Worker;
use crate::input::Input;
use crate::input::live::Live;
use crate::support::error::Result;
use crate::viewer::messages::{News, Order};
use std::sync::Arc;

pub struct Following {
    live: Arc<Live>,
    /// The feed's count, and the refresh that was up when that last grew.
    changes: u64,
    changed_at: u64,
    /// The latest that has been up. A pause may step back from it, and playing goes on from it.
    latest: u64,
    has_ended: bool,
}

impl Worker {
    pub(super) fn is_at_rest(&self) -> bool {
        let Some((following, show)) = self.following.as_ref().zip(self.show.as_ref()) else { return false };
        let run_up = show.players.iter().map(|player| player.emulator.run_up()).max().unwrap_or(0);
        // Pursuit moves the picture by itself, and slow motion shows the backlight's flicker.
        let settings = &self.wish.setup.settings;
        settings.pursuit_px.is_none()
            && settings.slow_motion == 1
            && self.frame > following.changed_at + run_up + 2
    }

    /// Keeps up with the input that is up, if it is live.
    pub(super) fn follow(&mut self) -> Result<()> {
        let live = self.launch.input.as_ref().and_then(Input::live).cloned();
        if live.as_ref().map(Arc::as_ptr)
            != self.following.as_ref().map(|following| Arc::as_ptr(&following.live))
        {
            self.post.send(News::Live(live.clone()));
            self.following = live.map(|live| {
                let post = self.post.clone();
                live.feed.on_change(move || _ = post.to_self.send(Order::Look));
                Following { live, changes: 0, changed_at: 0, latest: 0, has_ended: false }
            });
        }
        let (was_at_rest, sub_steps) = (self.is_at_rest(), self.sub_steps());
        let Some(following) = &mut self.following else { return Ok(()) };
        following.latest = following.latest.max(self.frame / sub_steps);
        if self.wish.playing {
            self.frame = self.frame.max(following.latest * sub_steps);
        }
        let (live, changes) = (Arc::clone(&following.live), following.live.feed.changes());
        // While paused the change waits, as playing will take the newest.
        if following.changes == changes || !self.wish.playing && !live.feed.has_ended() {
            return Ok(());
        }
        (following.changes, following.changed_at) = (changes, following.latest);
        let has_just_ended = live.feed.has_ended() && !std::mem::replace(&mut following.has_ended, true);
        if was_at_rest && self.wish.playing {
            self.frame += 1;
            self.pace.restart();
            self.pictures.outdate();
        }
        match self.launch.input.as_ref().filter(|_| has_just_ended).map(Input::stored) {
            None => Ok(()),
            Some(Some(stored)) => {
                self.frame = self.first_frame();
                self.put_up(stored?, super::Watch::new(self.name())).and_then(|()| self.follow())
            }
            Some(None) if live.is_program() => {
                self.post.send(News::Over);
                Ok(())
            }
            Some(None) => live.outcome(),
        }
    }
}
