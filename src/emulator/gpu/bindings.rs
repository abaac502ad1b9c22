//! Frames and baked tables, in the form that the shaders bind.

use super::device::GpuDevice;
use super::passes::{BindingSlot, BoundResource, size_in_quads, source_row_words};
use crate::emulator::bake::BakedTables;
use crate::emulator::bake::dither::{PATTERN_SIZE, TEMPORAL_CYCLE, THRESHOLDS};
use crate::emulator::bake::light_field::GRID;
use crate::emulator::bake::resampling::{AxisWeights, ResamplingWeights};
use crate::emulator::bake::response_lut::ResponseLut;
use crate::emulator::bake::transitions::TransitionTable;
use crate::emulator::frame::{Frame, FramePlanes};
use crate::support::geometry::Size;
use std::collections::HashMap;
use std::sync::Arc;
use wgpu::{TextureFormat, TextureUsages};

pub struct ShaderBindings {
    pub resources: HashMap<BindingSlot, BoundResource>,
    size: Size,
    source: wgpu::TextureView,
    words: Option<wgpu::TextureView>,
    /// What is loaded now, so that it is not loaded again.
    frame: Option<Frame>,
    response_lut: Option<Arc<ResponseLut>>,
    transitions: Option<Arc<TransitionTable>>,
    overlap: Option<ResamplingWeights>,
}

impl ShaderBindings {
    pub fn new(gpu: &GpuDevice, size: Size) -> Self {
        let row_words = source_row_words(size);
        let rows = (3 * size.area()).div_ceil(4 * row_words);
        let usage = TextureUsages::COPY_DST | TextureUsages::STORAGE_BINDING;
        let source = gpu.create_texture(TextureFormat::R32Uint, [row_words, rows, 0], usage);
        let mut bindings = Self {
            resources: HashMap::new(),
            size,
            source: source.clone(),
            words: None,
            frame: None,
            response_lut: None,
            transitions: None,
            overlap: None,
        };
        bindings.bind_texture(BindingSlot::Source, source);
        bindings.bind_texture(
            BindingSlot::Thresholds,
            gpu.create_texture_with(
                TextureFormat::R32Uint,
                [PATTERN_SIZE / 4, TEMPORAL_CYCLE * PATTERN_SIZE, 0],
                &THRESHOLDS,
            ),
        );
        bindings.bind_buffer(
            BindingSlot::ColumnMeans,
            gpu.create_buffer(3 * size_in_quads(size).width * 16, wgpu::BufferUsages::STORAGE),
        );
        bindings
    }

    pub fn bind_texture(&mut self, slot: BindingSlot, view: wgpu::TextureView) {
        self.resources.insert(slot, BoundResource::Texture(view));
    }

    pub fn bind_buffer(&mut self, slot: BindingSlot, buffer: wgpu::Buffer) {
        self.resources.insert(slot, BoundResource::Buffer(buffer));
    }

    /// `planes` are those of `frame`.
    pub fn load_planes(&mut self, gpu: &GpuDevice, frame: &Frame, planes: &FramePlanes) {
        if self.frame.replace(frame.clone()).is_some_and(|loaded| loaded.ptr_eq(frame)) {
            return;
        }
        let row_words = source_row_words(self.size);
        let rows = planes.data.len() / (4 * row_words);
        let (whole, rest) = planes.data.split_at(4 * row_words * rows);
        if rows > 0 {
            gpu.write_texture(&self.source, 0, [row_words, rows, 0], whole);
        }
        if !rest.is_empty() {
            gpu.write_texture(&self.source, rows, [rest.len().div_ceil(4), 1, 0], &[rest, &[0; 3]].concat());
        }
    }

    pub fn bind_words_texture(&mut self, gpu: &GpuDevice) -> wgpu::TextureView {
        let size = [self.size.width.div_ceil(4), self.size.height, 0];
        let words = self
            .words
            .get_or_insert_with(|| {
                gpu.create_texture(TextureFormat::Rgba32Uint, size, TextureUsages::COPY_DST)
            })
            .clone();
        self.bind_texture(BindingSlot::WordsIn, words.clone());
        words
    }

    pub fn load_words(&mut self, gpu: &GpuDevice, words: &[u32]) {
        let Size { width, height } = self.size;
        let padding = &[0; 3][..width.next_multiple_of(4) - width];
        let padded = words.chunks(width).flat_map(|row| [row, padding]).collect::<Vec<_>>().concat();
        gpu.write_texture(
            &self.bind_words_texture(gpu),
            0,
            [width.div_ceil(4), height, 0],
            bytemuck::cast_slice(&padded),
        );
    }

    pub fn load_tables(&mut self, gpu: &GpuDevice, tables: &BakedTables) {
        let (glow, motion) = (&tables.response, &tables.transitions);
        if self.response_lut.replace(Arc::clone(glow)).is_some_and(|loaded| Arc::ptr_eq(&loaded, glow)) {
            return;
        }
        let (knots, rows, float) = (motion.knots, motion.codes + 1, TextureFormat::Rgba32Float);
        self.bind_texture(
            BindingSlot::Entries,
            gpu.create_texture_with(TextureFormat::Rg32Uint, [knots, rows, 3], &glow.entries),
        );
        let (shapes, mixtures) = match &glow.field {
            Some(field) => (
                gpu.create_texture_with(float, [2 * knots, rows, 0], &field.basis_curves),
                gpu.create_texture_with(float, [2 * GRID[0], GRID[1], 3], &field.weights),
            ),
            None => (
                gpu.create_texture(float, [1, 1, 0], TextureUsages::empty()),
                gpu.create_texture(float, [1, 1, 3], TextureUsages::empty()),
            ),
        };
        self.bind_texture(BindingSlot::Shapes, shapes);
        self.bind_texture(BindingSlot::Mixtures, mixtures);
        self.bind_buffer(
            BindingSlot::CrosstalkGains,
            gpu.create_storage_buffer(glow.crosstalk.as_deref().unwrap_or_default()),
        );
        self.bind_buffer(
            BindingSlot::SettledStates,
            gpu.create_storage_buffer(
                &motion.settled.iter().map(|&state| u32::from(state)).collect::<Vec<_>>(),
            ),
        );
    }

    pub fn load_midway(&mut self, gpu: &GpuDevice, tables: &BakedTables) {
        let motion = &tables.transitions;
        if !self.transitions.replace(Arc::clone(motion)).is_some_and(|loaded| Arc::ptr_eq(&loaded, motion)) {
            let size = [motion.knots, motion.slices, motion.codes];
            self.bind_texture(
                BindingSlot::Midway,
                gpu.create_texture_with(TextureFormat::R16Uint, size, &motion.mid_slice_states),
            );
        }
    }

    pub fn load_overlap(&mut self, gpu: &GpuDevice, overlap: &ResamplingWeights) {
        if self.overlap.as_ref() == Some(overlap) {
            return;
        }
        let taps = |axis: &AxisWeights| {
            let tap = |(i, &[red, green, blue]): (usize, &[f32; 3])| {
                [red, green, blue, (axis.first[i / axis.taps] as usize + i % axis.taps) as f32]
            };
            gpu.create_storage_buffer(&axis.weights.iter().enumerate().map(tap).collect::<Vec<_>>())
        };
        self.bind_buffer(BindingSlot::ColumnTaps, taps(&overlap.columns));
        self.bind_buffer(BindingSlot::RowTaps, taps(&overlap.rows));
        self.overlap = Some(overlap.clone());
    }
}
