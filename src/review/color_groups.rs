//! Groups the near colours that anti-aliasing and compression make of one colour of a design.

use super::colors::{Rgb, coverage, max_channel_difference};
use super::contrast::Role;
use super::results::Place;
use std::cmp::Reverse;
use std::collections::HashMap;

/// Colours that differ by no more than this many levels count as one.
pub const SAME_COLOR_LEVELS: u8 = 2;
/// Strokes with less coverage than this may not reach their colour in any pixel.
const THIN_COVERAGE_PERCENT: u8 = 90;
/// The fullest pixels of such strokes still get this share of the way to their colour.
const MIN_REACHED_SHARE: f64 = 0.85;
/// The side of the cubes of RGB in which groups are looked up. No colour is farther from its group.
const CELL_LEVELS: u8 = 40;

/// The foreground colours of a design, and which of them each place uses.
#[derive(Default)]
pub struct ColorGroups {
    /// The colour that stands for each group.
    pub colors: Vec<Rgb>,
    /// The group of each place's foreground.
    pub of_foreground: Vec<usize>,
    /// The groups in each cube of RGB.
    cells: HashMap<[u8; 3], Vec<usize>>,
}

/// Whether a place is text whose strokes may not reach their colour.
pub fn is_thin(place: &Place) -> bool {
    place.sample.role == Role::Text && place.sample.coverage_percent < THIN_COVERAGE_PERCENT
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
            let reach = is_thin(place).then(|| Reverse(max_channel_difference(foreground, background)));
            (reach, Reverse(counts[&foreground]), foreground)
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
        self.nearest(color, |other| max_channel_difference(color, other) <= SAME_COLOR_LEVELS)
    }

    /// The group of a place's foreground. It is a new one if none fits.
    fn join(&mut self, place: &Place) -> usize {
        let [foreground, background] = place.colors;
        let is_fuller_color = |other: Rgb| {
            coverage(foreground, [background, other])
                .is_some_and(|share| (MIN_REACHED_SHARE..=1.0).contains(&share))
        };
        let mut found = self.find(foreground);
        if found.is_none() && is_thin(place) {
            found = self.nearest(foreground, is_fuller_color);
        }
        found.unwrap_or_else(|| {
            self.cells
                .entry(foreground.map(|value| value / CELL_LEVELS))
                .or_default()
                .push(self.colors.len());
            self.colors.push(foreground);
            self.colors.len() - 1
        })
    }

    /// Of the groups near `color` whose colour `fits`, the nearest.
    fn nearest(&self, color: Rgb, fits: impl Fn(Rgb) -> bool) -> Option<usize> {
        let around = |i: usize| (color[i] / CELL_LEVELS).saturating_sub(1)..=color[i] / CELL_LEVELS + 1;
        around(0)
            .flat_map(|red| around(1).flat_map(move |green| around(2).map(move |blue| [red, green, blue])))
            .filter_map(|cell| self.cells.get(&cell))
            .flatten()
            .copied()
            .filter(|&group| fits(self.colors[group]))
            .min_by_key(|&group| max_channel_difference(color, self.colors[group]))
    }
}
