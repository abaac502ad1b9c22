//! A feed's pictures as frames for one panel.

use super::feed::{LiveFeed, LiveImage};
use crate::emulator::frame::Frame;
use crate::input::FrameSource;
use crate::input::framing::Framing;
use crate::support::error::Result;
use image::RgbaImage;
use std::collections::VecDeque;
use std::sync::{Arc, Weak};
use std::time::Duration;

/// A paused window can step back through so many changes, as far as they fit in so many pixels.
const CHANGES_KEPT: usize = 30;
const PIXELS_KEPT: usize = 16 << 20;

/// Turns the pictures of a live input into frames for one panel.
pub struct LiveSource {
    feed: Arc<LiveFeed>,
    framing: Framing,
    /// This source's reader index in the feed, if the input is being recorded.
    reader: Option<usize>,
    /// Each frame, with the first refresh that had it.
    history: VecDeque<(u64, Frame)>,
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

    fn record(&mut self, refresh: u64, screen: Option<LiveImage>) {
        let is_new = screen
            .as_ref()
            .is_some_and(|screen| !std::ptr::eq(Arc::as_ptr(screen), self.last_screen.as_ptr()));
        if is_new || self.history.is_empty() {
            self.last_screen = screen.as_ref().map(Arc::downgrade).unwrap_or_default();
            let picture = screen.map_or_else(|| RgbaImage::new(1, 1), Arc::unwrap_or_clone);
            let room = (PIXELS_KEPT / self.framing.canvas.area()).clamp(2, CHANGES_KEPT);
            self.history.push_front((refresh, self.framing.fit_image(picture)));
            self.history.truncate(if self.reader.is_some() { 1 } else { room });
        }
    }
}

impl FrameSource for LiveSource {
    /// A recording waits for the refresh's own moment. In a window, each new refresh has the newest picture.
    fn frame(&mut self, refresh: u64) -> Result<Option<Frame>> {
        if let Some(reader) = self.reader {
            let moment = Duration::from_secs_f64(refresh as f64 / self.framing.refresh_hz);
            let Some(screen) = self.feed.at(reader, moment) else { return Ok(None) };
            self.record(refresh, Some(screen));
        } else if self.last_refresh < Some(refresh) {
            self.last_refresh = Some(refresh);
            self.record(refresh, self.feed.newest());
        }
        let up = self.history.iter().find(|(first, _)| *first <= refresh).or(self.history.back());
        Ok(up.map(|(_, frame)| frame.clone()))
    }
}
