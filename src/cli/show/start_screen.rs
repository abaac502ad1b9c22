//! The main command without a panel or without an input: it opens the window, which asks for what is missing.

use crate::cli::args::ShowArgs;
use crate::cli::window;
use crate::input::folder::{self, InputList};
use crate::input::{InputOptions, live};
use crate::support::diagnostics::Diagnostics;
use crate::support::error::{Error, Result};
use crate::viewing::PlaybackSetup;
use std::path::Path;

/// `options` are those that do not depend on the panel. The window adds the others.
pub fn run(
    args: &ShowArgs,
    setup: &PlaybackSetup,
    options: &InputOptions,
    diagnostics: &Diagnostics,
) -> Result<()> {
    // A mistyped command must not open a window.
    if let Some(name) = args.inputs.iter().find(|name| !may_be_input(name)) {
        return Err(Error::invalid("INPUT", format!("no file or command is called {}", name.display())));
    }
    let mut listing = InputList::default();
    listing.inputs.extend_from_slice(&args.inputs);
    window::show(args, setup, (listing, None), options, diagnostics).unwrap_or_else(|reason| {
        let missing = if args.inputs.is_empty() { "INPUT" } else { "--model" };
        Err(Error::invalid(missing, format!("it must be given, because {reason}")))
    })
}

fn may_be_input(name: &Path) -> bool {
    name.exists()
        || name == Path::new("-")
        || name.to_string_lossy().starts_with("scene:")
        || live::is_address(name)
        || folder::as_sequence(name).is_some()
}
