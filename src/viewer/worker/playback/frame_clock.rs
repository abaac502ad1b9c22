//! Keeps playback in step with real time.

use std::time::{Duration, Instant};

/// How long the warning about dropped frames stays after the last dropped frame.
const DROP_WARNING_DURATION: Duration = Duration::from_secs(1);

/// Counts the frames that become due as time passes, and remembers whether any had to be dropped.
pub struct FrameClock {
    /// When the current frame was due.
    due_at: Instant,
    dropped_at: Option<Instant>,
}

impl FrameClock {
    pub fn new(now: Instant) -> Self {
        Self { due_at: now, dropped_at: None }
    }

    /// Makes `now` the time at which the current frame was due.
    pub fn restart(&mut self, now: Instant) {
        self.due_at = now;
    }

    pub fn time_to_next_frame(&self, period: Duration, now: Instant) -> Duration {
        (self.due_at + period).saturating_duration_since(now)
    }

    /// Advances past all frames that are due at `now`, and returns their number.
    pub fn catch_up(&mut self, period: Duration, now: Instant) -> u64 {
        let due_frames = (now.duration_since(self.due_at).as_secs_f64() / period.as_secs_f64()) as u32;
        self.due_at += period * due_frames;
        if due_frames > 1 {
            self.dropped_at = Some(now);
        }
        due_frames.into()
    }

    pub fn is_dropping_frames(&self, now: Instant) -> bool {
        self.dropped_at.is_some_and(|time| now.duration_since(time) < DROP_WARNING_DURATION)
    }
}
