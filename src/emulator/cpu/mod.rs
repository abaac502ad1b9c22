//! The CPU back end: it holds the frames of codes, states and light, and runs the kernels over them on all
//! cores. A *code* is the grey level that drives a subpixel, and a *state* says how far its liquid crystal
//! has turned. A *kernel* is a stage that runs for each pixel.
//!
//! Each stage is a function over a span of one row, so the data stays in the cache from one stage to the
//! next. `dispatch!` compiles a copy of the stages for each SIMD instruction set, and chooses one at run
//! time. That only works for code that is inlined into it, which is why the stages are `#[inline(always)]`.
//!
//! A stored frame holds row 0 of red, green and blue, then row 1 of each, and so on. Each colour's row is
//! padded to a whole number of SIMD vectors.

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

/// The back end that emulates a panel on the CPU.
pub struct CpuEngine {
    size: Size,
    simd_level: Level,
    /// The code that drives each subpixel, in the previous refresh and in the current one.
    codes: [Vec<u8>; 2],
    /// The state of each subpixel's liquid crystal at the start of the previous, the current and the next
    /// refresh.
    states: [Vec<u16>; 3],
    /// The light of each subpixel, from which views are rendered.
    light: Vec<f32>,
    exposure_luts: exposure_luts::ExposureLuts,
    /// A frame of link words. It is only used to time single kernels.
    words: Vec<u32>,
    /// An output picture. It is only used to time single kernels.
    picture: Picture,
}

/// One thread's temporary rows for a refresh of the cells.
struct StepScratch {
    link: link::LinkScratch,
    /// The codes that have just crossed the link.
    received_codes: Vec<u8>,
    light: Vec<f32>,
}

/// Runs `work` on each of `rows` whose index is `wanted`, on all cores. `scratch` makes the temporary buffers
/// that a thread reuses from row to row.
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

/// A test for whether a row of pixels crosses any of `tiles`.
fn row_is_in(tiles: &TileSet) -> impl Fn(usize) -> bool {
    |y| tiles.spans_in_row(y).next().is_some()
}

/// A picture of `area` of the host's framebuffer, before dither. The whole framebuffer has the size `canvas`.
pub fn framebuffer(planes: &FramePlanes, canvas: Size, format: Framebuffer, area: Rect) -> Picture {
    let level = Level::new();
    let mut picture = Picture::default();
    picture.reshape(area.size, Encoding::Srgb);
    let source = source::FramebufferSource { planes, canvas, format };
    let scratch = || source::SourceScratch::new(area.size.width);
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

/// Blends newly computed `light` into the `stored` light.
#[inline(always)]
fn store_light(blend: LightBlend, light: &[f32], stored: &mut [f32]) {
    if blend == LightBlend::REPLACE {
        stored.copy_from_slice(light);
        return;
    }
    for (stored, light) in stored.iter_mut().zip(light) {
        *stored = *stored * blend.old_weight + light * blend.new_weight;
    }
}

/// The strip of each colour over `span` of row `y`, with its range of indices in a stored row.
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
        // Zeroed memory costs nothing until it is used, and normal playback uses only some of these buffers.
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

    /// The number of values in a stored row, with all three colours and their padding.
    fn stride(&self) -> usize {
        3 * padded(self.size.width)
    }

    /// The mean code of each column of subpixels, which crosstalk depends on. All are 0 without crosstalk.
    fn column_means(&self, tables: &BakedTables) -> Vec<f32> {
        let mut sums = vec![0u32; self.stride()];
        if tables.response.crosstalk.is_some() {
            for row in self.codes[1].chunks(sums.len()) {
                for (sum, &code) in sums.iter_mut().zip(row) {
                    *sum += u32::from(code);
                }
            }
        }
        sums.iter().map(|&sum| sum as f32 / self.size.height as f32).collect()
    }
}

impl Engine for CpuEngine {
    fn transmit(&mut self, tables: &BakedTables, sent: LinkInput, tiles: &TileSet) -> Result<()> {
        let link = LinkStages { signal: &tables.signal, sent, size: self.size };
        let signal_is_lost = AtomicBool::new(false);
        let level = self.simd_level;
        let width = self.size.width;
        let stride = self.stride();
        for_each_row(
            self.codes[1].chunks_mut(stride),
            row_is_in(tiles),
            || link::LinkScratch::new(width),
            |scratch, y, codes| {
                for span in tiles.spans_in_row(y) {
                    let has_data_enable = link.transmit_and_receive(level, y, span, scratch, codes);
                    if !has_data_enable {
                        signal_is_lost.store(true, Ordering::Relaxed);
                        break;
                    }
                }
            },
        );
        if signal_is_lost.into_inner() {
            self.codes[1].fill(tables.signal.no_signal_code);
        }
        Ok(())
    }

    fn read_words(&mut self, tables: &BakedTables, sent: LinkInput, area: Rect) -> Result<Vec<u32>> {
        let link = LinkStages { signal: &tables.signal, sent, size: self.size };
        let width = self.size.width;
        let mut words = vec![0; area.size.area()];
        for_each_row(
            words.chunks_mut(area.size.width),
            |_| true,
            || link::LinkScratch::new(width),
            |scratch, y, row| {
                let whole_row = link.transmit(self.simd_level, area.origin.y + y, 0..width, scratch);
                row.copy_from_slice(&whole_row[area.columns()]);
            },
        );
        Ok(words)
    }

    fn read_codes(&mut self, area: Rect) -> Result<Vec<u8>> {
        let mut planes = Vec::with_capacity(3 * area.size.area());
        for channel in 0..3 {
            for y in area.rows() {
                let row = &self.codes[1][(3 * y + channel) * padded(self.size.width)..];
                planes.extend_from_slice(&row[area.columns()]);
            }
        }
        Ok(planes)
    }

    fn settle(&mut self, tables: &BakedTables, tiles: &TileSet) -> Result<()> {
        let stride = self.stride();
        let size = self.size;
        let rows = self.states[1].chunks_mut(stride).zip(self.codes[1].chunks(stride));
        for_each_row(
            rows,
            row_is_in(tiles),
            || (),
            |(), y, (states, codes)| {
                for (_, range) in tiles.spans_in_row(y).flat_map(|span| strips(tables, size, y, &span)) {
                    for (state, &code) in states[range.clone()].iter_mut().zip(&codes[range]) {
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
        let level = self.simd_level;
        let size = self.size;
        let stride = self.stride();
        let column_means = self.column_means(tables);
        let link = sent.map(|sent| LinkStages { signal: &tables.signal, sent, size });
        let mut blend = None;
        let mut encoder = None;
        let mut picture_rows = Vec::new();
        match light {
            LightOutput::Discard => {}
            LightOutput::Store(light_blend) => blend = Some(light_blend),
            LightOutput::Encode(target) => {
                encoder = Some(target.encoder);
                picture_rows = target.picture.rows_mut();
            }
        }
        let [_, states, next] = &mut self.states;
        // Without a picture, the output of every row is `None`.
        let outputs = picture_rows.into_iter().map(Some).chain(std::iter::repeat_with(|| None));
        let rows = self.codes[1]
            .chunks(stride)
            .zip(next.chunks_mut(stride))
            .zip(self.light.chunks_mut(stride))
            .zip(outputs);
        let scratch = || StepScratch {
            link: link::LinkScratch::new(size.width),
            received_codes: vec![0; stride],
            light: vec![0.0; stride],
        };
        for_each_row(
            rows,
            row_is_in(tiles),
            scratch,
            |scratch, y, (((stored_codes, next), stored_light), mut output)| {
                let states = &states[y * stride..][..stride];
                for span in tiles.spans_in_row(y) {
                    let codes = match &link {
                        Some(link) => {
                            link.transmit_and_receive(
                                level,
                                y,
                                span.clone(),
                                &mut scratch.link,
                                &mut scratch.received_codes,
                            );
                            &scratch.received_codes
                        }
                        None => stored_codes,
                    };
                    let light = &mut scratch.light[..3 * padded(span.len())];
                    for ((strip, range), light) in
                        strips(tables, size, y, &span).into_iter().zip(split_planes_mut(light))
                    {
                        dispatch!(level, simd => {
                            strip.step_cells(simd, &codes[range.clone()], &states[range.clone()], &mut next[range.clone()], light);
                            strip.apply_crosstalk(&codes[range.clone()], &column_means[range.clone()], light);
                            if let Some(blend) = blend {
                                store_light(blend, light, &mut stored_light[range]);
                            }
                        });
                    }
                    if let (Some(encoder), Some(output)) = (encoder, &mut output) {
                        encode(level, encoder, split_planes(light), output, span);
                    }
                }
            },
        );
        Ok(RenderStatus::Done)
    }

    fn next_refresh(&mut self, keep_previous: bool) -> Result<()> {
        engine::rotate_buffers(&mut self.states, &mut self.codes, keep_previous);
        Ok(())
    }

    fn integrate_exposure(
        &mut self,
        tables: &BakedTables,
        exposure: &ExposureTaps,
        tiles: &TileSet,
        blend: LightBlend,
    ) -> Result<()> {
        let level = self.simd_level;
        let size = self.size;
        let stride = self.stride();
        let column_means = self.column_means(tables);
        let terms = self.exposure_luts.terms(tables, exposure, size.height, tiles.count() * TILE_SIZE.area());
        let history = shutter::LastTwoRefreshes {
            codes: [&self.codes[0], &self.codes[1]],
            states: [&self.states[0], &self.states[1]],
        };
        let scratch = || {
            let row = vec![0.0; padded(size.width)];
            (shutter::ShutterScratch::new(size.width), row.clone(), row)
        };
        for_each_row(
            self.light.chunks_mut(stride),
            row_is_in(tiles),
            scratch,
            |(scratch, light, means_buffer), y, stored_light| {
                for (strip, range) in tiles.spans_in_row(y).flat_map(|span| strips(tables, size, y, &span)) {
                    let light = &mut light[..range.len()];
                    match &terms {
                        Some(terms) => {
                            dispatch!(level, simd => shutter::summed_row(simd, &strip, &terms[exposure.row_delay_slices(y)], &history, scratch, light))
                        }
                        None => {
                            dispatch!(level, simd => shutter::row(simd, &strip, exposure, &history, scratch, light))
                        }
                    }
                    if tables.response.crosstalk.is_some() {
                        // Crosstalk moves with the content, so it is read where the eye is in the middle of
                        // the exposure.
                        let shift = exposure.middle_shift();
                        let all_means = split_planes(&column_means)[strip.channel];
                        let codes = shutter::shifted(
                            &strip,
                            history.codes[1],
                            shift,
                            &mut scratch.codes[..range.len()],
                        );
                        let left = (strip.origin.x + shift[0] as usize) % size.width;
                        let means = shutter::wrapped(
                            all_means,
                            size.width,
                            left,
                            shift[0] == 0,
                            &mut means_buffer[..range.len()],
                        );
                        strip.apply_crosstalk(codes, means, light);
                    }
                    store_light(blend, light, &mut stored_light[range]);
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
        let width = picture.dimensions().width;
        let rows = &weights.rows;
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
        let signal = &tables.signal;
        let level = self.simd_level;
        let width = self.size.width;
        let stride = self.stride();
        let all_tiles = TileSet::all(self.size);
        let mut picture = std::mem::take(&mut self.picture);
        picture.reshape(self.size, Encoding::Srgb);
        let rows = self.codes[0]
            .chunks_mut(stride)
            .map(|row| split_planes_mut(row).map(|row| &mut row[..width]))
            .zip(self.words.chunks_mut(width));
        let start = Instant::now();
        match kernel {
            Kernel::Cell => {
                self.step_cells(tables, None, &all_tiles, LightOutput::Store(LightBlend::REPLACE))?;
            }
            Kernel::View => {
                let target = RenderTarget { encoder, picture: &mut picture, window_rotation: None };
                self.render_view(weights, &all_tiles, target)?;
            }
            _ => for_each_row(
                rows,
                |_| true,
                || (),
                |(), y, (mut values, words)| {
                    dispatch!(level, simd => match kernel {
                        Kernel::Quantize => quantize::row(Dither::Spatial, 0, y, &mut values),
                        Kernel::Pack => pack::row(signal.host_slots, [values[0], values[1], values[2]], words),
                        _ => {
                            std::hint::black_box(unpack::row(simd, signal.panel_slots, words, &mut values));
                        }
                    })
                },
            ),
        }
        self.picture = picture;
        Ok(start.elapsed())
    }
}

/// Converts the light of each colour to samples, and writes them to `columns` of `output`.
fn encode(
    level: Level,
    encoder: &PixelEncoder,
    light: [&[f32]; 3],
    output: &mut PictureRow,
    columns: Range<usize>,
) {
    dispatch!(level, simd => gamut::row(simd, encoder, light, output, columns));
}
