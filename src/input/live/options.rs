//! The options for opening a live input.
//!
//! A *live input* is shown while it arrives: the screen of a VNC server or of a program, or a pipe.

use crate::support::geometry::Size;
use std::path::PathBuf;

/// How a VNC server, a program or a pipe is to be opened.
#[derive(Debug, Clone, Default)]
pub struct LiveOptions {
    /// The input is shown in a window. Otherwise a live screen is recorded, and a pipe is read like a file.
    pub is_in_window: bool,
    /// No pointer or key events are sent.
    pub is_view_only: bool,
    /// The password for a VNC server. Without one, the variable `VNC_PASSWORD` is used.
    pub password: Option<String>,
    /// A missing password is asked for on the terminal. Otherwise the input ends with an error for which
    /// `needs_password` is true.
    pub may_ask_on_terminal: bool,
    /// The program to run, and its arguments. It is empty if there is none.
    pub program: Vec<PathBuf>,
    /// The size of the program's screen.
    pub screen_size: Size,
    /// The video is written to standard output, so the program must not write there.
    pub is_stdout_taken: bool,
}
