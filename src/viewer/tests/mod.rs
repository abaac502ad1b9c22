//! Tests that drive the window's controls by their labels. They need no display.

mod chooser;
mod controls;
mod dialogs;
mod export;
mod forwarding;
mod messages;
mod playback;
mod playlist;
#[cfg(target_os = "linux")]
mod program;
mod review;
mod shell;
mod support;
