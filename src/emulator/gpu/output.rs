//! Where passes put their results, and how those reach the CPU or the screen.

use super::fetch::{Fetch, Staging};
use super::passes::{Pass, Slot, quads};
use super::runner::Runner;
use crate::emulator::engine::{Canvas, Painted, Texture};
use crate::emulator::picture::Picture;
use crate::emulator::settings::{Crop, Encoding};
use crate::emulator::tiles::{TILE, Tiles};
use crate::support::error::Result;
use std::sync::Arc;
use wgpu::{BufferUsages, TextureFormat, TextureUsages};

/// Larger outputs are made in bands, which keeps within every adapter's limits.
const BAND_BYTES: usize = 32 << 20;

/// Planes of samples over an area, in pixels.
#[derive(Clone, Copy)]
pub struct Layout {
    pub area: Crop,
    pub planes: usize,
    pub sample_bytes: usize,
}

impl Layout {
    pub fn of(picture: &Picture) -> Self {
        let sample_bytes = if picture.floats.is_empty() { 1 } else { 4 };
        Self { area: Crop::new([0; 2], picture.size()), planes: 3, sample_bytes }
    }

    pub fn is_one_band(self) -> bool {
        self.bands().count() == 1
    }

    /// Each in quads.
    fn bands(self) -> impl Iterator<Item = Crop> {
        let [left, top] = self.area.origin;
        let [across, down] = quads([left % 4 + self.area.size[0], self.area.size[1]]);
        let rows = (BAND_BYTES / self.bytes([across, TILE[1]])).max(1) * TILE[1];
        (0..down).step_by(rows).map(move |y| Crop::new([left / 4, top + y], [across, rows.min(down - y)]))
    }

    fn bytes(self, [across, down]: [usize; 2]) -> usize {
        4 * across * down * self.planes * self.sample_bytes
    }

    /// Copies the part of `band` that is in the area to its place in `out`.
    fn unpad(self, band: Crop, fetch: Fetch, out: &mut [u8]) -> Result<()> {
        let [width, height] = self.area.size;
        let (skipped, row_bytes) = (self.area.origin[0] % 4 * self.sample_bytes, width * self.sample_bytes);
        fetch.take(|bytes| {
            for (plane, out) in
                bytes.chunks(bytes.len() / self.planes).zip(out.chunks_mut(height * row_bytes))
            {
                let rows = out.chunks_mut(row_bytes).skip(band.origin[1] - self.area.origin[1]);
                for (out, row) in rows.zip(plane.chunks(4 * band.size[0] * self.sample_bytes)) {
                    out.copy_from_slice(&row[skipped..][..row_bytes]);
                }
            }
        })
    }
}

fn samples(picture: &mut Picture) -> &mut [u8] {
    if picture.floats.is_empty() { &mut picture.bytes } else { bytemuck::cast_slice_mut(&mut picture.floats) }
}

pub struct Output {
    buffer: Option<wgpu::Buffer>,
    staging: Staging,
    screens: Vec<Texture>,
}

impl Output {
    pub fn new() -> Self {
        Self { buffer: None, staging: Staging::new(), screens: Vec::new() }
    }

    /// Runs `pass` over `band`, or over those of `tiles` that are in it.
    fn fill(
        &mut self,
        runner: &mut Runner,
        (pass, tiles): (&Pass, Option<&Tiles>),
        band: Crop,
        bytes: usize,
    ) -> Result<wgpu::Buffer> {
        self.buffer.take_if(|buffer| buffer.size() < bytes as u64);
        let buffer = self.buffer.get_or_insert_with(|| {
            runner.device.buffer(bytes, BufferUsages::STORAGE | BufferUsages::COPY_SRC)
        });
        runner.bindings.buffer(Slot::Output, buffer.clone());
        [runner.params.band_origin, runner.params.band_size] =
            [band.origin, band.size].map(|pair| pair.map(|n| n as u32));
        match tiles {
            Some(tiles) => runner.over_tiles(pass.clone(), &tiles.in_rows(band.span(1)))?,
            None => runner.over_quads(pass.clone(), band.size)?,
        }
        Ok(buffer.clone())
    }

    fn fetch(
        &mut self,
        runner: &mut Runner,
        work: (&Pass, Option<&Tiles>),
        layout: Layout,
        band: Crop,
    ) -> Result<Fetch> {
        let bytes = layout.bytes(band.size);
        let buffer = self.fill(runner, work, band, bytes)?;
        Ok(self.staging.fetch(&runner.device, &buffer, bytes))
    }

    /// Runs a pass and waits for its result.
    pub fn read(
        &mut self,
        runner: &mut Runner,
        work: (&Pass, Option<&Tiles>),
        layout: Layout,
        out: &mut [u8],
    ) -> Result<()> {
        layout.bands().try_for_each(|band| layout.unpad(band, self.fetch(runner, work, layout, band)?, out))
    }

    /// Runs a pass that encodes light. Only a picture of several bands is waited for.
    pub fn paint(
        &mut self,
        runner: &mut Runner,
        (mut pass, tiles): (Pass, Option<&Tiles>),
        canvas: Canvas,
    ) -> Result<Painted> {
        let (layout, size) = (Layout::of(canvas.picture), canvas.picture.size());
        runner.params.set_encoder(canvas.encoder);
        pass.1.extend(canvas.encoder.to_bytes.is_none().then_some("LINEAR"));
        let fits = canvas.picture.encoding() == Encoding::Srgb
            && size[0].max(size[1]) <= runner.device.texture_side();
        if let Some(rotation) = canvas.for_screen.filter(|_| fits) {
            let screen = self.free_screen(runner, rotation.turn_size(size));
            runner.bindings.texture(Slot::Screen, (*screen).clone());
            (runner.params.picture_size, runner.params.quarters) =
                (size.map(|side| side as u32), rotation.quarters() as u32);
            for band in layout.bands() {
                self.fill(runner, (&pass, tiles), band, layout.bytes(band.size))?;
                runner.over_quads(("present", Vec::new()), band.size)?;
            }
            return Ok(Painted::OnScreen(screen));
        }
        match layout.bands().next().filter(|_| layout.is_one_band()) {
            Some(band) => {
                let fetch = self.fetch(runner, (&pass, tiles), layout, band)?;
                Ok(Painted::Coming(Box::new(move |picture| layout.unpad(band, fetch, samples(picture)))))
            }
            None => {
                self.read(runner, (&pass, tiles), layout, samples(canvas.picture)).map(|()| Painted::Done)
            }
        }
    }

    fn free_screen(&mut self, runner: &Runner, [width, height]: [usize; 2]) -> Texture {
        self.screens.retain(|screen| {
            [screen.texture().width(), screen.texture().height()] == [width as u32, height as u32]
        });
        self.screens.iter().find(|screen| Arc::strong_count(screen) == 1).cloned().unwrap_or_else(|| {
            let usage = TextureUsages::STORAGE_BINDING | TextureUsages::COPY_SRC;
            let screen =
                Arc::new(runner.device.texture(TextureFormat::Rgba8Unorm, [width, height, 0], usage));
            self.screens.push(Arc::clone(&screen));
            screen
        })
    }
}
