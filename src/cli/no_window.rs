//! Takes the place of `window.rs` in a build without the viewer.

use super::args::ShowArgs;
use crate::input::folder::Listing;
use crate::input::{Hints, Input};
use crate::show::Setup;
use crate::support::error::Result;
use crate::support::notes::Notes;

pub fn has_display() -> bool {
    false
}

pub fn show(
    _: &ShowArgs,
    _: &Setup,
    _: (Listing, Option<&Input>),
    _: &Hints,
    _: &Notes,
) -> Result<Result<()>, String> {
    Err("this panelemu was built without its window (the cargo feature `viewer`)".to_owned())
}
