//! What the user says about a live input.

use crate::support::geometry::Size;
use std::path::PathBuf;

#[derive(Debug, Clone, Default)]
pub struct LiveOptions {
    /// Else it is recorded, and a pipe is not live.
    pub is_in_window: bool,
    pub is_view_only: bool,
    /// For `run`: the program and its arguments, and the size of its screen.
    pub program: Vec<PathBuf>,
    pub screen_size: Size,
    /// The film goes there, so the program's own output must not.
    pub is_stdout_taken: bool,
}
