//! The buffer that compute shaders write their results to, and the way from there to the CPU or to a window's
//! texture.
//!
//! A large output is made in *bands* of whole rows. A *quad* is four neighbouring pixels in a row.

use super::passes::{BindingSlot, ComputePass, size_in_quads};
use super::readback::{Readback, StagingPool};
use super::runner::PassRunner;
use crate::emulator::engine::{RenderStatus, RenderTarget, WindowTexture};
use crate::emulator::picture::Picture;
use crate::emulator::settings::Encoding;
use crate::emulator::tiles::{TILE_SIZE, TileSet};
use crate::support::error::Result;
use crate::support::geometry::{Point, Rect, Size};
use std::sync::Arc;
use wgpu::{BufferUsages, TextureFormat, TextureUsages};

/// Larger outputs are made in bands, which keeps within every adapter's limits.
const MAX_BAND_BYTES: usize = 32 << 20;

/// The shape of a pass's result: the pixels that it covers, its number of planes, and the size of a sample.
#[derive(Clone, Copy)]
pub struct OutputLayout {
    pub area: Rect,
    pub planes: usize,
    pub sample_bytes: usize,
}

impl OutputLayout {
    pub fn of(picture: &Picture) -> Self {
        let sample_bytes = if picture.floats.is_empty() { 1 } else { 4 };
        Self { area: Rect::from_size(picture.dimensions()), planes: 3, sample_bytes }
    }

    pub fn is_one_band(self) -> bool {
        self.bands().count() == 1
    }

    /// The bands that cover the area. Their positions and sizes are in quads.
    fn bands(self) -> impl Iterator<Item = Rect> {
        let Point { x: left, y: top } = self.area.origin;
        let Size { width: across, height: down } =
            size_in_quads(Size::new(left % 4 + self.area.size.width, self.area.size.height));
        let rows =
            (MAX_BAND_BYTES / self.bytes(Size::new(across, TILE_SIZE.height))).max(1) * TILE_SIZE.height;
        (0..down)
            .step_by(rows)
            .map(move |y| Rect::new(Point::new(left / 4, top + y), Size::new(across, rows.min(down - y))))
    }

    fn bytes(self, quads: Size) -> usize {
        4 * quads.area() * self.planes * self.sample_bytes
    }

    /// Copies the part of `band` that is in the area to its place in `out`.
    fn copy_band(self, band: Rect, readback: Readback, out: &mut [u8]) -> Result<()> {
        let Size { width, height } = self.area.size;
        // The area may start in the middle of a quad.
        let skipped = self.area.origin.x % 4 * self.sample_bytes;
        let row_bytes = width * self.sample_bytes;
        readback.wait_and_read(|bytes| {
            for (plane, out) in
                bytes.chunks(bytes.len() / self.planes).zip(out.chunks_mut(height * row_bytes))
            {
                let rows = out.chunks_mut(row_bytes).skip(band.origin.y - self.area.origin.y);
                for (out, row) in rows.zip(plane.chunks(4 * band.size.width * self.sample_bytes)) {
                    out.copy_from_slice(&row[skipped..][..row_bytes]);
                }
            }
        })
    }
}

fn sample_bytes_mut(picture: &mut Picture) -> &mut [u8] {
    if picture.floats.is_empty() { &mut picture.bytes } else { bytemuck::cast_slice_mut(&mut picture.floats) }
}

/// A GPU buffer for the results of passes, with the staging buffers and textures that results are copied to.
pub struct OutputBuffer {
    buffer: Option<wgpu::Buffer>,
    staging: StagingPool,
    window_textures: Vec<WindowTexture>,
}

impl OutputBuffer {
    pub fn new() -> Self {
        Self { buffer: None, staging: StagingPool::new(), window_textures: Vec::new() }
    }

    /// Runs `pass` over `band`. With `tiles`, it runs only over those that are in the band.
    fn run_band(
        &mut self,
        runner: &mut PassRunner,
        pass: &ComputePass,
        tiles: Option<&TileSet>,
        band: Rect,
        bytes: usize,
    ) -> Result<wgpu::Buffer> {
        self.buffer.take_if(|buffer| buffer.size() < bytes as u64);
        let buffer = self.buffer.get_or_insert_with(|| {
            runner.device.create_buffer(bytes, BufferUsages::STORAGE | BufferUsages::COPY_SRC)
        });
        runner.bindings.bind_buffer(BindingSlot::Output, buffer.clone());
        runner.params.band_origin = [band.left() as u32, band.top() as u32];
        runner.params.band_size = [band.size.width as u32, band.size.height as u32];
        match tiles {
            Some(tiles) => runner.run_on_tiles(pass.clone(), &tiles.in_rows(band.rows()))?,
            None => runner.run_on_quads(pass.clone(), band.size)?,
        }
        Ok(buffer.clone())
    }

    /// Runs `pass` over `band`, and starts to copy its result to the CPU.
    fn start_readback(
        &mut self,
        runner: &mut PassRunner,
        pass: &ComputePass,
        tiles: Option<&TileSet>,
        layout: OutputLayout,
        band: Rect,
    ) -> Result<Readback> {
        let bytes = layout.bytes(band.size);
        let buffer = self.run_band(runner, pass, tiles, band, bytes)?;
        Ok(self.staging.start_readback(&runner.device, &buffer, bytes))
    }

    /// Runs a pass and waits for its result.
    pub fn read(
        &mut self,
        runner: &mut PassRunner,
        pass: &ComputePass,
        tiles: Option<&TileSet>,
        layout: OutputLayout,
        out: &mut [u8],
    ) -> Result<()> {
        for band in layout.bands() {
            let readback = self.start_readback(runner, pass, tiles, layout, band)?;
            layout.copy_band(band, readback, out)?;
        }
        Ok(())
    }

    /// Runs a pass that encodes light into `target`. It waits for the GPU only if the picture has several bands.
    pub fn render(
        &mut self,
        runner: &mut PassRunner,
        mut pass: ComputePass,
        tiles: Option<&TileSet>,
        target: RenderTarget,
    ) -> Result<RenderStatus> {
        let layout = OutputLayout::of(target.picture);
        let size = target.picture.dimensions();
        runner.params.set_encoder(target.encoder);
        if target.encoder.to_bytes.is_none() {
            pass.switches.push("LINEAR");
        }
        let fits_a_texture = target.picture.encoding() == Encoding::Srgb
            && size.longer_side() <= runner.device.max_texture_side();
        if let Some(rotation) = target.window_rotation
            && fits_a_texture
        {
            let texture = self.unused_window_texture(runner, rotation.rotate_size(size));
            runner.bindings.bind_texture(BindingSlot::WindowTexture, (*texture).clone());
            runner.params.picture_size = [size.width as u32, size.height as u32];
            runner.params.quarter_turns = rotation.quarter_turns() as u32;
            for band in layout.bands() {
                self.run_band(runner, &pass, tiles, band, layout.bytes(band.size))?;
                runner.run_on_quads(ComputePass::new("copy_to_window"), band.size)?;
            }
            return Ok(RenderStatus::InTexture(texture));
        }
        if let [band] = layout.bands().collect::<Vec<_>>()[..] {
            let readback = self.start_readback(runner, &pass, tiles, layout, band)?;
            let finish =
                move |picture: &mut Picture| layout.copy_band(band, readback, sample_bytes_mut(picture));
            return Ok(RenderStatus::Pending(Box::new(finish)));
        }
        self.read(runner, &pass, tiles, layout, sample_bytes_mut(target.picture))?;
        Ok(RenderStatus::Done)
    }

    /// A texture of this size that the window is not showing. A new one is made if all are in use.
    fn unused_window_texture(&mut self, runner: &PassRunner, Size { width, height }: Size) -> WindowTexture {
        self.window_textures.retain(|texture| {
            [texture.texture().width(), texture.texture().height()] == [width as u32, height as u32]
        });
        if let Some(unused) = self.window_textures.iter().find(|texture| Arc::strong_count(texture) == 1) {
            return Arc::clone(unused);
        }
        let usage = TextureUsages::STORAGE_BINDING | TextureUsages::COPY_SRC;
        let texture =
            Arc::new(runner.device.create_texture(TextureFormat::Rgba8Unorm, [width, height, 0], usage));
        self.window_textures.push(Arc::clone(&texture));
        texture
    }
}
