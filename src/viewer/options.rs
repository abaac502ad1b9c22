//! The options that the command line passes to the viewer.

use crate::emulator::settings::View;
use crate::input::folder::InputList;
use crate::input::{Input, InputOptions};
use crate::playback::TimeRange;
use crate::support::diagnostics::Diagnostics;
use crate::viewing::PlaybackSetup;
use std::path::{Path, PathBuf};

/// The inputs, panels and settings that the window starts with. If it has no input or no panel, it asks for one.
#[derive(Clone)]
pub struct ViewerOptions {
    /// The inputs to step through. While there is no panel, these are the names as the user gave them.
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
    /// Whether the window starts without sound.
    pub muted: bool,
    pub diagnostics: Diagnostics,
}

impl ViewerOptions {
    /// The input that is shown at once. It is `None` if the window must first ask for an input or a panel.
    pub(super) fn first_input(&self) -> Option<&Path> {
        self.listing.inputs.first().filter(|_| !self.setup.panels.is_empty()).map(PathBuf::as_path)
    }
}
