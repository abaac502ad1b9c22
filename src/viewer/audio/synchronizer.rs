//! Decides which part of a sound track is played when. Nothing here reads a clock: the caller passes the times.

use super::samples::{BlockRequest, sample_count};
use std::ops::Range;
use std::time::Instant;

/// A single measurement that is this far from the picture makes the sound jump, as after a seek. A device's reports
/// of its latency vary by less.
const MAX_ERROR_SECONDS: f64 = 0.08;
/// An average error of this size would take too long to correct gradually, so it makes the sound jump too.
const MAX_AVERAGE_ERROR_SECONDS: f64 = 0.04;
/// A smaller average error is not corrected.
const TOLERANCE_SECONDS: f64 = 0.003;
/// The error is averaged over about this time.
const AVERAGING_SECONDS: f64 = 0.5;
/// A gradual correction adds or removes one in this many samples. That changes the pitch by 0.06 semitones.
const SAMPLES_PER_CORRECTION: usize = 300;

/// The position of a playing picture against time. It advances by one second each second.
#[derive(Debug, Clone)]
pub struct PictureClock {
    /// The time in the input that is on the screen at `shown_at`.
    pub seconds: f64,
    pub shown_at: Instant,
    /// The part of the input that is played, in seconds. Its end is infinite unless the user has limited it.
    pub time_range: Range<f64>,
    /// This changes whenever an input is opened, even if it has the same name as before.
    pub input_number: u64,
}

impl PictureClock {
    /// The time in the input that is on the screen at `time`.
    pub fn seconds_at(&self, time: Instant) -> f64 {
        let later = time.saturating_duration_since(self.shown_at);
        let earlier = self.shown_at.saturating_duration_since(time);
        self.seconds + later.as_secs_f64() - earlier.as_secs_f64()
    }
}

/// Keeps a sound track in step with a [`PictureClock`], although the sound device has a clock of its own.
#[derive(Default)]
pub struct Synchronizer {
    /// The index of the sample that follows the last block. `None` before the first block.
    next_sample: Option<i64>,
    /// By how many samples the sound is behind the picture, on average.
    average_error: f64,
}

impl Synchronizer {
    /// The samples of the sound track that fill the requested block. To correct drift, they can be a few more or
    /// fewer than the block's length.
    pub fn next_block(&mut self, clock: &PictureClock, request: BlockRequest) -> Range<i64> {
        let due_sample = sample_count(clock.seconds_at(request.heard_at));
        let length = request.length as i64;
        let mut start = self.next_sample.unwrap_or(due_sample);
        let error = due_sample - start;
        let weight = (length as f64 / sample_count(AVERAGING_SECONDS) as f64).min(1.0);
        self.average_error += (error as f64 - self.average_error) * weight;

        let average_error = self.average_error as i64;
        let mut correction = 0;
        if error.abs() > sample_count(MAX_ERROR_SECONDS)
            || average_error.abs() > sample_count(MAX_AVERAGE_ERROR_SECONDS)
        {
            start = due_sample;
            self.average_error = 0.0;
        } else if average_error.abs() > sample_count(TOLERANCE_SECONDS) {
            correction = average_error.signum() * request.length.div_ceil(SAMPLES_PER_CORRECTION) as i64;
            self.average_error -= correction as f64;
        }
        let end = start + length + correction;
        self.next_sample = Some(end);
        start..end
    }
}

#[cfg(test)]
mod tests {
    use super::{BlockRequest, PictureClock, Synchronizer};
    use std::time::{Duration, Instant};

    /// A block lasts 20 ms at 48 kHz.
    const BLOCK_LENGTH: usize = 960;

    /// A sound device on a simulated clock.
    struct Simulation {
        synchronizer: Synchronizer,
        clock: PictureClock,
        /// When the next block will really be heard.
        heard_at: Instant,
        /// The device's real sample rate.
        rate: f64,
        /// The device's reports of its latency are wrong by up to this many milliseconds.
        jitter_ms: u64,
        block_count: u64,
        last_end: Option<i64>,
    }

    /// What a listener would notice. A positive offset means that the sound is ahead of the picture.
    #[derive(Debug, Default)]
    struct Heard {
        jumps: usize,
        corrected_blocks: usize,
        largest_offset_ms: f64,
        last_offset_ms: f64,
    }

    impl Simulation {
        /// The picture starts at 7 s, and the device has a latency of 250 ms.
        fn new(rate: f64, jitter_ms: u64) -> Self {
            let now = Instant::now();
            Self {
                synchronizer: Synchronizer::default(),
                clock: PictureClock { seconds: 7.0, shown_at: now, time_range: 0.0..1e3, input_number: 0 },
                heard_at: now + Duration::from_millis(250),
                rate,
                jitter_ms,
                block_count: 0,
                last_end: None,
            }
        }

        fn play(&mut self, seconds: usize) -> Heard {
            let mut heard = Heard::default();
            for _ in 0..seconds * 50 {
                self.block_count += 1;
                let jitter = Duration::from_millis(self.block_count * 7919 % (2 * self.jitter_ms + 1));
                let reported = self.heard_at + jitter - Duration::from_millis(self.jitter_ms);
                let request = BlockRequest { length: BLOCK_LENGTH, heard_at: reported };
                let block = self.synchronizer.next_block(&self.clock, request);
                let correction = block.end - block.start - BLOCK_LENGTH as i64;
                assert!(correction.abs() <= 4, "{correction}");

                let picture = self.clock.seconds + (self.heard_at - self.clock.shown_at).as_secs_f64();
                heard.last_offset_ms = block.start as f64 / 48.0 - picture * 1000.0;
                heard.largest_offset_ms = heard.largest_offset_ms.max(heard.last_offset_ms.abs());
                heard.jumps += usize::from(self.last_end.is_some_and(|end| end != block.start));
                heard.corrected_blocks += usize::from(correction != 0);
                self.last_end = Some(block.end);
                self.heard_at += Duration::from_secs_f64(BLOCK_LENGTH as f64 / self.rate);
            }
            heard
        }
    }

    #[test]
    fn an_exact_device_gets_unchanged_samples_ahead_by_its_latency() {
        let mut simulation = Simulation::new(48_000.0, 0);
        let heard = simulation.play(10);
        assert_eq!((heard.jumps, heard.corrected_blocks), (0, 0));
        assert_eq!(simulation.last_end, Some(17_250 * 48));
    }

    #[test]
    fn a_fast_or_slow_device_stays_in_step_for_five_minutes_without_a_jump() {
        // Without correction, 0.05% would add up to 150 ms.
        for rate in [48_024.0, 47_976.0] {
            let heard = Simulation::new(rate, 0).play(300);
            assert!(heard.jumps == 0 && heard.largest_offset_ms < 5.0, "{heard:?}");
        }
    }

    #[test]
    fn noisy_latency_reports_cause_no_jump_and_average_out() {
        let heard = Simulation::new(48_024.0, 20).play(300);
        assert!(heard.jumps == 0 && heard.last_offset_ms.abs() < 5.0, "{heard:?}");
    }

    #[test]
    fn a_seek_or_a_stalled_device_is_followed_at_once_by_one_jump() {
        let mut simulation = Simulation::new(48_000.0, 0);
        simulation.play(1);
        for (seek_seconds, stall_ms) in [(10.0, 0), (-0.1, 0), (-15.0, 0), (0.0, 700)] {
            simulation.clock.seconds += seek_seconds;
            simulation.heard_at += Duration::from_millis(stall_ms);
            let heard = simulation.play(2);
            assert!(heard.jumps == 1 && heard.largest_offset_ms < 0.1, "{heard:?}");
        }
    }

    #[test]
    fn a_small_error_is_corrected_gradually_and_a_larger_one_by_a_jump() {
        for (error_seconds, seconds_allowed, jumps) in [(0.02, 6, 0), (-0.02, 6, 0), (0.06, 1, 1)] {
            let mut simulation = Simulation::new(48_000.0, 0);
            simulation.play(1);
            simulation.clock.seconds += error_seconds;
            let heard = simulation.play(seconds_allowed);
            assert!(heard.jumps == jumps && heard.last_offset_ms.abs() < 5.0, "{heard:?}");
        }
    }

    #[test]
    fn the_clock_also_counts_backwards() {
        let Simulation { clock, heard_at, .. } = Simulation::new(48_000.0, 0);
        assert_eq!(PictureClock { shown_at: heard_at, ..clock.clone() }.seconds_at(clock.shown_at), 6.75);
    }
}
