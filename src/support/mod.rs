//! Helpers that every other module can use: errors, diagnostics, limits, geometry and text.
//!
//! With the `cli` feature it also has child processes and temporary files, which are cleaned up when the
//! program ends.

pub mod advice;
#[cfg(feature = "cli")]
mod child;
#[cfg(feature = "cli")]
mod cleanup;
pub mod diagnostics;
pub mod error;
#[cfg(feature = "cli")]
pub mod ffmpeg;
pub mod geometry;
pub mod limits;
pub mod message;
pub mod named;
#[cfg(feature = "cli")]
pub mod sequence_pattern;
#[cfg(feature = "cli")]
mod staged;
pub mod table;
pub mod text;
pub mod union_find;

#[cfg(feature = "cli")]
pub use child::{ChildProcess, ChildProcessGroup, enlarge_pipe_buffer};
#[cfg(feature = "cli")]
pub use cleanup::{TemporaryPath, clean_up_on_signals, finish_on_interrupt, interrupted_at};
#[cfg(feature = "cli")]
pub use staged::{StagedFile, StagedFolder, shorten_name, unused_file_name, write_file};

/// A builder for a thread that opens inputs. It gets as much stack as the main thread, so that a deeply nested
/// file opens on either.
#[cfg(feature = "cli")]
pub fn reader_thread() -> std::thread::Builder {
    std::thread::Builder::new().stack_size(8 << 20)
}
