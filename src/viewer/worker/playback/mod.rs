//! Decides which frame the viewer shows, and when. Nothing here reads a clock or a file: the caller passes the time.

mod frame_clock;
mod state;
#[cfg(test)]
mod tests;
mod timeline;

pub use state::{Accuracy, PlaybackState};
pub use timeline::Timeline;
