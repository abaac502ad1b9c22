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
use std::io::Read;
use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::Ordering;
use std::time::{Duration, Instant};

/// What ffmpeg can read before its end has come: with times of its own, and without.
const TIMED: &[&str] = &["yuv4mpegpipe", "nut", "matroska", "mpegts", "flv", "avi", "ivf", "ogg"];
const UNTIMED: &[&str] = &["mjpeg", "jpeg_pipe", "mpjpeg", "png_pipe", "ppm_pipe", "h264", "hevc"];
const PROBE_INTERVAL: Duration = Duration::from_millis(200);
/// What is no stream by now is read to its end first.
const PROBED_BYTES: u64 = 32 << 20;
/// A longer wait for a frame is a jump in the stream's times.
const MAX_FRAME_WAIT: Duration = Duration::from_secs(10);

/// Reads pictures from a pipe, and passes them to a live feed.
pub struct PipePlayer {
    pub name: PathBuf,
    pub feed: Arc<LiveFeed>,
    /// The layout and the panel's size, if the pipe carries raw pixels.
    pub raw: Option<(RawFormat, Size)>,
    pub fps: Option<f64>,
}

impl PipePlayer {
    pub fn run(self, spool: Spool) {
        self.feed.end(self.play(spool).err());
    }

    fn play(&self, mut spool: Spool) -> Result<()> {
        let (kept, name) = (Arc::clone(&spool.spool_file), &self.name);
        let (mut probed, mut probe) = (0, None);
        while spool.len() == 0 || self.raw.is_none() && probe.is_none() {
            if std::mem::replace(&mut probed, spool.len()) < probed.min(PROBED_BYTES) {
                probe = self.probe(&kept);
            } else if spool
                .fill_until(Instant::now() + PROBE_INTERVAL, spool.len() + PROBED_BYTES / 8)
                .in_file(name)?
                || self.feed.has_ended()
            {
                spool.spool_file.limit.store(u64::MAX, Ordering::Relaxed);
                return Ok(());
            }
        }
        let (mut origin, mut count) = (spool.first_bytes.unwrap_or_else(Instant::now), 0.0);
        let mut show = |seconds: Option<f64>, picture: RgbaImage| {
            // A file that is piped in comes faster than it should play.
            let due = seconds
                .or(self.fps.map(|fps| count / fps))
                .and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
            match due
                .map(|due| due.saturating_sub(origin.elapsed()))
                .filter(|_| kept.limit.load(Ordering::Relaxed) < u64::MAX)
            {
                Some(wait) if wait <= MAX_FRAME_WAIT => _ = self.feed.ends_within(wait),
                Some(wait) => origin = origin.checked_sub(wait).unwrap_or(origin),
                None => {}
            }
            if !kept.is_complete() {
                let size = limits::MAX_PIPE_BYTES >> 30;
                self.feed.diagnostics.note_about(
                    name,
                    format!("it is over {size} GiB or the disk's room, so only its newest frame is kept"),
                );
            }
            count += 1.0;
            self.feed.publish(picture);
            !self.feed.has_ended()
        };
        match (self.raw, probe) {
            (Some((raw, panel)), _) => {
                let dump = RawFrames::open(&kept.path, name, raw, panel, true, &self.feed.diagnostics)?;
                while dump.next(&mut spool)?.is_some_and(|picture| show(None, picture)) {}
                Ok(())
            }
            (None, Some(probe)) => {
                let is_timed = probe.is_in_container(TIMED);
                let pipe: Box<dyn Read + Send> = Box::new(spool);
                video::stream(pipe, &kept.path, name, probe, &self.feed.diagnostics, |seconds, picture| {
                    show(seconds.filter(|_| is_timed), picture)
                })
            }
            (None, None) => Ok(()),
        }
    }

    fn probe(&self, kept: &SpoolFile) -> Option<Probe> {
        let run = |options| Probe::run(&kept.path, &self.name, options).ok();
        let is_jpeg = formats::starts_like_jpeg(&kept.path);
        run(if is_jpeg { &["-f", "mjpeg"] } else { &[] })
            .filter(|probe| probe.is_in_container(TIMED) || probe.is_in_container(UNTIMED))
    }
}
