//! Passes the pictures of a live input from the thread that receives them to the threads that show them.

use crate::support::diagnostics::Diagnostics;
use crate::support::error::Error;
use crate::support::limits;
use image::RgbaImage;
use std::collections::VecDeque;
use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

/// How often a wait looks whether Ctrl-C was pressed.
const INTERRUPT_POLL_INTERVAL: Duration = Duration::from_millis(50);

pub type LiveImage = Arc<RgbaImage>;

/// Whether a live input is waiting, delivering pictures or finished.
#[derive(Debug, Clone)]
pub enum FeedStatus {
    /// No pictures are coming just now, and why.
    Waiting(String),
    Running,
    /// The input has ended permanently. This holds the time, and the error if there was one.
    Ended(Instant, Option<Error>),
}

/// The data of a [`LiveFeed`] that its mutex protects.
struct FeedState {
    status: FeedStatus,
    /// When the first picture came, which is a recording's time 0.
    start: Option<Instant>,
    /// The pictures and their arrival times. A window needs only the newest. A recording needs all unread ones.
    images: VecDeque<(Instant, LiveImage)>,
    /// How far each reader of a recording has come.
    cursors: Vec<Option<Instant>>,
    changes: u64,
    waker: Option<Box<dyn Fn() + Send>>,
}

/// A queue of a live input's pictures, shared between the receiving thread and its readers.
pub struct LiveFeed {
    state: Mutex<FeedState>,
    changed: Condvar,
    pub is_recorded: bool,
    pub diagnostics: Diagnostics,
}

impl LiveFeed {
    pub fn new(waiting_for: String, is_recorded: bool, diagnostics: &Diagnostics) -> Arc<Self> {
        let (images, cursors) = Default::default();
        let state = FeedState {
            status: FeedStatus::Waiting(waiting_for),
            start: None,
            images,
            cursors,
            changes: 0,
            waker: None,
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

    fn change(&self, change: impl FnOnce(&mut FeedState)) {
        let mut state = self.lock();
        if !matches!(state.status, FeedStatus::Ended(..)) {
            change(&mut state);
            state.changes += 1;
            state.waker.iter().for_each(|wake| wake());
            self.changed.notify_all();
        }
    }

    /// False if it is the same as the last, which then wakes nobody.
    pub fn publish(&self, screen: RgbaImage) -> bool {
        let is_same =
            |last: LiveImage| last.dimensions() == screen.dimensions() && last.as_raw() == screen.as_raw();
        if matches!(self.status(), FeedStatus::Running) && self.newest().is_some_and(is_same) {
            return false;
        }
        self.change(|FeedState { status, start, images, cursors, .. }| {
            let (now, passed) = (Instant::now(), cursors.iter().min().copied().flatten());
            while images.get(1).is_some_and(|(arrival, _)| Some(*arrival) <= passed) {
                images.pop_front();
            }
            let is_full = images.len() > 1
                && images.iter().map(|(_, screen)| screen.len()).sum::<usize>() > limits::MAX_BACKLOG_BYTES;
            if is_full {
                self.diagnostics.note(
                    "this machine cannot keep up, so the recording leaves out some of the screen's changes",
                );
            }
            if is_full || !self.is_recorded {
                images.pop_back();
            }
            images.push_back((now, Arc::new(screen)));
            (*status, *start) = (FeedStatus::Running, start.or(Some(now)));
        });
        true
    }

    pub fn pause(&self, reason: String) {
        if !matches!(self.status(), FeedStatus::Waiting(said) if said == reason) {
            self.change(|state| state.status = FeedStatus::Waiting(reason));
        }
    }

    /// The first end is the one that counts.
    pub fn end(&self, failure: Option<Error>) {
        self.change(|state| state.status = FeedStatus::Ended(Instant::now(), failure));
    }

    pub fn status(&self) -> FeedStatus {
        self.lock().status.clone()
    }

    pub fn has_ended(&self) -> bool {
        matches!(self.status(), FeedStatus::Ended(..))
    }

    /// Grows with each new picture and status.
    pub fn changes(&self) -> u64 {
        self.lock().changes
    }

    pub fn on_change(&self, wake: impl Fn() + Send + 'static) {
        self.lock().waker = Some(Box::new(wake));
    }

    pub fn newest(&self) -> Option<LiveImage> {
        self.lock().images.back().map(|(_, screen)| Arc::clone(screen))
    }

    /// Gives the status once it `is_wanted`, or when the time is up.
    pub fn wait(&self, timeout: Duration, is_wanted: impl Fn(&FeedStatus) -> bool) -> FeedStatus {
        let waited = self.changed.wait_timeout_while(self.lock(), timeout, |state| !is_wanted(&state.status));
        waited.unwrap_or_else(PoisonError::into_inner).0.status.clone()
    }

    /// Sleeps, but not past the end. True if that has come.
    pub fn ends_within(&self, timeout: Duration) -> bool {
        let has_ended = |status: &FeedStatus| matches!(status, FeedStatus::Ended(..));
        has_ended(&self.wait(timeout, has_ended))
    }

    /// For [`at`](Self::at).
    pub fn add_reader(&self) -> usize {
        let cursors = &mut self.lock().cursors;
        cursors.push(None);
        cursors.len() - 1
    }

    /// What was up so long after the first picture came. It waits for that moment, and gives `None` past the end.
    pub fn at(&self, reader: usize, since_origin: Duration) -> Option<LiveImage> {
        let mut state = self.lock();
        let moment = state.start? + since_origin;
        // All readers start at the same moment, so the others need nothing earlier either.
        state.cursors.iter_mut().for_each(|cursor| _ = cursor.get_or_insert(moment));
        state.cursors[reader] = Some(moment);
        loop {
            let ended = if let FeedStatus::Ended(when, _) = state.status { Some(when) } else { None };
            if ended.into_iter().chain(crate::support::interrupted_at()).any(|end| end < moment) {
                return None;
            }
            let Some(left) = moment.checked_duration_since(Instant::now()) else { break };
            state = self
                .changed
                .wait_timeout(state, left.min(INTERRUPT_POLL_INTERVAL))
                .unwrap_or_else(PoisonError::into_inner)
                .0;
        }
        let up = state.images.iter().rfind(|(arrival, _)| *arrival <= moment).or(state.images.front());
        up.map(|(_, screen)| Arc::clone(screen))
    }
}
