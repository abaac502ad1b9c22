//! Chores: errors, limits, notes and text, and the children and unfinished files that may not outlive the process.

#[cfg(feature = "cli")]
mod child;
pub mod error;
#[cfg(feature = "cli")]
pub mod ffmpeg;
#[cfg(feature = "cli")]
mod leftovers;
pub mod limits;
pub mod named;
pub mod notes;
pub mod pattern;
#[cfg(feature = "cli")]
mod staged;
pub mod text;

#[cfg(feature = "cli")]
pub use child::{Child, Leader, widen_pipe};
#[cfg(feature = "cli")]
pub use leftovers::{Temporary, clean_up_on_signals, finish_on_interrupt, interrupted};
#[cfg(feature = "cli")]
pub use staged::{Staged, StagedFolder, free_name, shorten_name, write_file};

/// For a thread that reads inputs: it has as much stack as the main thread, so it opens the same files.
pub fn reader_thread() -> std::thread::Builder {
    std::thread::Builder::new().stack_size(8 << 20)
}
