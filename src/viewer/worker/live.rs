//! The worker with a live input: awake while it changes, and at rest once the cell has settled.

use super::ViewerWorker;
use crate::input::Input;
use crate::input::live::LiveInput;
use crate::support::error::Result;
use crate::viewer::messages::{WorkerCommand, WorkerEvent};
use std::sync::Arc;

pub struct LiveTracker {
    live: Arc<LiveInput>,
    /// The feed's count, and the refresh that was up when that last grew.
    changes: u64,
    changed_at: u64,
    /// The latest that has been up. A pause may step back from it, and playing goes on from it.
    latest: u64,
    has_ended: bool,
}

impl ViewerWorker {
    pub(super) fn is_at_rest(&self) -> bool {
        let Some((following, show)) = self.live.as_ref().zip(self.player.as_ref()) else { return false };
        let run_up = show.players.iter().map(|player| player.emulator.warmup_frames()).max().unwrap_or(0);
        // Pursuit moves the picture by itself, and slow motion shows the backlight's flicker.
        let settings = &self.request.setup.settings;
        settings.pursuit_px.is_none()
            && settings.slow_motion == 1
            && self.frame > following.changed_at + run_up + 2
    }

    /// Keeps up with the input that is up, if it is live.
    pub(super) fn follow(&mut self) -> Result<()> {
        let live = self.options.input.as_ref().and_then(Input::live).cloned();
        if live.as_ref().map(Arc::as_ptr) != self.live.as_ref().map(|following| Arc::as_ptr(&following.live))
        {
            self.events.send(WorkerEvent::LiveInput(live.clone()));
            self.live = live.map(|live| {
                let post = self.events.clone();
                live.feed.on_change(move || _ = post.commands.send(WorkerCommand::LiveInputChanged));
                LiveTracker { live, changes: 0, changed_at: 0, latest: 0, has_ended: false }
            });
        }
        let (was_at_rest, sub_steps) = (self.is_at_rest(), self.sub_steps());
        let Some(following) = &mut self.live else { return Ok(()) };
        following.latest = following.latest.max(self.frame / sub_steps);
        if self.request.playing {
            self.frame = self.frame.max(following.latest * sub_steps);
        }
        let (live, changes) = (Arc::clone(&following.live), following.live.feed.changes());
        // While paused the change waits, as playing will take the newest.
        if following.changes == changes || !self.request.playing && !live.feed.has_ended() {
            return Ok(());
        }
        (following.changes, following.changed_at) = (changes, following.latest);
        let has_just_ended = live.feed.has_ended() && !std::mem::replace(&mut following.has_ended, true);
        if was_at_rest && self.request.playing {
            self.frame += 1;
            self.pace.restart();
            self.pictures.invalidate();
        }
        match self.options.input.as_ref().filter(|_| has_just_ended).map(Input::as_stored_file) {
            None => Ok(()),
            Some(Some(stored)) => {
                self.frame = self.first_frame();
                self.put_up(stored?, super::FileWatcher::new(self.name())).and_then(|()| self.follow())
            }
            Some(None) if live.is_program() => {
                self.events.send(WorkerEvent::ProgramEnded);
                Ok(())
            }
            Some(None) => live.outcome(),
        }
    }
}
