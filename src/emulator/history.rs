//! Keeps the recent frames, so that the CPU can replay them if the GPU is lost.

use super::frame::{Frame, FrameContent};
use std::collections::VecDeque;

/// A very slow panel may depend on more frames than fit in this. Its replay starts from the oldest frame that fits.
const MAX_HISTORY_BYTES: usize = 128 << 20;

/// The recent frames that still affect the picture, oldest first.
#[derive(Clone, Default)]
pub struct FrameHistory {
    pub frames: VecDeque<Frame>,
    /// The number of the first frame's refresh.
    pub first_refresh: u64,
    /// Whether the history is a single frame that was shown as a still image.
    pub is_still: bool,
    /// The memory that the frames use.
    bytes: usize,
}

fn frame_bytes(frame: &Frame) -> usize {
    match &*frame.0 {
        FrameContent::Planes(planes) => planes.data.len(),
        FrameContent::Words(words) => 4 * words.len(),
        FrameContent::NoSignal => 0,
    }
}

impl FrameHistory {
    pub fn starting_at(first_refresh: u64) -> Self {
        Self { first_refresh, ..Self::default() }
    }

    /// Adds a frame, and drops the oldest ones beyond `max_frames`. A repeated frame uses no more memory.
    pub fn push(&mut self, frame: &Frame, max_frames: usize) {
        let is_new = |neighbor: Option<&Frame>, frame: &Frame| {
            !neighbor.is_some_and(|neighbor| neighbor.ptr_eq(frame))
        };
        if is_new(self.frames.back(), frame) {
            self.bytes += frame_bytes(frame);
        }
        self.frames.push_back(frame.clone());
        self.is_still = false;
        while self.frames.len() > max_frames || (self.bytes > MAX_HISTORY_BYTES && self.frames.len() > 2) {
            let Some(oldest) = self.frames.pop_front() else { break };
            if is_new(self.frames.front(), &oldest) {
                self.bytes -= frame_bytes(&oldest);
            }
            self.first_refresh += 1;
        }
    }
}
