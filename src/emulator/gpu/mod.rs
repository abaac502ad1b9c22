//! The GPU back end: it keeps the textures, and runs the passes of `shaders/` over them.

mod bindings;
pub mod device;
pub mod health;
mod output;
mod params;
mod passes;
mod readback;
mod runner;
mod timestamps;

use crate::emulator::bake::BakedTables;
use crate::emulator::bake::gamut::PixelEncoder;
use crate::emulator::bake::resampling::ResamplingWeights;
use crate::emulator::bake::shutter::ExposureTaps;
use crate::emulator::engine::{
    self, Engine, Kernel, LightBlend, LightOutput, LinkInput, RenderStatus, RenderTarget,
};
use crate::emulator::frame::FrameContent;
use crate::emulator::picture::{Picture, RenderStamp};
use crate::emulator::settings::{Dither, Encoding, Framebuffer};
use crate::emulator::tiles::TileSet;
use crate::link::Wiring;
use crate::support::error::{Error, Result};
use crate::support::geometry::{Rect, Size};
use device::GpuDevice;
use output::{OutputBuffer, OutputLayout};
use passes::{BindingSlot, ComputePass, ShaderSwitches, enabled_switches, size_in_quads};
use runner::PassRunner;
use std::time::{Duration, Instant};
use wgpu::{BufferUsages, TextureFormat, TextureUsages};

/// With more panel pixels than this in an output pixel, rows and columns are summed apart. The picture is then
/// smaller than the panel.
const MAX_TAPS_IN_ONE_PASS: usize = 16;

pub struct GpuEngine {
    runner: PassRunner,
    size: Size,
    frame_lost: wgpu::Buffer,
    codes: [wgpu::TextureView; 2],
    states: [wgpu::TextureView; 3],
    /// The kept light, and a spare: a texture cannot be read and written at once.
    light: Option<[wgpu::TextureView; 2]>,
    /// What `respond` has painted stays here, so that the next picture needs only the tiles that change.
    direct_output: (OutputBuffer, Option<RenderStamp>),
    view_output: OutputBuffer,
}

impl GpuEngine {
    pub fn new(device: GpuDevice, size: Size) -> Result<Self> {
        let Size { width: across, height: down } = size_in_quads(size);
        let (needed, max_side) = (down.max(4 * across), device.max_texture_side());
        if needed > max_side {
            return Err(Error::Gpu(format!(
                "the panel needs textures of {needed} pixels and the GPU has {max_side}"
            )));
        }
        let frame = |format| device.create_texture(format, [across, down, 3], TextureUsages::STORAGE_BINDING);
        let mut gpu = Self {
            size,
            frame_lost: device.create_buffer(4, BufferUsages::STORAGE | BufferUsages::COPY_DST),
            codes: std::array::from_fn(|_| frame(TextureFormat::R32Uint)),
            states: std::array::from_fn(|_| frame(TextureFormat::Rg32Uint)),
            light: None,
            direct_output: (OutputBuffer::new(), None),
            view_output: OutputBuffer::new(),
            runner: PassRunner::new(device, size),
        };
        gpu.runner.bindings.bind_buffer(BindingSlot::FrameLost, gpu.frame_lost.clone());
        gpu.bind_codes_and_states();
        gpu.runner.device.health.check()?;
        Ok(gpu)
    }

    fn bind_codes_and_states(&mut self) {
        let ([codes_before, codes], [states_before, states, next]) = (&self.codes, &self.states);
        for (slot, view) in [
            (BindingSlot::CodesBefore, codes_before),
            (BindingSlot::CodesNow, codes),
            (BindingSlot::CodesOut, codes),
            (BindingSlot::StatesBefore, states_before),
            (BindingSlot::StatesNow, states),
            (BindingSlot::StatesOut, next),
        ] {
            self.runner.bindings.bind_texture(slot, view.clone());
        }
    }

    /// Lets passes read the kept light and write the spare, or with `swapped` the other way round.
    fn bind_light(&mut self, swapped: bool) {
        let size = [4 * size_in_quads(self.size).width, size_in_quads(self.size).height, 0];
        let make = |_| {
            self.runner.device.create_texture(
                TextureFormat::Rgba32Float,
                size,
                TextureUsages::STORAGE_BINDING,
            )
        };
        let light = self.light.get_or_insert_with(|| std::array::from_fn(make));
        self.runner.bindings.bind_texture(BindingSlot::LightKept, light[usize::from(swapped)].clone());
        self.runner.bindings.bind_texture(BindingSlot::LightOut, light[usize::from(!swapped)].clone());
    }

    /// Runs a pass that blends into the kept light.
    fn run_storing_light(
        &mut self,
        (entry, mut enabled): ComputePass,
        tiles: &TileSet,
        blend: LightBlend,
    ) -> Result<()> {
        let blends = blend.old_weight != 0.0;
        self.bind_light(!blends);
        self.light.iter_mut().filter(|_| blends).for_each(|light| light.swap(0, 1));
        self.runner.params.blend = [blend.old_weight, blend.new_weight];
        enabled.extend(enabled_switches([("BLENDS", blends)]));
        self.runner.run_on_tiles((entry, enabled), tiles)
    }

    fn load_link(
        &mut self,
        tables: &BakedTables,
        LinkInput { frame, dither_phase }: LinkInput,
    ) -> ShaderSwitches {
        let (signal, PassRunner { params, bindings, device, .. }) = (&tables.signal, &mut self.runner);
        params.set_tables(tables);
        (params.host_phase, params.panel_phase) =
            (signal.host_phase(dither_phase) as u32, dither_phase as u32);
        let FrameContent::Planes(planes) = &*frame.0 else {
            return enabled_switches([("FAULTY", true), ("FRC", signal.frc)]);
        };
        params.set_source(planes);
        bindings.load_planes(device, frame, planes);
        enabled_switches([
            ("SUBSAMPLED", planes.subsampled),
            ("RGB565", signal.framebuffer == Framebuffer::Rgb565),
            ("HOST_TRUNCATES", signal.host_dither == Some(Dither::None)),
            ("HOST_DITHERS", signal.host_dither.is_some_and(|dither| dither != Dither::None)),
            ("FAULTY", signal.wiring != Wiring::IDENTITY),
            ("FRC", signal.frc),
        ])
    }

    fn load_cell(&mut self, tables: &BakedTables) -> Result<ShaderSwitches> {
        self.runner.params.set_tables(tables);
        self.runner.bindings.load_tables(&self.runner.device, tables);
        let crosstalk = tables.response.crosstalk.is_some();
        if crosstalk {
            self.runner.run_on_quads(
                ("average_columns", Vec::new()),
                Size::new(size_in_quads(self.size).width, 3),
            )?;
        }
        Ok(enabled_switches([("FIELD", tables.response.field.is_some()), ("CROSSTALK", crosstalk)]))
    }

    fn read<T: bytemuck::Pod>(&mut self, pass: ComputePass, area: Rect, planes: usize) -> Result<Vec<T>> {
        let mut samples = vec![T::zeroed(); planes * area.size.area()];
        let layout = OutputLayout { area, planes, sample_bytes: size_of::<T>() };
        self.view_output.read(
            &mut self.runner,
            (&pass, None),
            layout,
            bytemuck::cast_slice_mut(&mut samples),
        )?;
        Ok(samples)
    }

    fn run_kernel(
        &mut self,
        kernel: Kernel,
        tables: &BakedTables,
        overlap: &ResamplingWeights,
        encoder: &PixelEncoder,
    ) -> Result<()> {
        let (all, mut picture) = (TileSet::all(self.size), Picture::default());
        match kernel {
            Kernel::Quantize | Kernel::Unpack => {
                self.runner.bindings.bind_words_texture(&self.runner.device);
                self.runner.bindings.bind_texture(BindingSlot::CodesOut, self.codes[0].clone());
                let entry = if kernel == Kernel::Unpack { "receive_words" } else { "quantize_alone" };
                self.runner.run_on_tiles((entry, Vec::new()), &all)?;
                self.bind_codes_and_states();
            }
            Kernel::Pack => {
                drop(self.read::<u32>(("pack_alone", Vec::new()), Rect::from_size(self.size), 1)?)
            }
            Kernel::Cell => {
                drop(self.step_cells(tables, None, &all, LightOutput::Store(LightBlend::REPLACE))?)
            }
            Kernel::View => {
                picture.reshape(self.size, Encoding::Srgb);
                self.render_view(
                    overlap,
                    &all,
                    RenderTarget { encoder, picture: &mut picture, window_rotation: None },
                )?;
            }
        }
        self.runner.device.wait_until_idle()
    }
}

impl Engine for GpuEngine {
    fn transmit(&mut self, tables: &BakedTables, input: LinkInput, tiles: &TileSet) -> Result<()> {
        let enabled = self.load_link(tables, input);
        let entry = match &*input.frame.0 {
            FrameContent::Planes(_) => Some("cross_link"),
            FrameContent::Words(words) => {
                self.runner.bindings.load_words(&self.runner.device, words);
                Some("receive_words")
            }
            FrameContent::NoSignal => None,
        };
        let may_be_lost = enabled.contains(&"FAULTY");
        if may_be_lost {
            self.runner.device.queue.write_buffer(
                &self.frame_lost,
                0,
                &u32::from(entry.is_none()).to_le_bytes(),
            );
        }
        if let Some(entry) = entry {
            self.runner.run_on_tiles((entry, enabled), tiles)?;
        }
        if may_be_lost { self.runner.run_on_tiles(("undrive_if_lost", Vec::new()), tiles) } else { Ok(()) }
    }

    fn read_words(&mut self, tables: &BakedTables, input: LinkInput, area: Rect) -> Result<Vec<u32>> {
        let enabled = self.load_link(tables, input);
        self.read(("output_words", enabled), area, 1)
    }

    fn read_codes(&mut self, area: Rect) -> Result<Vec<u8>> {
        self.read(("output_codes", Vec::new()), area, 3)
    }

    fn settle(&mut self, tables: &BakedTables, tiles: &TileSet) -> Result<()> {
        self.runner.bindings.load_tables(&self.runner.device, tables);
        self.runner.bindings.bind_texture(BindingSlot::StatesOut, self.states[1].clone());
        let result = self.runner.run_on_tiles(("settle", Vec::new()), tiles);
        self.bind_codes_and_states();
        result
    }

    fn step_cells(
        &mut self,
        tables: &BakedTables,
        input: Option<LinkInput>,
        tiles: &TileSet,
        light: LightOutput,
    ) -> Result<RenderStatus> {
        let cell = self.load_cell(tables)?;
        let link =
            input.map_or_else(Vec::new, |input| [self.load_link(tables, input), vec!["ONE_PASS"]].concat());
        let enabled = [&link[..], &cell].concat();
        match light {
            LightOutput::Discard => {
                self.runner.run_on_tiles(("respond_unseen", link), tiles).map(|()| RenderStatus::Done)
            }
            LightOutput::Store(blend) => self
                .run_storing_light(("respond_and_keep", enabled), tiles, blend)
                .map(|()| RenderStatus::Done),
            LightOutput::Encode(target) => self.direct_output.0.render(
                &mut self.runner,
                (("respond_and_encode", enabled), Some(tiles)),
                target,
            ),
        }
    }

    fn next_refresh(&mut self, keep_previous: bool) -> Result<()> {
        engine::rotate_buffers(&mut self.states, &mut self.codes, keep_previous);
        self.bind_codes_and_states();
        self.runner.end_refresh()
    }

    fn integrate_exposure(
        &mut self,
        tables: &BakedTables,
        exposure: &ExposureTaps,
        tiles: &TileSet,
        blend: LightBlend,
    ) -> Result<()> {
        let enabled = self.load_cell(tables)?;
        let PassRunner { params, bindings, device, .. } = &mut self.runner;
        bindings.load_midway(device, tables);
        bindings.bind_buffer(BindingSlot::Taps, device.create_storage_buffer(&exposure.taps));
        (params.shutter_taps, params.row_delay) = (exposure.taps.len() as u32, exposure.row_delay);
        params.shutter_middle = exposure.middle_shift().map(|by| by as u32);
        self.run_storing_light(("expose", enabled), tiles, blend)
    }

    fn render_view(
        &mut self,
        overlap: &ResamplingWeights,
        _: &TileSet,
        target: RenderTarget,
    ) -> Result<RenderStatus> {
        self.runner.bindings.load_overlap(&self.runner.device, overlap);
        self.runner.params.view_taps = [overlap.columns.taps as u32, overlap.rows.taps as u32];
        let sums_rows = overlap.columns.taps * overlap.rows.taps > MAX_TAPS_IN_ONE_PASS;
        self.bind_light(false);
        if sums_rows {
            self.runner.run_on_quads(
                ("sum_rows", Vec::new()),
                Size::new(size_in_quads(self.size).width, overlap.rows.first.len()),
            )?;
            self.bind_light(true);
        }
        self.view_output.render(
            &mut self.runner,
            (("view", enabled_switches([("ROWS_SUMMED", sums_rows)])), None),
            target,
        )
    }

    fn stamp_mut<'a>(
        &'a mut self,
        picture: &'a mut Picture,
        is_direct: bool,
    ) -> Option<&'a mut Option<RenderStamp>> {
        picture.stamp.0 = None;
        let stays = OutputLayout::of(picture).is_one_band();
        self.direct_output.1.take_if(|_| is_direct && !stays);
        (is_direct && stays).then_some(&mut self.direct_output.1)
    }

    fn time_kernel(
        &mut self,
        kernel: Kernel,
        tables: &BakedTables,
        overlap: &ResamplingWeights,
        encoder: &PixelEncoder,
    ) -> Result<Duration> {
        let device = self.runner.device.clone();
        device.wait_until_idle()?;
        self.runner.timestamps = timestamps::create_query_set(&device);
        let start = Instant::now();
        let result = self.run_kernel(kernel, tables, overlap, encoder);
        let (elapsed, clock) = (start.elapsed(), self.runner.timestamps.take());
        result?;
        Ok(clock.map(|clock| timestamps::elapsed(&device, &clock)).transpose()?.flatten().unwrap_or(elapsed))
    }
}
