//! The frame rate and the start and end of what the viewer plays.

use crate::input::Input;
use crate::playback::TimeRange;
use crate::viewing::PlaybackSetup;
use std::time::Duration;

/// What playback needs to know about the input and the settings.
///
/// A *frame* is one picture in the window. It is one refresh of the panel, or a part of one in slow motion.
#[derive(Debug, Clone, Copy)]
pub struct Timeline {
    pub refresh_hz: f64,
    /// The slow-motion factor.
    pub frames_per_refresh: u64,
    /// The frame at which playback starts, and to which it loops.
    pub first_frame: u64,
    /// After how many frames playback loops, if the user has limited that.
    pub max_frames: Option<u64>,
    /// The length of the input, if it is known.
    pub length_seconds: Option<f64>,
    /// False for a still image, and when no input is open.
    pub is_animated: bool,
    pub has_sound: bool,
    /// How many refreshes the picture needs to settle after a change of the input. `None` if it never does.
    pub settling_refreshes: Option<u64>,
}

impl Timeline {
    /// `warmup_refreshes` is how long the slowest panel remembers earlier pictures, if that is known.
    pub fn new(
        setup: &PlaybackSetup,
        time_range: TimeRange,
        input: Option<&Input>,
        warmup_refreshes: Option<u64>,
    ) -> Self {
        let refresh_hz = setup.refresh_hz();
        let frames_per_refresh = setup.settings.slow_motion as u64;
        // Pursuit moves the picture by itself, and slow motion shows the backlight's flicker.
        let can_settle = setup.settings.pursuit_px.is_none() && frames_per_refresh == 1;
        Self {
            refresh_hz,
            frames_per_refresh,
            first_frame: time_range.first_refresh(refresh_hz) * frames_per_refresh,
            max_frames: time_range.max_frames(refresh_hz, frames_per_refresh),
            length_seconds: input.and_then(|input| input.duration_seconds(refresh_hz)),
            is_animated: input.is_some_and(|input| setup.needs_video(input)),
            has_sound: input.and_then(Input::audio).is_some(),
            settling_refreshes: if can_settle { warmup_refreshes } else { None },
        }
    }

    /// Frames per second of the input's time.
    pub fn frames_per_second(&self) -> f64 {
        self.refresh_hz * self.frames_per_refresh as f64
    }

    /// How long each frame is shown, in real time.
    pub fn frame_period(&self) -> Duration {
        Duration::from_secs_f64(self.refresh_hz.recip())
    }

    pub fn length_in_frames(&self) -> Option<u64> {
        self.length_seconds.map(|seconds| (seconds * self.frames_per_second()).round() as u64)
    }
}
