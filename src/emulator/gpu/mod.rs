//! The GPU back end: it keeps the textures, and runs the passes of `shaders/` over them.

mod clock;
pub mod device;
mod fetch;
pub mod health;
mod output;
mod params;
mod passes;
mod runner;
mod upload;

use crate::emulator::bake::Tables;
use crate::emulator::bake::gamut::Encoder;
use crate::emulator::bake::shutter::Exposure;
use crate::emulator::bake::view::Overlap;
use crate::emulator::engine::{self, Blend, Canvas, Engine, Kernel, Light, Painted, Sent};
use crate::emulator::frame::Content;
use crate::emulator::picture::{Picture, Stamp};
use crate::emulator::settings::{Crop, Dither, Encoding, Framebuffer};
use crate::emulator::tiles::Tiles;
use crate::link::Wiring;
use crate::support::error::{Error, Result};
use device::Device;
use output::{Layout, Output};
use passes::{Pass, Slot, Switches, quads, switches};
use runner::Runner;
use std::time::{Duration, Instant};
use wgpu::{BufferUsages, TextureFormat, TextureUsages};

/// With more panel pixels than this in an output pixel, rows and columns are summed apart. The picture is then
/// smaller than the panel.
const MOST_TAPS_AT_ONCE: usize = 16;

pub struct Gpu {
    runner: Runner,
    size: [usize; 2],
    frame_lost: wgpu::Buffer,
    codes: [wgpu::TextureView; 2],
    states: [wgpu::TextureView; 3],
    /// The kept light, and a spare: a texture cannot be read and written at once.
    light: Option<[wgpu::TextureView; 2]>,
    /// What `respond` has painted stays here, so that the next picture needs only the tiles that change.
    straight: (Output, Option<Stamp>),
    output: Output,
}

impl Gpu {
    pub fn new(device: Device, size: [usize; 2]) -> Result<Self> {
        let [across, down] = quads(size);
        let (needed, most) = (down.max(4 * across), device.texture_side());
        if needed > most {
            return Err(Error::Gpu(format!(
                "the panel needs textures of {needed} pixels and the GPU has {most}"
            )));
        }
        let frame = |format| device.texture(format, [across, down, 3], TextureUsages::STORAGE_BINDING);
        let mut gpu = Self {
            size,
            frame_lost: device.buffer(4, BufferUsages::STORAGE | BufferUsages::COPY_DST),
            codes: std::array::from_fn(|_| frame(TextureFormat::R32Uint)),
            states: std::array::from_fn(|_| frame(TextureFormat::Rg32Uint)),
            light: None,
            straight: (Output::new(), None),
            output: Output::new(),
            runner: Runner::new(device, size),
        };
        gpu.runner.bindings.buffer(Slot::FrameLost, gpu.frame_lost.clone());
        gpu.bind_rings();
        gpu.runner.device.health.check()?;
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
            self.runner.bindings.texture(slot, view.clone());
        }
    }

    /// Lets passes read the kept light and write the spare, or with `swapped` the other way round.
    fn bind_light(&mut self, swapped: bool) {
        let size = [4 * quads(self.size)[0], quads(self.size)[1], 0];
        let make =
            |_| self.runner.device.texture(TextureFormat::Rgba32Float, size, TextureUsages::STORAGE_BINDING);
        let light = self.light.get_or_insert_with(|| std::array::from_fn(make));
        self.runner.bindings.texture(Slot::LightKept, light[usize::from(swapped)].clone());
        self.runner.bindings.texture(Slot::LightOut, light[usize::from(!swapped)].clone());
    }

    /// Runs a pass that blends into the kept light.
    fn keep(&mut self, (entry, mut on): Pass, tiles: &Tiles, blend: Blend) -> Result<()> {
        let blends = blend.old != 0.0;
        self.bind_light(!blends);
        self.light.iter_mut().filter(|_| blends).for_each(|light| light.swap(0, 1));
        self.runner.params.blend = [blend.old, blend.new];
        on.extend(switches([("BLENDS", blends)]));
        self.runner.over_tiles((entry, on), tiles)
    }

    fn load_link(&mut self, tables: &Tables, Sent { frame, phase }: Sent) -> Switches {
        let (signal, Runner { params, bindings, device, .. }) = (&tables.signal, &mut self.runner);
        params.set_tables(tables);
        (params.host_phase, params.panel_phase) = (signal.host_phase(phase) as u32, phase as u32);
        let Content::Planes(planes) = &*frame.0 else {
            return switches([("FAULTY", true), ("FRC", signal.frc)]);
        };
        params.set_source(planes);
        bindings.load_planes(device, frame, planes);
        switches([
            ("SUBSAMPLED", planes.subsampled),
            ("RGB565", signal.framebuffer == Framebuffer::Rgb565),
            ("HOST_TRUNCATES", signal.host_dither == Some(Dither::None)),
            ("HOST_DITHERS", signal.host_dither.is_some_and(|dither| dither != Dither::None)),
            ("FAULTY", signal.wiring != Wiring::SOUND),
            ("FRC", signal.frc),
        ])
    }

    fn load_cell(&mut self, tables: &Tables) -> Result<Switches> {
        self.runner.params.set_tables(tables);
        self.runner.bindings.load_tables(&self.runner.device, tables);
        let crosstalk = tables.glow.crosstalk.is_some();
        if crosstalk {
            self.runner.over_quads(("average_columns", Vec::new()), [quads(self.size)[0], 3])?;
        }
        Ok(switches([("FIELD", tables.glow.field.is_some()), ("CROSSTALK", crosstalk)]))
    }

    fn read<T: bytemuck::Pod>(&mut self, pass: Pass, area: Crop, planes: usize) -> Result<Vec<T>> {
        let mut samples = vec![T::zeroed(); planes * area.size[0] * area.size[1]];
        let layout = Layout { area, planes, sample_bytes: size_of::<T>() };
        self.output.read(&mut self.runner, (&pass, None), layout, bytemuck::cast_slice_mut(&mut samples))?;
        Ok(samples)
    }

    fn run_alone(
        &mut self,
        kernel: Kernel,
        tables: &Tables,
        overlap: &Overlap,
        encoder: &Encoder,
    ) -> Result<()> {
        let (all, mut picture) = (Tiles::all(self.size), Picture::default());
        match kernel {
            Kernel::Quantize | Kernel::Unpack => {
                self.runner.bindings.make_words(&self.runner.device);
                self.runner.bindings.texture(Slot::CodesOut, self.codes[0].clone());
                let entry = if kernel == Kernel::Unpack { "receive_words" } else { "quantize_alone" };
                self.runner.over_tiles((entry, Vec::new()), &all)?;
                self.bind_rings();
            }
            Kernel::Pack => {
                drop(self.read::<u32>(("pack_alone", Vec::new()), Crop::new([0; 2], self.size), 1)?)
            }
            Kernel::Cell => drop(self.respond(tables, None, &all, Light::Kept(Blend::REPLACE))?),
            Kernel::View => {
                picture.reshape(self.size, Encoding::Srgb);
                self.view(overlap, &all, Canvas { encoder, picture: &mut picture, for_screen: None })?;
            }
        }
        self.runner.device.finish()
    }
}

impl Engine for Gpu {
    fn drive(&mut self, tables: &Tables, sent: Sent, tiles: &Tiles) -> Result<()> {
        let on = self.load_link(tables, sent);
        let entry = match &*sent.frame.0 {
            Content::Planes(_) => Some("cross_link"),
            Content::Words(words) => {
                self.runner.bindings.load_words(&self.runner.device, words);
                Some("receive_words")
            }
            Content::NoSignal => None,
        };
        let may_be_lost = on.contains(&"FAULTY");
        if may_be_lost {
            self.runner.device.queue.write_buffer(
                &self.frame_lost,
                0,
                &u32::from(entry.is_none()).to_le_bytes(),
            );
        }
        if let Some(entry) = entry {
            self.runner.over_tiles((entry, on), tiles)?;
        }
        if may_be_lost { self.runner.over_tiles(("undrive_if_lost", Vec::new()), tiles) } else { Ok(()) }
    }

    fn words(&mut self, tables: &Tables, sent: Sent, area: Crop) -> Result<Vec<u32>> {
        let on = self.load_link(tables, sent);
        self.read(("output_words", on), area, 1)
    }

    fn codes(&mut self, area: Crop) -> Result<Vec<u8>> {
        self.read(("output_codes", Vec::new()), area, 3)
    }

    fn settle(&mut self, tables: &Tables, tiles: &Tiles) -> Result<()> {
        self.runner.bindings.load_tables(&self.runner.device, tables);
        self.runner.bindings.texture(Slot::StatesOut, self.states[1].clone());
        let result = self.runner.over_tiles(("settle", Vec::new()), tiles);
        self.bind_rings();
        result
    }

    fn respond(
        &mut self,
        tables: &Tables,
        sent: Option<Sent>,
        tiles: &Tiles,
        light: Light,
    ) -> Result<Painted> {
        let cell = self.load_cell(tables)?;
        let link =
            sent.map_or_else(Vec::new, |sent| [self.load_link(tables, sent), vec!["ONE_PASS"]].concat());
        let on = [&link[..], &cell].concat();
        match light {
            Light::Unused => self.runner.over_tiles(("respond_unseen", link), tiles).map(|()| Painted::Done),
            Light::Kept(blend) => self.keep(("respond_and_keep", on), tiles, blend).map(|()| Painted::Done),
            Light::Encoded(canvas) => {
                self.straight.0.paint(&mut self.runner, (("respond_and_encode", on), Some(tiles)), canvas)
            }
        }
    }

    fn next_refresh(&mut self, remember: bool) -> Result<()> {
        engine::turn_rings(&mut self.states, &mut self.codes, remember);
        self.bind_rings();
        self.runner.end_refresh()
    }

    fn expose(&mut self, tables: &Tables, exposure: &Exposure, tiles: &Tiles, blend: Blend) -> Result<()> {
        let on = self.load_cell(tables)?;
        let Runner { params, bindings, device, .. } = &mut self.runner;
        bindings.load_midway(device, tables);
        bindings.buffer(Slot::Taps, device.list(&exposure.taps));
        (params.shutter_taps, params.row_delay) = (exposure.taps.len() as u32, exposure.row_delay);
        params.shutter_middle = exposure.middle().map(|by| by as u32);
        self.keep(("expose", on), tiles, blend)
    }

    fn view(&mut self, overlap: &Overlap, _: &Tiles, canvas: Canvas) -> Result<Painted> {
        self.runner.bindings.load_overlap(&self.runner.device, overlap);
        self.runner.params.view_taps = [overlap.columns.taps as u32, overlap.rows.taps as u32];
        let sums_rows = overlap.columns.taps * overlap.rows.taps > MOST_TAPS_AT_ONCE;
        self.bind_light(false);
        if sums_rows {
            self.runner
                .over_quads(("sum_rows", Vec::new()), [quads(self.size)[0], overlap.rows.first.len()])?;
            self.bind_light(true);
        }
        self.output.paint(&mut self.runner, (("view", switches([("ROWS_SUMMED", sums_rows)])), None), canvas)
    }

    fn stamp<'a>(&'a mut self, picture: &'a mut Picture, straight: bool) -> Option<&'a mut Option<Stamp>> {
        picture.stamp.0 = None;
        let stays = Layout::of(picture).is_one_band();
        self.straight.1.take_if(|_| straight && !stays);
        (straight && stays).then_some(&mut self.straight.1)
    }

    fn time(
        &mut self,
        kernel: Kernel,
        tables: &Tables,
        overlap: &Overlap,
        encoder: &Encoder,
    ) -> Result<Duration> {
        let device = self.runner.device.clone();
        device.finish()?;
        self.runner.clock = clock::new(&device);
        let start = Instant::now();
        let result = self.run_alone(kernel, tables, overlap, encoder);
        let (elapsed, clock) = (start.elapsed(), self.runner.clock.take());
        result?;
        Ok(clock.map(|clock| clock::elapsed(&device, &clock)).transpose()?.flatten().unwrap_or(elapsed))
    }
}
