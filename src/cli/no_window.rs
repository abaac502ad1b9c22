//! Takes the place of `window.rs` in a build without the viewer.

use super::args::ShowArgs;
use crate::input::folder::InputList;
use crate::input::{Input, InputOptions};
use crate::playback::PlaybackSetup;
use crate::support::diagnostics::Diagnostics;
use crate::support::error::Result;

pub fn has_display() -> bool {
    false
}

pub fn show(
    _: &ShowArgs,
    _: &PlaybackSetup,
    _: (InputList, Option<&Input>),
    _: &InputOptions,
    _: &Diagnostics,
) -> Result<Result<()>, String> {
    Err("this panelemu was built without its window (the cargo feature `viewer`)".to_owned())
}
