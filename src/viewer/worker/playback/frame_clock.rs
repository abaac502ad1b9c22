//! Keeps playback in step with real time.

use std::time::{Duration, Instant};

/// How long the warning about dropped frames stays after the last dropped frame.
const DROP_WARNING_DURATION: Duration = Duration::from_secs(1);
/// The display delay is assumed to be this until it has been measured. It is two refreshes of a usual monitor.
const INITIAL_DISPLAY_DELAY: Duration = Duration::from_millis(33);
/// Each frame moves the estimate of the display delay by at most this fraction, so that one slow frame hardly counts.
const DISPLAY_DELAY_STEP: f64 = 0.05;

/// Counts the frames that become due as time passes, and remembers whether any had to be dropped.
pub struct FrameClock {
    /// When the current frame was due.
    due_at: Instant,
    dropped_at: Option<Instant>,
    /// When the last frame that the window took was due. `None` after a restart.
    last_drawn_due_at: Option<Instant>,
    /// The median time from when a frame is due until it is on the screen.
    display_delay: Duration,
}

impl FrameClock {
    pub fn new(now: Instant) -> Self {
        Self { due_at: now, dropped_at: None, last_drawn_due_at: None, display_delay: INITIAL_DISPLAY_DELAY }
    }

    /// Makes `now` the time at which the current frame was due.
    pub fn restart(&mut self, now: Instant) {
        self.due_at = now;
        self.last_drawn_due_at = None;
    }

    /// When the current frame is expected to be on the screen.
    pub fn shown_at(&self) -> Instant {
        self.due_at + self.display_delay
    }

    /// Reports that the window has taken the current frame. It is assumed that the frame before has just reached
    /// the screen, since the window cannot tell when that happens.
    pub fn frame_drawn(&mut self, now: Instant) {
        let Some(previous_due_at) = self.last_drawn_due_at.replace(self.due_at) else { return };
        let shortest = self.display_delay.mul_f64(1.0 - DISPLAY_DELAY_STEP);
        let longest = self.display_delay.mul_f64(1.0 + DISPLAY_DELAY_STEP);
        self.display_delay = now.duration_since(previous_due_at).clamp(shortest, longest);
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
