//! The GPU back end: it keeps the textures, and runs the passes of `shaders/` over them.

pub mod device;
mod params;
mod passes;
mod upload;

use crate::emulator::bake::Tables;
use crate::emulator::bake::gamut::Encoder;
use crate::emulator::bake::shutter::Exposure;
use crate::emulator::bake::view::Overlap;
use crate::emulator::engine::{self, Blend, Engine, Kernel, Light};
use crate::emulator::frame::{Content, Planes};
use crate::emulator::picture::Picture;
use crate::emulator::settings::{Dither, Encoding, Framebuffer};
use crate::link::Wiring;
use crate::support::error::{Error, Result};
use device::Device;
use params::Params;
use passes::{Passes, Resource, Slot, Switches, quads};
use std::time::{Duration, Instant};
use upload::Bindings;
use wgpu::{BufferUsages, TextureFormat, TextureUsages};

/// Larger outputs are made in bands, which keeps within every adapter's limits.
const BAND_BYTES: usize = 32 << 20;

type Pass = (&'static str, Switches);

pub struct Gpu {
    device: Device,
    size: [usize; 2],
    passes: Passes,
    bindings: Bindings,
    params: Params,
    uniform: wgpu::Buffer,
    frame_lost: wgpu::Buffer,
    codes: [wgpu::TextureView; 2],
    states: [wgpu::TextureView; 3],
    /// The kept light, and where the next goes: a texture cannot be read and written at once.
    light: Option<[wgpu::TextureView; 2]>,
    /// The output, and its copy that the CPU can read.
    output: Option<[wgpu::Buffer; 2]>,
    /// Set while a pass is being timed on an adapter with timestamps.
    clock: Option<wgpu::QuerySet>,
}

fn switches<const N: usize>(all: [(&'static str, bool); N]) -> Switches {
    all.into_iter().filter_map(|(name, on)| on.then_some(name)).collect()
}

impl Gpu {
    pub fn new(device: Device, size: [usize; 2]) -> Result<Self> {
        let (needed, most) = (size[0].max(size[1]), device.device.limits().max_texture_dimension_2d as usize);
        if needed > most {
            return Err(Error::Gpu(format!(
                "the panel needs textures of {needed} pixels and the GPU has {most}"
            )));
        }
        let [across, down] = quads(size);
        let frame = |format| device.texture(format, [across, down, 3], TextureUsages::STORAGE_BINDING);
        let mut gpu = Self {
            size,
            passes: Passes::new(&device),
            bindings: Bindings::new(&device, size),
            params: Params::new(size),
            uniform: device.buffer(size_of::<Params>(), BufferUsages::UNIFORM | BufferUsages::COPY_DST),
            frame_lost: device.buffer(4, BufferUsages::STORAGE | BufferUsages::COPY_DST),
            codes: std::array::from_fn(|_| frame(TextureFormat::R32Uint)),
            states: std::array::from_fn(|_| frame(TextureFormat::Rg32Uint)),
            light: None,
            output: None,
            clock: None,
            device,
        };
        gpu.bindings.buffer(Slot::Params, gpu.uniform.clone());
        gpu.bindings.buffer(Slot::FrameLost, gpu.frame_lost.clone());
        gpu.bind_rings();
        gpu.device.check()?;
        Ok(gpu)
    }

    fn bind_rings(&mut self) {
        let ([codes_before, codes], [states_before, states, next]) = (&self.codes, &self.states);
        for (slot, view) in [
            (Slot::CodesBefore, codes_before),
            (Slot::CodesNow, codes),
            (Slot::CodesOut, codes),
            (Slot::StatesBefore, states_before),
            (Slot::StatesNow, states),
            (Slot::StatesOut, next),
        ] {
            self.bindings.resources.insert(slot, Resource::Texture(view.clone()));
        }
    }

    fn run_over(&mut self, pass: Pass, size: [usize; 2]) -> Result<()> {
        self.device.queue.write_buffer(&self.uniform, 0, bytemuck::bytes_of(&self.params));
        self.passes.run(&self.device, pass, size, &self.bindings.resources, self.clock.as_ref());
        self.device.check()
    }

    fn run(&mut self, pass: Pass) -> Result<()> {
        self.run_over(pass, self.size)
    }

    /// Runs a pass that blends into the kept light.
    fn run_keeping(&mut self, (entry, mut on): Pass, blend: Blend) -> Result<()> {
        let size = [4 * quads(self.size)[0], quads(self.size)[1], 0];
        let make = |_| self.device.texture(TextureFormat::Rgba32Float, size, TextureUsages::STORAGE_BINDING);
        let [kept, next] = self.light.take().unwrap_or_else(|| std::array::from_fn(make));
        self.bindings.texture(Slot::LightKept, kept.clone());
        self.bindings.texture(Slot::LightOut, next.clone());
        self.params.blend = [blend.old, blend.new];
        on.extend(switches([("BLENDS", blend.old != 0.0)]));
        let result = self.run((entry, on));
        self.bindings.texture(Slot::LightKept, next.clone());
        self.light = Some([next, kept]);
        result
    }

    /// Runs a pass that fills `planes` planes of `size` samples, band by band, and reads them into `out`.
    fn run_reading(
        &mut self,
        pass: Pass,
        [width, height]: [usize; 2],
        planes: usize,
        out: &mut [u8],
    ) -> Result<()> {
        let row_bytes = out.len() / (planes * height);
        let [across, down] = quads([width, height]);
        let padded_bytes = row_bytes / width * 4 * across;
        let most = BAND_BYTES.min(self.device.device.limits().max_storage_buffer_binding_size as usize);
        let band_rows = (1 << (most / (planes * padded_bytes)).ilog2()).min(down);
        let bytes = band_rows * planes * padded_bytes;
        let buffers =
            self.output.take().filter(|[output, _]| output.size() >= bytes as u64).unwrap_or_else(|| {
                [
                    BufferUsages::STORAGE | BufferUsages::COPY_SRC,
                    BufferUsages::MAP_READ | BufferUsages::COPY_DST,
                ]
                .map(|usage| self.device.buffer(bytes, usage))
            });
        self.bindings.buffer(Slot::Output, buffers[0].clone());
        for top in (0..height).step_by(band_rows) {
            let rows = band_rows.min(down - top);
            [self.params.band_quads, self.params.band_top, self.params.band_rows] =
                [across, top, rows].map(|n| n as u32);
            self.run_over(pass.clone(), [width, rows])?;
            self.device.read(&buffers[0], &buffers[1], planes * rows * padded_bytes, |band| {
                for (index, row) in
                    band.chunks(padded_bytes).enumerate().filter(|(index, _)| top + index % rows < height)
                {
                    let at = (index / rows * height + top + index % rows) * row_bytes;
                    out[at..at + row_bytes].copy_from_slice(&row[..row_bytes]);
                }
            })?;
        }
        self.output = Some(buffers);
        Ok(())
    }

    fn run_encoding(
        &mut self,
        (entry, mut on): Pass,
        encoder: &Encoder,
        picture: &mut Picture,
    ) -> Result<()> {
        let (size, linear) = (picture.size(), encoder.to_bytes.is_none());
        self.params.set_encoder(encoder);
        on.extend(switches([("LINEAR", linear)]));
        let out = if linear { bytemuck::cast_slice_mut(&mut picture.floats) } else { &mut picture.bytes[..] };
        self.run_reading((entry, on), size, 3, out)
    }

    fn load_source(&mut self, tables: &Tables, planes: &Planes, phase: usize) -> Switches {
        let signal = &tables.signal;
        self.params.set_tables(tables);
        self.params.set_source(planes);
        self.params.host_phase = signal.host_phase(phase) as u32;
        self.bindings.load_planes(&self.device, planes);
        switches([
            ("SUBSAMPLED", planes.subsampled),
            ("RGB565", signal.framebuffer == Framebuffer::Rgb565),
            ("HOST_TRUNCATES", signal.host_dither == Some(Dither::None)),
            ("HOST_DITHERS", signal.host_dither.is_some_and(|dither| dither != Dither::None)),
            ("FAULTY", signal.wiring != Wiring::SOUND),
        ])
    }

    fn load_cell(&mut self, tables: &Tables) -> Result<Switches> {
        self.params.set_tables(tables);
        self.bindings.load_tables(&self.device, tables);
        let crosstalk = tables.glow.crosstalk.is_some();
        if crosstalk {
            self.run_over(("average_columns", Vec::new()), [self.size[0], 3])?;
        }
        Ok(switches([("FIELD", tables.glow.field.is_some()), ("CROSSTALK", crosstalk)]))
    }

    fn run_alone(
        &mut self,
        kernel: Kernel,
        tables: &Tables,
        overlap: &Overlap,
        encoder: &Encoder,
    ) -> Result<()> {
        let mut picture = Picture::default();
        match kernel {
            Kernel::Quantize | Kernel::Unpack => {
                self.bindings.make_words(&self.device);
                self.bindings.texture(Slot::CodesOut, self.codes[0].clone());
                self.run((
                    if kernel == Kernel::Unpack { "receive_words" } else { "quantize_alone" },
                    Vec::new(),
                ))?;
                self.bind_rings();
                self.device.finish()
            }
            Kernel::Pack => {
                let mut words = vec![0; 4 * self.size[0] * self.size[1]];
                self.run_reading(("pack_alone", Vec::new()), self.size, 1, &mut words)
            }
            Kernel::Cell => {
                self.respond(tables, Light::Kept(Blend::REPLACE)).and_then(|()| self.device.finish())
            }
            Kernel::View => {
                picture.reshape(self.size, Encoding::Srgb);
                self.view(overlap, encoder, &mut picture)
            }
        }
    }
}

impl Engine for Gpu {
    fn drive(&mut self, tables: &Tables, content: &Content, phase: usize) -> Result<()> {
        self.params.set_tables(tables);
        self.params.panel_phase = phase as u32;
        let pass = match content {
            Content::Planes(planes) => Some(("cross_link", self.load_source(tables, planes, phase))),
            Content::Words(words) => {
                self.bindings.load_words(&self.device, words);
                Some(("receive_words", vec!["FAULTY"]))
            }
            Content::NoSignal => None,
        };
        let may_be_lost = pass.as_ref().is_none_or(|(_, on)| on.contains(&"FAULTY"));
        if may_be_lost {
            self.device.queue.write_buffer(&self.frame_lost, 0, &u32::from(pass.is_none()).to_le_bytes());
        }
        if let Some((entry, mut on)) = pass {
            on.extend(switches([("FRC", tables.signal.frc)]));
            self.run((entry, on))?;
        }
        if may_be_lost { self.run(("undrive_if_lost", Vec::new())) } else { Ok(()) }
    }

    fn words(&mut self, tables: &Tables, planes: &Planes, phase: usize) -> Result<Vec<u32>> {
        let mut words = vec![0; self.size[0] * self.size[1]];
        let on = self.load_source(tables, planes, phase);
        self.run_reading(("output_words", on), self.size, 1, bytemuck::cast_slice_mut(&mut words))?;
        Ok(words)
    }

    fn codes(&mut self) -> Result<Vec<u8>> {
        let mut codes = vec![0; 3 * self.size[0] * self.size[1]];
        self.run_reading(("output_codes", Vec::new()), self.size, 3, &mut codes)?;
        Ok(codes)
    }

    fn settle(&mut self, tables: &Tables) -> Result<()> {
        self.bindings.load_tables(&self.device, tables);
        self.run(("settle", Vec::new()))?;
        self.next_refresh(false);
        Ok(())
    }

    fn respond(&mut self, tables: &Tables, light: Light<'_>) -> Result<()> {
        let on = self.load_cell(tables)?;
        match light {
            // Nothing is read back, so wait: else a long run-up would queue all its frames at once.
            Light::Unused => self.run(("respond_unseen", Vec::new())).and_then(|()| self.device.finish()),
            Light::Kept(blend) => self.run_keeping(("respond_and_keep", on), blend),
            Light::Encoded(encoder, picture) => {
                self.run_encoding(("respond_and_encode", on), encoder, picture)
            }
        }
    }

    fn next_refresh(&mut self, remember: bool) {
        engine::turn_rings(&mut self.states, &mut self.codes, remember);
        self.bind_rings();
    }

    fn expose(&mut self, tables: &Tables, exposure: &Exposure, blend: Blend) -> Result<()> {
        let on = self.load_cell(tables)?;
        self.bindings.load_midway(&self.device, tables);
        self.bindings.buffer(Slot::Taps, self.device.list(&exposure.taps));
        (self.params.shutter_taps, self.params.row_delay) = (exposure.taps.len() as u32, exposure.row_delay);
        self.params.shutter_middle = exposure.middle().map(|by| by as u32);
        self.run_keeping(("expose", on), blend)
    }

    fn view(&mut self, overlap: &Overlap, encoder: &Encoder, picture: &mut Picture) -> Result<()> {
        self.bindings.load_overlap(&self.device, overlap);
        self.params.view_taps = [overlap.columns.taps as u32, overlap.rows.taps as u32];
        self.run_encoding(("view", Vec::new()), encoder, picture)
    }

    fn time(
        &mut self,
        kernel: Kernel,
        tables: &Tables,
        overlap: &Overlap,
        encoder: &Encoder,
    ) -> Result<Duration> {
        let device = self.device.clone();
        device.finish()?;
        self.clock = device.device.features().contains(wgpu::Features::TIMESTAMP_QUERY).then(|| {
            device.device.create_query_set(&wgpu::QuerySetDescriptor {
                label: None,
                ty: wgpu::QueryType::Timestamp,
                count: 2,
            })
        });
        let start = Instant::now();
        let result = self.run_alone(kernel, tables, overlap, encoder);
        let (elapsed, clock) = (start.elapsed(), self.clock.take());
        result?;
        Ok(clock.map(|clock| device.between_timestamps(&clock)).transpose()?.flatten().unwrap_or(elapsed))
    }
}
