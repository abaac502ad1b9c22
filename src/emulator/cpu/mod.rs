//! The CPU back end. Each stage is a function over one row, so a row stays in cache from stage to stage.
//!
//! The stages are plain loops, inlined into a copy for each instruction set; one is chosen at run time.
//! A kept frame holds row 0 of red, green and blue, then row 1 of each, and so on.

mod cell;
mod gamut;
mod pack;
mod quantize;
mod shutter;
mod source;
mod unpack;
mod view;

use crate::emulator::bake::Tables;
use crate::emulator::bake::gamut::Encoder;
use crate::emulator::bake::shutter::Exposure;
use crate::emulator::bake::signal::Signal;
use crate::emulator::bake::view::Overlap;
use crate::emulator::engine::{self, Blend, Engine, Kernel, Light};
use crate::emulator::frame::{Content, Planes};
use crate::emulator::picture::{Picture, Row, thirds, thirds_mut};
use crate::emulator::settings::{Dither, Encoding, Framebuffer};
use crate::support::error::Result;
use rayon::prelude::*;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

/// Rows that a thread takes at a time.
const BAND: usize = 32;

/// Runs `$body` for each of `$rows`, on all cores, with the best vector instructions that they have.
macro_rules! each_row {
    ($rows:expr, $scratch:pat = $make:expr, |$y:pat_param, $row:pat_param $(, $simd:ident)?| $body:expr) => {{
        let level = fearless_simd::Level::new();
        $rows.enumerate().with_min_len(BAND).for_each_init(
            || $make,
            |$scratch, ($y, $row)| fearless_simd::dispatch!(level, _simd => {
                $(let $simd = _simd;)?
                $body
            }),
        )
    }};
}

pub struct Cpu {
    size: [usize; 2],
    codes: [Vec<u8>; 2],
    states: [Vec<u16>; 3],
    light: Vec<f32>,
    /// Only for timing stages alone.
    words: Vec<u32>,
    picture: Picture,
}

/// The host's framebuffer, as it is before dither.
pub fn framebuffer(planes: &Planes, size: [usize; 2], format: Framebuffer) -> Picture {
    let mut picture = Picture::default();
    picture.reshape(size, Encoding::Srgb);
    each_row!(picture.rows_mut().into_par_iter(), (scratch, values) = host_scratch(size[0]), |y, row| {
        source::row(planes, size, format, y, scratch, values);
        if let Row::Bytes(rows) = row {
            rows.into_iter().zip(thirds(values)).for_each(|(row, values)| row.copy_from_slice(values));
        }
    });
    picture
}

type HostScratch = (source::Scratch, Vec<u8>);

fn host_scratch(width: usize) -> HostScratch {
    (source::Scratch::new(width), vec![0; 3 * width])
}

struct Host<'a> {
    signal: &'a Signal,
    planes: &'a Planes,
    size: [usize; 2],
    phase: usize,
}

impl Host<'_> {
    #[inline(always)]
    fn transmit(&self, y: usize, (scratch, values): &mut HostScratch, words: &mut [u32]) {
        let signal = self.signal;
        source::row(self.planes, self.size, signal.framebuffer, y, scratch, values);
        if let Some(dither) = signal.host_dither {
            quantize::row(dither, signal.host_phase(self.phase), y, values);
        }
        pack::row(signal.host, values, words);
        signal.wiring.carry(words);
    }
}

#[inline(always)]
fn receive(
    simd: impl fearless_simd::Simd,
    signal: &Signal,
    words: &[u32],
    phase: usize,
    y: usize,
    codes: &mut [u8],
    lost: &AtomicBool,
) {
    if !unpack::row(simd, signal.panel, words, codes) {
        lost.store(true, Ordering::Relaxed);
    }
    if signal.frc {
        quantize::row(Dither::Temporal, phase, y, codes);
    }
}

#[inline(always)]
fn keep(blend: Blend, light: &[f32], kept: &mut [f32]) {
    kept.iter_mut().zip(light).for_each(|(kept, light)| *kept = *kept * blend.old + light * blend.new);
}

impl Cpu {
    pub fn new(size: [usize; 2]) -> Self {
        // Zeroed memory costs nothing until it is touched, and plain playback touches little of this.
        let subpixels = 3 * size[0] * size[1];
        Self {
            size,
            codes: std::array::from_fn(|_| vec![0; subpixels]),
            states: std::array::from_fn(|_| vec![0; subpixels]),
            light: vec![0.0; subpixels],
            words: vec![0; subpixels / 3],
            picture: Picture::default(),
        }
    }

    fn column_means(&self, tables: &Tables) -> Vec<f32> {
        let mut sums = vec![0u32; 3 * self.size[0]];
        if tables.glow.crosstalk.is_some() {
            for row in self.codes[1].chunks(sums.len()) {
                sums.iter_mut().zip(row).for_each(|(sum, &code)| *sum += u32::from(code));
            }
        }
        sums.iter().map(|&sum| sum as f32 / self.size[1] as f32).collect()
    }
}

fn strips(tables: &Tables, y: usize, height: usize) -> [cell::Strip<'_>; 3] {
    [0, 1, 2].map(|channel| cell::Strip { tables, channel, down: (y as f32 + 0.5) / height as f32 })
}

impl Engine for Cpu {
    fn drive(&mut self, tables: &Tables, content: &Content, phase: usize) -> Result<()> {
        let (signal, size, width) = (&tables.signal, self.size, self.size[0]);
        let lost = AtomicBool::new(false);
        let rows = self.codes[1].par_chunks_mut(3 * width);
        match content {
            Content::Planes(planes) => {
                let host = Host { signal, planes, size, phase };
                each_row!(
                    rows,
                    (scratch, words) = (host_scratch(width), vec![0; width]),
                    |y, codes, simd| {
                        host.transmit(y, scratch, words);
                        receive(simd, signal, words, phase, y, codes, &lost);
                    }
                );
            }
            Content::Words(words) => {
                each_row!(rows, _ = (), |y, codes, simd| receive(
                    simd,
                    signal,
                    &words[y * width..][..width],
                    phase,
                    y,
                    codes,
                    &lost
                ));
            }
            Content::NoSignal => lost.store(true, Ordering::Relaxed),
        }
        if lost.into_inner() {
            self.codes[1].fill(signal.undriven);
        }
        Ok(())
    }

    fn words(&mut self, tables: &Tables, planes: &Planes, phase: usize) -> Result<Vec<u32>> {
        let (host, [width, height]) =
            (Host { signal: &tables.signal, planes, size: self.size, phase }, self.size);
        let mut words = vec![0; width * height];
        each_row!(words.par_chunks_mut(width), scratch = host_scratch(width), |y, row| host
            .transmit(y, scratch, row));
        Ok(words)
    }

    fn codes(&mut self) -> Result<Vec<u8>> {
        let rows = |channel: usize| self.codes[1].chunks(self.size[0]).skip(channel).step_by(3);
        Ok((0..3).flat_map(rows).collect::<Vec<_>>().concat())
    }

    fn settle(&mut self, tables: &Tables) -> Result<()> {
        for (state, &code) in self.states[1].iter_mut().zip(&self.codes[1]) {
            *state = tables.motion.settled[usize::from(code)];
        }
        Ok(())
    }

    fn respond(&mut self, tables: &Tables, light: Light<'_>) -> Result<()> {
        let ([width, height], column_means) = (self.size, self.column_means(tables));
        let (blend, encoder, mut outputs) = match light {
            Light::Unused => (None, None, Vec::new()),
            Light::Kept(blend) => (Some(blend), None, Vec::new()),
            Light::Encoded(encoder, picture) => {
                (None, Some(encoder), picture.rows_mut().into_iter().map(Some).collect())
            }
        };
        outputs.resize_with(height, || None);
        let [_, states, next] = &mut self.states;
        let rows = next.par_chunks_mut(3 * width).zip(self.light.par_chunks_mut(3 * width)).zip(outputs);
        each_row!(rows, light = vec![0.0; 3 * width], |y, ((next, kept), output)| {
            let colors = strips(tables, y, height).into_iter().zip(thirds_mut(next)).zip(thirds_mut(light));
            for ((strip, next), light) in colors {
                let start = (3 * y + strip.channel) * width;
                let codes = &self.codes[1][start..][..width];
                strip.respond(codes, &states[start..][..width], next, light);
                strip.pull_to_columns(codes, thirds(&column_means)[strip.channel], light);
            }
            if let Some(blend) = blend {
                keep(blend, light, kept);
            }
            if let Some((encoder, mut output)) = encoder.zip(output) {
                gamut::row(encoder, light, &mut output);
            }
        });
        Ok(())
    }

    fn next_refresh(&mut self, remember: bool) {
        engine::turn_rings(&mut self.states, &mut self.codes, remember);
    }

    fn expose(&mut self, tables: &Tables, exposure: &Exposure, blend: Blend) -> Result<()> {
        let ([width, height], column_means) = (self.size, self.column_means(tables));
        let history = shutter::History {
            size: self.size,
            codes: [&self.codes[0], &self.codes[1]],
            states: [&self.states[0], &self.states[1]],
        };
        let rows = self.light.par_chunks_mut(3 * width);
        each_row!(rows, (scratch, light) = (shutter::Scratch::new(width), vec![0.0; width]), |y, kept| {
            for (strip, kept) in strips(tables, y, height).into_iter().zip(thirds_mut(kept)) {
                shutter::row(&strip, exposure, &history, y, scratch, light);
                // Crosstalk follows the content, so it is read where the eye is halfway through.
                let [right, down] = exposure.middle().map(|by| by as usize);
                let codes = &history.codes[1][(3 * ((y + down) % height) + strip.channel) * width..][..width];
                let (means, (ahead, wrapped)) =
                    (thirds(&column_means)[strip.channel], light.split_at_mut(width - right));
                strip.pull_to_columns(&codes[right..], &means[right..], ahead);
                strip.pull_to_columns(codes, means, wrapped);
                keep(blend, light, kept);
            }
        });
        Ok(())
    }

    fn view(&mut self, overlap: &Overlap, encoder: &Encoder, picture: &mut Picture) -> Result<()> {
        let width = picture.size()[0];
        let rows = picture.rows_mut().into_par_iter();
        each_row!(
            rows,
            (scratch, light) = (view::Scratch::new(width), vec![0.0; 3 * width]),
            |y, mut output| {
                view::row(overlap, &self.light, self.size[0], y, scratch, light);
                gamut::row(encoder, light, &mut output);
            }
        );
        Ok(())
    }

    fn time(
        &mut self,
        kernel: Kernel,
        tables: &Tables,
        overlap: &Overlap,
        encoder: &Encoder,
    ) -> Result<Duration> {
        let (signal, width) = (&tables.signal, self.size[0]);
        let mut picture = std::mem::take(&mut self.picture);
        picture.reshape(self.size, Encoding::Srgb);
        let [spare, codes] = &mut self.codes;
        let (spare, words) = (spare.par_chunks_mut(3 * width), self.words.par_chunks_mut(width));
        let start = Instant::now();
        match kernel {
            Kernel::Quantize => {
                each_row!(spare, _ = (), |y, values| quantize::row(Dither::Spatial, 0, y, values))
            }
            Kernel::Pack => each_row!(words.zip(codes.par_chunks(3 * width)), _ = (), |_, (words, codes)| {
                pack::row(signal.host, codes, words);
            }),
            Kernel::Unpack => each_row!(words.zip(spare), _ = (), |_, (words, values), simd| {
                std::hint::black_box(unpack::row(simd, signal.panel, words, values));
            }),
            Kernel::Cell => self.respond(tables, Light::Kept(Blend::REPLACE))?,
            Kernel::View => self.view(overlap, encoder, &mut picture)?,
        }
        self.picture = picture;
        Ok(start.elapsed())
    }
}
