//! The messages between the window and its worker thread.

use super::export::ExportRequest;
use super::overlay::Overlay;
use super::readout::PixelReadout;
use crate::emulator::engine::WindowTexture;
use crate::emulator::frame::Frame;
use crate::emulator::settings::View;
use crate::input::folder::InputList;
use crate::input::live::LiveInput;
use crate::input::{Input, InputOptions};
use crate::support::geometry::Point;
use crate::viewing::PlaybackSetup;
use eframe::egui::ColorImage;
use std::path::PathBuf;
use std::sync::Arc;

/// Everything that the window wants to see. Each request replaces the previous one.
#[derive(Clone, PartialEq)]
pub struct ViewRequest {
    pub setup: PlaybackSetup,
    /// For each panel, the part that is on screen, or `None` if no part is.
    pub views: Vec<Option<View>>,
    /// Whether the source picture is needed too, for the split view or while its key is held.
    pub with_source: bool,
    pub overlay: Overlay,
    pub playing: bool,
}

impl ViewRequest {
    /// This request for showing `input`. If that turns a panel, the views no longer fit. Then nothing is shown until
    /// the window has received [`WorkerEvent::ContentSize`] and has sent new views.
    pub fn for_input(&self, input: &Input) -> Self {
        let setup = self.setup.for_input(input);
        let views = if setup.rotations() == self.setup.rotations() { self.views.clone() } else { Vec::new() };
        Self { setup, views, ..*self }
    }
}

/// A pixel of one of the panels in the window.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct PanelPixel {
    pub panel_index: usize,
    pub pixel: Point,
}

/// The inputs that the user has opened in the window.
pub struct OpenedInputs {
    pub listing: InputList,
    /// If there is only one input, it has been opened already.
    pub input: Option<Input>,
    pub options: InputOptions,
}

/// A message from the window to the worker thread.
pub enum WorkerCommand {
    SetRequest(Box<ViewRequest>),
    /// Sets the pixel that the readout describes.
    SetPointer(Option<PanelPixel>),
    /// Moves by this many frames.
    Step(i64),
    /// Moves to this time, in seconds.
    SeekTo(f64),
    /// Moves by this many seconds.
    SeekBy(f64),
    /// Moves by this many inputs in the playlist, wrapping at its ends.
    SwitchInput(isize),
    /// Shows the input with this index in the playlist.
    SelectInput(usize),
    /// Replaces the playlist.
    Open(Box<OpenedInputs>),
    /// Saves what is on screen. For each panel, it has the fraction of the width that shows the source.
    Save(Vec<f32>),
    /// Starts to write a picture, a video or a report to a file that the user has named.
    Export(ExportRequest),
    /// Switches the sound off or on.
    SetMuted(bool),
    /// The window has taken the last pictures, so playback may advance.
    PicturesDrawn,
    /// Wakes the worker, because a live input has changed.
    LiveInputChanged,
    Quit,
}

/// An emulated picture, in memory or on the GPU.
pub enum PanelImage {
    Pixels(ColorImage),
    /// The emulator's own texture, when it runs on the same GPU device as the window.
    Texture(WindowTexture),
}

/// All the layers that the window draws for one panel.
pub struct PanelPicture {
    /// The view that the window requested for this picture.
    pub view: View,
    pub image: PanelImage,
    /// The marks that are drawn over `image`.
    pub overlay: Option<ColorImage>,
    /// The same view of the source, before the panel changes it.
    pub source: Option<ColorImage>,
}

/// The frames that the panels show, before the panels change them.
pub struct ShownFrames {
    /// The name of the input that they come from.
    pub input: PathBuf,
    pub setup: PlaybackSetup,
    /// One for each panel of `setup`.
    pub frames: Vec<Frame>,
}

/// The position and the status of playback, as the playback bar shows them.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub struct PlaybackPosition {
    /// Counted from the start of the input. In slow motion, a refresh has several frames.
    pub frame: u64,
    pub seconds: f64,
    pub length_seconds: Option<f64>,
    pub is_animated: bool,
    /// Whether the picture is the same as after playing from the start. A paused picture soon becomes exact.
    pub is_exact: bool,
    pub is_dropping_frames: bool,
    /// Whether the input is a video with a sound track.
    pub has_sound: bool,
}

/// Which input of the playlist is selected, and how many inputs there are.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub struct PlaylistPosition {
    pub index: usize,
    pub count: usize,
}

/// A message from the worker thread to the window.
pub enum WorkerEvent {
    /// A new picture for each panel that is on screen.
    Pictures(Vec<Option<PanelPicture>>, PlaybackPosition),
    /// The frames of the latest pictures, if an input is open. They are sent only while the review is shown.
    Frames(Option<Arc<ShownFrames>>),
    /// New values for the pixel under the pointer.
    Readout(Option<PixelReadout>),
    /// The playlist now has the inputs with these names.
    PlaylistChanged(Vec<PathBuf>),
    /// An input has been selected, whether or not it can be opened.
    InputSelected {
        name: PathBuf,
        options: Box<InputOptions>,
        position: PlaylistPosition,
    },
    /// The size of the content has changed, and the panels are turned to suit it.
    ContentSize(Option<[f64; 2]>),
    /// The current input has become a live input, or is no longer one.
    LiveInput(Option<Arc<LiveInput>>),
    /// The program that `panelemu run` started has ended.
    ProgramEnded,
    /// A message to show for a few seconds.
    Note(String),
    /// An error to show over the last good picture, until `Recovered`.
    Failed(String),
    Recovered,
}
