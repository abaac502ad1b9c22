//! The GPU back end. It owns the textures of one panel, and runs the compute passes of `shaders/` on them.
//!
//! A *pass* is one run of a compute shader. One shader invocation handles a *quad*: four neighbouring pixels
//! in a row.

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

/// If an output pixel covers more panel pixels than this, rows and columns are summed in separate passes.
/// The picture is then smaller than the panel, so the summed rows fit in the spare light texture.
const MAX_TAPS_IN_ONE_PASS: usize = 16;

/// Makes an engine on `device` for a panel of `size`. It fails if the panel needs larger textures than the GPU has.
pub fn new_engine(device: &GpuDevice, size: Size) -> Result<Box<dyn Engine>> {
    Ok(Box::new(GpuEngine::new(device.clone(), size)?))
}

/// The [`Engine`] that runs on a GPU, through wgpu.
struct GpuEngine {
    runner: PassRunner,
    size: Size,
    /// A flag that the shaders set when a word arrives without DE.
    frame_lost: wgpu::Buffer,
    /// The codes of the previous and the current refresh.
    codes: [wgpu::TextureView; 2],
    /// The states of the previous, the current and the next refresh.
    states: [wgpu::TextureView; 3],
    /// The stored light and a spare, because a texture cannot be read and written at once.
    light: Option<[wgpu::TextureView; 2]>,
    /// The output of `step_cells`. It is kept, so that the next picture needs only the tiles that change.
    direct_output: OutputBuffer,
    /// Which picture `direct_output` holds.
    direct_stamp: Option<RenderStamp>,
    /// The output of all other passes.
    view_output: OutputBuffer,
}

impl GpuEngine {
    fn new(device: GpuDevice, size: Size) -> Result<Self> {
        let Size { width: across, height: down } = size_in_quads(size);
        let needed = down.max(4 * across);
        let max_side = device.max_texture_side();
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
            direct_output: OutputBuffer::new(),
            direct_stamp: None,
            view_output: OutputBuffer::new(),
            runner: PassRunner::new(device, size),
        };
        gpu.runner.bindings.bind_buffer(BindingSlot::FrameLost, gpu.frame_lost.clone());
        gpu.bind_codes_and_states();
        gpu.runner.device.health.check()?;
        Ok(gpu)
    }

    fn bind_codes_and_states(&mut self) {
        let [codes_before, codes] = &self.codes;
        let [states_before, states, next] = &self.states;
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

    /// Binds the stored light for reading and the spare for writing. With `swapped`, it is the reverse.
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
        self.runner.bindings.bind_texture(BindingSlot::StoredLight, light[usize::from(swapped)].clone());
        self.runner.bindings.bind_texture(BindingSlot::LightOut, light[usize::from(!swapped)].clone());
    }

    /// Runs a pass that replaces the stored light, or blends new light into it.
    fn run_storing_light(&mut self, mut pass: ComputePass, tiles: &TileSet, blend: LightBlend) -> Result<()> {
        let blends = blend.old_weight != 0.0;
        // A blend reads the stored light and writes the spare, which then becomes the stored light.
        self.bind_light(!blends);
        if blends {
            if let Some(light) = &mut self.light {
                light.swap(0, 1);
            }
            pass.switches.push("BLENDS");
        }
        self.runner.params.blend = [blend.old_weight, blend.new_weight];
        self.runner.run_on_tiles(pass, tiles)
    }

    /// Uploads the frame and the parameters of the link stages, and returns their switches.
    fn load_link(
        &mut self,
        tables: &BakedTables,
        LinkInput { frame, dither_phase }: LinkInput,
    ) -> ShaderSwitches {
        let signal = &tables.signal;
        let PassRunner { params, bindings, device, .. } = &mut self.runner;
        params.set_tables(tables);
        params.host_phase = signal.host_phase(dither_phase) as u32;
        params.panel_phase = dither_phase as u32;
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

    /// Uploads the tables of the liquid-crystal stage, and returns its switches. With crosstalk, it also averages the
    /// codes of each column.
    fn load_cell(&mut self, tables: &BakedTables) -> Result<ShaderSwitches> {
        self.runner.params.set_tables(tables);
        self.runner.bindings.load_tables(&self.runner.device, tables);
        let crosstalk = tables.response.crosstalk.is_some();
        if crosstalk {
            self.runner.run_on_quads(
                ComputePass::new("average_columns"),
                Size::new(size_in_quads(self.size).width, 3),
            )?;
        }
        Ok(enabled_switches([("FIELD", tables.response.field.is_some()), ("CROSSTALK", crosstalk)]))
    }

    /// Runs a pass over `area`, and waits for the `planes` of samples that it writes.
    fn read<T: bytemuck::Pod>(&mut self, pass: ComputePass, area: Rect, planes: usize) -> Result<Vec<T>> {
        let mut samples = vec![T::zeroed(); planes * area.size.area()];
        let layout = OutputLayout { area, planes, sample_bytes: size_of::<T>() };
        self.view_output.read(
            &mut self.runner,
            &pass,
            None,
            layout,
            bytemuck::cast_slice_mut(&mut samples),
        )?;
        Ok(samples)
    }

    /// Runs one stage over the whole panel and waits for it, so that it can be timed.
    fn run_kernel(
        &mut self,
        kernel: Kernel,
        tables: &BakedTables,
        weights: &ResamplingWeights,
        encoder: &PixelEncoder,
    ) -> Result<()> {
        let all = TileSet::all(self.size);
        match kernel {
            Kernel::Quantize | Kernel::Unpack => {
                self.runner.bindings.bind_words_texture(&self.runner.device);
                self.runner.bindings.bind_texture(BindingSlot::CodesOut, self.codes[0].clone());
                let entry = if kernel == Kernel::Unpack { "receive_words" } else { "quantize_alone" };
                self.runner.run_on_tiles(ComputePass::new(entry), &all)?;
                self.bind_codes_and_states();
            }
            Kernel::Pack => {
                self.read::<u32>(ComputePass::new("pack_alone"), Rect::from_size(self.size), 1)?;
            }
            Kernel::Cell => {
                self.step_cells(tables, None, &all, LightOutput::Store(LightBlend::REPLACE))?;
            }
            Kernel::View => {
                let mut picture = Picture::default();
                picture.reshape(self.size, Encoding::Srgb);
                self.render_view(
                    weights,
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
            FrameContent::Planes(_) => Some("transmit_and_receive"),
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
            self.runner.run_on_tiles(ComputePass::with_switches(entry, enabled), tiles)?;
        }
        if may_be_lost {
            self.runner.run_on_tiles(ComputePass::new("clear_if_frame_lost"), tiles)?;
        }
        Ok(())
    }

    fn read_words(&mut self, tables: &BakedTables, input: LinkInput, area: Rect) -> Result<Vec<u32>> {
        let enabled = self.load_link(tables, input);
        self.read(ComputePass::with_switches("output_words", enabled), area, 1)
    }

    fn read_codes(&mut self, area: Rect) -> Result<Vec<u8>> {
        self.read(ComputePass::new("output_codes"), area, 3)
    }

    fn settle(&mut self, tables: &BakedTables, tiles: &TileSet) -> Result<()> {
        self.runner.bindings.load_tables(&self.runner.device, tables);
        self.runner.bindings.bind_texture(BindingSlot::StatesOut, self.states[1].clone());
        let result = self.runner.run_on_tiles(ComputePass::new("settle"), tiles);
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
        let mut link = Vec::new();
        if let Some(input) = input {
            link = self.load_link(tables, input);
            link.push("ONE_PASS");
        }
        let enabled = [&link[..], &cell].concat();
        match light {
            LightOutput::Discard => {
                self.runner.run_on_tiles(ComputePass::with_switches("step_and_discard", link), tiles)?;
                Ok(RenderStatus::Done)
            }
            LightOutput::Store(blend) => {
                self.run_storing_light(ComputePass::with_switches("step_and_store", enabled), tiles, blend)?;
                Ok(RenderStatus::Done)
            }
            LightOutput::Encode(target) => {
                let pass = ComputePass::with_switches("step_and_encode", enabled);
                self.direct_output.render(&mut self.runner, pass, Some(tiles), target)
            }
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
        bindings.load_mid_slice_states(device, tables);
        bindings.bind_buffer(BindingSlot::ExposureTaps, device.create_storage_buffer(&exposure.taps));
        params.shutter_taps = exposure.taps.len() as u32;
        params.row_delay = exposure.row_delay;
        params.shutter_middle = exposure.middle_shift().map(|by| by as u32);
        self.run_storing_light(ComputePass::with_switches("integrate_exposure", enabled), tiles, blend)
    }

    fn render_view(
        &mut self,
        weights: &ResamplingWeights,
        _: &TileSet,
        target: RenderTarget,
    ) -> Result<RenderStatus> {
        self.runner.bindings.load_resampling_weights(&self.runner.device, weights);
        self.runner.params.view_taps = [weights.columns.taps as u32, weights.rows.taps as u32];
        let sums_rows = weights.columns.taps * weights.rows.taps > MAX_TAPS_IN_ONE_PASS;
        self.bind_light(false);
        if sums_rows {
            self.runner.run_on_quads(
                ComputePass::new("sum_rows"),
                Size::new(size_in_quads(self.size).width, weights.rows.first.len()),
            )?;
            self.bind_light(true);
        }
        let pass = ComputePass::with_switches("render_view", enabled_switches([("ROWS_SUMMED", sums_rows)]));
        self.view_output.render(&mut self.runner, pass, None, target)
    }

    fn stamp_mut<'a>(
        &'a mut self,
        picture: &'a mut Picture,
        is_direct: bool,
    ) -> Option<&'a mut Option<RenderStamp>> {
        // Each readback overwrites the whole picture, so only the buffer on the GPU can be reused.
        picture.stamp.0 = None;
        if !is_direct {
            return None;
        }
        if !OutputLayout::of(picture).is_one_band() {
            self.direct_stamp = None;
            return None;
        }
        Some(&mut self.direct_stamp)
    }

    fn time_kernel(
        &mut self,
        kernel: Kernel,
        tables: &BakedTables,
        weights: &ResamplingWeights,
        encoder: &PixelEncoder,
    ) -> Result<Duration> {
        let device = self.runner.device.clone();
        device.wait_until_idle()?;
        self.runner.timestamps = timestamps::create_query_set(&device);
        let start = Instant::now();
        let result = self.run_kernel(kernel, tables, weights, encoder);
        let wall_time = start.elapsed();
        let query_set = self.runner.timestamps.take();
        result?;
        match query_set {
            Some(query_set) => Ok(timestamps::elapsed(&device, &query_set)?.unwrap_or(wall_time)),
            None => Ok(wall_time),
        }
    }
}
