//! What the user says about a live input.

use crate::support::geometry::Size;
use std::path::PathBuf;

/// The user's options for a live input.
#[derive(Debug, Clone, Default)]
pub struct LiveOptions {
    /// Whether the input is shown in a window. If not, it is recorded, and a pipe does not count as live.
    pub is_in_window: bool,
    pub is_view_only: bool,
    /// For `run`: the program and its arguments, and the size of its screen.
    pub program: Vec<PathBuf>,
    pub screen_size: Size,
    /// Whether the video is written to standard output. The program's own output must then go elsewhere.
    pub is_stdout_taken: bool,
}
