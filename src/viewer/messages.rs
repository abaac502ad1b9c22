//! What the window and its worker tell each other.

use super::overlay::Overlay;
use super::readout::PixelReadout;
use crate::emulator::engine::WindowTexture;
use crate::emulator::settings::View;
use crate::input::InputOptions;
use crate::input::live::LiveInput;
use crate::playback::PlaybackSetup;
use crate::support::geometry::Point;
use eframe::egui::ColorImage;
use std::path::PathBuf;
use std::sync::Arc;

/// All that the window wants to see. The latest replaces the earlier.
#[derive(Clone, PartialEq)]
pub struct ViewRequest {
    pub setup: PlaybackSetup,
    /// For each panel, the part that is on screen, if any is.
    pub views: Vec<Option<View>>,
    pub with_source: bool,
    pub overlay: Overlay,
    pub playing: bool,
}

pub enum WorkerCommand {
    SetRequest(Box<ViewRequest>),
    /// The panel and the pixel under the pointer.
    SetPointer(Option<(usize, Point)>),
    /// By output frames.
    Step(i64),
    SeekTo(f64),
    SeekBy(f64),
    /// By inputs, round the end.
    SwitchInput(isize),
    /// Files and folders, in place of the present ones.
    Open(Vec<PathBuf>),
    /// With the share of each picture's width that shows the source.
    Save(Vec<f32>),
    /// The last pictures are on screen, so there is a point in making more.
    PicturesDrawn,
    /// A live input has news.
    LiveInputChanged,
    Quit,
}

pub enum PanelImage {
    Pixels(ColorImage),
    /// The emulator's own, on the window's device.
    Texture(WindowTexture),
}

pub struct PanelPicture {
    pub view: View,
    pub image: PanelImage,
    /// Drawn over the result.
    pub overlay: Option<ColorImage>,
    pub source: Option<ColorImage>,
}

/// Where playback is.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub struct PlaybackPosition {
    /// Output frames from the input's start.
    pub frame: u64,
    pub seconds: f64,
    pub length_seconds: Option<f64>,
    pub is_animated: bool,
    /// As an uncut run has it. Never false for long while paused.
    pub is_exact: bool,
    pub is_dropping_frames: bool,
}

/// Which of the inputs is up.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub struct PlaylistPosition {
    pub index: usize,
    pub count: usize,
}

pub enum WorkerEvent {
    Pictures(Vec<Option<PanelPicture>>, PlaybackPosition),
    Readout(Option<PixelReadout>),
    /// Which input is up, whether or not it can be shown.
    InputSelected(PathBuf, Box<InputOptions>, PlaylistPosition),
    /// The input that is up, if it is live.
    LiveInput(Option<Arc<LiveInput>>),
    /// The program that was run has ended.
    ProgramEnded,
    Note(String),
    /// It stays up until `Recovered`, over the last good picture.
    Failed(String),
    Recovered,
}
