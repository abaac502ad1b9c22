//! What the window and its worker tell each other.

use super::overlay::Overlay;
use super::readout::Readout;
use crate::emulator::engine::Texture;
use crate::emulator::settings::View;
use crate::input::Hints;
use crate::input::live::Live;
use crate::show::Setup;
use eframe::egui::ColorImage;
use std::path::PathBuf;
use std::sync::Arc;

/// All that the window wants to see. The latest replaces the earlier.
#[derive(Clone, PartialEq)]
pub struct Wish {
    pub setup: Setup,
    /// For each panel, the part that is on screen, if any is.
    pub views: Vec<Option<View>>,
    pub with_source: bool,
    pub overlay: Overlay,
    pub playing: bool,
}

pub enum Order {
    Wish(Box<Wish>),
    /// The panel and the pixel under the pointer.
    Point(Option<(usize, [usize; 2])>),
    /// By output frames.
    Step(i64),
    SeekTo(f64),
    SeekBy(f64),
    /// By inputs, round the end.
    Turn(isize),
    /// Files and folders, in place of the present ones.
    Open(Vec<PathBuf>),
    /// With the share of each picture's width that shows the source.
    Save(Vec<f32>),
    /// The last pictures are on screen, so there is a point in making more.
    Drawn,
    /// A live input has news.
    Look,
    Quit,
}

pub enum Image {
    Pixels(ColorImage),
    /// The emulator's own, on the window's device.
    Texture(Texture),
}

pub struct Tile {
    pub view: View,
    pub result: Image,
    /// Drawn over the result.
    pub marks: Option<ColorImage>,
    pub source: Option<ColorImage>,
}

/// Where playback is.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub struct Position {
    /// Output frames from the input's start.
    pub frame: u64,
    pub seconds: f64,
    pub length_seconds: Option<f64>,
    pub moves: bool,
    /// As an uncut run has it. Never false for long while paused.
    pub exact: bool,
    pub dropping: bool,
}

/// Which of the inputs is up.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub struct Place {
    pub index: usize,
    pub count: usize,
}

pub enum News {
    Pictures(Vec<Option<Tile>>, Position),
    Readout(Option<Readout>),
    /// Which input is up, whether or not it can be shown.
    Showing(PathBuf, Box<Hints>, Place),
    /// The input that is up, if it is live.
    Live(Option<Arc<Live>>),
    /// The program that was run has ended.
    Over,
    Note(String),
    /// It stays up until `Recovered`, over the last good picture.
    Failed(String),
    Recovered,
}
