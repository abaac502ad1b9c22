//! Decides when the pixel under the pointer is read again.

use crate::viewer::messages::PanelPixel;
use std::time::{Duration, Instant};

/// During playback the readout changes no more often than this, so that a person can read it.
const READOUT_INTERVAL: Duration = Duration::from_millis(200);

/// The pixel under the pointer, and whether the values that the window shows for it are out of date.
pub struct ReadoutSchedule {
    pointer: Option<PanelPixel>,
    is_outdated: bool,
    read_at: Instant,
}

impl ReadoutSchedule {
    pub fn new(now: Instant) -> Self {
        Self { pointer: None, is_outdated: false, read_at: now }
    }

    pub fn pointer(&self) -> Option<PanelPixel> {
        self.pointer
    }

    pub fn set_pointer(&mut self, pointer: Option<PanelPixel>) {
        self.pointer = pointer;
        self.invalidate();
    }

    pub fn invalidate(&mut self) {
        self.is_outdated = true;
    }

    pub fn is_due(&self, is_playing: bool, now: Instant) -> bool {
        self.is_outdated && (!is_playing || now.duration_since(self.read_at) > READOUT_INTERVAL)
    }

    pub fn mark_as_read(&mut self, now: Instant) {
        self.is_outdated = false;
        self.read_at = now;
    }
}
