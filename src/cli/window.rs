//! The way into the viewer. `no_window.rs` takes this file's place in a build without one.

use super::args::ShowArgs;
use super::console::hushed;
use crate::input::folder::Listing;
use crate::input::{Hints, Input};
use crate::show::Setup;
use crate::support::error::Result;
use crate::support::notes::Notes;
use crate::viewer::{self, Launch, Screen};

pub use crate::viewer::has_display;

/// Runs until the window is closed. The outer error says why there can be none.
pub fn show(
    args: &ShowArgs,
    setup: &Setup,
    (listing, first): (Listing, Option<&Input>),
    hints: &Hints,
    notes: &Notes,
) -> Result<Result<()>, String> {
    let launch = Launch {
        listing,
        input: first.cloned(),
        hints: hints.clone(),
        setup: setup.clone(),
        models: args.models.clone(),
        view: args.view(),
        zoom_given: args.zoom.is_some(),
        part: args.part(),
        monitor_dpi: args.monitor_dpi.or_else(viewer::monitor_dpi),
        notes: notes.clone(),
    };
    hushed(Screen::find)?.show(launch, args.backend.backend)
}
