//! The options that the command line passes to the viewer.

use crate::emulator::settings::View;
use crate::input::folder::InputList;
use crate::input::{Input, InputOptions};
use crate::playback::{PlaybackSetup, TimeRange};
use crate::support::diagnostics::Diagnostics;
use std::path::PathBuf;

/// The inputs, panels and settings that the viewer starts with.
#[derive(Clone)]
pub struct ViewerOptions {
    /// The inputs to step through. There is at least one.
    pub listing: InputList,
    /// The first input, if it has been opened already.
    pub input: Option<Input>,
    pub input_options: InputOptions,
    pub setup: PlaybackSetup,
    /// The name or path that the user gave for each panel, for "Copy command line".
    pub models: Vec<PathBuf>,
    pub view: View,
    /// Whether the user gave a zoom. If not, the picture is fitted to the window.
    pub zoom_given: bool,
    pub time_range: TimeRange,
    pub monitor_dpi: Option<f64>,
    pub diagnostics: Diagnostics,
}
