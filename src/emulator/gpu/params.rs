//! The uniform that all passes share, field for field as in `common.wgsl`.

use crate::emulator::bake::BakedTables;
use crate::emulator::bake::gamut::{AffineMatrix, PixelEncoder};
use crate::emulator::frame::FramePlanes;
use crate::link::SlotLayout;
use crate::support::geometry::Size;
use bytemuck::{Pod, Zeroable};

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
    pub undriven: u32,
    pub wiring: [u8; 64],
    pub flips: [u32; 4],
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
    pub quarters: u32,
    padding: u32,
}

impl ShaderParams {
    pub fn new(size: Size) -> Self {
        Self { size: size.to_array().map(|side| side as u32), ..Self::zeroed() }
    }

    pub fn set_tables(&mut self, tables: &BakedTables) {
        let (signal, motion) = (&tables.signal, &tables.transitions);
        let slots = |slots: SlotLayout| slots.main_shift | slots.extra_shift << 8 | slots.extra_mask << 16;
        self.wiring = signal.wiring.source_bits;
        self.flips = [0, 32, 0, 32].map(|half| (signal.wiring.invert_mask >> half) as u32);
        (self.host_slots, self.panel_slots) = (slots(signal.host_slots), slots(signal.panel_slots));
        self.undriven = signal.no_signal_code.into();
        self.root_scale = tables.response.root_scale / (1 << motion.fraction_bits) as f32;
        (self.fraction_bits, self.codes, self.slices) =
            (motion.fraction_bits, motion.codes as u32, motion.slices as u32);
    }

    pub fn set_source(&mut self, planes: &FramePlanes) {
        self.content_origin =
            planes.origin_on(self.size.map(|side| side as usize).into()).to_array().map(|at| at as u32);
        self.content_size = planes.size.to_array().map(|side| side as u32);
        self.to_rgb = planes.to_rgb.0;
        let [red, green, blue] = planes.background;
        self.background = u32::from_le_bytes([red, green, blue, 0]);
    }

    pub fn set_encoder(&mut self, encoder: &PixelEncoder) {
        (self.to_linear, self.to_bytes) = (encoder.to_linear, encoder.to_bytes.unwrap_or_default());
    }
}
