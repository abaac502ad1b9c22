//! Replaces `output.rs` on systems other than Linux, and plays sound through `cpal`.
//! This file is untested, because the tests run only on Linux.

use super::samples::{BlockRequest, SAMPLE_RATE, SILENCE, StereoSample, seconds_of};
use cpal::traits::{DeviceTrait, HostTrait, StreamTrait};
use std::collections::VecDeque;
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

/// The device's queue is kept filled to this many samples, which last 80 ms.
const QUEUE_LENGTH: usize = 3840;
const POLL_INTERVAL: Duration = Duration::from_millis(10);
/// A device that takes no samples for this long counts as gone.
const TIMEOUT: Duration = Duration::from_secs(5);

/// The samples that the device has not taken yet.
struct SampleQueue {
    samples: VecDeque<StereoSample>,
    /// When the first of them will be heard.
    heard_at: Instant,
}

/// A stream to the system's default sound device. It ends when this is dropped.
pub struct SoundOutput {
    queue: Arc<Mutex<SampleQueue>>,
    _stream: cpal::Stream,
}

impl SoundOutput {
    /// Opens the default device. Each error of this type is a reason to show to the user.
    pub fn open() -> Result<Self, String> {
        let device = cpal::default_host().default_output_device().ok_or("there is no sound device")?;
        let queue = Arc::new(Mutex::new(SampleQueue { samples: VecDeque::new(), heard_at: Instant::now() }));
        let device_queue = Arc::clone(&queue);
        let fill = move |levels: &mut [f32], info: &cpal::OutputCallbackInfo| {
            let Ok(mut queue) = device_queue.lock() else { return };
            let (block, _) = levels.as_chunks_mut::<2>();
            let latency = info.timestamp().playback.saturating_duration_since(info.timestamp().callback);
            queue.heard_at =
                Instant::now() + latency + Duration::from_secs_f64(seconds_of(block.len() as i64));
            block.fill_with(|| {
                queue.samples.pop_front().unwrap_or(SILENCE).map(|level| f32::from(level) / 32768.0)
            });
        };
        let config = cpal::StreamConfig {
            channels: 2,
            sample_rate: SAMPLE_RATE,
            buffer_size: cpal::BufferSize::Default,
        };
        let stream = device.build_output_stream(config, fill, |_| {}, Some(TIMEOUT)).map_err(describe)?;
        stream.play().map_err(describe)?;
        Ok(Self { queue, _stream: stream })
    }

    /// Waits until the device needs more samples. The caller must then write that many.
    pub fn wait_for_request(&mut self) -> Result<BlockRequest, String> {
        let started_at = Instant::now();
        while started_at.elapsed() < TIMEOUT {
            std::thread::sleep(POLL_INTERVAL);
            let queue = self.queue.lock().map_err(describe)?;
            let queued = queue.samples.len();
            if queued < QUEUE_LENGTH {
                let heard_at = queue.heard_at + Duration::from_secs_f64(seconds_of(queued as i64));
                return Ok(BlockRequest { length: QUEUE_LENGTH - queued, heard_at });
            }
        }
        Err("the sound device does not respond".to_owned())
    }

    pub fn write(&mut self, samples: &[StereoSample]) -> Result<(), String> {
        self.queue.lock().map_err(describe)?.samples.extend(samples);
        Ok(())
    }
}

fn describe(error: impl std::fmt::Display) -> String {
    format!("the sound device cannot be used ({error})")
}
