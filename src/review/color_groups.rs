//! Groups the near colours that anti-aliasing and compression make of one colour of a design.

use super::colors::{Rgb, coverage, max_channel_difference};
use super::results::Place;
use std::cmp::Reverse;
use std::collections::HashMap;

/// Colours that differ by no more than this many levels count as one.
pub const SAME_COLOR_LEVELS: u8 = 2;
/// Small anti-aliased text may not reach its colour in any pixel. For capitals of up to each height in pixels,
/// this is the share of the way that its fullest pixels still get. It was measured on the scenes' font.
const MIN_REACH_BY_HEIGHT: [(usize, f64); 2] = [(7, 0.73), (10, 0.8)];
/// How many levels the colour of such text is at most from the colour that it was drawn in.
const MAX_SHORTFALL_LEVELS: u8 = 70;
/// The side of the cubes of RGB in which groups are looked up.
const CELL_LEVELS: u8 = 16;

/// The foreground colours of a design, and which of them each place uses.
#[derive(Default)]
pub struct ColorGroups {
    /// The colour that stands for each group.
    pub colors: Vec<Rgb>,
    /// For each group, the least share of the way to the designer's colour that its own colour may be.
    /// It is 1 unless the group has nothing but thin text.
    pub min_reach: Vec<f64>,
    /// The group of each place's foreground.
    pub of_foreground: Vec<usize>,
    /// The groups in each cube of RGB.
    cells: HashMap<[u8; 3], Vec<usize>>,
}

/// Whether a place is text whose strokes may not reach their colour.
pub fn is_thin(place: &Place) -> bool {
    min_reach(place).is_some()
}

/// The least share of the way to its colour that a place's fullest pixels get. It is `None` if they surely reach it.
fn min_reach(place: &Place) -> Option<f64> {
    let height_px = place.text_height_px.filter(|_| place.sample.coverage_percent < 100)?;
    MIN_REACH_BY_HEIGHT.iter().find(|(max_height, _)| height_px <= *max_height).map(|(_, reach)| *reach)
}

impl ColorGroups {
    pub fn new(places: &[Place]) -> Self {
        let mut counts: HashMap<Rgb, usize> = HashMap::new();
        for place in places {
            *counts.entry(place.colors[0]).or_default() += 1;
        }
        // The first colour of a group stands for it, so those that are most likely the designer's go first:
        // solid colours by how often they are used, and then thin text by how far it gets from its background.
        let mut order: Vec<usize> = (0..places.len()).collect();
        order.sort_by_cached_key(|&index| {
            let place = &places[index];
            let [foreground, background] = place.colors;
            let thin_rank = is_thin(place).then(|| Reverse(max_channel_difference(foreground, background)));
            (thin_rank, Reverse(counts[&foreground]), foreground)
        });

        let mut groups = Self { of_foreground: vec![0; places.len()], ..Self::default() };
        // One colour is in one group only, so that it gets one answer.
        let mut known: HashMap<Rgb, usize> = HashMap::new();
        for index in order {
            let place = &places[index];
            groups.of_foreground[index] = *known.entry(place.colors[0]).or_insert_with(|| groups.join(place));
        }
        groups
    }

    /// The group that `color` is the colour of, if there is one.
    pub fn find(&self, color: Rgb) -> Option<usize> {
        self.nearest(color, SAME_COLOR_LEVELS, |_| true)
    }

    /// The group of a place's foreground. It is a new one if none fits.
    fn join(&mut self, place: &Place) -> usize {
        let [foreground, background] = place.colors;
        let mut found = self.find(foreground);
        if let (None, Some(reach)) = (found, min_reach(place)) {
            let is_fuller_color = |other: Rgb| {
                coverage(foreground, [background, other]).is_some_and(|share| (reach..=1.0).contains(&share))
            };
            found = self.nearest(foreground, MAX_SHORTFALL_LEVELS, is_fuller_color);
        }
        found.unwrap_or_else(|| {
            self.cells
                .entry(foreground.map(|value| value / CELL_LEVELS))
                .or_default()
                .push(self.colors.len());
            self.colors.push(foreground);
            self.min_reach.push(min_reach(place).unwrap_or(1.0));
            self.colors.len() - 1
        })
    }

    /// The nearest group that is within `levels` of `color`, and whose colour `fits`.
    fn nearest(&self, color: Rgb, levels: u8, fits: impl Fn(Rgb) -> bool) -> Option<usize> {
        let distance = |group: usize| max_channel_difference(color, self.colors[group]);
        let around = |i: usize| {
            color[i].saturating_sub(levels) / CELL_LEVELS..=color[i].saturating_add(levels) / CELL_LEVELS
        };
        around(0)
            .flat_map(|red| around(1).flat_map(move |green| around(2).map(move |blue| [red, green, blue])))
            .filter_map(|cell| self.cells.get(&cell))
            .flatten()
            .copied()
            .filter(|&group| distance(group) <= levels && fits(self.colors[group]))
            .min_by_key(|&group| distance(group))
    }
}
