//! The CPU back end. Each stage is a function over a run of one row, so that stays in cache from stage to stage.
//!
//! The stages are inlined into a copy for each instruction set; one is chosen at run time.
//! A kept frame holds row 0 of red, green and blue, then row 1 of each, and so on, each padded to whole vectors.

mod cell;
mod exposure_luts;
mod gamut;
mod link;
mod pack;
mod quantize;
mod shutter;
mod simd;
mod source;
mod unpack;
mod view;

use super::bake::BakedTables;
use super::bake::gamut::PixelEncoder;
use super::bake::resampling::ResamplingWeights;
use super::bake::shutter::ExposureTaps;
use super::engine::{self, Engine, Kernel, LightBlend, LightOutput, LinkInput, RenderStatus, RenderTarget};
use super::frame::FramePlanes;
use super::picture::{Picture, PictureRow, RenderStamp, split_planes, split_planes_mut};
use super::settings::{Dither, Encoding, Framebuffer};
use super::tiles::{TILE_SIZE, TileSet};
use crate::support::error::Result;
use crate::support::geometry::{Point, Rect, Size};
use fearless_simd::{Level, dispatch};
use link::LinkStages;
use rayon::prelude::*;
use simd::padded;
use std::ops::Range;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

pub struct CpuEngine {
    size: Size,
    simd_level: Level,
    codes: [Vec<u8>; 2],
    states: [Vec<u16>; 3],
    light: Vec<f32>,
    exposure_luts: exposure_luts::ExposureLuts,
    /// Only for timing stages alone.
    words: Vec<u32>,
    picture: Picture,
}

/// Runs `work` on each of `rows` whose number is `wanted`, on all cores.
fn for_each_row<R: Send, S>(
    rows: impl Iterator<Item = R>,
    wanted: impl Fn(usize) -> bool,
    scratch: impl Fn() -> S + Sync,
    work: impl Fn(&mut S, usize, R) + Sync,
) {
    let rows: Vec<_> = rows.enumerate().filter(|(y, _)| wanted(*y)).collect();
    rows.into_par_iter()
        .with_min_len(2 * TILE_SIZE.height)
        .for_each_init(&scratch, |scratch, (y, row)| work(scratch, y, row));
}

fn row_is_in(tiles: &TileSet) -> impl Fn(usize) -> bool {
    |y| tiles.spans_in_row(y).next().is_some()
}

/// The part `area` of the host's framebuffer, as it is before dither.
pub fn framebuffer(planes: &FramePlanes, canvas: Size, format: Framebuffer, area: Rect) -> Picture {
    let (mut picture, level) = (Picture::default(), Level::new());
    picture.reshape(area.size, Encoding::Srgb);
    let (source, scratch) = (source::FramebufferSource { planes, canvas, format }, || {
        source::SourceScratch::new(area.size.width)
    });
    for_each_row(
        picture.rows_mut().into_iter(),
        |_| true,
        scratch,
        |scratch, y, row| {
            if let PictureRow::Bytes(mut rows) = row {
                dispatch!(level, simd => source.row(simd, area.origin.y + y, area.columns(), scratch, &mut rows));
            }
        },
    );
    picture
}

#[inline(always)]
fn store_light(blend: LightBlend, light: &[f32], kept: &mut [f32]) {
    if blend == LightBlend::REPLACE {
        return kept.copy_from_slice(light);
    }
    kept.iter_mut()
        .zip(light)
        .for_each(|(kept, light)| *kept = *kept * blend.old_weight + light * blend.new_weight);
}

/// Each colour's strip over `span` of row `y`, and its place in a kept row.
fn strips<'a>(
    tables: &'a BakedTables,
    size: Size,
    y: usize,
    span: &Range<usize>,
) -> [(cell::ChannelStrip<'a>, Range<usize>); 3] {
    [0, 1, 2].map(|channel| {
        let start = channel * padded(size.width);
        (
            cell::ChannelStrip { tables, channel, origin: Point::new(span.start, y), size },
            start + span.start..start + padded(span.end),
        )
    })
}

impl CpuEngine {
    pub fn new(size: Size) -> Self {
        // Zeroed memory costs nothing until it is touched, and plain playback touches little of this.
        let subpixels = 3 * padded(size.width) * size.height;
        Self {
            size,
            simd_level: Level::new(),
            codes: std::array::from_fn(|_| vec![0; subpixels]),
            states: std::array::from_fn(|_| vec![0; subpixels]),
            light: vec![0.0; subpixels],
            exposure_luts: exposure_luts::ExposureLuts::default(),
            words: vec![0; size.area()],
            picture: Picture::default(),
        }
    }

    /// The subpixels in a kept row.
    fn stride(&self) -> usize {
        3 * padded(self.size.width)
    }

    fn column_means(&self, tables: &BakedTables) -> Vec<f32> {
        let mut sums = vec![0u32; self.stride()];
        if tables.response.crosstalk.is_some() {
            for row in self.codes[1].chunks(sums.len()) {
                sums.iter_mut().zip(row).for_each(|(sum, &code)| *sum += u32::from(code));
            }
        }
        sums.iter().map(|&sum| sum as f32 / self.size.height as f32).collect()
    }
}

impl Engine for CpuEngine {
    fn transmit(&mut self, tables: &BakedTables, sent: LinkInput, tiles: &TileSet) -> Result<()> {
        let (link, lost) =
            (LinkStages { signal: &tables.signal, sent, size: self.size }, AtomicBool::new(false));
        let (level, width, stride) = (self.simd_level, self.size.width, self.stride());
        for_each_row(
            self.codes[1].chunks_mut(stride),
            row_is_in(tiles),
            || link::LinkScratch::new(width),
            |scratch, y, codes| {
                if !tiles
                    .spans_in_row(y)
                    .all(|span| link.transmit_and_receive(level, y, span, scratch, codes))
                {
                    lost.store(true, Ordering::Relaxed);
                }
            },
        );
        if lost.into_inner() {
            self.codes[1].fill(tables.signal.no_signal_code);
        }
        Ok(())
    }

    fn read_words(&mut self, tables: &BakedTables, sent: LinkInput, area: Rect) -> Result<Vec<u32>> {
        let (link, width) = (LinkStages { signal: &tables.signal, sent, size: self.size }, self.size.width);
        let mut words = vec![0; area.size.area()];
        for_each_row(
            words.chunks_mut(area.size.width),
            |_| true,
            || link::LinkScratch::new(width),
            |scratch, y, row| {
                row.copy_from_slice(
                    &link.transmit(self.simd_level, area.origin.y + y, 0..width, scratch)[area.columns()],
                );
            },
        );
        Ok(words)
    }

    fn read_codes(&mut self, area: Rect) -> Result<Vec<u8>> {
        let row = |channel: usize, y: usize| {
            &self.codes[1][(3 * y + channel) * padded(self.size.width)..][area.columns()]
        };
        Ok((0..3).flat_map(|channel| area.rows().map(move |y| row(channel, y))).collect::<Vec<_>>().concat())
    }

    fn settle(&mut self, tables: &BakedTables, tiles: &TileSet) -> Result<()> {
        let (stride, size) = (self.stride(), self.size);
        let rows = self.states[1].chunks_mut(stride).zip(self.codes[1].chunks(stride));
        for_each_row(
            rows,
            row_is_in(tiles),
            || (),
            |(), y, (states, codes)| {
                for (_, place) in tiles.spans_in_row(y).flat_map(|span| strips(tables, size, y, &span)) {
                    for (state, &code) in states[place.clone()].iter_mut().zip(&codes[place]) {
                        *state = tables.transitions.settled[usize::from(code)];
                    }
                }
            },
        );
        Ok(())
    }

    fn step_cells(
        &mut self,
        tables: &BakedTables,
        sent: Option<LinkInput>,
        tiles: &TileSet,
        light: LightOutput,
    ) -> Result<RenderStatus> {
        let (level, size, stride, column_means) =
            (self.simd_level, self.size, self.stride(), self.column_means(tables));
        let link = sent.map(|sent| LinkStages { signal: &tables.signal, sent, size });
        let (blend, encoder, outputs) = match light {
            LightOutput::Discard => (None, None, Vec::new()),
            LightOutput::Store(blend) => (Some(blend), None, Vec::new()),
            LightOutput::Encode(canvas) => (None, Some(canvas.encoder), canvas.picture.rows_mut()),
        };
        let [_, states, next] = &mut self.states;
        let outputs = outputs.into_iter().map(Some).chain(std::iter::repeat_with(|| None));
        let rows = self.codes[1]
            .chunks(stride)
            .zip(next.chunks_mut(stride))
            .zip(self.light.chunks_mut(stride))
            .zip(outputs);
        let scratch = || (link::LinkScratch::new(size.width), vec![0; stride], vec![0.0; stride]);
        for_each_row(
            rows,
            row_is_in(tiles),
            scratch,
            |(scratch, crossed, light), y, (((codes, next), kept), mut output)| {
                let states = &states[y * stride..][..stride];
                for span in tiles.spans_in_row(y) {
                    let codes = link.as_ref().map_or(codes, |link| {
                        link.transmit_and_receive(level, y, span.clone(), scratch, crossed);
                        crossed
                    });
                    let light = &mut light[..3 * padded(span.len())];
                    for ((strip, place), light) in
                        strips(tables, size, y, &span).into_iter().zip(split_planes_mut(light))
                    {
                        dispatch!(level, simd => {
                            strip.step_cells(simd, &codes[place.clone()], &states[place.clone()], &mut next[place.clone()], light);
                            strip.apply_crosstalk(&codes[place.clone()], &column_means[place.clone()], light);
                            if let Some(blend) = blend {
                                store_light(blend, light, &mut kept[place]);
                            }
                        });
                    }
                    if let Some((encoder, output)) = encoder.zip(output.as_mut()) {
                        encode(level, encoder, split_planes(light), output, span);
                    }
                }
            },
        );
        Ok(RenderStatus::Done)
    }

    fn next_refresh(&mut self, remember: bool) -> Result<()> {
        engine::rotate_buffers(&mut self.states, &mut self.codes, remember);
        Ok(())
    }

    fn integrate_exposure(
        &mut self,
        tables: &BakedTables,
        exposure: &ExposureTaps,
        tiles: &TileSet,
        blend: LightBlend,
    ) -> Result<()> {
        let (level, size, stride, column_means) =
            (self.simd_level, self.size, self.stride(), self.column_means(tables));
        let terms = self.exposure_luts.terms(tables, exposure, size.height, tiles.count() * TILE_SIZE.area());
        let history = shutter::LastTwoRefreshes {
            codes: [&self.codes[0], &self.codes[1]],
            states: [&self.states[0], &self.states[1]],
        };
        let scratch = || (shutter::ShutterScratch::new(size.width), [(); 2].map(|()| vec![0.0; stride / 3]));
        for_each_row(
            self.light.chunks_mut(stride),
            row_is_in(tiles),
            scratch,
            |(scratch, [light, means]), y, kept| {
                for (strip, place) in tiles.spans_in_row(y).flat_map(|span| strips(tables, size, y, &span)) {
                    let light = &mut light[..place.len()];
                    match &terms {
                        Some(terms) => {
                            dispatch!(level, simd => shutter::summed_row(simd, &strip, &terms[exposure.row_delay_slices(y)], &history, scratch, light))
                        }
                        None => {
                            dispatch!(level, simd => shutter::row(simd, &strip, exposure, &history, scratch, light))
                        }
                    }
                    if tables.response.crosstalk.is_some() {
                        // Crosstalk follows the content, so it is read where the eye is halfway through.
                        let (shift, all_means) =
                            (exposure.middle_shift(), split_planes(&column_means)[strip.channel]);
                        let codes = shutter::shifted(
                            &strip,
                            history.codes[1],
                            shift,
                            &mut scratch.codes[..place.len()],
                        );
                        let left = (strip.origin.x + shift[0] as usize) % size.width;
                        strip.apply_crosstalk(
                            codes,
                            shutter::wrapped(
                                all_means,
                                size.width,
                                left,
                                shift[0] == 0,
                                &mut means[..place.len()],
                            ),
                            light,
                        );
                    }
                    store_light(blend, light, &mut kept[place]);
                }
            },
        );
        Ok(())
    }

    fn render_view(
        &mut self,
        weights: &ResamplingWeights,
        changed: &TileSet,
        RenderTarget { encoder, picture, .. }: RenderTarget,
    ) -> Result<RenderStatus> {
        let (width, rows) = (picture.dimensions().width, &weights.rows);
        let has_changed = |y: usize| (rows.first[y] as usize..).take(rows.taps).any(row_is_in(changed));
        for_each_row(
            picture.rows_mut().into_iter(),
            has_changed,
            || view::ViewScratch::new(width),
            |scratch, y, mut output| {
                let light = dispatch!(self.simd_level, _simd => view::row(weights, &self.light, self.size.width, y, scratch));
                encode(self.simd_level, encoder, light, &mut output, 0..width);
            },
        );
        Ok(RenderStatus::Done)
    }

    fn stamp_mut<'a>(&'a mut self, picture: &'a mut Picture, _: bool) -> Option<&'a mut Option<RenderStamp>> {
        Some(&mut picture.stamp.0)
    }

    fn time_kernel(
        &mut self,
        kernel: Kernel,
        tables: &BakedTables,
        weights: &ResamplingWeights,
        encoder: &PixelEncoder,
    ) -> Result<Duration> {
        let (signal, level, width, stride, all) =
            (&tables.signal, self.simd_level, self.size.width, self.stride(), TileSet::all(self.size));
        let mut picture = std::mem::take(&mut self.picture);
        picture.reshape(self.size, Encoding::Srgb);
        let rows = self.codes[0]
            .chunks_mut(stride)
            .map(|row| split_planes_mut(row).map(|row| &mut row[..width]))
            .zip(self.words.chunks_mut(width));
        let start = Instant::now();
        match kernel {
            Kernel::Cell => {
                drop(self.step_cells(tables, None, &all, LightOutput::Store(LightBlend::REPLACE))?)
            }
            Kernel::View => drop(self.render_view(
                weights,
                &all,
                RenderTarget { encoder, picture: &mut picture, window_rotation: None },
            )?),
            _ => for_each_row(
                rows,
                |_| true,
                || (),
                |(), y, (mut values, words)| {
                    dispatch!(level, simd => match kernel {
                        Kernel::Quantize => quantize::row(Dither::Spatial, 0, y, &mut values),
                        Kernel::Pack => pack::row(signal.host_slots, [values[0], values[1], values[2]], words),
                        _ => _ = std::hint::black_box(unpack::row(simd, signal.panel_slots, words, &mut values)),
                    })
                },
            ),
        }
        self.picture = picture;
        Ok(start.elapsed())
    }
}

fn encode(
    level: Level,
    encoder: &PixelEncoder,
    light: [&[f32]; 3],
    output: &mut PictureRow,
    columns: Range<usize>,
) {
    dispatch!(level, simd => gamut::row(simd, encoder, light, output, columns));
}
