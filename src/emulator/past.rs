//! The frames that the present still depends on, so that another back end can take over.

use super::frame::{Content, Frame};
use std::collections::VecDeque;

/// Glass so slow that it remembers more than this starts from the oldest frame that is kept.
const MOST_BYTES: usize = 128 << 20;

#[derive(Clone, Default)]
pub struct Past {
    pub frames: VecDeque<Frame>,
    /// The number of the first frame's refresh.
    pub first: u64,
    /// The one frame is a still.
    pub held: bool,
    bytes: usize,
}

fn bytes(frame: &Frame) -> usize {
    match &*frame.0 {
        Content::Planes(planes) => planes.data.len(),
        Content::Words(words) => 4 * words.len(),
        Content::NoSignal => 0,
    }
}

impl Past {
    pub fn starting_at(first: u64) -> Self {
        Self { first, ..Self::default() }
    }

    /// Keeps at most `most` frames. One that is shown again takes no more room.
    pub fn push(&mut self, frame: &Frame, most: usize) {
        let is_new =
            |beside: Option<&Frame>, frame: &Frame| !beside.is_some_and(|beside| beside.same_as(frame));
        self.bytes += if is_new(self.frames.back(), frame) { bytes(frame) } else { 0 };
        self.frames.push_back(frame.clone());
        self.held = false;
        while self.frames.len() > most || self.bytes > MOST_BYTES && self.frames.len() > 2 {
            let Some(oldest) = self.frames.pop_front() else { break };
            self.bytes -= if is_new(self.frames.front(), &oldest) { bytes(&oldest) } else { 0 };
            self.first += 1;
        }
    }
}
