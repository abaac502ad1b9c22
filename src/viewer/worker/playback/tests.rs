//! Tests of the playback state machine, with a simulated clock.

use super::Accuracy::{Approximate, Exact};
use super::{Accuracy, PlaybackState, Timeline};
use std::time::{Duration, Instant};

/// Two seconds at 50 Hz: 100 frames of 20 ms.
const VIDEO: Timeline = Timeline {
    refresh_hz: 50.0,
    frames_per_refresh: 1,
    first_frame: 0,
    max_frames: None,
    length_seconds: Some(2.0),
    is_animated: true,
    has_sound: true,
    settling_refreshes: None,
};

/// A playback state, and a clock that moves only when the test says so.
struct Simulation {
    state: PlaybackState,
    now: Instant,
}

impl Simulation {
    /// Starts playback, and shows its first frame.
    fn new(timeline: Timeline) -> Self {
        let now = Instant::now();
        let mut simulation = Self { state: PlaybackState::new(timeline, now), now };
        assert_eq!(simulation.show_after(0), Some(Approximate));
        simulation
    }

    fn tick_after(&mut self, milliseconds: u64) -> Option<Accuracy> {
        self.now += Duration::from_millis(milliseconds);
        self.state.tick(self.now)
    }

    /// Ticks, and acts as a renderer and a window that take no time.
    fn show_after(&mut self, milliseconds: u64) -> Option<Accuracy> {
        let accuracy = self.tick_after(milliseconds)?;
        self.state.pictures_sent(accuracy, self.now);
        self.state.pictures_drawn(self.now);
        Some(accuracy)
    }

    fn sleep_milliseconds(&self) -> Option<u128> {
        self.state.time_to_next_tick(self.now).map(|time| time.as_millis())
    }

    fn is_dropping_frames(&self) -> bool {
        self.state.position(Exact, self.now).is_dropping_frames
    }
}

#[test]
fn the_sound_gets_the_time_on_screen_also_while_frames_are_dropped() {
    // Each picture is due at a multiple of 20 ms, and is on the screen one step later.
    for step_ms in [20, 100] {
        let mut video = Simulation::new(Timeline { length_seconds: None, ..VIDEO });
        for _ in 0..100 {
            video.show_after(step_ms);
        }
        assert_eq!(video.is_dropping_frames(), step_ms > 20);
        let seconds = video.state.picture_clock().unwrap().seconds_at(video.now);
        assert!((seconds - 0.099 * step_ms as f64).abs() < 1e-6, "{seconds}");
    }
}

#[test]
fn the_sound_follows_seeks_and_loops_and_has_no_clock_in_a_pause_or_in_slow_motion() {
    let range = Timeline { first_frame: 25, max_frames: Some(50), ..VIDEO };
    let Simulation { mut state, now } = Simulation::new(range);
    let times = |state: &PlaybackState| state.picture_clock().map(|clock| (clock.seconds, clock.time_range));
    state.seek_to(1.0, now);
    assert_eq!(times(&state), None);
    state.pictures_sent(Approximate, now);
    assert_eq!(times(&state), Some((1.0, 0.5..1.5)));
    state.end_reached(None);
    assert_eq!(times(&state), Some((0.5, 0.5..1.5)));
    state.seek_to(0.0, now);
    state.pictures_sent(Approximate, now);
    assert_eq!(times(&state), Some((0.0, 0.0..1.5)));

    let first_number = state.picture_clock().unwrap().input_number;
    state.input_opened(range, now);
    state.pictures_sent(Approximate, now);
    assert_ne!(state.picture_clock().unwrap().input_number, first_number);

    state.set_paused(true, now);
    assert_eq!(times(&state), None);
    state.set_paused(false, now);
    state.change_frame_rate(Timeline { frames_per_refresh: 2, ..VIDEO });
    assert_eq!(times(&state), None);
}

#[test]
fn frames_follow_the_clock_without_drift() {
    let mut video = Simulation::new(VIDEO);
    assert_eq!(video.show_after(15), None);
    assert_eq!(video.sleep_milliseconds(), Some(5));
    assert_eq!(video.show_after(8), Some(Approximate));
    assert_eq!((video.state.frame(), video.sleep_milliseconds()), (1, Some(17)));
    assert!(!video.is_dropping_frames());
}

#[test]
fn a_slow_window_drops_frames_and_the_warning_stays_for_a_second() {
    let mut video = Simulation::new(VIDEO);
    assert_eq!(video.tick_after(21), Some(Approximate));
    video.state.pictures_sent(Exact, video.now);
    assert_eq!((video.tick_after(80), video.sleep_milliseconds()), (None, None));
    video.state.pictures_drawn(video.now);
    video.show_after(0);
    assert_eq!(video.state.frame(), 5);
    for _ in 0..50 {
        assert!(video.is_dropping_frames());
        video.show_after(20);
    }
    assert!(!video.is_dropping_frames());
}

#[test]
fn a_paused_picture_becomes_exact_once_the_user_stops() {
    let mut video = Simulation::new(VIDEO);
    video.state.set_paused(true, video.now);
    video.state.seek_to(1.0, video.now);
    assert_eq!(video.show_after(0), Some(Approximate));
    assert_eq!(video.show_after(50), None);
    video.state.note_activity(video.now);
    assert_eq!((video.show_after(50), video.sleep_milliseconds()), (None, Some(10)));
    assert_eq!(video.show_after(10), Some(Exact));
    assert_eq!((video.show_after(5000), video.sleep_milliseconds()), (None, None));

    // The time of the pause is not made up afterwards.
    video.state.set_paused(false, video.now);
    video.show_after(21);
    assert_eq!(video.state.frame(), 51);
}

#[test]
fn seeking_stays_inside_the_input_and_slow_motion_keeps_the_time() {
    let mut video = Simulation::new(VIDEO);
    video.state.seek_by(-1.0, video.now);
    assert_eq!(video.state.frame(), 0);
    video.state.seek_by(10.0, video.now);
    assert_eq!(video.state.frame(), 99);
    video.state.change_frame_rate(Timeline { frames_per_refresh: 4, ..VIDEO });
    video.state.step(1, video.now);
    assert_eq!((video.state.frame(), video.state.refresh(), video.state.sub_step()), (397, 99, 1));
}

#[test]
fn playing_loops_in_the_time_range_and_a_pause_stops_at_the_last_frame() {
    let mut video =
        Simulation::new(Timeline { first_frame: 10, max_frames: Some(5), length_seconds: None, ..VIDEO });
    video.show_after(81);
    assert!(!video.state.is_past_time_range());
    video.tick_after(20);
    assert!(video.state.is_past_time_range());
    video.state.end_reached(Some(14));
    assert_eq!(video.state.frame(), 10);

    video.state.set_paused(true, video.now);
    video.state.step(20, video.now);
    assert!(!video.state.is_past_time_range());
    video.state.end_reached(Some(29));
    assert_eq!(video.state.frame(), 29);
    video.state.step(1, video.now);
    assert_eq!(video.state.frame(), 29);
}

#[test]
fn after_a_failure_nothing_is_tried_until_something_changes() {
    let mut video = Simulation::new(VIDEO);
    video.state.rendering_failed();
    assert_eq!((video.tick_after(1000), video.sleep_milliseconds()), (None, None));
    video.state.step(1, video.now);
    assert!(video.state.has_failed());
    assert_eq!(video.show_after(0), Some(Approximate));
    assert!(video.state.is_playing());
}

#[test]
fn a_live_input_plays_until_it_settles_and_resumes_when_it_changes() {
    let mut live = Simulation::new(Timeline { length_seconds: None, settling_refreshes: Some(3), ..VIDEO });
    live.state.set_live(true);
    live.state.seek_to(1.0, live.now);
    live.show_after(201);
    assert_eq!(live.state.frame(), 2, "it neither seeks nor jumps");
    for _ in 0..20 {
        live.show_after(20);
    }
    assert_eq!((live.state.frame(), live.state.is_playing()), (6, false));

    assert!(!live.state.follow_live_input(1, false, live.now));
    assert_eq!((live.state.frame(), live.state.is_playing()), (7, true));
    assert!(live.state.follow_live_input(2, true, live.now));
    assert!(!live.state.follow_live_input(3, true, live.now), "the end is reported once");
}

#[test]
fn a_paused_live_input_steps_back_and_resumes_at_its_latest_frame() {
    let mut live = Simulation::new(Timeline { length_seconds: None, ..VIDEO });
    live.state.set_live(true);
    live.show_after(41);
    live.state.follow_live_input(0, false, live.now);
    live.state.set_paused(true, live.now);
    live.state.step(-1, live.now);
    live.state.follow_live_input(1, false, live.now);
    assert_eq!(live.state.frame(), 1);
    live.state.set_paused(false, live.now);
    live.state.follow_live_input(1, false, live.now);
    assert_eq!(live.state.frame(), 2);
}
