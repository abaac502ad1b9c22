//! A copy of what the worker thread shows, so that an export does not depend on what the user does next.

use crate::emulator::ComputeDevice;
use crate::emulator::frame::Frame;
use crate::emulator::picture::Picture;
use crate::emulator::settings::View;
use crate::input::{Input, InputOptions, files_read_for};
use crate::playback::TimeRange;
use crate::support::diagnostics::Diagnostics;
use crate::viewing::PlaybackSetup;
use std::path::PathBuf;

/// The inputs, the panels and the settings at the moment when an export starts.
pub struct ExportSnapshot {
    /// The setup for the input on screen. Its `compare` is set if the view is split.
    pub setup: PlaybackSetup,
    /// The window's exposure, stage and colour vision, for the whole panel at zoom 1.
    pub view: View,
    pub time_range: TimeRange,
    /// The names of all inputs of the playlist.
    pub names: Vec<PathBuf>,
    pub input_options: InputOptions,
    /// The input on screen, unless it could not be opened.
    pub input: Option<Input>,
    /// The frame of that input on each panel.
    pub frames: Vec<Frame>,
    /// The rendered picture, if the export is of one.
    pub picture: Option<Picture>,
    pub device: ComputeDevice,
    pub diagnostics: Diagnostics,
}

impl ExportSnapshot {
    /// The files of the panels and of all inputs, which no export may replace.
    pub fn files_read(&self) -> Vec<PathBuf> {
        let listed = self.names.iter().flat_map(|name| files_read_for(name));
        let on_screen = self.input.iter().flat_map(Input::files_read);
        self.setup.panel_files().chain(listed).chain(on_screen).collect()
    }
}
