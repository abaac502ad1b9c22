//! Finding an adapter, and the plain chores of wgpu.

use super::health::DeviceHealth;
use crate::support::error::{Error, Result};
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

/// An open device. Clones share it.
#[derive(Clone)]
pub struct GpuDevice {
    pub device: wgpu::Device,
    pub queue: wgpu::Queue,
    pub health: DeviceHealth,
    pub stats: Arc<GpuStats>,
    submission_lock: Arc<Mutex<()>>,
}

/// Counts of what keeps a GPU from being busy.
#[derive(Default)]
pub struct GpuStats {
    pub submissions: AtomicU64,
    /// Waits for the newest submission, which leave the GPU with nothing to go on with.
    pub stalls: AtomicU64,
    pub readbacks: AtomicU64,
    pub bytes_read: AtomicU64,
}

/// A submission, and its number among the device's.
#[derive(Clone)]
pub struct Submission(wgpu::SubmissionIndex, u64);

/// False where Linux has no GPU's device file. Loading a software driver only to turn it down takes long.
pub fn may_have_hardware() -> bool {
    let nodes =
        ["/dev/dri", "/dev/nvidiactl", "/dev/dxg", "/dev/mali0", "/dev/kgsl-3d0", "/dev/nvgpu", "/dev/nvmap"];
    !cfg!(target_os = "linux") || nodes.iter().any(|node| std::path::Path::new(node).exists())
}

/// OpenGL is left out: it draws the window where nothing else does, but the shaders are not held to it.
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

/// Asks for what the least of adapters have, so that every run proves it enough. Only the side of a texture is the
/// adapter's own, for large panels and windows.
fn device_descriptor(adapter: &wgpu::Adapter, limits: &wgpu::Limits) -> wgpu::DeviceDescriptor<'static> {
    wgpu::DeviceDescriptor {
        // Software Vulkan offers timestamps too, but its own are off by orders of magnitude.
        required_features: match is_hardware(adapter) {
            true => adapter.features() & wgpu::Features::TIMESTAMP_QUERY,
            false => wgpu::Features::empty(),
        },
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
        Submission(self.queue.submit([commands]), self.stats.submissions.fetch_add(1, Relaxed) + 1)
    }

    pub fn wait_for(&self, Submission(index, number): Submission) -> Result<()> {
        self.health.check()?;
        self.stats.stalls.fetch_add((number == self.stats.submissions.load(Relaxed)).into(), Relaxed);
        let wait = wgpu::PollType::Wait { submission_index: Some(index), timeout: None };
        self.health
            .catch_device_panic(|| self.device.poll(wait))?
            .map_err(|error| self.health.fail(error))?;
        self.health.check()
    }

    pub fn wait_until_idle(&self) -> Result<()> {
        self.wait_for(self.submit(self.device.create_command_encoder(&Default::default())))
    }

    /// Width, height and layers. With no layers it is a plain texture, else an array.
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
