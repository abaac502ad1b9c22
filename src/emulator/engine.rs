//! What a back end does. The CPU and the GPU each keep the codes, the states and the light of one panel.
//!
//! Every step is given the tiles to work on, and leaves the others as they are.

use super::bake::BakedTables;
use super::bake::gamut::PixelEncoder;
use super::bake::resampling::ResamplingWeights;
use super::bake::shutter::ExposureTaps;
use super::frame::Frame;
use super::picture::{Picture, RenderStamp};
use super::settings::Rotation;
use super::tiles::TileSet;
use crate::support::error::Result;
use crate::support::geometry::Rect;
use crate::support::named::named_enum;
use std::sync::Arc;
use std::time::Duration;

/// The kept light becomes `old` times itself plus `new` times what was just worked out.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct LightBlend {
    pub old_weight: f32,
    pub new_weight: f32,
}

impl LightBlend {
    pub const REPLACE: Self = Self { old_weight: 0.0, new_weight: 1.0 };
}

/// What is on its way to the panel, in the panel's own order. `phase` is the dither's.
#[derive(Clone, Copy)]
pub struct LinkInput<'a> {
    pub frame: &'a Frame,
    pub dither_phase: usize,
}

/// Where light becomes a picture.
pub struct RenderTarget<'a> {
    pub encoder: &'a PixelEncoder,
    /// It has its size and encoding already.
    pub picture: &'a mut Picture,
    /// A window would rather have a texture, turned so.
    pub window_rotation: Option<Rotation>,
}

/// Where the mean light of a refresh goes.
pub enum LightOutput<'a> {
    Discard,
    Store(LightBlend),
    /// Straight into a picture of the panel's size.
    Encode(RenderTarget<'a>),
}

/// Upright sRGB bytes on the GPU. The emulator paints it again once nobody else holds it.
pub type WindowTexture = Arc<wgpu::TextureView>;

type FinishReadback = Box<dyn FnOnce(&mut Picture) -> Result<()> + Send>;

pub enum RenderStatus {
    /// In the canvas's picture, if there was one.
    Done,
    /// The GPU is still at work. This waits, and fills the picture.
    Pending(FinishReadback),
    InTexture(WindowTexture),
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
    fn transmit(&mut self, tables: &BakedTables, input: LinkInput, tiles: &TileSet) -> Result<()>;

    /// The words of a picture's pixels in `area`, as they arrive at the panel.
    fn read_words(&mut self, tables: &BakedTables, input: LinkInput, area: Rect) -> Result<Vec<u32>>;

    /// The kept codes in `area`, as three planes.
    fn read_codes(&mut self, area: Rect) -> Result<Vec<u8>>;

    /// Puts each state where its code would leave it in the end.
    fn settle(&mut self, tables: &BakedTables, tiles: &TileSet) -> Result<()>;

    /// Works out the states at the end of this refresh. It can be repeated. With `sent`, which is a picture on a
    /// sound link, the same pass takes that across the link, and the kept codes are neither used nor changed.
    fn step_cells(
        &mut self,
        tables: &BakedTables,
        input: Option<LinkInput>,
        tiles: &TileSet,
        light: LightOutput,
    ) -> Result<RenderStatus>;

    /// Moves on to the states that `respond` worked out. With `remember`, the refresh that ends stays
    /// available to `expose`, and the codes must be driven anew.
    fn next_refresh(&mut self, keep_previous: bool) -> Result<()>;

    /// Sums instants of this refresh and the last into the kept light.
    fn integrate_exposure(
        &mut self,
        tables: &BakedTables,
        exposure: &ExposureTaps,
        tiles: &TileSet,
        blend: LightBlend,
    ) -> Result<()>;

    /// Paints from the kept light: at least where that has `changed`.
    fn render_view(
        &mut self,
        overlap: &ResamplingWeights,
        changed: &TileSet,
        target: RenderTarget,
    ) -> Result<RenderStatus>;

    /// The stamp of the pixels that stay from one painting of such a picture to the next. `straight` paintings
    /// are those of `respond`.
    fn stamp_mut<'a>(
        &'a mut self,
        picture: &'a mut Picture,
        is_direct: bool,
    ) -> Option<&'a mut Option<RenderStamp>>;

    /// Runs one stage over a whole frame, after a frame has been driven. The view is at zoom 1.
    fn time_kernel(
        &mut self,
        kernel: Kernel,
        tables: &BakedTables,
        overlap: &ResamplingWeights,
        encoder: &PixelEncoder,
    ) -> Result<Duration>;
}

/// Turns the rings of a back end: the states before, now and next, and the codes before and now.
pub fn rotate_buffers<S, C>(states: &mut [S; 3], codes: &mut [C; 2], keep_previous: bool) {
    if keep_previous {
        states.swap(0, 1);
        codes.swap(0, 1);
    }
    states.swap(1, 2);
}
