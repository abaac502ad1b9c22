//! Plays the data from a pipe while it arrives.

use super::feed::LiveFeed;
use crate::input::dump::{RawFormat, RawFrames};
use crate::input::formats;
use crate::input::spool::{Spool, SpoolFile};
use crate::input::video::{self, Probe};
use crate::support::error::{InFile, Result};
use crate::support::geometry::Size;
use crate::support::limits;
use image::RgbaImage;
use std::ops::ControlFlow;
use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::Ordering;
use std::time::{Duration, Instant};

/// The formats that ffmpeg can decode before their end has arrived, and that have timestamps.
const TIMED_FORMATS: &[&str] = &["yuv4mpegpipe", "nut", "matroska", "mpegts", "flv", "avi", "ivf", "ogg"];
/// The formats that ffmpeg can decode before their end has arrived, but that have no timestamps.
const UNTIMED_FORMATS: &[&str] = &["mjpeg", "jpeg_pipe", "mpjpeg", "png_pipe", "ppm_pipe", "h264", "hevc"];
const PROBE_INTERVAL: Duration = Duration::from_millis(200);
/// If this many bytes are not recognized as a stream, the pipe is read to its end and opened as a file.
const MAX_PROBED_BYTES: u64 = 32 << 20;
/// A longer wait for a frame is treated as a jump in the timestamps, and is skipped.
const MAX_FRAME_WAIT: Duration = Duration::from_secs(10);

/// Decodes the pictures in a pipe, and publishes each to a live feed at its time.
pub struct PipePlayer {
    pub name: PathBuf,
    pub feed: Arc<LiveFeed>,
    /// The format, if the pipe has raw pixels.
    pub raw: Option<RawFormat>,
    /// The size of raw frames, if their format gives none.
    pub panel_size: Size,
    /// The frame rate, for pictures without timestamps. Without it, they are shown as fast as they arrive.
    pub fps: Option<f64>,
}

/// What a pipe was found to contain.
enum PipeContent {
    RawPixels(RawFormat),
    Video(Box<Probe>),
}

impl PipePlayer {
    /// Plays until the pipe or the feed ends, and then ends the feed.
    pub fn run(self, spool: Spool) {
        self.feed.end(self.play(spool).err());
    }

    /// Collects bytes until it is known how to play them. Returns `None` if the pipe or the feed ends first.
    fn wait_for_content(&self, spool: &mut Spool) -> Result<Option<PipeContent>> {
        let mut probed_bytes = 0;
        loop {
            if let Some(raw) = self.raw
                && spool.len() > 0
            {
                return Ok(Some(PipeContent::RawPixels(raw)));
            }
            if probed_bytes < spool.len().min(MAX_PROBED_BYTES) {
                probed_bytes = spool.len();
                if let Some(probe) = self.probe(&spool.spool_file) {
                    return Ok(Some(PipeContent::Video(Box::new(probe))));
                }
            }
            let enough = spool.len() + MAX_PROBED_BYTES / 8;
            let has_ended = spool.fill_until(Instant::now() + PROBE_INTERVAL, enough).in_file(&self.name)?;
            if has_ended || self.feed.has_ended() {
                return Ok(None);
            }
        }
    }

    fn play(&self, mut spool: Spool) -> Result<()> {
        let copy = Arc::clone(&spool.spool_file);
        let name = &self.name;
        let diagnostics = &self.feed.diagnostics;
        let Some(content) = self.wait_for_content(&mut spool)? else {
            // Nothing was played, so the copy has everything and can be opened as a file of any length.
            copy.limit.store(u64::MAX, Ordering::Relaxed);
            return Ok(());
        };
        let mut start = spool.first_byte_time.unwrap_or_else(Instant::now);
        let mut frames_shown = 0.0;
        let mut show = |timestamp: Option<f64>, picture: RgbaImage| {
            // A file that is piped in arrives faster than it should play, so each frame waits for its time.
            // A copy without a limit means that the pipe is only being stored, and then nothing waits.
            if let Some(seconds) = timestamp.or(self.fps.map(|fps| frames_shown / fps))
                && let Ok(due) = Duration::try_from_secs_f64(seconds)
                && copy.limit.load(Ordering::Relaxed) < u64::MAX
            {
                let wait = due.saturating_sub(start.elapsed());
                if wait <= MAX_FRAME_WAIT {
                    self.feed.ends_within(wait);
                } else {
                    start = start.checked_sub(wait).unwrap_or(start);
                }
            }
            if !copy.is_complete() {
                let limit = limits::MAX_PIPE_BYTES >> 30;
                let note =
                    format!("it is over {limit} GiB or the disk is full, so only its newest frame is kept");
                diagnostics.note_about(name, note);
            }
            frames_shown += 1.0;
            self.feed.publish(picture);
            if self.feed.has_ended() { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
        };
        match content {
            PipeContent::RawPixels(raw) => {
                let dump = RawFrames::open(&copy.path, name, raw, self.panel_size, true, diagnostics)?;
                while let Some(picture) = dump.read_from(&mut spool)? {
                    if show(None, picture).is_break() {
                        break;
                    }
                }
                Ok(())
            }
            PipeContent::Video(probe) => {
                let has_timestamps = probe.is_in_container(TIMED_FORMATS);
                video::stream(Box::new(spool), &copy.path, name, *probe, diagnostics, |seconds, picture| {
                    show(if has_timestamps { seconds } else { None }, picture)
                })
            }
        }
    }

    /// Probes what has arrived so far. Returns `None` unless it is a format that can be played as a stream.
    fn probe(&self, copy: &SpoolFile) -> Option<Probe> {
        let options: &[&str] = if formats::starts_like_jpeg(&copy.path) { &["-f", "mjpeg"] } else { &[] };
        let probe = Probe::run(&copy.path, &self.name, options).ok()?;
        let is_stream = probe.is_in_container(TIMED_FORMATS) || probe.is_in_container(UNTIMED_FORMATS);
        is_stream.then_some(probe)
    }
}
