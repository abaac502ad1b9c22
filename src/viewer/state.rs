//! The data that the parts of the window share, such as the zoom and the selected panels. Each part borrows
//! only the types that it needs.

use super::camera::{ViewCamera, ZoomMode};
use super::options::ViewerOptions;
use crate::emulator::settings::View;
use crate::input::InputOptions;
use std::path::PathBuf;

/// The monitor density that is assumed when the real one is unknown.
pub const DEFAULT_MONITOR_DPI: f64 = 96.0;
/// The largest slow-motion factor that a key or the menu gives.
pub const MAX_SLOW_MOTION: usize = 64;

/// How the window shows the panels: zoom, position, exposure and the split with the source.
pub struct ViewState {
    /// The exposure and the stage. The crop and the zoom come from `camera`.
    pub view: View,
    pub camera: ViewCamera,
    pub monitor_dpi: Option<f64>,
    pub is_split: bool,
    /// The position of the dividing line, as a fraction of the visible width.
    pub split_fraction: f32,
    pub is_source_key_down: bool,
}

impl ViewState {
    pub fn new(ViewerOptions { setup, view, zoom_given, monitor_dpi, .. }: &ViewerOptions) -> Self {
        let size = setup.mounted_size(&setup.panels[0]).to_f64();
        let mut camera = ViewCamera::centered(ZoomMode::Initial);
        if let Some(crop) = view.crop_rect() {
            camera.zoom = ZoomMode::Fit([0, 1].map(|i| crop.size.along(i) as f64 / size[i]));
            camera.center =
                [0, 1].map(|i| (crop.origin.along(i) as f64 + crop.size.along(i) as f64 / 2.0) / size[i]);
        }
        if *zoom_given {
            camera.zoom = ZoomMode::Fixed(view.zoom);
        }
        Self {
            view: *view,
            camera,
            monitor_dpi: *monitor_dpi,
            is_split: setup.compare,
            split_fraction: 0.5,
            is_source_key_down: false,
        }
    }
}

/// The panels and the input that are shown, as a command line names them.
pub struct Selection {
    /// The name or path of each panel that is shown.
    pub models: Vec<PathBuf>,
    pub input: PathBuf,
    pub input_options: InputOptions,
}

impl Selection {
    pub fn new(ViewerOptions { models, listing, input_options, .. }: &ViewerOptions) -> Self {
        Self {
            models: models.clone(),
            input: listing.inputs[0].clone(),
            input_options: input_options.clone(),
        }
    }
}

/// Which of the optional parts of the window are shown.
pub struct PaneVisibility {
    pub controls: bool,
    pub key_help: bool,
}

/// Something that the user asked for with a key or a button. The app performs it after drawing the widgets.
pub enum UiAction {
    /// Pauses, and moves by this many frames.
    Step(i64),
    /// Moves to this time, in seconds.
    SeekTo(f64),
    /// Moves by this many seconds.
    SeekBy(f64),
    /// Moves by this many inputs in the playlist.
    SwitchInput(isize),
    /// Shows the input with this index in the playlist.
    SelectInput(usize),
    ToggleMute,
    Save,
    CopyCommandLine,
}
