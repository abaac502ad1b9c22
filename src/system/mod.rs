//! Chores of the process: children and unfinished files, neither of which may outlive it.

mod child;
mod leftovers;
mod staged;

pub use child::{Child, widen_pipe};
pub use leftovers::{Temporary, clean_up_on_signals};
pub use staged::{Staged, StagedFolder, free_name, write_file};
