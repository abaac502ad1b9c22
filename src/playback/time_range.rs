//! Chooses a part of an input by time, and converts it to refreshes and output frames.
//!
//! A *refresh* is one scan of the whole panel.

use crate::support::error::Result;
use crate::support::limits;

/// A start time this close before a refresh counts as that refresh. So a time that was rounded to a millisecond
/// still selects the refresh that was meant.
pub(super) const START_TOLERANCE_REFRESHES: f64 = 0.05;

/// The part of an input to play, by start time and length.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub struct TimeRange {
    /// In seconds from the beginning of the input.
    pub start: f64,
    /// The length in seconds, if it is limited.
    pub duration: Option<f64>,
    /// The largest number of output frames, if it is limited.
    pub frames: Option<u64>,
}

impl TimeRange {
    /// Rejects values that are out of range.
    pub fn check(&self) -> Result<()> {
        limits::check_option("--start", self.start, &limits::SECONDS)?;
        limits::check_option("--duration", self.duration.unwrap_or(1.0), &(1e-6..=*limits::SECONDS.end()))?;
        limits::check_option("--frames", self.frames.unwrap_or(1) as f64, &(1.0..=1e9))
    }

    /// The number of the refresh at the start time, counted from 0.
    pub fn first_refresh(&self, refresh_hz: f64) -> u64 {
        (self.start * refresh_hz + START_TOLERANCE_REFRESHES) as u64
    }

    /// The number of output frames, if the range limits it. Each refresh gives `sub_steps` output frames.
    ///
    /// The end is rounded in the same way as the start, so adjacent ranges neither repeat nor skip a frame.
    pub fn max_frames(&self, refresh_hz: f64, sub_steps: u64) -> Option<u64> {
        let end = |duration: f64| Self { start: self.start + duration, ..*self }.first_refresh(refresh_hz);
        let by_duration =
            self.duration.map(|duration| (end(duration) - self.first_refresh(refresh_hz)).max(1) * sub_steps);
        by_duration.into_iter().chain(self.frames).min()
    }
}
