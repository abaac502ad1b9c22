//! The panel in tiles, so that work is done only where something is seen to change.

use crate::support::geometry::{Point, Rect, Size};
use std::ops::Range;

/// A row of it is one workgroup's on a GPU, and whole vectors on a CPU.
pub const TILE_SIZE: Size = Size::new(128, 16);

/// Some of a panel's tiles.
#[derive(Debug, Clone, PartialEq)]
pub struct TileSet {
    /// The panel's, in pixels.
    panel_size: Size,
    included: Vec<bool>,
}

impl TileSet {
    /// `is_marked` is given each tile's number and its pixels.
    pub fn from_fn(panel_size: Size, mut is_included: impl FnMut(usize, Rect) -> bool) -> Self {
        let [across, down] = [0, 1].map(|i| panel_size.along(i).div_ceil(TILE_SIZE.along(i)));
        let mark = |index: usize| {
            let origin = Point::new(index % across * TILE_SIZE.width, index / across * TILE_SIZE.height);
            is_included(
                index,
                Rect::new(
                    origin,
                    [0, 1].map(|i| TILE_SIZE.along(i).min(panel_size.along(i) - origin.along(i))).into(),
                ),
            )
        };
        Self { panel_size, included: (0..across * down).map(mark).collect() }
    }

    pub fn all(size: Size) -> Self {
        Self::from_fn(size, |_, _| true)
    }

    pub fn none(size: Size) -> Self {
        Self::from_fn(size, |_, _| false)
    }

    pub fn overlapping(size: Size, area: Rect) -> Self {
        Self::from_fn(size, |_, tile| {
            (0..2).all(|i| tile.span(i).start < area.span(i).end && area.span(i).start < tile.span(i).end)
        })
    }

    fn tiles_per_row(&self) -> usize {
        self.panel_size.width.div_ceil(TILE_SIZE.width)
    }

    fn combine(&self, other: &Self, keep: impl Fn(bool, bool) -> bool) -> Self {
        Self {
            panel_size: self.panel_size,
            included: self.included.iter().zip(&other.included).map(|(&a, &b)| keep(a, b)).collect(),
        }
    }

    pub fn intersection(&self, other: &Self) -> Self {
        self.combine(other, |a, b| a && b)
    }

    pub fn union(&self, other: &Self) -> Self {
        self.combine(other, |a, b| a || b)
    }

    pub fn difference(&self, other: &Self) -> Self {
        self.combine(other, |a, b| a && !b)
    }

    /// Those that start in `rows` of pixels.
    pub fn in_rows(&self, rows: Range<usize>) -> Self {
        Self::from_fn(self.panel_size, |index, tile| self.included[index] && rows.contains(&tile.origin.y))
    }

    pub fn is_superset(&self, other: &Self) -> bool {
        other.difference(self).is_empty()
    }

    pub fn is_empty(&self) -> bool {
        !self.included.contains(&true)
    }

    pub fn contains(&self, index: usize) -> bool {
        self.included[index]
    }

    pub fn count(&self) -> usize {
        self.positions().count()
    }

    /// Each tile's column and row.
    pub fn positions(&self) -> impl Iterator<Item = [usize; 2]> {
        let across = self.tiles_per_row();
        (0..self.included.len())
            .filter(|&index| self.included[index])
            .map(move |index| [index % across, index / across])
    }

    /// Drawn out from edge to edge: across for axis 0, and down for axis 1.
    pub fn extended_along(&self, axis: usize) -> Self {
        let (other, mut lines) = (1 - axis, vec![false; self.included.len()]);
        self.positions().for_each(|place| lines[place[other]] = true);
        Self::from_fn(self.panel_size, |_, tile| lines[tile.origin.along(other) / TILE_SIZE.along(other)])
    }

    /// The runs of pixels in row `y`.
    pub fn spans_in_row(&self, y: usize) -> impl Iterator<Item = Range<usize>> {
        let (row, mut next) =
            (&self.included[y / TILE_SIZE.height * self.tiles_per_row()..][..self.tiles_per_row()], 0);
        row.chunk_by(|a, b| a == b).filter_map(move |run| {
            let start = next;
            next += run.len() * TILE_SIZE.width;
            run[0].then_some(start..next.min(self.panel_size.width))
        })
    }
}
