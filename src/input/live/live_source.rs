//! Turns the pictures of a live input into frames for one panel.
//!
//! A *live input* is shown while it arrives: the screen of a VNC server or of a program, or a pipe. Its
//! *feed* passes the pictures between threads.

use super::feed::{LiveFeed, LiveImage};
use crate::content::framing::Framing;
use crate::emulator::frame::Frame;
use crate::input::source::FrameSource;
use crate::support::error::Result;
use image::RgbaImage;
use std::collections::VecDeque;
use std::sync::{Arc, Weak};
use std::time::Duration;

/// A paused window can step back through this many pictures, if they fit in [`MAX_HISTORY_PIXELS`].
const MAX_HISTORY_FRAMES: usize = 30;
const MAX_HISTORY_PIXELS: usize = 16 << 20;

/// The frames of a live input, fitted to one panel.
pub struct LiveSource {
    feed: Arc<LiveFeed>,
    framing: Framing,
    /// This source's number among the feed's readers. Only a recording has one.
    reader: Option<usize>,
    /// The recent frames, newest first. Each has the first refresh that showed it.
    history: VecDeque<(u64, Frame)>,
    /// The picture that the newest frame was made from.
    last_screen: Weak<RgbaImage>,
    last_refresh: Option<u64>,
}

impl LiveSource {
    pub fn new(feed: &Arc<LiveFeed>, framing: Framing) -> Self {
        let reader = feed.is_recorded.then(|| feed.add_reader());
        Self {
            feed: Arc::clone(feed),
            framing,
            reader,
            history: VecDeque::new(),
            last_screen: Weak::new(),
            last_refresh: None,
        }
    }

    /// Adds a frame to the history, unless the picture is the same as before. No picture gives the background.
    fn record(&mut self, refresh: u64, screen: Option<LiveImage>) {
        let is_new = screen
            .as_ref()
            .is_some_and(|screen| !std::ptr::eq(Arc::as_ptr(screen), self.last_screen.as_ptr()));
        if is_new || self.history.is_empty() {
            self.last_screen = screen.as_ref().map(Arc::downgrade).unwrap_or_default();
            let picture = screen.map_or_else(|| RgbaImage::new(1, 1), Arc::unwrap_or_clone);
            let capacity = (MAX_HISTORY_PIXELS / self.framing.canvas.area()).clamp(2, MAX_HISTORY_FRAMES);
            self.history.push_front((refresh, self.framing.fit_image(picture)));
            self.history.truncate(if self.reader.is_some() { 1 } else { capacity });
        }
    }
}

impl FrameSource for LiveSource {
    /// A recording waits until the time of the refresh. In a window, each new refresh gets the newest picture.
    fn frame(&mut self, refresh: u64) -> Result<Option<Frame>> {
        if let Some(reader) = self.reader {
            let moment = Duration::from_secs_f64(refresh as f64 / self.framing.refresh_hz);
            let Some(screen) = self.feed.image_at(reader, moment) else { return Ok(None) };
            self.record(refresh, Some(screen));
        } else if self.last_refresh < Some(refresh) {
            self.last_refresh = Some(refresh);
            self.record(refresh, self.feed.newest());
        }
        let shown = self.history.iter().find(|(first, _)| *first <= refresh).or(self.history.back());
        Ok(shown.map(|(_, frame)| frame.clone()))
    }
}
