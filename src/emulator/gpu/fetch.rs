//! Bytes on their way back from the GPU.

use super::device::{Device, Ticket};
use crate::support::error::Result;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::mpsc::{self, Receiver, Sender};
use wgpu::BufferUsages;

/// Buffers that the CPU can read. Each comes back here when it has been.
pub struct Staging {
    give_back: Sender<wgpu::Buffer>,
    free: Receiver<wgpu::Buffer>,
}

pub struct Fetch {
    device: Device,
    buffer: wgpu::Buffer,
    bytes: u64,
    ticket: Ticket,
    mapped: Receiver<Result<(), wgpu::BufferAsyncError>>,
    give_back: Sender<wgpu::Buffer>,
}

impl Staging {
    pub fn new() -> Self {
        let (give_back, free) = mpsc::channel();
        Self { give_back, free }
    }

    /// Asks for the start of `from` as the work so far leaves it, and does not wait.
    pub fn fetch(&self, device: &Device, from: &wgpu::Buffer, bytes: usize) -> Fetch {
        let make = || device.buffer(bytes, BufferUsages::MAP_READ | BufferUsages::COPY_DST);
        let bytes = bytes as u64;
        let buffer = self.free.try_iter().find(|buffer| buffer.size() >= bytes).unwrap_or_else(make);
        let mut encoder = device.device.create_command_encoder(&Default::default());
        encoder.copy_buffer_to_buffer(from, 0, &buffer, 0, bytes);
        let (ticket, (sender, mapped)) = (device.submit(encoder), mpsc::channel());
        buffer.map_async(wgpu::MapMode::Read, ..bytes, move |result| drop(sender.send(result)));
        device.traffic.read_backs.fetch_add(1, Relaxed);
        device.traffic.bytes_read.fetch_add(bytes, Relaxed);
        Fetch { device: device.clone(), buffer, bytes, ticket, mapped, give_back: self.give_back.clone() }
    }
}

impl Fetch {
    /// Waits for these bytes, though not for later work, and lends them to `take`.
    pub fn take<R>(self, take: impl FnOnce(&[u8]) -> R) -> Result<R> {
        let health = &self.device.health;
        self.device.wait_for(self.ticket)?;
        self.mapped.recv().map_err(|error| health.fail(error))?.map_err(|error| health.fail(error))?;
        let result = take(&self.buffer.get_mapped_range(..self.bytes).map_err(|error| health.fail(error))?);
        self.buffer.unmap();
        let _ = self.give_back.send(self.buffer);
        health.check().map(|()| result)
    }
}
