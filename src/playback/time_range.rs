//! Chooses a part of an input by time, and converts it to refreshes and output frames.

use crate::support::error::Result;
use crate::support::limits;

/// A start that was rounded to a thousandth of a second still means its own refresh.
pub(super) const START_TOLERANCE_REFRESHES: f64 = 0.05;

/// The part of the input that is wanted.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub struct TimeRange {
    pub start: f64,
    pub duration: Option<f64>,
    pub frames: Option<u64>,
}

impl TimeRange {
    pub fn check(&self) -> Result<()> {
        limits::check_option("--start", self.start, &limits::SECONDS)?;
        limits::check_option("--duration", self.duration.unwrap_or(1.0), &(1e-6..=*limits::SECONDS.end()))?;
        limits::check_option("--frames", self.frames.unwrap_or(1) as f64, &(1.0..=1e9))
    }

    pub fn first_refresh(&self, refresh_hz: f64) -> u64 {
        (self.start * refresh_hz + START_TOLERANCE_REFRESHES) as u64
    }

    /// Output frames, where that is limited. Parts that meet in seconds meet in frames.
    pub fn max_frames(&self, refresh_hz: f64, sub_steps: u64) -> Option<u64> {
        let end = |duration: f64| Self { start: self.start + duration, ..*self }.first_refresh(refresh_hz);
        let by_duration =
            self.duration.map(|duration| (end(duration) - self.first_refresh(refresh_hz)).max(1) * sub_steps);
        by_duration.into_iter().chain(self.frames).min()
    }
}
