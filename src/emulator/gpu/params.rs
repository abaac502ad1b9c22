//! The parameters that all compute shaders read from one uniform buffer, such as sizes and colour matrices.

use crate::emulator::bake::BakedTables;
use crate::emulator::bake::gamut::{AffineMatrix, PixelEncoder};
use crate::emulator::frame::FramePlanes;
use crate::link::SlotLayout;
use crate::support::geometry::Size;
use bytemuck::{Pod, Zeroable};

/// The uniform buffer of the shaders. It must match `Params` in `shaders/common.wgsl`, which explains each field.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub struct ShaderParams {
    pub size: [u32; 2],
    pub content_origin: [u32; 2],
    pub content_size: [u32; 2],
    pub band_origin: [u32; 2],
    pub band_size: [u32; 2],
    pub host_phase: u32,
    pub panel_phase: u32,
    pub to_rgb: [[i32; 4]; 3],
    pub background: u32,
    pub host_slots: u32,
    pub panel_slots: u32,
    pub no_signal_code: u32,
    pub wiring: [u8; 64],
    pub invert_mask: [u32; 4],
    pub to_linear: AffineMatrix,
    pub to_bytes: AffineMatrix,
    pub blend: [f32; 2],
    pub root_scale: f32,
    pub fraction_bits: u32,
    pub codes: u32,
    pub slices: u32,
    pub row_delay: u32,
    pub shutter_taps: u32,
    pub shutter_middle: [u32; 2],
    pub view_taps: [u32; 2],
    pub picture_size: [u32; 2],
    pub quarter_turns: u32,
    padding: u32,
}

impl ShaderParams {
    pub fn new(size: Size) -> Self {
        Self { size: size.to_array().map(|side| side as u32), ..Self::zeroed() }
    }

    pub fn set_tables(&mut self, tables: &BakedTables) {
        let signal = &tables.signal;
        let transitions = &tables.transitions;
        let pack_layout =
            |slots: SlotLayout| slots.main_shift | slots.extra_shift << 8 | slots.extra_mask << 16;
        self.wiring = signal.wiring.source_bits;
        self.invert_mask = [0, 32, 0, 32].map(|half| (signal.wiring.invert_mask >> half) as u32);
        self.host_slots = pack_layout(signal.host_slots);
        self.panel_slots = pack_layout(signal.panel_slots);
        self.no_signal_code = signal.no_signal_code.into();
        self.root_scale = tables.response.root_scale / (1 << transitions.fraction_bits) as f32;
        self.fraction_bits = transitions.fraction_bits;
        self.codes = transitions.codes as u32;
        self.slices = transitions.slices as u32;
    }

    pub fn set_source(&mut self, planes: &FramePlanes) {
        let panel_size = Size::from(self.size.map(|side| side as usize));
        self.content_origin = planes.origin_on(panel_size).to_array().map(|at| at as u32);
        self.content_size = planes.size.to_array().map(|side| side as u32);
        self.to_rgb = planes.to_rgb.0;
        let [red, green, blue] = planes.background;
        self.background = u32::from_le_bytes([red, green, blue, 0]);
    }

    pub fn set_encoder(&mut self, encoder: &PixelEncoder) {
        self.to_linear = encoder.to_linear;
        self.to_bytes = encoder.to_bytes.unwrap_or_default();
    }
}
