//! Uploads frames and lookup tables to the GPU, as the textures and buffers that the shaders bind.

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

/// The resource that is bound to each slot of the shaders, and a record of what has been uploaded.
pub struct ShaderBindings {
    pub resources: HashMap<BindingSlot, BoundResource>,
    size: Size,
    /// The bytes of a frame's planes.
    source: wgpu::TextureView,
    /// The link words of a capture. It is made when it is first needed.
    words: Option<wgpu::TextureView>,
    /// This field and the next three record what is on the GPU, so that it is not uploaded again.
    frame: Option<Frame>,
    response_lut: Option<Arc<ResponseLut>>,
    transitions: Option<Arc<TransitionTable>>,
    weights: Option<ResamplingWeights>,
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
            weights: None,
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

    /// Uploads `planes`, which are the content of `frame`.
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

    /// Uploads link words, with each row padded to a multiple of four.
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

    /// Uploads the tables that the liquid-crystal stage reads.
    pub fn load_tables(&mut self, gpu: &GpuDevice, tables: &BakedTables) {
        let response = &tables.response;
        let transitions = &tables.transitions;
        if self
            .response_lut
            .replace(Arc::clone(response))
            .is_some_and(|loaded| Arc::ptr_eq(&loaded, response))
        {
            return;
        }
        let knots = transitions.knots;
        // There is a row for each code, and one more for the light of an instant.
        let rows = transitions.codes + 1;
        let float = TextureFormat::Rgba32Float;
        self.bind_texture(
            BindingSlot::ResponseEntries,
            gpu.create_texture_with(TextureFormat::Rg32Uint, [knots, rows, 3], &response.entries),
        );
        let (basis_curves, basis_weights) = match &response.field {
            Some(field) => (
                gpu.create_texture_with(float, [2 * knots, rows, 0], &field.basis_curves),
                gpu.create_texture_with(float, [2 * GRID[0], GRID[1], 3], &field.weights),
            ),
            // The shaders do not read these then, but something must be bound.
            None => (
                gpu.create_texture(float, [1, 1, 0], TextureUsages::empty()),
                gpu.create_texture(float, [1, 1, 3], TextureUsages::empty()),
            ),
        };
        self.bind_texture(BindingSlot::BasisCurves, basis_curves);
        self.bind_texture(BindingSlot::BasisWeights, basis_weights);
        self.bind_buffer(
            BindingSlot::CrosstalkGains,
            gpu.create_storage_buffer(response.crosstalk.as_deref().unwrap_or_default()),
        );
        self.bind_buffer(
            BindingSlot::SettledStates,
            gpu.create_storage_buffer(
                &transitions.settled.iter().map(|&state| u32::from(state)).collect::<Vec<_>>(),
            ),
        );
    }

    /// Uploads the table of states within a refresh, which slow transitions and pursuit need.
    pub fn load_mid_slice_states(&mut self, gpu: &GpuDevice, tables: &BakedTables) {
        let transitions = &tables.transitions;
        if !self
            .transitions
            .replace(Arc::clone(transitions))
            .is_some_and(|loaded| Arc::ptr_eq(&loaded, transitions))
        {
            let size = [transitions.knots, transitions.slices, transitions.codes];
            self.bind_texture(
                BindingSlot::MidSliceStates,
                gpu.create_texture_with(TextureFormat::R16Uint, size, &transitions.mid_slice_states),
            );
        }
    }

    /// Uploads the weights of a view. Each tap has a weight for each colour, and then its panel pixel's index.
    pub fn load_resampling_weights(&mut self, gpu: &GpuDevice, weights: &ResamplingWeights) {
        if self.weights.as_ref() == Some(weights) {
            return;
        }
        let taps = |axis: &AxisWeights| {
            let tap = |(i, &[red, green, blue]): (usize, &[f32; 3])| {
                [red, green, blue, (axis.first[i / axis.taps] as usize + i % axis.taps) as f32]
            };
            gpu.create_storage_buffer(&axis.weights.iter().enumerate().map(tap).collect::<Vec<_>>())
        };
        self.bind_buffer(BindingSlot::ColumnTaps, taps(&weights.columns));
        self.bind_buffer(BindingSlot::RowTaps, taps(&weights.rows));
        self.weights = Some(weights.clone());
    }
}
