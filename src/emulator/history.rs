//! The frames that the present still depends on, so that another back end can take over.

use super::frame::{Frame, FrameContent};
use std::collections::VecDeque;

/// Glass so slow that it remembers more than this starts from the oldest frame that is kept.
const MAX_HISTORY_BYTES: usize = 128 << 20;

#[derive(Clone, Default)]
pub struct FrameHistory {
    pub frames: VecDeque<Frame>,
    /// The number of the first frame's refresh.
    pub first_refresh: u64,
    /// The one frame is a still.
    pub is_still: bool,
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

    /// Keeps at most `most` frames. One that is shown again takes no more room.
    pub fn push(&mut self, frame: &Frame, max_frames: usize) {
        let is_new = |neighbor: Option<&Frame>, frame: &Frame| {
            !neighbor.is_some_and(|neighbor| neighbor.ptr_eq(frame))
        };
        self.bytes += if is_new(self.frames.back(), frame) { frame_bytes(frame) } else { 0 };
        self.frames.push_back(frame.clone());
        self.is_still = false;
        while self.frames.len() > max_frames || self.bytes > MAX_HISTORY_BYTES && self.frames.len() > 2 {
            let Some(oldest) = self.frames.pop_front() else { break };
            self.bytes -= if is_new(self.frames.front(), &oldest) { frame_bytes(&oldest) } else { 0 };
            self.first_refresh += 1;
        }
    }
}
