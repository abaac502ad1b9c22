//! Opens the viewer for the main command. A build without the viewer uses `no_window.rs` instead.

use super::args::ShowArgs;
use super::console::with_stderr_silenced;
use crate::input::folder::InputList;
use crate::input::{Input, InputOptions};
use crate::support::diagnostics::Diagnostics;
use crate::support::error::Result;
use crate::viewer::{self, ViewerOptions, WindowSystem};
use crate::viewing::PlaybackSetup;

pub use crate::viewer::has_display;

/// Shows the inputs of `listing` until the window is closed. `first_input` is the first of them, if it is
/// already open.
///
/// The outer error says why no window can be opened. The inner result is that of the viewer itself.
pub fn show(
    args: &ShowArgs,
    setup: &PlaybackSetup,
    (listing, first_input): (InputList, Option<&Input>),
    options: &InputOptions,
    diagnostics: &Diagnostics,
) -> Result<Result<()>, String> {
    let viewer_options = ViewerOptions {
        listing,
        input: first_input.cloned(),
        input_options: options.clone(),
        setup: setup.clone(),
        models: args.models.clone(),
        view: args.view(),
        zoom_given: args.zoom.is_some(),
        time_range: args.time_range(),
        monitor_dpi: args.monitor_dpi.or_else(viewer::monitor_dpi),
        muted: args.mute,
        diagnostics: diagnostics.clone(),
    };
    with_stderr_silenced(WindowSystem::find)?.run_viewer(viewer_options, args.backend.backend)
}
