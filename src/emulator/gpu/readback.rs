//! Copies buffers from the GPU to the CPU, without waiting until the bytes are needed.

use super::device::{GpuDevice, Submission};
use crate::support::error::Result;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::mpsc::{self, Receiver, Sender};
use wgpu::BufferUsages;

/// A pool of staging buffers, which the CPU can map. Each returns to the pool after it has been read.
pub struct StagingPool {
    recycle: Sender<wgpu::Buffer>,
    free: Receiver<wgpu::Buffer>,
}

/// A copy from the GPU into a staging buffer, which may still be in progress.
pub struct Readback {
    device: GpuDevice,
    buffer: wgpu::Buffer,
    bytes: u64,
    submission: Submission,
    mapped: Receiver<Result<(), wgpu::BufferAsyncError>>,
    recycle: Sender<wgpu::Buffer>,
}

impl StagingPool {
    pub fn new() -> Self {
        let (recycle, free) = mpsc::channel();
        Self { recycle, free }
    }

    /// Starts to copy the first `bytes` of `from`, as they are after the work that has been submitted so far.
    pub fn start_readback(&self, device: &GpuDevice, from: &wgpu::Buffer, bytes: usize) -> Readback {
        let make = || device.create_buffer(bytes, BufferUsages::MAP_READ | BufferUsages::COPY_DST);
        let bytes = bytes as u64;
        let buffer = self.free.try_iter().find(|buffer| buffer.size() >= bytes).unwrap_or_else(make);
        let mut encoder = device.device.create_command_encoder(&Default::default());
        encoder.copy_buffer_to_buffer(from, 0, &buffer, 0, bytes);
        let submission = device.submit(encoder);
        let (sender, mapped) = mpsc::channel();
        buffer.map_async(wgpu::MapMode::Read, ..bytes, move |result| drop(sender.send(result)));
        device.stats.readbacks.fetch_add(1, Relaxed);
        device.stats.bytes_read.fetch_add(bytes, Relaxed);
        Readback { device: device.clone(), buffer, bytes, submission, mapped, recycle: self.recycle.clone() }
    }
}

impl Readback {
    /// Waits for this copy, but not for later work, and passes the bytes to `read`.
    pub fn wait_and_read<R>(self, read: impl FnOnce(&[u8]) -> R) -> Result<R> {
        let health = &self.device.health;
        self.device.wait_for(self.submission)?;
        self.mapped.recv().map_err(|error| health.fail(error))?.map_err(|error| health.fail(error))?;
        let result = read(&self.buffer.get_mapped_range(..self.bytes).map_err(|error| health.fail(error))?);
        self.buffer.unmap();
        let _ = self.recycle.send(self.buffer);
        health.check()?;
        Ok(result)
    }
}
