//! Running passes, over tiles or over an area.

use super::device::{Device, Ticket};
use super::params::Params;
use super::passes::{Pass, Passes, Slot};
use super::upload::Bindings;
use crate::emulator::tiles::{TILE, Tiles};
use crate::support::error::Result;
use std::collections::VecDeque;
use wgpu::BufferUsages;

/// A run that nothing is read back from goes no further ahead of the GPU than this.
const MOST_REFRESHES_IN_FLIGHT: usize = 4;

pub struct Runner {
    pub device: Device,
    pub bindings: Bindings,
    pub params: Params,
    /// Set while a pass is being timed on an adapter with timestamps.
    pub clock: Option<wgpu::QuerySet>,
    passes: Passes,
    uniform: wgpu::Buffer,
    tile_list: wgpu::Buffer,
    /// The last submission of this refresh, and those of the refreshes before.
    newest: Option<Ticket>,
    in_flight: VecDeque<Ticket>,
}

impl Runner {
    pub fn new(device: Device, size: [usize; 2]) -> Self {
        let uniform = device.buffer(size_of::<Params>(), BufferUsages::UNIFORM | BufferUsages::COPY_DST);
        let tile_list =
            device.buffer(8 * Tiles::all(size).count(), BufferUsages::STORAGE | BufferUsages::COPY_DST);
        let mut bindings = Bindings::new(&device, size);
        bindings.buffer(Slot::Params, uniform.clone());
        bindings.buffer(Slot::Tiles, tile_list.clone());
        let (passes, params) = (Passes::new(&device, size), Params::new(size));
        Self {
            device,
            bindings,
            params,
            clock: None,
            passes,
            uniform,
            tile_list,
            newest: None,
            in_flight: VecDeque::new(),
        }
    }

    pub fn over_quads(&mut self, pass: Pass, quads: [usize; 2]) -> Result<()> {
        self.device.health.check()?;
        self.device.queue.write_buffer(&self.uniform, 0, bytemuck::bytes_of(&self.params));
        self.newest =
            Some(self.passes.run(&self.device, pass, quads, &self.bindings.resources, self.clock.as_ref()));
        self.device.health.check()
    }

    pub fn over_tiles(&mut self, pass: Pass, tiles: &Tiles) -> Result<()> {
        let quads = [TILE[0] / 4, TILE[1]];
        let list: Vec<_> = tiles.places().map(|place| [0, 1].map(|i| (place[i] * quads[i]) as u32)).collect();
        if list.is_empty() {
            return Ok(());
        }
        self.device.queue.write_buffer(&self.tile_list, 0, bytemuck::cast_slice(&list));
        self.over_quads(pass, [list.len() * quads[0], quads[1]])
    }

    pub fn end_refresh(&mut self) -> Result<()> {
        self.in_flight.extend(self.newest.take());
        let is_full = self.in_flight.len() > MOST_REFRESHES_IN_FLIGHT;
        self.in_flight.pop_front_if(|_| is_full).map_or(Ok(()), |oldest| self.device.wait_for(oldest))
    }
}
