//! The state machine that decides which frame the viewer renders next, and when.
//!
//! The caller reports what happens (a seek, a pause, a change of a live input) and then calls
//! [`PlaybackState::tick`]. If that asks for pictures, the caller renders them and reports the result.

use super::frame_clock::FrameClock;
use super::timeline::Timeline;
use crate::viewer::audio::PictureClock;
use crate::viewer::messages::PlaybackPosition;
use std::time::{Duration, Instant};

/// An approximate picture is replaced by an exact one after this long without activity. The delay keeps a
/// control responsive while it is dragged.
const EXACT_PICTURE_DELAY: Duration = Duration::from_millis(60);
/// A live input advances by at most this many frames at once. It has none to skip, and a jump would lose its smear.
const MAX_LIVE_STEP: u64 = 2;
/// A live input plays for this many refreshes more than its picture needs to settle.
const SETTLING_MARGIN: u64 = 2;

/// Whether a picture includes the effect of the frames before it, which slow pixels still show.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Accuracy {
    /// Earlier frames may be skipped, which is fast.
    Approximate,
    /// The picture is the same as after playing from the start.
    Exact,
}

/// The state of the pictures that were last rendered for the window.
#[derive(Debug, Clone, Copy, PartialEq)]
enum PictureState {
    /// New pictures are needed.
    Outdated,
    Current(Accuracy),
    /// Rendering failed. Nothing plays, and nothing is tried again until something changes.
    Failed,
    /// Rendering failed, but something has changed since then.
    Retrying,
}

/// How far playback has followed a live input.
#[derive(Default)]
struct LiveProgress {
    /// The input's change counter, as last seen.
    change_count: u64,
    /// The value of `latest_refresh` when the input last changed.
    changed_at_refresh: u64,
    /// The highest refresh that has been shown. The user may step back while paused, but playing resumes here.
    latest_refresh: u64,
    has_ended: bool,
}

/// Tracks the current frame, advances it in real time, and says when pictures must be rendered.
pub struct PlaybackState {
    timeline: Timeline,
    is_paused: bool,
    /// The frame that should be shown.
    frame: u64,
    /// A frame that was found to be past the end of the input. It limits seeking.
    end_frame: Option<u64>,
    clock: FrameClock,
    pictures: PictureState,
    /// Playback does not advance until the window has drawn the last pictures.
    is_waiting_for_window: bool,
    last_activity: Instant,
    /// `None` unless the input is live.
    live: Option<LiveProgress>,
    /// How many times an input has been opened.
    input_number: u64,
    /// Whether the first pictures after a seek, or of a new input, are still to be rendered.
    is_seeking: bool,
}

impl PlaybackState {
    /// Starts playing at the timeline's first frame.
    pub fn new(timeline: Timeline, now: Instant) -> Self {
        Self {
            timeline,
            is_paused: false,
            frame: timeline.first_frame,
            end_frame: None,
            clock: FrameClock::new(now),
            pictures: PictureState::Outdated,
            is_waiting_for_window: false,
            last_activity: now,
            live: None,
            input_number: 0,
            is_seeking: true,
        }
    }

    /// Advances to the frame that is due at `now`. If pictures must be rendered, returns the accuracy they need.
    pub fn tick(&mut self, now: Instant) -> Option<Accuracy> {
        if self.is_playing() && !self.is_waiting_for_window {
            let mut due_frames = self.clock.catch_up(self.timeline.frame_period(), now);
            if self.live.is_some() {
                due_frames = due_frames.min(MAX_LIVE_STEP);
            }
            if due_frames > 0 {
                self.frame += due_frames;
                self.invalidate_pictures();
            }
        }
        if self.needs_pictures() {
            Some(Accuracy::Approximate)
        } else if self.exact_picture_time().is_some_and(|time| now >= time) {
            Some(Accuracy::Exact)
        } else {
            None
        }
    }

    /// How long the caller may sleep before the next [`Self::tick`]. `None` means until something happens.
    pub fn time_to_next_tick(&self, now: Instant) -> Option<Duration> {
        if self.needs_pictures() {
            Some(Duration::ZERO)
        } else if self.is_playing() && !self.is_waiting_for_window {
            Some(self.clock.time_to_next_frame(self.timeline.frame_period(), now))
        } else {
            self.exact_picture_time().map(|time| time.saturating_duration_since(now))
        }
    }

    /// When the approximate pictures of a stopped playback are to be replaced by exact ones.
    fn exact_picture_time(&self) -> Option<Instant> {
        let is_wanted = self.pictures == PictureState::Current(Accuracy::Approximate) && !self.is_playing();
        is_wanted.then(|| self.last_activity + EXACT_PICTURE_DELAY)
    }

    /// Whether the frame advances as time passes.
    pub fn is_playing(&self) -> bool {
        !self.is_paused && self.timeline.is_animated && !self.has_failed() && !self.has_live_input_settled()
    }

    pub fn needs_pictures(&self) -> bool {
        matches!(self.pictures, PictureState::Outdated | PictureState::Retrying)
    }

    /// Whether the last attempt to render failed.
    pub fn has_failed(&self) -> bool {
        matches!(self.pictures, PictureState::Failed | PictureState::Retrying)
    }

    pub fn is_animated(&self) -> bool {
        self.timeline.is_animated
    }

    pub fn frame(&self) -> u64 {
        self.frame
    }

    /// The panel refresh that the current frame belongs to.
    pub fn refresh(&self) -> u64 {
        self.frame / self.timeline.frames_per_refresh
    }

    /// Which part of its refresh the current frame is, in slow motion.
    pub fn sub_step(&self) -> usize {
        (self.frame % self.timeline.frames_per_refresh) as usize
    }

    fn seconds(&self) -> f64 {
        self.frame as f64 / self.timeline.frames_per_second()
    }

    /// The position that the window shows beside pictures of this accuracy.
    pub fn position(&self, accuracy: Accuracy, now: Instant) -> PlaybackPosition {
        PlaybackPosition {
            frame: self.frame,
            seconds: self.seconds(),
            length_seconds: self.timeline.length_seconds,
            is_animated: self.timeline.is_animated,
            is_exact: accuracy == Accuracy::Exact,
            is_dropping_frames: self.is_playing() && self.clock.is_dropping_frames(now),
            has_sound: self.timeline.has_sound,
        }
    }

    /// The position against time, for the sound to follow. It stays true while frames are dropped.
    /// `None` unless the input plays at its normal speed, and no seek is under way.
    pub fn picture_clock(&self) -> Option<PictureClock> {
        let Timeline { first_frame, max_frames, frames_per_refresh, refresh_hz, .. } = self.timeline;
        // The user can seek to before the first frame.
        let start = first_frame.min(self.frame) as f64 / refresh_hz;
        let end = max_frames.map_or(f64::INFINITY, |frames| (first_frame + frames) as f64 / refresh_hz);
        (self.is_playing() && frames_per_refresh == 1 && !self.is_seeking).then(|| PictureClock {
            seconds: self.seconds(),
            shown_at: self.clock.shown_at(),
            time_range: start..end,
            input_number: self.input_number,
        })
    }

    // What the user does.

    /// Reports that the user or the window is active, which delays exact pictures.
    pub fn note_activity(&mut self, now: Instant) {
        self.last_activity = now;
    }

    pub fn set_paused(&mut self, is_paused: bool, now: Instant) {
        if is_paused != self.is_paused {
            self.is_paused = is_paused;
            self.clock.restart(now);
        }
    }

    /// Takes on a timeline that may have another frame rate, and stays at the same time in the input.
    pub fn change_frame_rate(&mut self, timeline: Timeline) {
        // The small addition keeps a rounding error from losing a frame.
        self.frame = (self.seconds() * timeline.frames_per_second() + 1e-6) as u64;
        self.timeline = timeline;
        self.end_frame = None;
    }

    pub fn step(&mut self, frames: i64, now: Instant) {
        self.seek(self.frame.saturating_add_signed(frames), now);
    }

    pub fn seek_by(&mut self, seconds: f64, now: Instant) {
        self.step((seconds * self.timeline.frames_per_second()) as i64, now);
    }

    pub fn seek_to(&mut self, seconds: f64, now: Instant) {
        self.seek((seconds * self.timeline.frames_per_second()) as u64, now);
    }

    fn seek(&mut self, frame: u64, now: Instant) {
        self.is_seeking = true;
        self.invalidate_pictures();
        // A live input cannot seek while it plays. While it is paused, the user can step through its last changes.
        if self.live.is_some() && !self.is_paused {
            return;
        }
        self.frame = match self.end_frame.or(self.timeline.length_in_frames()) {
            Some(end) => frame.min(end.saturating_sub(1)),
            None => frame,
        };
        self.clock.restart(now);
    }

    // What happens to the input.

    /// Takes on a timeline with the same frame rate as before.
    pub fn set_timeline(&mut self, timeline: Timeline) {
        self.timeline = timeline;
    }

    pub fn rewind(&mut self) {
        self.frame = self.timeline.first_frame;
    }

    /// Reports that another input is selected. Playback starts again, and an earlier failure is forgotten.
    pub fn input_selected(&mut self) {
        self.rewind();
        self.pictures = PictureState::Outdated;
    }

    /// Reports that an input has been opened. Playback stays at the current frame, if the input is long enough.
    pub fn input_opened(&mut self, timeline: Timeline, now: Instant) {
        self.input_number += 1;
        self.timeline = timeline;
        self.end_frame = None;
        self.seek(self.frame, now);
    }

    /// Starts following a new live input, or stops following one.
    pub fn set_live(&mut self, is_live: bool) {
        self.live = is_live.then(LiveProgress::default);
    }

    /// Reports the state of the live input, and resumes playing if it has changed.
    /// Returns true once, when the input has ended.
    pub fn follow_live_input(&mut self, change_count: u64, has_ended: bool, now: Instant) -> bool {
        let had_settled = self.has_live_input_settled();
        let refresh = self.refresh();
        let Some(live) = &mut self.live else { return false };
        live.latest_refresh = live.latest_refresh.max(refresh);
        if !self.is_paused {
            self.frame = self.frame.max(live.latest_refresh * self.timeline.frames_per_refresh);
        }
        // A change during a pause is left for later, because playing resumes with the newest picture.
        if live.change_count == change_count || (self.is_paused && !has_ended) {
            return false;
        }
        live.change_count = change_count;
        live.changed_at_refresh = live.latest_refresh;
        let has_just_ended = has_ended && !live.has_ended;
        live.has_ended |= has_ended;
        if had_settled && !self.is_paused {
            self.frame += 1;
            self.clock.restart(now);
            self.invalidate_pictures();
        }
        has_just_ended
    }

    /// Whether a live input has been unchanged for so long that more frames would all look the same.
    fn has_live_input_settled(&self) -> bool {
        match (&self.live, self.timeline.settling_refreshes) {
            (Some(live), Some(settling)) => self.frame > live.changed_at_refresh + settling + SETTLING_MARGIN,
            _ => false,
        }
    }

    // What happens during and after rendering.

    pub fn invalidate_pictures(&mut self) {
        self.pictures = if self.has_failed() { PictureState::Retrying } else { PictureState::Outdated };
    }

    /// Makes the current frame due at `now`, so that the time before it does not count as dropped frames.
    pub fn restart_clock(&mut self, now: Instant) {
        self.clock.restart(now);
    }

    /// Whether playing has passed the end of the time range that the user gave. Stepping may go past it.
    pub fn is_past_time_range(&self) -> bool {
        let Some(max_frames) = self.timeline.max_frames else { return false };
        self.is_playing() && self.live.is_none() && self.frame >= self.timeline.first_frame + max_frames
    }

    /// Reports that the current frame is past the end. Playing loops, and otherwise playback goes back to
    /// `last_refresh`, the last one that the input gave.
    pub fn end_reached(&mut self, last_refresh: Option<u64>) {
        if self.is_playing() {
            let first_frame = self.timeline.first_frame;
            self.end_frame = None;
            self.frame = if self.frame > first_frame { first_frame } else { 0 };
        } else {
            self.end_frame = Some(self.frame);
            self.frame = match last_refresh {
                Some(refresh) if refresh < self.refresh() => refresh * self.timeline.frames_per_refresh,
                _ => 0,
            };
        }
    }

    /// Reports that pictures of the current frame have been sent to the window.
    pub fn pictures_sent(&mut self, accuracy: Accuracy, now: Instant) {
        self.pictures = PictureState::Current(accuracy);
        self.is_waiting_for_window = true;
        self.is_seeking = false;
        self.last_activity = now;
    }

    pub fn pictures_drawn(&mut self, now: Instant) {
        if self.is_playing() {
            self.clock.frame_drawn(now);
        }
        self.is_waiting_for_window = false;
    }

    pub fn rendering_failed(&mut self) {
        self.pictures = PictureState::Failed;
    }
}
