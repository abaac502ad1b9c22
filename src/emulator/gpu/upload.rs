//! Frames and baked tables, in the form that the shaders bind.

use super::device::Device;
use super::passes::{Resource, Slot, quads, source_row_words};
use crate::emulator::bake::Tables;
use crate::emulator::bake::dither::{CYCLE, THRESHOLDS, TILE};
use crate::emulator::bake::field::GRID;
use crate::emulator::bake::glow::Glow;
use crate::emulator::bake::motion::Motion;
use crate::emulator::bake::view::{Axis, Overlap};
use crate::emulator::frame::{Frame, Planes};
use std::collections::HashMap;
use std::sync::Arc;
use wgpu::{TextureFormat, TextureUsages};

pub struct Bindings {
    pub resources: HashMap<Slot, Resource>,
    size: [usize; 2],
    source: wgpu::TextureView,
    words: Option<wgpu::TextureView>,
    /// What is loaded now, so that it is not loaded again.
    frame: Option<Frame>,
    glow: Option<Arc<Glow>>,
    motion: Option<Arc<Motion>>,
    overlap: Option<Overlap>,
}

impl Bindings {
    pub fn new(gpu: &Device, size: [usize; 2]) -> Self {
        let row_words = source_row_words(size);
        let rows = (3 * size[0] * size[1]).div_ceil(4 * row_words);
        let usage = TextureUsages::COPY_DST | TextureUsages::STORAGE_BINDING;
        let source = gpu.texture(TextureFormat::R32Uint, [row_words, rows, 0], usage);
        let mut bindings = Self {
            resources: HashMap::new(),
            size,
            source: source.clone(),
            words: None,
            frame: None,
            glow: None,
            motion: None,
            overlap: None,
        };
        bindings.texture(Slot::Source, source);
        bindings.texture(
            Slot::Thresholds,
            gpu.table(TextureFormat::R32Uint, [TILE / 4, CYCLE * TILE, 0], &THRESHOLDS),
        );
        bindings.buffer(Slot::ColumnMeans, gpu.buffer(3 * quads(size)[0] * 16, wgpu::BufferUsages::STORAGE));
        bindings
    }

    pub fn texture(&mut self, slot: Slot, view: wgpu::TextureView) {
        self.resources.insert(slot, Resource::Texture(view));
    }

    pub fn buffer(&mut self, slot: Slot, buffer: wgpu::Buffer) {
        self.resources.insert(slot, Resource::Buffer(buffer));
    }

    /// `planes` are those of `frame`.
    pub fn load_planes(&mut self, gpu: &Device, frame: &Frame, planes: &Planes) {
        if self.frame.replace(frame.clone()).is_some_and(|loaded| loaded.same_as(frame)) {
            return;
        }
        let row_words = source_row_words(self.size);
        let rows = planes.data.len() / (4 * row_words);
        let (whole, rest) = planes.data.split_at(4 * row_words * rows);
        if rows > 0 {
            gpu.write(&self.source, 0, [row_words, rows, 0], whole);
        }
        if !rest.is_empty() {
            gpu.write(&self.source, rows, [rest.len().div_ceil(4), 1, 0], &[rest, &[0; 3]].concat());
        }
    }

    pub fn make_words(&mut self, gpu: &Device) -> wgpu::TextureView {
        let size = [self.size[0].div_ceil(4), self.size[1], 0];
        let words = self
            .words
            .get_or_insert_with(|| gpu.texture(TextureFormat::Rgba32Uint, size, TextureUsages::COPY_DST))
            .clone();
        self.texture(Slot::WordsIn, words.clone());
        words
    }

    pub fn load_words(&mut self, gpu: &Device, words: &[u32]) {
        let [width, height] = self.size;
        let padding = &[0; 3][..width.next_multiple_of(4) - width];
        let padded = words.chunks(width).flat_map(|row| [row, padding]).collect::<Vec<_>>().concat();
        gpu.write(&self.make_words(gpu), 0, [width.div_ceil(4), height, 0], bytemuck::cast_slice(&padded));
    }

    pub fn load_tables(&mut self, gpu: &Device, tables: &Tables) {
        let (glow, motion) = (&tables.glow, &tables.motion);
        if self.glow.replace(Arc::clone(glow)).is_some_and(|loaded| Arc::ptr_eq(&loaded, glow)) {
            return;
        }
        let (knots, rows, float) = (motion.knots, motion.codes + 1, TextureFormat::Rgba32Float);
        self.texture(Slot::Entries, gpu.table(TextureFormat::Rg32Uint, [knots, rows, 3], &glow.entries));
        let (shapes, mixtures) = match &glow.field {
            Some(field) => (
                gpu.table(float, [2 * knots, rows, 0], &field.shapes),
                gpu.table(float, [2 * GRID[0], GRID[1], 3], &field.mixtures),
            ),
            None => (
                gpu.texture(float, [1, 1, 0], TextureUsages::empty()),
                gpu.texture(float, [1, 1, 3], TextureUsages::empty()),
            ),
        };
        self.texture(Slot::Shapes, shapes);
        self.texture(Slot::Mixtures, mixtures);
        self.buffer(Slot::CrosstalkGains, gpu.list(glow.crosstalk.as_deref().unwrap_or_default()));
        self.buffer(
            Slot::SettledStates,
            gpu.list(&motion.settled.iter().map(|&state| u32::from(state)).collect::<Vec<_>>()),
        );
    }

    pub fn load_midway(&mut self, gpu: &Device, tables: &Tables) {
        let motion = &tables.motion;
        if !self.motion.replace(Arc::clone(motion)).is_some_and(|loaded| Arc::ptr_eq(&loaded, motion)) {
            let size = [motion.knots, motion.slices, motion.codes];
            self.texture(Slot::Midway, gpu.table(TextureFormat::R16Uint, size, &motion.midway));
        }
    }

    pub fn load_overlap(&mut self, gpu: &Device, overlap: &Overlap) {
        if self.overlap.as_ref() == Some(overlap) {
            return;
        }
        let taps = |axis: &Axis| {
            let tap = |(i, &[red, green, blue]): (usize, &[f32; 3])| {
                [red, green, blue, (axis.first[i / axis.taps] as usize + i % axis.taps) as f32]
            };
            gpu.list(&axis.weights.iter().enumerate().map(tap).collect::<Vec<_>>())
        };
        self.buffer(Slot::ColumnTaps, taps(&overlap.columns));
        self.buffer(Slot::RowTaps, taps(&overlap.rows));
        self.overlap = Some(overlap.clone());
    }
}
