//! Reads the colours of a candidate line of text, and how clean its surroundings are.

use super::candidate::Candidate;
use super::channel::Channel;
use crate::review::colors::{self, Rgb};
use crate::review::elements::TextLine;
use crate::review::screenshot::Screenshot;
use crate::support::geometry::Rect;

/// Strokes that get this far towards their colour count as full.
const FULL_COVERAGE: f32 = 0.95;
/// A stretch of a line needs this many pixels of background to have a background of its own.
const MIN_STRETCH_PIXELS: usize = 24;
/// Over these, a candidate cannot be text. See [`Appearance::noise`] and [`Appearance::clutter`].
const MAX_NOISE: f32 = 0.5;
const MAX_CLUTTER: f32 = 0.25;

/// A line's colours, and signs that it is not text after all.
pub struct Appearance {
    pub line: TextLine,
    /// How much the background varies, as a share of the text's contrast.
    pub noise: f32,
    /// How far the strokes' colours are from a blend of the text's and the background's, as a share of their difference.
    pub tint: f32,
    /// The share of its surroundings that is as light as the text, but belongs to none of its glyphs.
    pub clutter: f32,
    /// How many pixels wide the middle third of a stroke's edge is. Drawn text has sharp edges, and a photograph has not.
    pub edge_width: f32,
}

/// The pixels in and around a candidate, by their index in the screen.
#[derive(Default)]
struct SortedPixels {
    /// Above the threshold, in one of its glyphs.
    strokes: Vec<usize>,
    /// With no pixel above the threshold beside them.
    background: Vec<usize>,
    clutter: usize,
}

impl SortedPixels {
    fn new(candidate: &Candidate, channel: &Channel, window: Rect) -> Self {
        let width = window.size.width;
        let mut is_in_glyph = vec![false; window.size.area()];
        for area in &candidate.glyph_areas {
            for index in Rect::new(area.origin - window.origin, area.size).pixel_indices(width) {
                is_in_glyph[index] = true;
            }
        }
        let mut sorted = Self::default();
        let mut column_peaks = vec![0; width + 2];
        for (y, is_in_glyph) in window.rows().zip(is_in_glyph.chunks(width)) {
            column_peaks.fill(0);
            for near in y.saturating_sub(1)..(y + 2).min(channel.size.height) {
                for (peak, &value) in column_peaks[1..].iter_mut().zip(&channel.row(near)[window.columns()]) {
                    *peak = value.max(*peak);
                }
            }
            for ((x, peaks), &is_in_glyph) in window.columns().zip(column_peaks.windows(3)).zip(is_in_glyph) {
                let index = y * channel.size.width + x;
                let is_above = channel.values[index] > candidate.threshold;
                if is_above && is_in_glyph {
                    sorted.strokes.push(index);
                } else if is_above {
                    sorted.clutter += 1;
                } else if peaks[0].max(peaks[1]).max(peaks[2]) <= candidate.threshold {
                    sorted.background.push(index);
                }
            }
        }
        sorted
    }
}

impl Appearance {
    /// `None` if there is next to no background around the candidate, or if it is too busy for text. Most
    /// candidates in a photograph or a pattern end that way, before the slow reading of their strokes.
    pub fn of(candidate: &Candidate, channel: &Channel, screen: &Screenshot) -> Option<Self> {
        let window = candidate.area.grown(2 + candidate.height / 12, screen.size);
        let pixels = SortedPixels::new(candidate, channel, window);
        let clutter = pixels.clutter as f32 / window.size.area() as f32;
        if pixels.background.len() < 4 || clutter > MAX_CLUTTER {
            return None;
        }
        let values =
            |indices: &[usize]| indices.iter().map(|&index| channel.values[index]).collect::<Vec<u8>>();
        let background_values = values(&pixels.background);
        let background_value = quantile(background_values.iter().copied(), 0.5);
        let noise = quantile(background_values.iter().map(|value| value.abs_diff(background_value)), 0.85);
        let relative_noise = f32::from(noise) / candidate.contrast;
        if relative_noise > MAX_NOISE {
            return None;
        }
        let background = median_color(&pixels.background, screen);

        // On a noisy background, the farthest colours may be the noise's or a JPEG's ringing.
        let outliers = if noise == 0 { 0 } else { pixels.strokes.len() / 12 };
        let mut stroke_colors: Vec<Rgb> = pixels.strokes.iter().map(|&index| screen.pixels[index]).collect();
        let distance = |color: &Rgb| length(difference(*color, background)).to_bits();
        let foreground =
            *stroke_colors.select_nth_unstable_by_key(outliers, |color| std::cmp::Reverse(distance(color))).1;

        let stroke_values = values(&pixels.strokes);
        let middle_value = quantile(stroke_values.iter().copied(), 0.5);
        let cores = pixels.strokes.iter().filter(|&&index| channel.values[index] >= middle_value);
        let tint = mean_tint(cores.map(|&index| screen.pixels[index]), foreground, background);

        let peak = f32::from(quantile(stroke_values.into_iter(), if noise == 0 { 1.0 } else { 0.92 }));
        let span = (peak - f32::from(background_value)).max(1.0);
        let ridge = quantile(pixels.strokes.iter().map(|&index| ridge_value(channel, index)), 0.5);
        let coverage = (f32::from(ridge) - f32::from(background_value)) / span;
        let line = TextLine {
            area: candidate.area,
            height_px: candidate.height,
            foreground,
            background,
            stroke_coverage: if coverage < FULL_COVERAGE { coverage.max(0.0).into() } else { 1.0 },
            worst_background: worst_background(&pixels.background, window, [foreground, background], screen),
        };
        let is_near_threshold = |index: &usize| {
            f32::from(channel.values[*index].abs_diff(candidate.threshold)) < candidate.contrast / 6.0
        };
        let edge_width = window.pixel_indices(channel.size.width).filter(is_near_threshold).count() as f32
            / candidate.edge_length as f32;
        Some(Self { line, noise: relative_noise, tint, clutter, edge_width })
    }
}

/// The greatest value of a pixel and its two neighbours across the stroke. That is the value of the stroke's middle.
/// Across the stroke is the direction in which the neighbours are darker.
fn ridge_value(channel: &Channel, index: usize) -> u8 {
    let neighbours = |step: usize| {
        [index.saturating_sub(step), (index + step).min(channel.values.len() - 1)]
            .map(|at| channel.values[at])
    };
    let sum = |pair: &[u8; 2]| u16::from(pair[0]) + u16::from(pair[1]);
    let [before, after] = std::cmp::min_by_key(neighbours(1), neighbours(channel.size.width), sum);
    channel.values[index].max(before).max(after)
}

/// Cuts the line into stretches of about two characters. Of their backgrounds, this is the nearest to the text.
fn worst_background(
    pixels: &[usize],
    window: Rect,
    [foreground, background]: [Rgb; 2],
    screen: &Screenshot,
) -> Rgb {
    let count = (window.size.width / window.size.height).max(1);
    let mut stretches = vec![Vec::new(); count];
    for &index in pixels {
        stretches[(index % screen.size.width - window.left()) * count / window.size.width].push(index);
    }
    let is_lighter = colors::luminance(foreground) > colors::luminance(background);
    let nearness =
        |color: &Rgb| if is_lighter { colors::luminance(*color) } else { -colors::luminance(*color) };
    let medians = stretches
        .iter()
        .filter(|stretch| stretch.len() >= MIN_STRETCH_PIXELS)
        .map(|stretch| median_color(stretch, screen));
    medians.chain([background]).max_by(|a, b| nearness(a).total_cmp(&nearness(b))).unwrap_or(background)
}

/// The mean distance of colours from the line through the background and the foreground, over that line's length.
fn mean_tint(stroke_colors: impl Iterator<Item = Rgb>, foreground: Rgb, background: Rgb) -> f32 {
    let full = difference(foreground, background);
    let mut sum = 0.0;
    let mut count = 0.0;
    for color in stroke_colors {
        let own = difference(color, background);
        sum += length([[1, 2], [2, 0], [0, 1]].map(|[a, b]| own[a] * full[b] - own[b] * full[a]));
        count += 1.0;
    }
    sum / count / length(full).powi(2).max(1.0)
}

fn difference(a: Rgb, b: Rgb) -> [f32; 3] {
    [0, 1, 2].map(|i| f32::from(a[i]) - f32::from(b[i]))
}

fn length([a, b, c]: [f32; 3]) -> f32 {
    (a * a + b * b + c * c).sqrt()
}

fn median_color(indices: &[usize], screen: &Screenshot) -> Rgb {
    [0, 1, 2].map(|channel| quantile(indices.iter().map(|&index| screen.pixels[index][channel]), 0.5))
}

/// The value that `share` of the values do not exceed, by counting.
fn quantile(values: impl ExactSizeIterator<Item = u8>, share: f32) -> u8 {
    let wanted = ((values.len() as f32 * share).ceil() as u32).max(1);
    let mut counts = [0; 256];
    for value in values {
        counts[usize::from(value)] += 1;
    }
    let mut seen = 0;
    for (value, count) in (0..=255).zip(counts) {
        seen += count;
        if seen >= wanted {
            return value;
        }
    }
    255
}
