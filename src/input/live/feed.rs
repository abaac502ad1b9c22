//! The pictures of a live input as they come, between the thread that gets them and those that show them.

use crate::support::error::Error;
use crate::support::limits;
use crate::support::notes::Notes;
use image::RgbaImage;
use std::collections::VecDeque;
use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

/// How often a wait looks whether Ctrl-C was pressed.
const GLANCE: Duration = Duration::from_millis(50);

pub type Screen = Arc<RgbaImage>;

#[derive(Debug, Clone)]
pub enum Status {
    /// No pictures are coming just now, and why.
    Waiting(String),
    Running,
    /// For good: when, and what went wrong if anything did.
    Ended(Instant, Option<Error>),
}

struct State {
    status: Status,
    /// When the first picture came, which is a recording's time 0.
    origin: Option<Instant>,
    /// Each with its arrival. A window needs only the newest; a recording all that it has not passed.
    screens: VecDeque<(Instant, Screen)>,
    /// How far each reader of a recording has come.
    cursors: Vec<Option<Instant>>,
    changes: u64,
    waker: Option<Box<dyn Fn() + Send>>,
}

pub struct Feed {
    state: Mutex<State>,
    changed: Condvar,
    pub is_recorded: bool,
    pub notes: Notes,
}

impl Feed {
    pub fn new(waiting_for: String, is_recorded: bool, notes: &Notes) -> Arc<Self> {
        let (screens, cursors) = Default::default();
        let state = State {
            status: Status::Waiting(waiting_for),
            origin: None,
            screens,
            cursors,
            changes: 0,
            waker: None,
        };
        Arc::new(Self {
            state: Mutex::new(state),
            changed: Condvar::new(),
            is_recorded,
            notes: notes.clone(),
        })
    }

    fn lock(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn change(&self, change: impl FnOnce(&mut State)) {
        let mut state = self.lock();
        if !matches!(state.status, Status::Ended(..)) {
            change(&mut state);
            state.changes += 1;
            state.waker.iter().for_each(|wake| wake());
            self.changed.notify_all();
        }
    }

    /// False if it is the same as the last, which then wakes nobody.
    pub fn publish(&self, screen: RgbaImage) -> bool {
        let is_same =
            |last: Screen| last.dimensions() == screen.dimensions() && last.as_raw() == screen.as_raw();
        if matches!(self.status(), Status::Running) && self.newest().is_some_and(is_same) {
            return false;
        }
        self.change(|State { status, origin, screens, cursors, .. }| {
            let (now, passed) = (Instant::now(), cursors.iter().min().copied().flatten());
            while screens.get(1).is_some_and(|(arrival, _)| Some(*arrival) <= passed) {
                screens.pop_front();
            }
            let is_full = screens.len() > 1
                && screens.iter().map(|(_, screen)| screen.len()).sum::<usize>() > limits::BACKLOG_BYTES;
            if is_full {
                self.notes.say(
                    "this machine cannot keep up, so the recording leaves out some of the screen's changes",
                );
            }
            if is_full || !self.is_recorded {
                screens.pop_back();
            }
            screens.push_back((now, Arc::new(screen)));
            (*status, *origin) = (Status::Running, origin.or(Some(now)));
        });
        true
    }

    pub fn pause(&self, reason: String) {
        if !matches!(self.status(), Status::Waiting(said) if said == reason) {
            self.change(|state| state.status = Status::Waiting(reason));
        }
    }

    /// The first end is the one that counts.
    pub fn end(&self, failure: Option<Error>) {
        self.change(|state| state.status = Status::Ended(Instant::now(), failure));
    }

    pub fn status(&self) -> Status {
        self.lock().status.clone()
    }

    pub fn has_ended(&self) -> bool {
        matches!(self.status(), Status::Ended(..))
    }

    /// Grows with each new picture and status.
    pub fn changes(&self) -> u64 {
        self.lock().changes
    }

    pub fn on_change(&self, wake: impl Fn() + Send + 'static) {
        self.lock().waker = Some(Box::new(wake));
    }

    pub fn newest(&self) -> Option<Screen> {
        self.lock().screens.back().map(|(_, screen)| Arc::clone(screen))
    }

    /// Gives the status once it `is_wanted`, or when the time is up.
    pub fn wait(&self, most: Duration, is_wanted: impl Fn(&Status) -> bool) -> Status {
        let waited = self.changed.wait_timeout_while(self.lock(), most, |state| !is_wanted(&state.status));
        waited.unwrap_or_else(PoisonError::into_inner).0.status.clone()
    }

    /// Sleeps, but not past the end. True if that has come.
    pub fn ends_within(&self, most: Duration) -> bool {
        let has_ended = |status: &Status| matches!(status, Status::Ended(..));
        has_ended(&self.wait(most, has_ended))
    }

    /// For [`at`](Self::at).
    pub fn add_reader(&self) -> usize {
        let cursors = &mut self.lock().cursors;
        cursors.push(None);
        cursors.len() - 1
    }

    /// What was up so long after the first picture came. It waits for that moment, and gives `None` past the end.
    pub fn at(&self, reader: usize, since_origin: Duration) -> Option<Screen> {
        let mut state = self.lock();
        let moment = state.origin? + since_origin;
        // All readers start at the same moment, so the others need nothing earlier either.
        state.cursors.iter_mut().for_each(|cursor| _ = cursor.get_or_insert(moment));
        state.cursors[reader] = Some(moment);
        loop {
            let ended = if let Status::Ended(when, _) = state.status { Some(when) } else { None };
            if ended.into_iter().chain(crate::support::interrupted()).any(|end| end < moment) {
                return None;
            }
            let Some(left) = moment.checked_duration_since(Instant::now()) else { break };
            state =
                self.changed.wait_timeout(state, left.min(GLANCE)).unwrap_or_else(PoisonError::into_inner).0;
        }
        let up = state.screens.iter().rfind(|(arrival, _)| *arrival <= moment).or(state.screens.front());
        up.map(|(_, screen)| Arc::clone(screen))
    }
}
