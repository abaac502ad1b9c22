//! Finding an adapter, and the plain chores of wgpu.

use crate::support::error::{Error, Result};
use std::sync::{Arc, Mutex};
use wgpu::util::DeviceExt;

/// An open device. Clones share it.
#[derive(Clone)]
pub struct Device {
    pub device: wgpu::Device,
    pub queue: wgpu::Queue,
    /// wgpu reports errors through a callback, whose default panics.
    failure: Arc<Mutex<Option<String>>>,
}

/// False where Linux has no GPU's device file. Loading a software driver only to turn it down takes long.
pub fn may_have_hardware() -> bool {
    let nodes =
        ["/dev/dri", "/dev/nvidiactl", "/dev/dxg", "/dev/mali0", "/dev/kgsl-3d0", "/dev/nvgpu", "/dev/nvmap"];
    !cfg!(target_os = "linux") || nodes.iter().any(|node| std::path::Path::new(node).exists())
}

pub fn best_adapter() -> Option<(wgpu::Instance, wgpu::Adapter)> {
    let instance = wgpu::Instance::new(wgpu::InstanceDescriptor {
        flags: wgpu::InstanceFlags::empty().with_env(),
        ..wgpu::InstanceDescriptor::new_without_display_handle_from_env()
    });
    let power_preference =
        wgpu::PowerPreference::from_env().unwrap_or(wgpu::PowerPreference::HighPerformance);
    let options = wgpu::RequestAdapterOptions { power_preference, ..Default::default() };
    let adapter = pollster::block_on(instance.request_adapter(&options)).ok()?;
    Some((instance, adapter))
}

pub fn is_hardware(adapter: &wgpu::Adapter) -> bool {
    adapter.get_info().device_type != wgpu::DeviceType::Cpu
}

/// Asks for all that the adapter has: wgpu's default limits are too small for large panels.
fn descriptor(adapter: &wgpu::Adapter) -> wgpu::DeviceDescriptor<'static> {
    wgpu::DeviceDescriptor {
        // Software Vulkan offers timestamps too, but its own are off by orders of magnitude.
        required_features: match is_hardware(adapter) {
            true => adapter.features() & wgpu::Features::TIMESTAMP_QUERY,
            false => wgpu::Features::empty(),
        },
        required_limits: adapter.limits(),
        memory_hints: wgpu::MemoryHints::MemoryUsage,
        ..Default::default()
    }
}

impl Device {
    pub fn open(adapter: &wgpu::Adapter) -> Result<Self> {
        let (device, queue) = pollster::block_on(adapter.request_device(&descriptor(adapter)))
            .map_err(|error| Error::Gpu(format!("cannot open {}: {error}", adapter.get_info().name)))?;
        let failure = Arc::new(Mutex::new(None));
        let slot = Arc::clone(&failure);
        device.on_uncaptured_error(Arc::new(move |error: wgpu::Error| {
            if let Ok(mut slot) = slot.lock() {
                slot.get_or_insert_with(|| {
                    error.to_string().split_whitespace().collect::<Vec<_>>().join(" ")
                });
            }
        }));
        Ok(Self { device, queue, failure })
    }

    pub fn check(&self) -> Result<()> {
        self.failure
            .lock()
            .ok()
            .and_then(|mut failure| failure.take())
            .map_or(Ok(()), |reason| Err(failed(reason)))
    }

    pub fn finish(&self) -> Result<()> {
        self.device.poll(wgpu::PollType::wait_indefinitely()).map_err(failed)?;
        self.check()
    }

    /// Width, height and layers. With no layers it is a plain texture, else an array.
    pub fn texture(
        &self,
        format: wgpu::TextureFormat,
        size: [usize; 3],
        usage: wgpu::TextureUsages,
    ) -> wgpu::TextureView {
        let texture = self.device.create_texture(&wgpu::TextureDescriptor {
            label: None,
            size: extent(size),
            mip_level_count: 1,
            sample_count: 1,
            dimension: wgpu::TextureDimension::D2,
            format,
            usage: usage | wgpu::TextureUsages::TEXTURE_BINDING,
            view_formats: &[],
        });
        texture.create_view(&Default::default())
    }

    pub fn table<T: bytemuck::Pod>(
        &self,
        format: wgpu::TextureFormat,
        size: [usize; 3],
        data: &[T],
    ) -> wgpu::TextureView {
        let mut usage = wgpu::TextureUsages::COPY_DST;
        usage.set(wgpu::TextureUsages::STORAGE_BINDING, format != wgpu::TextureFormat::R16Uint);
        let view = self.texture(format, size, usage);
        self.write(&view, 0, size, bytemuck::cast_slice(data));
        view
    }

    /// Fills a texture from row `top` on, from tightly packed rows.
    pub fn write(&self, view: &wgpu::TextureView, top: usize, size: [usize; 3], bytes: &[u8]) {
        let texture = view.texture();
        let layout = wgpu::TexelCopyBufferLayout {
            offset: 0,
            bytes_per_row: texture.format().block_copy_size(None).map(|texel| texel * size[0] as u32),
            rows_per_image: Some(size[1] as u32),
        };
        let place = wgpu::TexelCopyTextureInfo {
            origin: wgpu::Origin3d { x: 0, y: top as u32, z: 0 },
            ..texture.as_image_copy()
        };
        self.queue.write_texture(place, bytes, layout, extent(size));
    }

    pub fn buffer(&self, bytes: usize, usage: wgpu::BufferUsages) -> wgpu::Buffer {
        self.device.create_buffer(&wgpu::BufferDescriptor {
            label: None,
            size: bytes as u64,
            usage,
            mapped_at_creation: false,
        })
    }

    pub fn list<T: bytemuck::Pod>(&self, items: &[T]) -> wgpu::Buffer {
        let spare = [T::zeroed()];
        let contents = bytemuck::cast_slice(if items.is_empty() { &spare } else { items });
        self.device.create_buffer_init(&wgpu::util::BufferInitDescriptor {
            label: None,
            contents,
            usage: wgpu::BufferUsages::STORAGE,
        })
    }

    /// Copies the start of `from` into `staging`, waits for all work, and lends the bytes to `take`.
    pub fn read<R>(
        &self,
        from: &wgpu::Buffer,
        staging: &wgpu::Buffer,
        bytes: usize,
        take: impl FnOnce(&[u8]) -> R,
    ) -> Result<R> {
        let mut encoder = self.device.create_command_encoder(&Default::default());
        encoder.copy_buffer_to_buffer(from, 0, staging, 0, bytes as u64);
        self.queue.submit([encoder.finish()]);
        let (sender, mapped) = std::sync::mpsc::channel();
        staging.map_async(wgpu::MapMode::Read, ..bytes as u64, move |result| drop(sender.send(result)));
        self.finish()?;
        mapped.recv().map_err(failed)?.map_err(failed)?;
        let result = take(&staging.get_mapped_range(..bytes as u64).map_err(failed)?);
        staging.unmap();
        Ok(result)
    }

    /// The time from a set's first timestamp to its second, unless the driver's clock stood still.
    pub fn between_timestamps(&self, clock: &wgpu::QuerySet) -> Result<Option<std::time::Duration>> {
        let resolved = self.buffer(16, wgpu::BufferUsages::QUERY_RESOLVE | wgpu::BufferUsages::COPY_SRC);
        let staging = self.buffer(16, wgpu::BufferUsages::MAP_READ | wgpu::BufferUsages::COPY_DST);
        let mut encoder = self.device.create_command_encoder(&Default::default());
        encoder.resolve_query_set(clock, 0..2, &resolved, 0);
        self.queue.submit([encoder.finish()]);
        let [start, end]: [u64; 2] = self.read(&resolved, &staging, 16, bytemuck::pod_read_unaligned)?;
        let nanoseconds = end.saturating_sub(start) as f64 * f64::from(self.queue.get_timestamp_period());
        Ok((nanoseconds >= 1.0).then(|| std::time::Duration::from_nanos(nanoseconds as u64)))
    }
}

fn extent([width, height, layers]: [usize; 3]) -> wgpu::Extent3d {
    wgpu::Extent3d { width: width as u32, height: height as u32, depth_or_array_layers: layers.max(1) as u32 }
}

fn failed(reason: impl std::fmt::Display) -> Error {
    Error::Gpu(format!("the GPU failed: {reason}"))
}
