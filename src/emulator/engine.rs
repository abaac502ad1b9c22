//! What a back end does. The CPU and the GPU each keep the codes, the states and the light of one panel.
//!
//! Every step is given the tiles to work on, and leaves the others as they are.

use super::bake::Tables;
use super::bake::gamut::Encoder;
use super::bake::shutter::Exposure;
use super::bake::view::Overlap;
use super::frame::Frame;
use super::picture::{Picture, Stamp};
use super::settings::{Crop, Rotation};
use super::tiles::Tiles;
use crate::support::error::Result;
use crate::support::named::named_enum;
use std::sync::Arc;
use std::time::Duration;

/// The kept light becomes `old` times itself plus `new` times what was just worked out.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Blend {
    pub old: f32,
    pub new: f32,
}

impl Blend {
    pub const REPLACE: Self = Self { old: 0.0, new: 1.0 };
}

/// What is on its way to the panel, in the panel's own order. `phase` is the dither's.
#[derive(Clone, Copy)]
pub struct Sent<'a> {
    pub frame: &'a Frame,
    pub phase: usize,
}

/// Where light becomes a picture.
pub struct Canvas<'a> {
    pub encoder: &'a Encoder,
    /// It has its size and encoding already.
    pub picture: &'a mut Picture,
    /// A window would rather have a texture, turned so.
    pub for_screen: Option<Rotation>,
}

/// Where the mean light of a refresh goes.
pub enum Light<'a> {
    Unused,
    Kept(Blend),
    /// Straight into a picture of the panel's size.
    Encoded(Canvas<'a>),
}

/// Upright sRGB bytes on the GPU. The emulator paints it again once nobody else holds it.
pub type Texture = Arc<wgpu::TextureView>;

type Fill = Box<dyn FnOnce(&mut Picture) -> Result<()> + Send>;

pub enum Painted {
    /// In the canvas's picture, if there was one.
    Done,
    /// The GPU is still at work. This waits, and fills the picture.
    Coming(Fill),
    OnScreen(Texture),
}

named_enum! {
    /// A stage that can be run alone, to time it.
    pub enum Kernel {
        #[default]
        Quantize = "quantize",
        Pack = "pack",
        Unpack = "unpack",
        Cell = "cell",
        View = "view",
    }
}

pub trait Engine: Send {
    /// Takes a frame across the link, and keeps the codes that reach the glass. One that may be lost on the way
    /// is given with all tiles.
    fn drive(&mut self, tables: &Tables, sent: Sent, tiles: &Tiles) -> Result<()>;

    /// The words of a picture's pixels in `area`, as they arrive at the panel.
    fn words(&mut self, tables: &Tables, sent: Sent, area: Crop) -> Result<Vec<u32>>;

    /// The kept codes in `area`, as three planes.
    fn codes(&mut self, area: Crop) -> Result<Vec<u8>>;

    /// Puts each state where its code would leave it in the end.
    fn settle(&mut self, tables: &Tables, tiles: &Tiles) -> Result<()>;

    /// Works out the states at the end of this refresh. It can be repeated. With `sent`, which is a picture on a
    /// sound link, the same pass takes that across the link, and the kept codes are neither used nor changed.
    fn respond(
        &mut self,
        tables: &Tables,
        sent: Option<Sent>,
        tiles: &Tiles,
        light: Light,
    ) -> Result<Painted>;

    /// Moves on to the states that `respond` worked out. With `remember`, the refresh that ends stays
    /// available to `expose`, and the codes must be driven anew.
    fn next_refresh(&mut self, remember: bool) -> Result<()>;

    /// Sums instants of this refresh and the last into the kept light.
    fn expose(&mut self, tables: &Tables, exposure: &Exposure, tiles: &Tiles, blend: Blend) -> Result<()>;

    /// Paints from the kept light: at least where that has `changed`.
    fn view(&mut self, overlap: &Overlap, changed: &Tiles, canvas: Canvas) -> Result<Painted>;

    /// The stamp of the pixels that stay from one painting of such a picture to the next. `straight` paintings
    /// are those of `respond`.
    fn stamp<'a>(&'a mut self, picture: &'a mut Picture, straight: bool) -> Option<&'a mut Option<Stamp>>;

    /// Runs one stage over a whole frame, after a frame has been driven. The view is at zoom 1.
    fn time(
        &mut self,
        kernel: Kernel,
        tables: &Tables,
        overlap: &Overlap,
        encoder: &Encoder,
    ) -> Result<Duration>;
}

/// Turns the rings of a back end: the states before, now and next, and the codes before and now.
pub fn turn_rings<S, C>(states: &mut [S; 3], codes: &mut [C; 2], remember: bool) {
    if remember {
        states.swap(0, 1);
        codes.swap(0, 1);
    }
    states.swap(1, 2);
}
