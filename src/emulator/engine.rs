//! What a back end does. The CPU and the GPU each keep the codes, the states and the light of one panel.

use crate::emulator::bake::Tables;
use crate::emulator::bake::gamut::Encoder;
use crate::emulator::bake::shutter::Exposure;
use crate::emulator::bake::view::Overlap;
use crate::emulator::frame::{Content, Planes};
use crate::emulator::picture::Picture;
use crate::support::error::Result;
use crate::support::named::named_enum;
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

/// Where the mean light of a refresh goes.
pub enum Light<'a> {
    Unused,
    Kept(Blend),
    /// Straight into a picture of the panel's size.
    Encoded(&'a Encoder, &'a mut Picture),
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
    /// Takes a frame across the link, and keeps the codes that reach the glass. `phase` is the dither's.
    fn drive(&mut self, tables: &Tables, content: &Content, phase: usize) -> Result<()>;

    /// The words of the active pixels, as they arrive at the panel.
    fn words(&mut self, tables: &Tables, planes: &Planes, phase: usize) -> Result<Vec<u32>>;

    /// The kept codes, as three planes.
    fn codes(&mut self) -> Result<Vec<u8>>;

    /// Puts each state where its code would leave it in the end.
    fn settle(&mut self, tables: &Tables) -> Result<()>;

    /// Works out the states at the end of this refresh. It can be repeated.
    fn respond(&mut self, tables: &Tables, light: Light<'_>) -> Result<()>;

    /// Moves on to the states that `respond` worked out. With `remember`, the refresh that ends stays
    /// available to `expose`, and the codes must be driven anew.
    fn next_refresh(&mut self, remember: bool);

    /// Sums instants of this refresh and the last into the kept light.
    fn expose(&mut self, tables: &Tables, exposure: &Exposure, blend: Blend) -> Result<()>;

    /// Fills `picture` from the kept light.
    fn view(&mut self, overlap: &Overlap, encoder: &Encoder, picture: &mut Picture) -> Result<()>;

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
