//! What the command line hands to the window.

use crate::emulator::settings::View;
use crate::input::folder::Listing;
use crate::input::{Hints, Input};
use crate::show::{Part, Setup};
use crate::support::notes::Notes;
use std::path::PathBuf;

/// What the window starts with.
#[derive(Clone)]
pub struct Launch {
    /// It has at least one input.
    pub listing: Listing,
    /// The one that is up, if it is open.
    pub input: Option<Input>,
    pub hints: Hints,
    pub setup: Setup,
    /// How each panel was named, for the command line that is copied.
    pub models: Vec<PathBuf>,
    pub view: View,
    /// Else the picture is fitted to the window.
    pub zoom_given: bool,
    pub part: Part,
    pub monitor_dpi: Option<f64>,
    pub notes: Notes,
}
