//! Passes the pictures of a live input from the thread that receives them to the threads that show them.
//!
//! A *live input* is shown while it arrives: the screen of a VNC server or of a program, or a pipe.

use crate::support::diagnostics::Diagnostics;
use crate::support::error::Error;
use crate::support::limits;
use image::RgbaImage;
use std::collections::VecDeque;
use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

/// How often a waiting reader checks whether Ctrl-C was pressed.
const INTERRUPT_POLL_INTERVAL: Duration = Duration::from_millis(50);

/// A whole picture of a live screen, shared between threads.
pub type LiveImage = Arc<RgbaImage>;

/// Whether a live feed is receiving pictures.
#[derive(Debug, Clone)]
pub enum FeedStatus {
    /// No pictures are arriving now. The text tells the user why.
    Waiting(String),
    Running,
    /// No more pictures will arrive. This has the time of the end, and the error if there was one.
    Ended(Instant, Option<Error>),
}

/// A picture of a live screen, with the time at which it arrived.
struct TimedImage {
    arrival: Instant,
    image: LiveImage,
}

/// The part of a [`LiveFeed`] that its mutex protects.
struct FeedState {
    status: FeedStatus,
    /// When the first picture arrived. This is time 0 of a recording.
    start: Option<Instant>,
    /// The oldest is first. A window needs only the newest. A recording needs all that its readers have not passed.
    images: VecDeque<TimedImage>,
    /// The time that each reader of a recording has reached.
    cursors: Vec<Option<Instant>>,
    changes: u64,
    on_change: Option<Box<dyn Fn() + Send>>,
}

/// A queue of a live input's pictures, with its status. One thread publishes pictures, and others read them.
pub struct LiveFeed {
    state: Mutex<FeedState>,
    changed: Condvar,
    /// The pictures go to a file, and not to a window.
    pub is_recorded: bool,
    pub diagnostics: Diagnostics,
}

impl LiveFeed {
    pub fn new(waiting_message: String, is_recorded: bool, diagnostics: &Diagnostics) -> Arc<Self> {
        let state = FeedState {
            status: FeedStatus::Waiting(waiting_message),
            start: None,
            images: VecDeque::new(),
            cursors: Vec::new(),
            changes: 0,
            on_change: None,
        };
        Arc::new(Self {
            state: Mutex::new(state),
            changed: Condvar::new(),
            is_recorded,
            diagnostics: diagnostics.clone(),
        })
    }

    fn lock(&self) -> MutexGuard<'_, FeedState> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Changes the state and wakes the readers. It does nothing after the feed has ended.
    fn change(&self, change: impl FnOnce(&mut FeedState)) {
        let mut state = self.lock();
        if !matches!(state.status, FeedStatus::Ended(..)) {
            change(&mut state);
            state.changes += 1;
            if let Some(on_change) = &state.on_change {
                on_change();
            }
            self.changed.notify_all();
        }
    }

    /// Adds a picture. If it equals the last one, nobody is woken and the result is false.
    pub fn publish(&self, screen: RgbaImage) -> bool {
        let is_same =
            |last: LiveImage| last.dimensions() == screen.dimensions() && last.as_raw() == screen.as_raw();
        if matches!(self.status(), FeedStatus::Running) && self.newest().is_some_and(is_same) {
            return false;
        }
        self.change(|FeedState { status, start, images, cursors, .. }| {
            let now = Instant::now();
            // A picture is no longer needed once the slowest reader has reached the next one.
            if let Some(&Some(slowest_cursor)) = cursors.iter().min() {
                while images.get(1).is_some_and(|next| next.arrival <= slowest_cursor) {
                    images.pop_front();
                }
            }
            let backlog_bytes: usize = images.iter().map(|timed| timed.image.len()).sum();
            let is_full = images.len() > 1 && backlog_bytes > limits::MAX_BACKLOG_BYTES;
            if is_full {
                self.diagnostics.note(
                    "this machine cannot keep up, so the recording leaves out some of the screen's changes",
                );
            }
            if is_full || !self.is_recorded {
                images.pop_back();
            }
            images.push_back(TimedImage { arrival: now, image: Arc::new(screen) });
            *status = FeedStatus::Running;
            start.get_or_insert(now);
        });
        true
    }

    /// Sets the status to waiting, until the next picture.
    pub fn pause(&self, reason: String) {
        if !matches!(self.status(), FeedStatus::Waiting(current) if current == reason) {
            self.change(|state| state.status = FeedStatus::Waiting(reason));
        }
    }

    /// Ends the feed. Only the first call has an effect.
    pub fn end(&self, failure: Option<Error>) {
        self.change(|state| state.status = FeedStatus::Ended(Instant::now(), failure));
    }

    pub fn status(&self) -> FeedStatus {
        self.lock().status.clone()
    }

    pub fn has_ended(&self) -> bool {
        matches!(self.status(), FeedStatus::Ended(..))
    }

    /// A counter that grows with each new picture and each change of status.
    pub fn changes(&self) -> u64 {
        self.lock().changes
    }

    /// Sets a function that is called after each change. It must not use the feed, which is locked then.
    pub fn on_change(&self, wake: impl Fn() + Send + 'static) {
        self.lock().on_change = Some(Box::new(wake));
    }

    pub fn newest(&self) -> Option<LiveImage> {
        self.lock().images.back().map(|timed| Arc::clone(&timed.image))
    }

    /// Waits until the status passes `is_wanted` or the timeout is over, and returns the status.
    pub fn wait(&self, timeout: Duration, is_wanted: impl Fn(&FeedStatus) -> bool) -> FeedStatus {
        let waited = self.changed.wait_timeout_while(self.lock(), timeout, |state| !is_wanted(&state.status));
        let (state, _) = waited.unwrap_or_else(PoisonError::into_inner);
        state.status.clone()
    }

    /// Waits until the feed ends or the timeout is over. Returns true if it has ended.
    pub fn ends_within(&self, timeout: Duration) -> bool {
        let has_ended = |status: &FeedStatus| matches!(status, FeedStatus::Ended(..));
        has_ended(&self.wait(timeout, has_ended))
    }

    /// Registers a reader of a recording, and returns its number for [`image_at`](Self::image_at).
    pub fn add_reader(&self) -> usize {
        let cursors = &mut self.lock().cursors;
        cursors.push(None);
        cursors.len() - 1
    }

    /// The picture that was on the screen at a time after the first picture. If that time is in the future, this
    /// waits for it. Returns `None` if the feed ended, or Ctrl-C was pressed, before that time.
    pub fn image_at(&self, reader: usize, since_start: Duration) -> Option<LiveImage> {
        let mut state = self.lock();
        let moment = state.start? + since_start;
        // All readers start at the same moment, so those that have not begun need nothing earlier either.
        for cursor in &mut state.cursors {
            cursor.get_or_insert(moment);
        }
        state.cursors[reader] = Some(moment);
        loop {
            let has_ended = matches!(state.status, FeedStatus::Ended(end, _) if end < moment);
            if has_ended || crate::support::interrupted_at().is_some_and(|interrupt| interrupt < moment) {
                return None;
            }
            let Some(time_left) = moment.checked_duration_since(Instant::now()) else { break };
            let waited = self.changed.wait_timeout(state, time_left.min(INTERRUPT_POLL_INTERVAL));
            (state, _) = waited.unwrap_or_else(PoisonError::into_inner);
        }
        let shown = state.images.iter().rfind(|timed| timed.arrival <= moment).or(state.images.front())?;
        Some(Arc::clone(&shown.image))
    }
}
