//! Replaces `window.rs` in a build without the viewer, so that the main command writes a file instead.

use super::args::ShowArgs;
use crate::input::folder::InputList;
use crate::input::{Input, InputOptions};
use crate::support::diagnostics::Diagnostics;
use crate::support::error::Result;
use crate::viewing::PlaybackSetup;

pub fn has_display() -> bool {
    false
}

/// Always returns the outer error, which says why no window can be opened.
pub fn show(
    _: &ShowArgs,
    _: &PlaybackSetup,
    _: (InputList, Option<&Input>),
    _: &InputOptions,
    _: &Diagnostics,
) -> Result<Result<()>, String> {
    Err("this panelemu was built without its window (the cargo feature `viewer`)".to_owned())
}
