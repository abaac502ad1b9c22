//! Chores: errors, limits, notes and text, and the children and unfinished files that may not outlive the process.

mod child;
pub mod error;
pub mod ffmpeg;
mod leftovers;
pub mod limits;
pub mod named;
pub mod notes;
pub mod pattern;
mod staged;
pub mod text;

pub use child::{Child, widen_pipe};
pub use leftovers::{Temporary, clean_up_on_signals};
pub use staged::{Staged, StagedFolder, free_name, write_file};
