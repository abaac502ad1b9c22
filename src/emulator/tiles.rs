//! The panel in tiles, so that work is done only where something is seen to change.

use super::settings::Crop;
use std::ops::Range;

/// A row of it is one workgroup's on a GPU, and whole vectors on a CPU.
pub const TILE: [usize; 2] = [128, 16];

/// Some of a panel's tiles.
#[derive(Debug, Clone, PartialEq)]
pub struct Tiles {
    /// The panel's, in pixels.
    size: [usize; 2],
    marks: Vec<bool>,
}

impl Tiles {
    /// `is_marked` is given each tile's number and its pixels.
    pub fn from_fn(size: [usize; 2], mut is_marked: impl FnMut(usize, Crop) -> bool) -> Self {
        let [across, down] = [0, 1].map(|i| size[i].div_ceil(TILE[i]));
        let mark = |index: usize| {
            let origin = [index % across * TILE[0], index / across * TILE[1]];
            is_marked(index, Crop::new(origin, [0, 1].map(|i| TILE[i].min(size[i] - origin[i]))))
        };
        Self { size, marks: (0..across * down).map(mark).collect() }
    }

    pub fn all(size: [usize; 2]) -> Self {
        Self::from_fn(size, |_, _| true)
    }

    pub fn none(size: [usize; 2]) -> Self {
        Self::from_fn(size, |_, _| false)
    }

    pub fn under(size: [usize; 2], area: Crop) -> Self {
        Self::from_fn(size, |_, tile| {
            (0..2).all(|i| tile.span(i).start < area.span(i).end && area.span(i).start < tile.span(i).end)
        })
    }

    fn across(&self) -> usize {
        self.size[0].div_ceil(TILE[0])
    }

    fn joined(&self, other: &Self, keep: impl Fn(bool, bool) -> bool) -> Self {
        Self {
            size: self.size,
            marks: self.marks.iter().zip(&other.marks).map(|(&a, &b)| keep(a, b)).collect(),
        }
    }

    pub fn and(&self, other: &Self) -> Self {
        self.joined(other, |a, b| a && b)
    }

    pub fn or(&self, other: &Self) -> Self {
        self.joined(other, |a, b| a || b)
    }

    pub fn without(&self, other: &Self) -> Self {
        self.joined(other, |a, b| a && !b)
    }

    /// Those that start in `rows` of pixels.
    pub fn in_rows(&self, rows: Range<usize>) -> Self {
        Self::from_fn(self.size, |index, tile| self.marks[index] && rows.contains(&tile.origin[1]))
    }

    pub fn covers(&self, other: &Self) -> bool {
        other.without(self).is_empty()
    }

    pub fn is_empty(&self) -> bool {
        !self.marks.contains(&true)
    }

    pub fn has(&self, index: usize) -> bool {
        self.marks[index]
    }

    pub fn count(&self) -> usize {
        self.places().count()
    }

    /// Each tile's column and row.
    pub fn places(&self) -> impl Iterator<Item = [usize; 2]> {
        let across = self.across();
        (0..self.marks.len())
            .filter(|&index| self.marks[index])
            .map(move |index| [index % across, index / across])
    }

    /// Drawn out from edge to edge: across for axis 0, and down for axis 1.
    pub fn along(&self, axis: usize) -> Self {
        let (other, mut lines) = (1 - axis, vec![false; self.marks.len()]);
        self.places().for_each(|place| lines[place[other]] = true);
        Self::from_fn(self.size, |_, tile| lines[tile.origin[other] / TILE[other]])
    }

    /// The runs of pixels in row `y`.
    pub fn spans(&self, y: usize) -> impl Iterator<Item = Range<usize>> {
        let (row, mut next) = (&self.marks[y / TILE[1] * self.across()..][..self.across()], 0);
        row.chunk_by(|a, b| a == b).filter_map(move |run| {
            let start = next;
            next += run.len() * TILE[0];
            run[0].then_some(start..next.min(self.size[0]))
        })
    }
}
