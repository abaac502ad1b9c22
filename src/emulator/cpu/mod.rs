//! The CPU back end. Each stage is a function over a run of one row, so that stays in cache from stage to stage.
//!
//! The stages are inlined into a copy for each instruction set; one is chosen at run time.
//! A kept frame holds row 0 of red, green and blue, then row 1 of each, and so on, each padded to whole vectors.

mod cell;
mod gamut;
mod lanes;
mod link;
mod pack;
mod quantize;
mod shutter;
mod source;
mod sums;
mod unpack;
mod view;

use super::bake::Tables;
use super::bake::gamut::Encoder;
use super::bake::shutter::Exposure;
use super::bake::view::Overlap;
use super::engine::{self, Blend, Canvas, Engine, Kernel, Light, Painted, Sent};
use super::frame::Planes;
use super::picture::{Picture, Row, Stamp, thirds, thirds_mut};
use super::settings::{Crop, Dither, Encoding, Framebuffer};
use super::tiles::{TILE, Tiles};
use crate::support::error::Result;
use fearless_simd::{Level, dispatch};
use lanes::padded;
use link::Link;
use rayon::prelude::*;
use std::ops::Range;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

pub struct Cpu {
    size: [usize; 2],
    level: Level,
    codes: [Vec<u8>; 2],
    states: [Vec<u16>; 3],
    light: Vec<f32>,
    sums: sums::Sums,
    /// Only for timing stages alone.
    words: Vec<u32>,
    picture: Picture,
}

/// Runs `work` on each of `rows` whose number is `wanted`, on all cores.
fn each_row<R: Send, S>(
    rows: impl Iterator<Item = R>,
    wanted: impl Fn(usize) -> bool,
    scratch: impl Fn() -> S + Sync,
    work: impl Fn(&mut S, usize, R) + Sync,
) {
    let rows: Vec<_> = rows.enumerate().filter(|(y, _)| wanted(*y)).collect();
    rows.into_par_iter()
        .with_min_len(2 * TILE[1])
        .for_each_init(&scratch, |scratch, (y, row)| work(scratch, y, row));
}

fn touches(tiles: &Tiles) -> impl Fn(usize) -> bool {
    |y| tiles.spans(y).next().is_some()
}

/// The part `area` of the host's framebuffer, as it is before dither.
pub fn framebuffer(planes: &Planes, canvas: [usize; 2], format: Framebuffer, area: Crop) -> Picture {
    let (mut picture, level) = (Picture::default(), Level::new());
    picture.reshape(area.size, Encoding::Srgb);
    let (source, scratch) =
        (source::Source { planes, canvas, format }, || source::Scratch::new(area.size[0]));
    each_row(
        picture.rows_mut().into_iter(),
        |_| true,
        scratch,
        |scratch, y, row| {
            if let Row::Bytes(mut rows) = row {
                dispatch!(level, simd => source.row(simd, area.origin[1] + y, area.span(0), scratch, &mut rows));
            }
        },
    );
    picture
}

#[inline(always)]
fn keep(blend: Blend, light: &[f32], kept: &mut [f32]) {
    if blend == Blend::REPLACE {
        return kept.copy_from_slice(light);
    }
    kept.iter_mut().zip(light).for_each(|(kept, light)| *kept = *kept * blend.old + light * blend.new);
}

/// Each colour's strip over `span` of row `y`, and its place in a kept row.
fn strips<'a>(
    tables: &'a Tables,
    size: [usize; 2],
    y: usize,
    span: &Range<usize>,
) -> [(cell::Strip<'a>, Range<usize>); 3] {
    [0, 1, 2].map(|channel| {
        let start = channel * padded(size[0]);
        (
            cell::Strip { tables, channel, origin: [span.start, y], size },
            start + span.start..start + padded(span.end),
        )
    })
}

impl Cpu {
    pub fn new(size: [usize; 2]) -> Self {
        // Zeroed memory costs nothing until it is touched, and plain playback touches little of this.
        let subpixels = 3 * padded(size[0]) * size[1];
        Self {
            size,
            level: Level::new(),
            codes: std::array::from_fn(|_| vec![0; subpixels]),
            states: std::array::from_fn(|_| vec![0; subpixels]),
            light: vec![0.0; subpixels],
            sums: sums::Sums::default(),
            words: vec![0; size[0] * size[1]],
            picture: Picture::default(),
        }
    }

    /// The subpixels in a kept row.
    fn stride(&self) -> usize {
        3 * padded(self.size[0])
    }

    fn column_means(&self, tables: &Tables) -> Vec<f32> {
        let mut sums = vec![0u32; self.stride()];
        if tables.glow.crosstalk.is_some() {
            for row in self.codes[1].chunks(sums.len()) {
                sums.iter_mut().zip(row).for_each(|(sum, &code)| *sum += u32::from(code));
            }
        }
        sums.iter().map(|&sum| sum as f32 / self.size[1] as f32).collect()
    }
}

impl Engine for Cpu {
    fn drive(&mut self, tables: &Tables, sent: Sent, tiles: &Tiles) -> Result<()> {
        let (link, lost) = (Link { signal: &tables.signal, sent, size: self.size }, AtomicBool::new(false));
        let (level, width, stride) = (self.level, self.size[0], self.stride());
        each_row(
            self.codes[1].chunks_mut(stride),
            touches(tiles),
            || link::Scratch::new(width),
            |scratch, y, codes| {
                if !tiles.spans(y).all(|span| link.cross(level, y, span, scratch, codes)) {
                    lost.store(true, Ordering::Relaxed);
                }
            },
        );
        if lost.into_inner() {
            self.codes[1].fill(tables.signal.undriven);
        }
        Ok(())
    }

    fn words(&mut self, tables: &Tables, sent: Sent, area: Crop) -> Result<Vec<u32>> {
        let (link, width) = (Link { signal: &tables.signal, sent, size: self.size }, self.size[0]);
        let mut words = vec![0; area.size[0] * area.size[1]];
        each_row(
            words.chunks_mut(area.size[0]),
            |_| true,
            || link::Scratch::new(width),
            |scratch, y, row| {
                row.copy_from_slice(
                    &link.transmit(self.level, area.origin[1] + y, 0..width, scratch)[area.span(0)],
                );
            },
        );
        Ok(words)
    }

    fn codes(&mut self, area: Crop) -> Result<Vec<u8>> {
        let row = |channel: usize, y: usize| {
            &self.codes[1][(3 * y + channel) * padded(self.size[0])..][area.span(0)]
        };
        Ok((0..3).flat_map(|channel| area.span(1).map(move |y| row(channel, y))).collect::<Vec<_>>().concat())
    }

    fn settle(&mut self, tables: &Tables, tiles: &Tiles) -> Result<()> {
        let (stride, size) = (self.stride(), self.size);
        let rows = self.states[1].chunks_mut(stride).zip(self.codes[1].chunks(stride));
        each_row(
            rows,
            touches(tiles),
            || (),
            |(), y, (states, codes)| {
                for (_, place) in tiles.spans(y).flat_map(|span| strips(tables, size, y, &span)) {
                    for (state, &code) in states[place.clone()].iter_mut().zip(&codes[place]) {
                        *state = tables.motion.settled[usize::from(code)];
                    }
                }
            },
        );
        Ok(())
    }

    fn respond(
        &mut self,
        tables: &Tables,
        sent: Option<Sent>,
        tiles: &Tiles,
        light: Light,
    ) -> Result<Painted> {
        let (level, size, stride, column_means) =
            (self.level, self.size, self.stride(), self.column_means(tables));
        let link = sent.map(|sent| Link { signal: &tables.signal, sent, size });
        let (blend, encoder, outputs) = match light {
            Light::Unused => (None, None, Vec::new()),
            Light::Kept(blend) => (Some(blend), None, Vec::new()),
            Light::Encoded(canvas) => (None, Some(canvas.encoder), canvas.picture.rows_mut()),
        };
        let [_, states, next] = &mut self.states;
        let outputs = outputs.into_iter().map(Some).chain(std::iter::repeat_with(|| None));
        let rows = self.codes[1]
            .chunks(stride)
            .zip(next.chunks_mut(stride))
            .zip(self.light.chunks_mut(stride))
            .zip(outputs);
        let scratch = || (link::Scratch::new(size[0]), vec![0; stride], vec![0.0; stride]);
        each_row(
            rows,
            touches(tiles),
            scratch,
            |(scratch, crossed, light), y, (((codes, next), kept), mut output)| {
                let states = &states[y * stride..][..stride];
                for span in tiles.spans(y) {
                    let codes = link.as_ref().map_or(codes, |link| {
                        link.cross(level, y, span.clone(), scratch, crossed);
                        crossed
                    });
                    let light = &mut light[..3 * padded(span.len())];
                    for ((strip, place), light) in
                        strips(tables, size, y, &span).into_iter().zip(thirds_mut(light))
                    {
                        dispatch!(level, simd => {
                            strip.respond(simd, &codes[place.clone()], &states[place.clone()], &mut next[place.clone()], light);
                            strip.pull_to_columns(&codes[place.clone()], &column_means[place.clone()], light);
                            if let Some(blend) = blend {
                                keep(blend, light, &mut kept[place]);
                            }
                        });
                    }
                    if let Some((encoder, output)) = encoder.zip(output.as_mut()) {
                        encode(level, encoder, thirds(light), output, span);
                    }
                }
            },
        );
        Ok(Painted::Done)
    }

    fn next_refresh(&mut self, remember: bool) -> Result<()> {
        engine::turn_rings(&mut self.states, &mut self.codes, remember);
        Ok(())
    }

    fn expose(&mut self, tables: &Tables, exposure: &Exposure, tiles: &Tiles, blend: Blend) -> Result<()> {
        let (level, size, stride, column_means) =
            (self.level, self.size, self.stride(), self.column_means(tables));
        let terms = self.sums.terms(tables, exposure, size[1], tiles.count() * TILE[0] * TILE[1]);
        let history = shutter::History {
            codes: [&self.codes[0], &self.codes[1]],
            states: [&self.states[0], &self.states[1]],
        };
        let scratch = || (shutter::Scratch::new(size[0]), [(); 2].map(|()| vec![0.0; stride / 3]));
        each_row(
            self.light.chunks_mut(stride),
            touches(tiles),
            scratch,
            |(scratch, [light, means]), y, kept| {
                for (strip, place) in tiles.spans(y).flat_map(|span| strips(tables, size, y, &span)) {
                    let light = &mut light[..place.len()];
                    match &terms {
                        Some(terms) => {
                            dispatch!(level, simd => shutter::summed_row(simd, &strip, &terms[exposure.delay(y)], &history, scratch, light))
                        }
                        None => {
                            dispatch!(level, simd => shutter::row(simd, &strip, exposure, &history, scratch, light))
                        }
                    }
                    if tables.glow.crosstalk.is_some() {
                        // Crosstalk follows the content, so it is read where the eye is halfway through.
                        let (shift, all_means) = (exposure.middle(), thirds(&column_means)[strip.channel]);
                        let codes = shutter::shifted(
                            &strip,
                            history.codes[1],
                            shift,
                            &mut scratch.codes[..place.len()],
                        );
                        let left = (strip.origin[0] + shift[0] as usize) % size[0];
                        strip.pull_to_columns(
                            codes,
                            shutter::wrapped(
                                all_means,
                                size[0],
                                left,
                                shift[0] == 0,
                                &mut means[..place.len()],
                            ),
                            light,
                        );
                    }
                    keep(blend, light, &mut kept[place]);
                }
            },
        );
        Ok(())
    }

    fn view(
        &mut self,
        overlap: &Overlap,
        changed: &Tiles,
        Canvas { encoder, picture, .. }: Canvas,
    ) -> Result<Painted> {
        let (width, rows) = (picture.size()[0], &overlap.rows);
        let has_changed = |y: usize| (rows.first[y] as usize..).take(rows.taps).any(touches(changed));
        each_row(
            picture.rows_mut().into_iter(),
            has_changed,
            || view::Scratch::new(width),
            |scratch, y, mut output| {
                let light =
                    dispatch!(self.level, _simd => view::row(overlap, &self.light, self.size[0], y, scratch));
                encode(self.level, encoder, light, &mut output, 0..width);
            },
        );
        Ok(Painted::Done)
    }

    fn stamp<'a>(&'a mut self, picture: &'a mut Picture, _: bool) -> Option<&'a mut Option<Stamp>> {
        Some(&mut picture.stamp.0)
    }

    fn time(
        &mut self,
        kernel: Kernel,
        tables: &Tables,
        overlap: &Overlap,
        encoder: &Encoder,
    ) -> Result<Duration> {
        let (signal, level, width, stride, all) =
            (&tables.signal, self.level, self.size[0], self.stride(), Tiles::all(self.size));
        let mut picture = std::mem::take(&mut self.picture);
        picture.reshape(self.size, Encoding::Srgb);
        let rows = self.codes[0]
            .chunks_mut(stride)
            .map(|row| thirds_mut(row).map(|row| &mut row[..width]))
            .zip(self.words.chunks_mut(width));
        let start = Instant::now();
        match kernel {
            Kernel::Cell => drop(self.respond(tables, None, &all, Light::Kept(Blend::REPLACE))?),
            Kernel::View => {
                drop(self.view(overlap, &all, Canvas { encoder, picture: &mut picture, for_screen: None })?)
            }
            _ => each_row(
                rows,
                |_| true,
                || (),
                |(), y, (mut values, words)| {
                    dispatch!(level, simd => match kernel {
                        Kernel::Quantize => quantize::row(Dither::Spatial, 0, y, &mut values),
                        Kernel::Pack => pack::row(signal.host, [values[0], values[1], values[2]], words),
                        _ => _ = std::hint::black_box(unpack::row(simd, signal.panel, words, &mut values)),
                    })
                },
            ),
        }
        self.picture = picture;
        Ok(start.elapsed())
    }
}

fn encode(level: Level, encoder: &Encoder, light: [&[f32]; 3], output: &mut Row, columns: Range<usize>) {
    dispatch!(level, simd => gamut::row(simd, encoder, light, output, columns));
}
