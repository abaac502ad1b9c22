//! Takes the place of `gpu/device.rs` on wasm32. It never finds a GPU.

use crate::support::error::Result;

pub use {Unavailable as GpuDevice, Unavailable as WindowTexture};

/// A GPU resource in a build without GPU support. This type has no values.
#[derive(Clone)]
pub enum Unavailable {}

pub fn open_any() -> Result<Option<GpuDevice>> {
    Ok(None)
}

pub fn open_hardware() -> Result<Option<GpuDevice>> {
    Ok(None)
}
