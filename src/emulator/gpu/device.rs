//! Finds and opens a GPU, and wraps the wgpu calls that create resources and submit work.

use super::health::DeviceHealth;
use crate::support::error::{Error, Result};
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

/// An upright 8-bit sRGB picture on the GPU. The emulator reuses it when no one else holds a reference.
pub type WindowTexture = Arc<wgpu::TextureView>;

/// An open wgpu device and its queue. Clones share them.
#[derive(Clone)]
pub struct GpuDevice {
    pub device: wgpu::Device,
    pub queue: wgpu::Queue,
    pub health: DeviceHealth,
    pub stats: Arc<GpuStats>,
    submission_lock: Arc<Mutex<()>>,
}

/// Counts of the events that can leave a GPU idle. Tests use them to check that work is pipelined.
#[derive(Default)]
pub struct GpuStats {
    pub submissions: AtomicU64,
    /// The number of waits for the newest submission. After such a wait, the GPU has no work queued.
    pub stalls: AtomicU64,
    pub readbacks: AtomicU64,
    pub bytes_read: AtomicU64,
}

/// Identifies work that was submitted to a GPU, so that it can be waited for.
#[derive(Clone)]
pub struct Submission {
    index: wgpu::SubmissionIndex,
    /// Counts the device's submissions, from 1.
    number: u64,
}

/// Opens the preferred GPU, which may be a software adapter. Gives `None` if there is no driver.
pub fn open_any() -> Result<Option<GpuDevice>> {
    best_adapter().map(|(_, adapter)| GpuDevice::open(&adapter)).transpose()
}

/// Opens the preferred GPU if it is hardware, and otherwise gives `None`.
pub fn open_hardware() -> Result<Option<GpuDevice>> {
    if !may_have_hardware() {
        return Ok(None);
    }
    match best_adapter() {
        Some((_, adapter)) if is_hardware(&adapter) => GpuDevice::open(&adapter).map(Some),
        _ => Ok(None),
    }
}

/// False on Linux if there is no device file for a GPU. This saves the slow loading of a software driver.
pub fn may_have_hardware() -> bool {
    let nodes =
        ["/dev/dri", "/dev/nvidiactl", "/dev/dxg", "/dev/mali0", "/dev/kgsl-3d0", "/dev/nvgpu", "/dev/nvmap"];
    !cfg!(target_os = "linux") || nodes.iter().any(|node| std::path::Path::new(node).exists())
}

/// The preferred Vulkan, Metal or DirectX 12 adapter. OpenGL is excluded, because the shaders are not tested on it.
pub fn best_adapter() -> Option<(wgpu::Instance, wgpu::Adapter)> {
    let descriptor = wgpu::InstanceDescriptor::new_without_display_handle_from_env();
    let instance = wgpu::Instance::new(wgpu::InstanceDescriptor {
        backends: descriptor.backends & wgpu::Backends::PRIMARY,
        flags: wgpu::InstanceFlags::empty().with_env(),
        ..descriptor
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

/// Requests wgpu's lowest limits, so that every run shows that they are enough. Only the largest texture size is the
/// adapter's own, for large panels and windows.
fn device_descriptor(adapter: &wgpu::Adapter, limits: &wgpu::Limits) -> wgpu::DeviceDescriptor<'static> {
    // Software Vulkan offers timestamps too, but they are wrong by orders of magnitude.
    let required_features = if is_hardware(adapter) {
        adapter.features() & wgpu::Features::TIMESTAMP_QUERY
    } else {
        wgpu::Features::empty()
    };
    wgpu::DeviceDescriptor {
        required_features,
        required_limits: wgpu::Limits::downlevel_defaults()
            .using_resolution(limits.clone())
            .or_worse_values_from(limits),
        memory_hints: wgpu::MemoryHints::MemoryUsage,
        ..Default::default()
    }
}

impl GpuDevice {
    pub fn open(adapter: &wgpu::Adapter) -> Result<Self> {
        Self::open_with_limits(adapter, &adapter.limits())
    }

    pub fn open_with_limits(adapter: &wgpu::Adapter, limits: &wgpu::Limits) -> Result<Self> {
        let (device, queue) = pollster::block_on(adapter.request_device(&device_descriptor(adapter, limits)))
            .map_err(|error| Error::Gpu(format!("cannot open {}: {error}", adapter.get_info().name)))?;
        Ok(Self {
            health: DeviceHealth::watch(&device),
            stats: Arc::default(),
            submission_lock: Arc::default(),
            device,
            queue,
        })
    }

    pub fn max_texture_side(&self) -> usize {
        self.device.limits().max_texture_dimension_2d as usize
    }

    /// Blocks `submit` on other threads until the guard is dropped. wgpu refuses to resize a window's surface
    /// while another thread submits work to the same device.
    pub fn block_submissions(&self) -> MutexGuard<'_, ()> {
        self.submission_lock.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn submit(&self, encoder: wgpu::CommandEncoder) -> Submission {
        let commands = encoder.finish();
        let _guard = self.block_submissions();
        let index = self.queue.submit([commands]);
        let number = self.stats.submissions.fetch_add(1, Relaxed) + 1;
        Submission { index, number }
    }

    pub fn wait_for(&self, Submission { index, number }: Submission) -> Result<()> {
        self.health.check()?;
        if number == self.stats.submissions.load(Relaxed) {
            self.stats.stalls.fetch_add(1, Relaxed);
        }
        let wait = wgpu::PollType::Wait { submission_index: Some(index), timeout: None };
        self.health
            .catch_device_panic(|| self.device.poll(wait))?
            .map_err(|error| self.health.fail(error))?;
        self.health.check()
    }

    pub fn wait_until_idle(&self) -> Result<()> {
        self.wait_for(self.submit(self.device.create_command_encoder(&Default::default())))
    }

    /// `size` is the width, the height and the number of layers. With 0 layers it is a plain texture, not an array.
    pub fn create_texture(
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

    /// Creates a texture and fills it with `data`.
    pub fn create_texture_with<T: bytemuck::Pod>(
        &self,
        format: wgpu::TextureFormat,
        size: [usize; 3],
        data: &[T],
    ) -> wgpu::TextureView {
        let mut usage = wgpu::TextureUsages::COPY_DST;
        usage.set(wgpu::TextureUsages::STORAGE_BINDING, format == wgpu::TextureFormat::R32Uint);
        let view = self.create_texture(format, size, usage);
        self.write_texture(&view, 0, size, bytemuck::cast_slice(data));
        view
    }

    /// Fills a texture from row `top` on, from tightly packed rows.
    pub fn write_texture(&self, view: &wgpu::TextureView, top: usize, size: [usize; 3], bytes: &[u8]) {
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

    pub fn create_buffer(&self, bytes: usize, usage: wgpu::BufferUsages) -> wgpu::Buffer {
        self.device.create_buffer(&wgpu::BufferDescriptor {
            label: None,
            size: bytes as u64,
            usage,
            mapped_at_creation: false,
        })
    }

    /// Creates a buffer that holds `items`. An empty buffer cannot be bound, so it then holds one zeroed item.
    pub fn create_storage_buffer<T: bytemuck::Pod>(&self, items: &[T]) -> wgpu::Buffer {
        let spare = [T::zeroed()];
        let contents: &[u8] = bytemuck::cast_slice(if items.is_empty() { &spare } else { items });
        let list =
            self.create_buffer(contents.len(), wgpu::BufferUsages::STORAGE | wgpu::BufferUsages::COPY_DST);
        self.queue.write_buffer(&list, 0, contents);
        list
    }
}

fn extent([width, height, layers]: [usize; 3]) -> wgpu::Extent3d {
    wgpu::Extent3d { width: width as u32, height: height as u32, depth_or_array_layers: layers.max(1) as u32 }
}
