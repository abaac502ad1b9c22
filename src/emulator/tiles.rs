//! Divides the panel into *tiles* (small rectangles of one size), so that only the parts that are visible and
//! change are computed.

use crate::support::geometry::{Rect, Size};
use std::ops::Range;

/// The size of a tile. Its width is that of one GPU workgroup, and a whole number of SIMD vectors on a CPU.
pub const TILE_SIZE: Size = Size::new(128, 16);

/// A subset of a panel's tiles. Tiles are numbered row by row.
#[derive(Debug, Clone, PartialEq)]
pub struct TileSet {
    panel_size: Size,
    /// For each tile, whether it is in the set.
    included: Vec<bool>,
}

impl TileSet {
    /// The tiles for which `is_included` is true. It is given each tile's number and its pixels.
    pub fn from_fn(panel_size: Size, mut is_included: impl FnMut(usize, Rect) -> bool) -> Self {
        let mut included = Vec::new();
        for top in (0..panel_size.height).step_by(TILE_SIZE.height) {
            let rows = top..panel_size.height.min(top + TILE_SIZE.height);
            for left in (0..panel_size.width).step_by(TILE_SIZE.width) {
                let columns = left..panel_size.width.min(left + TILE_SIZE.width);
                included.push(is_included(included.len(), Rect::from_ranges(columns, rows.clone())));
            }
        }
        Self { panel_size, included }
    }

    pub fn all(size: Size) -> Self {
        Self::from_fn(size, |_, _| true)
    }

    pub fn none(size: Size) -> Self {
        Self::from_fn(size, |_, _| false)
    }

    /// The tiles that have a pixel in `area`, on a panel of `size`.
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

    /// The tiles of this set whose top row of pixels is in `rows`.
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

    /// Adds all tiles in the same row (for axis 0) or the same column (for axis 1) as a tile of this set.
    pub fn extended_along(&self, axis: usize) -> Self {
        let other = 1 - axis;
        let mut lines = vec![false; self.included.len()];
        for position in self.positions() {
            lines[position[other]] = true;
        }
        Self::from_fn(self.panel_size, |_, tile| lines[tile.origin.along(other) / TILE_SIZE.along(other)])
    }

    /// The ranges of columns that the set covers in pixel row `y`. Neighbouring tiles give one range.
    pub fn spans_in_row(&self, y: usize) -> impl Iterator<Item = Range<usize>> {
        let row = &self.included[y / TILE_SIZE.height * self.tiles_per_row()..][..self.tiles_per_row()];
        let mut next = 0;
        row.chunk_by(|a, b| a == b).filter_map(move |run| {
            let start = next;
            next += run.len() * TILE_SIZE.width;
            run[0].then_some(start..next.min(self.panel_size.width))
        })
    }
}
