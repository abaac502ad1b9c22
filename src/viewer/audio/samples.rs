//! The one format in which sound is decoded and played.

use std::time::Instant;

/// Samples per second.
pub const SAMPLE_RATE: u32 = 48_000;

/// The levels of the left and the right channel at one moment.
pub type StereoSample = [i16; 2];

pub const SILENCE: StereoSample = [0; 2];

/// A sound device's request for the next block of samples.
#[derive(Debug, Clone, Copy)]
pub struct BlockRequest {
    /// The number of samples.
    pub length: usize,
    /// When the first of them will be heard.
    pub heard_at: Instant,
}

/// The number of samples in `seconds`. It is also the index of the sample at that time.
pub const fn sample_count(seconds: f64) -> i64 {
    (seconds * SAMPLE_RATE as f64).round() as i64
}

/// The duration of `count` samples, in seconds.
pub const fn seconds_of(count: i64) -> f64 {
    count as f64 / SAMPLE_RATE as f64
}

/// Stretches or shortens `samples` to `length` by linear interpolation. Dropping or repeating a sample would click.
pub fn resample(samples: &[StereoSample], length: usize) -> Vec<StereoSample> {
    let Some(last_index) = samples.len().checked_sub(1) else { return vec![SILENCE; length] };
    let step = last_index as f64 / (length.max(2) - 1) as f64;
    let interpolate = |index: usize| {
        let position = index as f64 * step;
        let before = samples[position as usize];
        let after = samples[last_index.min(position as usize + 1)];
        [0, 1].map(|channel| {
            let (before, after) = (f64::from(before[channel]), f64::from(after[channel]));
            (before + (after - before) * position.fract()).round() as i16
        })
    };
    (0..length).map(interpolate).collect()
}

#[cfg(test)]
mod tests {
    use super::resample;

    #[test]
    fn resampling_keeps_both_ends_and_a_straight_line() {
        let ramp = [[0, 0], [30, -60], [60, -120], [90, -180]];
        assert_eq!(resample(&ramp, 4), ramp);
        assert_eq!(resample(&ramp, 3), [[0, 0], [45, -90], [90, -180]]);
        assert_eq!(resample(&ramp[..3], 4), [[0, 0], [20, -40], [40, -80], [60, -120]]);
        assert_eq!(resample(&[], 2), [[0, 0]; 2]);
    }
}
