//! Takes the place of the `gpu` module on wasm32, where the library is built without wgpu.

pub mod device;

use super::engine::Engine;
use crate::support::error::Result;
use crate::support::geometry::Size;

/// This can never be called, because no device can be opened.
pub fn new_engine(device: &device::GpuDevice, _size: Size) -> Result<Box<dyn Engine>> {
    match *device {}
}
