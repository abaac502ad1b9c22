//! Finds the lines of text on a screen, with their height and colours. It reads no characters and has no learned model.
//!
//! The method is that of extremal regions:
//!
//! 1. `channel` makes grey pictures of the screen in which text is lighter than its background, and lists thresholds.
//! 2. `components` labels the connected components above each threshold.
//! 3. `glyph` keeps those that are made of strokes, and `stack` joins the parts of CJK and seven-segment characters.
//! 4. `chain` joins glyphs from left to right, and `candidate` tests whether a chain has the shape of text.
//! 5. A line is found at many thresholds. `select` keeps its best candidate, for which `appearance` reads the colours.

mod appearance;
mod candidate;
mod chain;
mod channel;
mod components;
mod glyph;
mod select;
mod stack;

use super::elements::TextLine;
use super::screenshot::Screenshot;
use candidate::Candidate;
use channel::Channel;
use components::Labeller;
use glyph::{Glyph, GlyphMeter};
use rayon::prelude::*;

/// The lines of text on `screen`, from the top down.
pub fn find(screen: &Screenshot) -> Vec<TextLine> {
    let channels = Channel::all(screen);
    let candidates = channels
        .par_iter()
        .enumerate()
        .flat_map_iter(|(index, channel)| candidates_in(screen, channel, index));
    let mut lines = select::best_lines(&candidates.collect::<Vec<_>>(), &channels, screen);
    lines.sort_by_key(|line| (line.area.top(), line.area.left()));
    lines
}

/// Everything that has the shape of a line of text in one channel, at any of its thresholds.
fn candidates_in(screen: &Screenshot, channel: &Channel, channel_index: usize) -> Vec<Candidate> {
    let mut labeller = Labeller::new(channel);
    let mut meter = GlyphMeter::new(screen, channel);
    let mut candidates = Vec::new();
    for threshold in channel.thresholds() {
        let pieces: Vec<Glyph> = labeller
            .components(threshold)
            .filter_map(|component| meter.measure(&component, threshold))
            .collect();
        let simple = pieces.iter().copied().filter(Glyph::is_simple).collect();
        for line in chain::chains(simple, channel.size) {
            candidates.extend(Candidate::from_simple_glyphs(&line, channel_index, threshold));
        }
        for line in chain::chains(stack::stacked_glyphs(&pieces), channel.size) {
            candidates.extend(Candidate::from_stacked_glyphs(&line, channel_index, threshold));
        }
    }
    candidates
}
