//! What the worker steers by.

use std::path::Path;
use std::time::{Duration, Instant, SystemTime};

pub const WATCH_INTERVAL: Duration = Duration::from_millis(300);
const READOUT_INTERVAL: Duration = Duration::from_millis(200);
const DROP_WARNING_DURATION: Duration = Duration::from_secs(1);

/// How the last pictures stand to what is wanted.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum PictureState {
    Outdated,
    /// Of the right frame, but without all that came before it.
    Approximate,
    Exact,
    /// Nothing plays or is tried again until something changes.
    Failed,
    /// Something has changed since they failed.
    Retrying,
}

impl PictureState {
    pub fn invalidate(&mut self) {
        *self = if self.have_failed() { Self::Retrying } else { Self::Outdated };
    }

    pub fn are_due(self) -> bool {
        matches!(self, Self::Outdated | Self::Retrying)
    }

    pub fn have_failed(self) -> bool {
        matches!(self, Self::Failed | Self::Retrying)
    }
}

/// Whether the window has taken the last pictures. Until it has, playback makes no more.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Delivery {
    OnTheirWay,
    Drawn,
}

/// Keeps playback to real time.
pub struct FrameClock {
    /// When the present frame was due.
    due: Instant,
    dropped: Option<Instant>,
}

impl FrameClock {
    pub fn new() -> Self {
        Self { due: Instant::now(), dropped: None }
    }

    /// The present frame was due just now.
    pub fn restart(&mut self) {
        self.due = Instant::now();
    }

    pub fn until_next(&self, period: Duration) -> Duration {
        (self.due + period).saturating_duration_since(Instant::now())
    }

    /// Moves on by the frames that have come due, and counts them.
    pub fn catch_up(&mut self, period: Duration) -> u64 {
        let behind = (self.due.elapsed().as_secs_f64() / period.as_secs_f64()) as u32;
        self.due += period * behind;
        self.dropped = (behind > 1).then(Instant::now).or(self.dropped);
        behind.into()
    }

    pub fn is_dropping(&self) -> bool {
        self.dropped.is_some_and(|when| when.elapsed() < DROP_WARNING_DURATION)
    }
}

/// The readout, and when it was last taken.
#[derive(Clone, Copy)]
pub enum ReadoutState {
    Current(Instant),
    Outdated(Instant),
}

impl ReadoutState {
    pub fn invalidate(&mut self) {
        let (Self::Current(taken) | Self::Outdated(taken)) = *self;
        *self = Self::Outdated(taken);
    }

    /// While playing, no more often than it can be read.
    pub fn is_due(self, playing: bool) -> bool {
        matches!(self, Self::Outdated(taken) if !playing || taken.elapsed() > READOUT_INTERVAL)
    }
}

/// Notices that a file has changed.
pub struct FileWatcher {
    /// The file's time and length.
    stamp: Option<(SystemTime, u64)>,
    checked: Instant,
}

impl FileWatcher {
    pub fn new(path: &Path) -> Self {
        let file = path.metadata().ok().filter(|found| found.is_file());
        Self {
            stamp: file.and_then(|found| Some((found.modified().ok()?, found.len()))),
            checked: Instant::now(),
        }
    }

    pub fn has_changed(&mut self, path: &Path) -> bool {
        if self.checked.elapsed() < WATCH_INTERVAL {
            return false;
        }
        let earlier = std::mem::replace(self, Self::new(path));
        // Editors save by renaming, so a file that is missing for a moment is no news.
        self.stamp.is_some() && self.stamp != earlier.stamp
    }
}
