//! Chooses the best of the candidates in each place (non-maximum suppression), and drops those that may be icons.

use super::appearance::Appearance;
use super::candidate::{Candidate, Evidence};
use super::channel::Channel;
use crate::review::colors::max_channel_difference;
use crate::review::elements::TextLine;
use crate::review::screenshot::Screenshot;
use crate::support::geometry::Rect;
use std::collections::{BinaryHeap, HashMap};

/// A candidate is dropped if better ones cover this share of it.
const MAX_OVERLAP: f32 = 0.3;
/// Under this difference from its background, in levels of 255, text must be on a perfectly flat one.
const FAINT_CONTRAST: f32 = 18.0;
/// What is over this many times as high as a word inside it is a button or a card, and no character.
const MIN_CONTAINER_RATIO: usize = 3;
/// A background counts as flat if it varies by at most this share of the text's contrast.
const MAX_FLAT_NOISE: f32 = 0.07;
/// The widest edge that counts as sharp. See [`Appearance::edge_width`].
const MAX_SHARP_EDGE: f32 = 0.65;
/// A short line is compared with at most this many others, which keeps the time linear.
const MAX_COMPARED: usize = 64;

/// A candidate whose colours have been read.
struct MeasuredLine<'a> {
    shape: &'a Candidate,
    look: Appearance,
    /// What is left of its shape's evidence.
    evidence: Evidence,
}

pub fn best_lines(candidates: &[Candidate], channels: &[Channel], screen: &Screenshot) -> Vec<TextLine> {
    let (certain, doubtful): (Vec<_>, Vec<_>) =
        best_in_each_place(candidates, channels, screen).into_iter().partition(MeasuredLine::is_certain);
    let doubtful: Vec<_> =
        doubtful.into_iter().filter(|line| line.shape.aspect < 1.3 && line.look.noise < 0.3).collect();
    let by_height = group_by(&certain, |line| line.shape.height);
    let by_top = group_by(&doubtful, |line| line.shape.area.top());
    let is_text = |line: &&MeasuredLine| {
        let height = line.shape.height;
        let slack = (height * 8 / 100).max(1);
        let max_clutter = if line.shape.characters < 2.0 { 0.1 } else { 0.2 };
        let has_known_style = line.look.clutter < max_clutter
            && near(&by_height, height, slack).any(|other| line.has_style_of(other));
        // The keys of a keypad stand in rows, and the screen may have no other text like them.
        let in_row = near(&by_top, line.shape.area.top(), 1).filter(|other| {
            other.shape.height.abs_diff(height) <= (height / 20).max(1) && line.has_style_of(other)
        });
        let is_clean = line.shape.has_even_strokes && line.look.clutter < 0.03 && line.shape.aspect < 0.85;
        // Where the screen has no other text, a doubtful character is more likely to be one.
        let needed = if certain.is_empty() { Evidence::Doubtful } else { Evidence::Short };
        let is_lone = line.evidence >= needed
            && line.look.clutter < 0.01
            && line.look.noise < 0.05
            && line.look.edge_width < MAX_SHARP_EDGE;
        has_known_style || is_lone || is_clean && in_row.count() >= 3
    };
    certain.iter().chain(doubtful.iter().filter(is_text)).map(|line| line.look.line).collect()
}

/// The result of one round of non-maximum suppression.
struct Survivors<'a> {
    lines: Vec<MeasuredLine<'a>>,
    /// Words that lie inside a much higher survivor.
    hidden_words: Vec<Rect>,
}

/// The best candidate in each place. A row of buttons or cards can pass for huge characters, and would hide the text
/// on them. So where that has happened, such candidates are left out and the choice is made again.
fn best_in_each_place<'a>(
    candidates: &'a [Candidate],
    channels: &[Channel],
    screen: &Screenshot,
) -> Vec<MeasuredLine<'a>> {
    let first = suppress_overlaps(candidates.iter().collect(), channels, screen);
    if first.hidden_words.is_empty() {
        return first.lines;
    }
    let is_container =
        |shape: &Candidate| first.hidden_words.iter().any(|&word| contains_as_small_part(shape, word));
    suppress_overlaps(candidates.iter().filter(|shape| !is_container(shape)).collect(), channels, screen)
        .lines
}

fn contains_as_small_part(shape: &Candidate, word: Rect) -> bool {
    shape.height > MIN_CONTAINER_RATIO * word.size.height && shape.area.union(word) == shape.area
}

/// Takes candidates from the best down. Reading the colours can only lower a candidate's rank, so it is put off
/// until that candidate is the best one left. Most are covered by then, and are never read.
fn suppress_overlaps<'a>(
    candidates: Vec<&'a Candidate>,
    channels: &[Channel],
    screen: &Screenshot,
) -> Survivors<'a> {
    let mut queue: BinaryHeap<_> = candidates
        .iter()
        .enumerate()
        .map(|(index, shape)| (rank(shape, shape.evidence, 1.0), index))
        .collect();
    let mut measured: HashMap<usize, MeasuredLine> = HashMap::new();
    // For each pixel, the number of the survivor that covers it, counted from 1.
    let mut owners = vec![0u32; screen.pixels.len()];
    let mut survivors = Survivors { lines: Vec::new(), hidden_words: Vec::new() };
    while let Some((_, index)) = queue.pop() {
        let shape = candidates[index];
        let area = shape.area;
        let rows =
            || area.rows().map(|y| y * screen.size.width + area.left()..y * screen.size.width + area.right());
        let covered: usize = rows().map(|row| owners[row].iter().filter(|&&owner| owner != 0).count()).sum();
        if covered as f32 >= MAX_OVERLAP * area.size.area() as f32 {
            let owner = owners[area.top() * screen.size.width + area.left()].checked_sub(1);
            let is_hidden_word = owner
                .is_some_and(|owner| contains_as_small_part(survivors.lines[owner as usize].shape, area))
                && stands_alone(shape, shape.evidence)
                && survivors.hidden_words.len() < MAX_COMPARED
                && !survivors.hidden_words.iter().any(|word| word.intersection(area).size.area() > 0)
                && MeasuredLine::new(shape, channels, screen)
                    .is_some_and(|line| line.is_certain() && line.look.noise <= MAX_FLAT_NOISE);
            if is_hidden_word {
                survivors.hidden_words.push(area);
            }
        } else if let Some(line) = measured.remove(&index) {
            survivors.lines.push(line);
            for row in rows() {
                owners[row].fill(survivors.lines.len() as u32);
            }
        } else if let Some(line) = MeasuredLine::new(shape, channels, screen) {
            queue.push((
                rank(shape, line.evidence, (1.0 - line.look.noise) * (1.0 - line.look.clutter)),
                index,
            ));
            measured.insert(index, line);
        }
    }
    survivors
}

/// Candidates that are text by themselves come first, and then single characters.
fn rank(shape: &Candidate, evidence: Evidence, cleanness: f32) -> (bool, bool, u32) {
    let weight = if evidence == Evidence::Word { 1.5 } else { 1.0 };
    let is_character = evidence >= Evidence::Short || shape.glyph_areas.len() > 1;
    // The bits of positive floats sort as the floats do.
    (stands_alone(shape, evidence), is_character, (shape.score * weight * cleanness).to_bits())
}

/// Whether a candidate is text with no need for other text that looks like it.
fn stands_alone(shape: &Candidate, evidence: Evidence) -> bool {
    evidence == Evidence::Word || evidence == Evidence::Short && shape.glyph_areas.len() > 1
}

/// How much still says that a candidate is text, now that its colours are known. `None` if it cannot be.
fn remaining_evidence(shape: &Candidate, look: &Appearance) -> Option<Evidence> {
    let is_faint = shape.contrast < FAINT_CONTRAST;
    if look.tint > 0.14 || is_faint && (look.noise > 0.0 || look.clutter > 0.03 || shape.stroke_width < 0.6) {
        return None;
    }
    // On a photograph or a texture, only what was clearly drawn counts: it has sharp edges, or exactly one colour.
    let has_one_color = shape.glyph_areas.len() > 1
        && shape.peak_spread < 0.005 * shape.contrast
        && look.line.stroke_coverage == 1.0
        && look.tint < 0.02
        && look.clutter < 0.05;
    if look.noise > MAX_FLAT_NOISE
        && (look.edge_width > MAX_SHARP_EDGE && !has_one_color || look.clutter > 0.08)
    {
        return None;
    }
    let holds = match shape.evidence {
        Evidence::Word => look.clutter < 0.2 && look.noise < 0.4,
        Evidence::Short | Evidence::Doubtful => look.clutter < 0.06 && look.noise < 0.2,
        Evidence::Weak => false,
    };
    Some(if holds { shape.evidence } else { Evidence::Weak })
}

impl<'a> MeasuredLine<'a> {
    /// `None` if its colours show that it is not text.
    fn new(shape: &'a Candidate, channels: &[Channel], screen: &Screenshot) -> Option<Self> {
        let look = Appearance::of(shape, &channels[shape.channel], screen)?;
        Some(Self { shape, evidence: remaining_evidence(shape, &look)?, look })
    }

    fn is_certain(&self) -> bool {
        stands_alone(self.shape, self.evidence)
    }

    /// Whether it has the script, and about the colour and the stroke width of `other`.
    fn has_style_of(&self, other: &MeasuredLine) -> bool {
        let TextLine { foreground, background, .. } = other.look.line;
        let color_difference = max_channel_difference(self.look.line.foreground, foreground);
        let thin = self.shape.stroke_width.min(other.shape.stroke_width);
        let thick = self.shape.stroke_width.max(other.shape.stroke_width);
        (other.shape.is_stacked || !self.shape.is_stacked)
            && color_difference <= max_channel_difference(foreground, background) / 5
            && thick <= 1.45 * thin
    }
}

fn group_by<'a>(
    lines: &'a [MeasuredLine],
    key: impl Fn(&MeasuredLine) -> usize,
) -> HashMap<usize, Vec<&'a MeasuredLine<'a>>> {
    let mut groups: HashMap<usize, Vec<&MeasuredLine>> = HashMap::new();
    for line in lines {
        groups.entry(key(line)).or_default().push(line);
    }
    groups
}

/// The lines whose key is within `slack` of `key`.
fn near<'a>(
    groups: &'a HashMap<usize, Vec<&'a MeasuredLine>>,
    key: usize,
    slack: usize,
) -> impl Iterator<Item = &'a MeasuredLine<'a>> {
    let groups = (key.saturating_sub(slack)..=key + slack).filter_map(|key| groups.get(&key));
    groups.flat_map(|group| group.iter().copied().take(MAX_COMPARED))
}
