//! Times a compute pass with the GPU's timestamp queries.

use super::device::GpuDevice;
use super::readback::StagingPool;
use crate::support::error::Result;
use std::time::Duration;

/// A query set for the start and the end of a pass. It is `None` if the device has no timestamps.
pub fn create_query_set(gpu: &GpuDevice) -> Option<wgpu::QuerySet> {
    let descriptor = wgpu::QuerySetDescriptor { label: None, ty: wgpu::QueryType::Timestamp, count: 2 };
    gpu.device
        .features()
        .contains(wgpu::Features::TIMESTAMP_QUERY)
        .then(|| gpu.device.create_query_set(&descriptor))
}

/// The time from a set's first timestamp to its second. It is `None` if the driver's clock did not advance.
pub fn elapsed(gpu: &GpuDevice, query_set: &wgpu::QuerySet) -> Result<Option<Duration>> {
    let resolved = gpu.create_buffer(16, wgpu::BufferUsages::QUERY_RESOLVE | wgpu::BufferUsages::COPY_SRC);
    let mut encoder = gpu.device.create_command_encoder(&Default::default());
    encoder.resolve_query_set(query_set, 0..2, &resolved, 0);
    gpu.submit(encoder);
    let [start, end]: [u64; 2] =
        StagingPool::new().start_readback(gpu, &resolved, 16).wait_and_read(bytemuck::pod_read_unaligned)?;
    let nanoseconds = end.saturating_sub(start) as f64 * f64::from(gpu.queue.get_timestamp_period());
    Ok((nanoseconds >= 1.0).then(|| Duration::from_nanos(nanoseconds as u64)))
}
