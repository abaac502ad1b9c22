//! What the command line hands to the window.

use crate::emulator::settings::View;
use crate::input::folder::InputList;
use crate::input::{Input, InputOptions};
use crate::playback::{PlaybackSetup, TimeRange};
use crate::support::diagnostics::Diagnostics;
use std::path::PathBuf;

/// What the window starts with.
#[derive(Clone)]
pub struct ViewerOptions {
    /// It has at least one input.
    pub listing: InputList,
    /// The one that is up, if it is open.
    pub input: Option<Input>,
    pub input_options: InputOptions,
    pub setup: PlaybackSetup,
    /// How each panel was named, for the command line that is copied.
    pub models: Vec<PathBuf>,
    pub view: View,
    /// Else the picture is fitted to the window.
    pub zoom_given: bool,
    pub time_range: TimeRange,
    pub monitor_dpi: Option<f64>,
    pub diagnostics: Diagnostics,
}
