//! The [`Engine`] trait, which the CPU and GPU back ends implement, and the types of its arguments. An engine
//! runs the steps of the emulation, from a frame to a picture.
//!
//! Each step is given the *tiles* (small rectangles of the panel) to work on, and leaves the other tiles
//! unchanged.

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

use std::time::Duration;

pub use super::gpu::device::WindowTexture;

/// How new light is mixed into an engine's stored light: `stored * old_weight + new * new_weight`.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct LightBlend {
    pub old_weight: f32,
    pub new_weight: f32,
}

impl LightBlend {
    pub const REPLACE: Self = Self { old_weight: 0.0, new_weight: 1.0 };
}

/// The frame that the host sends in one refresh, in the panel's scan order.
#[derive(Clone, Copy)]
pub struct LinkInput<'a> {
    pub frame: &'a Frame,
    /// The position in the cycle of temporal dither.
    pub dither_phase: usize,
}

/// The picture that an engine renders into, and how light is encoded for it.
pub struct RenderTarget<'a> {
    pub encoder: &'a PixelEncoder,
    /// The caller has already set this picture's size and encoding.
    pub picture: &'a mut Picture,
    /// If set, a GPU may render to a texture with this rotation instead.
    pub window_rotation: Option<Rotation>,
}

/// What [`Engine::step_cells`] does with the mean light of the refresh.
pub enum LightOutput<'a> {
    /// Only the states are needed.
    Discard,
    /// It is stored for [`Engine::render_view`].
    Store(LightBlend),
    /// It is encoded directly into a picture of the panel's size.
    Encode(RenderTarget<'a>),
}

/// A function that waits for the GPU and copies its result into the picture.
type FinishReadback = Box<dyn FnOnce(&mut Picture) -> Result<()> + Send>;

/// Where the result of a render is.
pub enum RenderStatus {
    /// The work is complete. If there was a target, its picture holds the result.
    Done,
    /// The GPU is still working. Call the function to get the result.
    Pending(FinishReadback),
    /// The result stays on the GPU, for a window.
    InTexture(WindowTexture),
}

named_enum! {
    /// A stage of the pipeline that can be run alone, to time it.
    pub enum Kernel {
        #[default]
        Quantize = "quantize",
        Pack = "pack",
        Unpack = "unpack",
        Cell = "cell",
        View = "view",
    }
}

/// A back end. For each subpixel of one panel it stores the code (the grey level that is driven), the state of
/// the liquid crystal, and the light.
pub trait Engine: Send {
    /// Sends a frame over the link, and stores the codes that reach the panel. If the link may lose the whole
    /// frame, `tiles` must be all tiles.
    fn transmit(&mut self, tables: &BakedTables, input: LinkInput, tiles: &TileSet) -> Result<()>;

    /// The link words of the pixels in `area`, as they arrive at the panel.
    fn read_words(&mut self, tables: &BakedTables, input: LinkInput, area: Rect) -> Result<Vec<u32>>;

    /// The stored codes in `area`, as three planes.
    fn read_codes(&mut self, area: Rect) -> Result<Vec<u8>>;

    /// Sets each state to the one at which its stored code settles.
    fn settle(&mut self, tables: &BakedTables, tiles: &TileSet) -> Result<()>;

    /// Computes the states at the end of this refresh. Calling it again gives the same result.
    ///
    /// With `input`, the same pass also sends that frame over the link, and the stored codes are neither used nor
    /// changed. The input must be a picture, and the link must have no faults.
    fn step_cells(
        &mut self,
        tables: &BakedTables,
        input: Option<LinkInput>,
        tiles: &TileSet,
        light: LightOutput,
    ) -> Result<RenderStatus>;

    /// Makes the states from `step_cells` the current ones. With `keep_previous`, the refresh that ends stays
    /// available to `integrate_exposure`, and all codes must be transmitted again.
    fn next_refresh(&mut self, keep_previous: bool) -> Result<()>;

    /// Stores a weighted sum of the light at instants in this refresh and the previous one.
    fn integrate_exposure(
        &mut self,
        tables: &BakedTables,
        exposure: &ExposureTaps,
        tiles: &TileSet,
        blend: LightBlend,
    ) -> Result<()>;

    /// Resamples the stored light into the target, at least in the `changed` tiles.
    fn render_view(
        &mut self,
        weights: &ResamplingWeights,
        changed: &TileSet,
        target: RenderTarget,
    ) -> Result<RenderStatus>;

    /// The stamp of the output that this engine will update for `picture`, or `None` if it reuses no earlier output.
    /// `is_direct` is true if `step_cells` will render the picture, and false if `render_view` will.
    fn stamp_mut<'a>(
        &'a mut self,
        picture: &'a mut Picture,
        is_direct: bool,
    ) -> Option<&'a mut Option<RenderStamp>>;

    /// Times one stage over a whole frame. A frame must have been transmitted. The view is at zoom 1.
    fn time_kernel(
        &mut self,
        kernel: Kernel,
        tables: &BakedTables,
        weights: &ResamplingWeights,
        encoder: &PixelEncoder,
    ) -> Result<Duration>;
}

/// Advances a back end's buffers by one refresh. `states` are those of the previous, current and next refresh,
/// and `codes` those of the previous and current one.
pub fn rotate_buffers<S, C>(states: &mut [S; 3], codes: &mut [C; 2], keep_previous: bool) {
    if keep_previous {
        states.swap(0, 1);
        codes.swap(0, 1);
    }
    states.swap(1, 2);
}
