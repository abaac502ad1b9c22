//! Decides from its shape alone whether a chain of glyphs may be a line of text, and measures its height.

use super::glyph::Glyph;
use crate::support::geometry::Rect;
use std::ops::RangeInclusive;

/// The lowest capitals that are found, in pixels. That is the height of the smallest pixel fonts.
const MIN_HEIGHT: usize = 5;
/// The least height at which CJK characters and seven-segment digits have separate strokes.
const MIN_STACKED_HEIGHT: usize = 9;
/// The width of a stroke as a share of the height, from the lightest text to the boldest. Thinner lines are frames.
const STROKE_SHARES: RangeInclusive<f32> = 0.035..=0.27;

/// How much a chain's shape says that it is text. The weakest comes first.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Evidence {
    /// It may as well be an icon. It counts only if other text on the screen looks like it.
    Weak,
    /// One glyph of even strokes, like `A`, `T` or `1`, which many icons resemble.
    Doubtful,
    /// One or two glyphs with the proportions and the even strokes of characters.
    Short,
    /// A row of several different characters on one baseline.
    Word,
}

/// A chain of glyphs that has the shape of a line of text.
#[derive(Debug)]
pub struct Candidate {
    /// The grey picture and the threshold at which it was found.
    pub channel: usize,
    pub threshold: u8,
    pub area: Rect,
    pub glyph_areas: Vec<Rect>,
    /// The height of its capitals.
    pub height: usize,
    pub stroke_width: f32,
    /// The length of its glyphs' outlines, in pixels.
    pub edge_length: usize,
    /// The mean difference of its glyphs from their background, and how far apart their peaks are.
    pub contrast: f32,
    pub peak_spread: f32,
    /// About how many characters it has, and their mean width over their height.
    pub characters: f32,
    pub aspect: f32,
    /// Whether no glyph has a spot that is much thicker than its strokes.
    pub has_even_strokes: bool,
    /// Whether its characters have several parts, as those of CJK do.
    pub is_stacked: bool,
    pub evidence: Evidence,
    /// Of two candidates in one place, the one with the higher score is the more complete and the sharper.
    pub score: f32,
}

/// The row just below most of a line's glyphs.
struct Baseline {
    y: usize,
    /// How many pixels a glyph may end above or below it.
    slack: usize,
}

impl Baseline {
    /// Each glyph votes with its width.
    fn by_vote(glyphs: &[Glyph]) -> Self {
        let slack = (median(glyphs.iter().map(Glyph::height)) / 15.0) as usize;
        let mut bottoms: Vec<usize> = glyphs.iter().map(|glyph| glyph.area.bottom()).collect();
        bottoms.sort_unstable();
        bottoms.dedup();
        let baselines = bottoms.into_iter().rev().map(|y| Self { y, slack });
        baselines.max_by_key(|baseline| baseline.width_on_it(glyphs)).unwrap_or(Self { y: 0, slack })
    }

    fn carries(&self, glyph: &Glyph) -> bool {
        glyph.area.bottom().abs_diff(self.y) <= self.slack
    }

    fn width_on_it(&self, glyphs: &[Glyph]) -> usize {
        glyphs.iter().filter(|glyph| self.carries(glyph)).map(|glyph| glyph.area.size.width).sum()
    }

    /// The median height of the highest glyphs that stand on it.
    fn capital_height(&self, glyphs: &[Glyph]) -> usize {
        let heights = || {
            glyphs
                .iter()
                .filter(|glyph| self.carries(glyph))
                .map(|glyph| self.y as f32 - glyph.area.top() as f32)
        };
        let highest = heights().fold(0.0, f32::max);
        median(heights().filter(|&height| height >= 0.85 * highest)) as usize
    }
}

impl Candidate {
    /// For letters and digits, which are each one connected region.
    pub fn from_simple_glyphs(glyphs: &[Glyph], channel: usize, threshold: u8) -> Option<Self> {
        if glyphs.iter().all(Glyph::is_solid) {
            return None;
        }
        let baseline = Baseline::by_vote(glyphs);
        let height = baseline.capital_height(glyphs);
        let solid = glyphs.iter().filter(|glyph| glyph.is_solid()).count();
        if height < MIN_HEIGHT
            || 3 * solid > 2 * glyphs.len()
            || 2 * baseline.width_on_it(glyphs) < total_width(glyphs)
        {
            return None;
        }
        // A wide glyph is several characters that touch, and a character has about 1.7 strokes in a row.
        let characters_in = |glyph: &Glyph| {
            if glyph.width() > 1.25 * height as f32 { (glyph.strokes_per_row() / 1.7).max(1.0) } else { 1.0 }
        };
        let characters = glyphs.iter().map(characters_in).sum();
        let mut line = Self::new(glyphs, height, characters, channel, threshold)?;
        let gap = median_gap(glyphs) / height as f32;
        let on_baseline = glyphs.iter().filter(|glyph| baseline.carries(glyph)).count();
        let is_repeated_digit =
            glyphs.len() <= 6 && line.aspect < 0.8 && line.has_even_strokes && !is_frame(&glyphs[0]);
        let is_word = characters >= 3.0
            && (0.3..0.95).contains(&line.aspect)
            && gap < if line.aspect < 0.75 { 0.6 } else { 0.35 }
            && (glyphs.len() < 3 || has_different_shapes(glyphs) || is_repeated_digit)
            && 2 * on_baseline >= glyphs.len();
        let is_pair = glyphs.len() == 2
            && on_baseline == 2
            && glyphs.iter().all(|glyph| glyph.height() >= 0.7 * height as f32)
            && (0.28..0.95).contains(&line.aspect)
            && (gap < 0.45
                || gap < 0.65 && glyphs.iter().all(|glyph| lone_character_evidence(glyph) > Evidence::Weak))
            && (solid == 0 || solid == 1 && gap < 0.25)
            && line.has_even_strokes;
        if is_word {
            line.evidence = Evidence::Word;
        } else if is_pair {
            line.evidence = Evidence::Short;
        } else if let [glyph] = glyphs {
            line.evidence = lone_character_evidence(glyph);
        }
        Some(line)
    }

    /// For CJK characters and seven-segment digits, which have several parts and no common baseline.
    pub fn from_stacked_glyphs(glyphs: &[Glyph], channel: usize, threshold: u8) -> Option<Self> {
        let complex: Vec<Glyph> =
            glyphs.iter().copied().filter(|glyph| glyph.parts > 1 || !glyph.is_simple()).collect();
        if 4 * total_width(&complex) < total_width(glyphs) {
            return None;
        }
        let highest = glyphs.iter().map(Glyph::height).fold(0.0, f32::max);
        let height = median(glyphs.iter().map(Glyph::height).filter(|&height| height >= 0.85 * highest));
        if (height as usize) < MIN_STACKED_HEIGHT {
            return None;
        }
        let bars: usize = complex.iter().map(|glyph| glyph.bars).sum();
        let is_whole_digit = complex.iter().all(|glyph| glyph.bars == glyph.parts) && height >= 16.0;
        let has_segments = complex.iter().all(is_segmented_digit)
            && bars >= 3
            && complex.iter().any(|glyph| glyph.width() > 0.3 * height)
            && (glyphs.len() > 1 || is_whole_digit);
        let characters =
            if has_segments { glyphs.len() as f32 } else { total_width(glyphs) as f32 / (0.9 * height) };
        let mut line = Self::new(glyphs, height as usize, characters.max(1.0), channel, threshold)?;
        line.is_stacked = true;
        let size = line.area.size;
        if size.height as f32 > 1.25 * height || !line.has_even_strokes {
            return None;
        }
        // CJK characters fill squares that nearly touch, with many thin strokes. Icons have more room between them.
        let strokes_per_row =
            glyphs.iter().map(|glyph| glyph.row_crossings).sum::<usize>() as f32 / height / characters;
        let is_cjk = size.width as f32 >= 1.7 * height
            && glyphs.len() >= 2
            && total_width(glyphs) as f32 >= 0.72 * size.width as f32
            && median_gap(glyphs) < 0.3 * height
            && line.stroke_width < 0.13 * height
            && strokes_per_row >= if characters >= 2.5 { 0.7 } else { 1.7 }
            && glyphs.iter().all(|glyph| glyph.width() < 3.3 * height)
            && complex.iter().any(|glyph| glyph.width() > 0.7 * height)
            && has_different_shapes(glyphs);
        if is_cjk || has_segments {
            line.evidence = Evidence::Word;
        } else if !(0.7..1.2).contains(&(size.width as f32 / height)) {
            return None;
        }
        Some(line)
    }

    fn new(glyphs: &[Glyph], height: usize, characters: f32, channel: usize, threshold: u8) -> Option<Self> {
        let area = glyphs.iter().map(|glyph| glyph.area).reduce(Rect::union)?;
        let stroke_width = median(glyphs.iter().map(|glyph| glyph.stroke_width));
        if 4 * area.size.height > 7 * height || !STROKE_SHARES.contains(&(stroke_width / height as f32)) {
            return None;
        }
        let mean =
            |value: &dyn Fn(&Glyph) -> f32| glyphs.iter().map(value).sum::<f32>() / glyphs.len() as f32;
        let contrast = mean(&Glyph::contrast);
        let peak = mean(&|glyph| glyph.peak);
        // A threshold a little under halfway keeps thin strokes whole and still parts the characters.
        let edge_share = mean(&|glyph| (f32::from(threshold) + 0.5 - glyph.background) / glyph.contrast());
        let width = total_width(glyphs) as f32;
        Some(Self {
            channel,
            threshold,
            area,
            glyph_areas: glyphs.iter().map(|glyph| glyph.area).collect(),
            height,
            stroke_width,
            edge_length: glyphs.iter().map(|glyph| 2 * (glyph.row_crossings + glyph.column_crossings)).sum(),
            contrast,
            peak_spread: mean(&|glyph| (glyph.peak - peak).abs()),
            characters,
            aspect: width / characters / height as f32,
            has_even_strokes: glyphs
                .iter()
                .all(|glyph| glyph.max_thickness < 2.3 * glyph.stroke_width.max(1.0)),
            is_stacked: false,
            evidence: Evidence::Weak,
            score: width
                * median(glyphs.iter().map(Glyph::height))
                * (1.0 - (edge_share - 0.42).abs())
                * contrast.powf(0.3),
        })
    }
}

/// How much a glyph looks like a digit or a capital when there is no other text to compare it with.
/// Most icons are square, have filled parts, or are frames.
fn lone_character_evidence(glyph: &Glyph) -> Evidence {
    let aspect = glyph.width() / glyph.height();
    let weight = glyph.stroke_width / glyph.height();
    let is_possible = glyph.height() >= 9.0
        && (0.3..1.05).contains(&aspect)
        && (0.04..0.25).contains(&weight)
        && glyph.max_thickness < 1.5 * glyph.stroke_width + 1.0
        && glyph.strokes_per_row() < 2.0
        && glyph.holes <= 2
        && !glyph.is_solid()
        && !is_frame(glyph);
    // Most digits and capitals have two or three level strokes, or a hole.
    let has_level_strokes = glyph.holes > 0 || glyph.strokes_per_column() > 1.45;
    if !is_possible {
        Evidence::Weak
    } else if has_level_strokes && (0.45..0.82).contains(&aspect) && weight < 0.22 {
        Evidence::Short
    } else {
        Evidence::Doubtful
    }
}

/// Whether a glyph has the outline of a seven-segment digit: upright, with at most three strokes down and two across.
fn is_segmented_digit(glyph: &Glyph) -> bool {
    (2..=7).contains(&glyph.parts)
        && glyph.bars > 0
        && glyph.height() > 1.25 * glyph.width()
        && glyph.strokes_per_column() <= 3.1
        && (0.8..2.2).contains(&glyph.strokes_per_row())
}

/// Whether a glyph is the outline of a rectangle.
fn is_frame(glyph: &Glyph) -> bool {
    let outline = 2.0 * (glyph.width() + glyph.height() - 2.0 * glyph.max_thickness) * glyph.max_thickness;
    glyph.holes == 1 && glyph.pixels as f32 > 0.97 * outline
}

fn total_width(glyphs: &[Glyph]) -> usize {
    glyphs.iter().map(|glyph| glyph.area.size.width).sum()
}

fn median_gap(glyphs: &[Glyph]) -> f32 {
    median(glyphs.windows(2).map(|pair| pair[1].area.left() as f32 - pair[0].area.right() as f32))
}

/// A row of copies of one shape is a pattern.
fn has_different_shapes(glyphs: &[Glyph]) -> bool {
    glyphs.iter().any(|glyph| glyph.area.size != glyphs[0].area.size || glyph.pixels != glyphs[0].pixels)
}

/// The lower median, or 0 if there are no values.
fn median(values: impl Iterator<Item = f32>) -> f32 {
    let mut values: Vec<f32> = values.collect();
    match values.len() {
        0 => 0.0,
        count => *values.select_nth_unstable_by((count - 1) / 2, f32::total_cmp).1,
    }
}
