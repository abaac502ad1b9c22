//! Runs compute passes over a set of tiles or over an area, and limits how far the CPU gets ahead of the GPU.
//!
//! A *pass* is one run of a compute shader. A *tile* is a small rectangle of the panel.

use super::bindings::ShaderBindings;
use super::device::{GpuDevice, Submission};
use super::params::ShaderParams;
use super::passes::{BindingSlot, ComputePass, PipelineCache};
use crate::emulator::tiles::{TILE_SIZE, TileSet};
use crate::support::error::Result;
use crate::support::geometry::Size;
use std::collections::VecDeque;
use wgpu::BufferUsages;

/// If nothing is read back, the CPU waits when it is this many refreshes ahead of the GPU.
const MAX_REFRESHES_IN_FLIGHT: usize = 4;

/// Submits compute passes to a GPU, with the current bindings and parameters.
pub struct PassRunner {
    pub device: GpuDevice,
    pub bindings: ShaderBindings,
    pub params: ShaderParams,
    /// Set while a pass is being timed on an adapter with timestamps.
    pub timestamps: Option<wgpu::QuerySet>,
    pipelines: PipelineCache,
    uniform: wgpu::Buffer,
    tile_list: wgpu::Buffer,
    /// The last submission of this refresh.
    last_submission: Option<Submission>,
    /// The last submission of each earlier refresh that has not been waited for.
    in_flight: VecDeque<Submission>,
}

impl PassRunner {
    pub fn new(device: GpuDevice, size: Size) -> Self {
        let uniform =
            device.create_buffer(size_of::<ShaderParams>(), BufferUsages::UNIFORM | BufferUsages::COPY_DST);
        let tile_list = device
            .create_buffer(8 * TileSet::all(size).count(), BufferUsages::STORAGE | BufferUsages::COPY_DST);
        let mut bindings = ShaderBindings::new(&device, size);
        bindings.bind_buffer(BindingSlot::Params, uniform.clone());
        bindings.bind_buffer(BindingSlot::Tiles, tile_list.clone());
        let pipelines = PipelineCache::new(&device, size);
        let params = ShaderParams::new(size);
        Self {
            device,
            bindings,
            params,
            timestamps: None,
            pipelines,
            uniform,
            tile_list,
            last_submission: None,
            in_flight: VecDeque::new(),
        }
    }

    /// Runs `pass` once for each quad (four pixels in a row) of an area.
    pub fn run_on_quads(&mut self, pass: ComputePass, quads: Size) -> Result<()> {
        self.device.health.check()?;
        self.device.queue.write_buffer(&self.uniform, 0, bytemuck::bytes_of(&self.params));
        self.last_submission = Some(self.pipelines.run(
            &self.device,
            pass,
            quads,
            &self.bindings.resources,
            self.timestamps.as_ref(),
        ));
        self.device.health.check()
    }

    /// Runs `pass` on `tiles`. They are side by side in one dispatch, and a list gives the first quad of each.
    pub fn run_on_tiles(&mut self, pass: ComputePass, tiles: &TileSet) -> Result<()> {
        let quads = Size::new(TILE_SIZE.width / 4, TILE_SIZE.height);
        let list: Vec<_> =
            tiles.positions().map(|place| [0, 1].map(|i| (place[i] * quads.along(i)) as u32)).collect();
        if list.is_empty() {
            return Ok(());
        }
        self.device.queue.write_buffer(&self.tile_list, 0, bytemuck::cast_slice(&list));
        self.run_on_quads(pass, Size::new(list.len() * quads.width, quads.height))
    }

    /// Marks the end of a refresh, and waits if the GPU is too far behind.
    pub fn end_refresh(&mut self) -> Result<()> {
        if let Some(submission) = self.last_submission.take() {
            self.in_flight.push_back(submission);
        }
        if self.in_flight.len() > MAX_REFRESHES_IN_FLIGHT
            && let Some(oldest) = self.in_flight.pop_front()
        {
            self.device.wait_for(oldest)?;
        }
        Ok(())
    }
}
