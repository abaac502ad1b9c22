//! Connected-component labelling: finds the 8-connected regions of pixels that are above a threshold.
//!
//! It works on *runs*, which are unbroken stretches of such pixels in one row, and joins them by union-find.

use super::channel::Channel;
use crate::support::geometry::Rect;
use crate::support::union_find::UnionFind;

/// Rows are scanned in blocks of this many pixels. Most blocks are wholly above or below a threshold.
const BLOCK: usize = 16;
/// Ends the list of a component's runs.
const NO_RUN: u32 = u32::MAX;

/// An unbroken stretch of pixels in one row. `end` is just past its last pixel.
#[derive(Clone, Copy)]
pub struct PixelRun {
    pub y: u16,
    pub start: u16,
    pub end: u16,
    /// How many runs of the row above touch it, and how many of its pixels have one of theirs directly above.
    runs_above: u16,
    pixels_above: u16,
    /// The next run of the same component.
    next: u32,
}

/// One connected region.
pub struct Component<'a> {
    pub area: Rect,
    pub pixels: usize,
    /// How often a scan along the rows enters it, and how often a scan down the columns does.
    pub row_crossings: usize,
    pub column_crossings: usize,
    pub holes: usize,
    all_runs: &'a [PixelRun],
    first_run: u32,
}

impl<'a> Component<'a> {
    fn new(all_runs: &'a [PixelRun], first_run: u32) -> Self {
        let mut component = Self {
            area: Rect::default(),
            pixels: 0,
            row_crossings: 0,
            column_crossings: 0,
            holes: 0,
            all_runs,
            first_run,
        };
        let first = all_runs[first_run as usize];
        let mut columns = first.start..first.end;
        let mut last_row = first.y;
        let mut contacts = 0;
        for run in component.runs() {
            columns = columns.start.min(run.start)..columns.end.max(run.end);
            last_row = run.y;
            contacts += usize::from(run.runs_above);
            component.pixels += usize::from(run.end - run.start);
            component.row_crossings += 1;
            component.column_crossings += usize::from(run.end - run.start - run.pixels_above);
        }
        component.area = Rect::from_ranges(
            columns.start.into()..columns.end.into(),
            first.y.into()..usize::from(last_row) + 1,
        );
        // Euler's formula: each loop in the graph of touching runs goes round one hole.
        component.holes = contacts + 1 - component.row_crossings;
        component
    }

    /// Its runs, row by row.
    pub fn runs(&self) -> impl Iterator<Item = PixelRun> + use<'a> {
        let all_runs = self.all_runs;
        std::iter::successors(Some(all_runs[self.first_run as usize]), move |run| {
            all_runs.get(run.next as usize).copied()
        })
    }
}

/// Labels one channel at any number of thresholds, and reuses its memory.
pub struct Labeller<'a> {
    channel: &'a Channel,
    /// The least and the greatest value of each block.
    block_ranges: Vec<[u8; 2]>,
    runs: Vec<PixelRun>,
    sets: UnionFind,
    /// For the root of each set, the first of its runs.
    first_runs: Vec<u32>,
}

impl<'a> Labeller<'a> {
    pub fn new(channel: &'a Channel) -> Self {
        let blocks = channel.values.chunks(channel.size.width).flat_map(|row| row.chunks(BLOCK));
        let range =
            |block: &[u8]| [block.iter().copied().fold(255, u8::min), block.iter().copied().fold(0, u8::max)];
        Self {
            channel,
            block_ranges: blocks.map(range).collect(),
            runs: Vec::new(),
            sets: UnionFind::default(),
            first_runs: Vec::new(),
        }
    }

    /// The regions whose values are greater than `threshold`.
    pub fn components(&mut self, threshold: u8) -> impl Iterator<Item = Component<'_>> {
        self.runs.clear();
        self.sets.reset(0);
        let mut row_above = 0;
        for y in 0..self.channel.size.height {
            let row = self.runs.len();
            self.find_runs(y, threshold);
            self.sets.grow_to(self.runs.len());
            self.join_rows(row_above, row);
            row_above = row;
        }
        self.first_runs.clear();
        self.first_runs.resize(self.runs.len(), NO_RUN);
        for (index, run) in self.runs.iter_mut().enumerate().rev() {
            run.next = std::mem::replace(&mut self.first_runs[self.sets.root(index)], index as u32);
        }
        self.first_runs
            .iter()
            .filter(|&&first| first != NO_RUN)
            .map(|&first| Component::new(&self.runs, first))
    }

    fn find_runs(&mut self, y: usize, threshold: u8) {
        let row = self.channel.row(y);
        let ranges = &self.block_ranges[y * row.len().div_ceil(BLOCK)..];
        let mut start = None;
        let mut add = |start: usize, end: usize| {
            self.runs.push(PixelRun {
                y: y as u16,
                start: start as u16,
                end: end as u16,
                runs_above: 0,
                pixels_above: 0,
                next: NO_RUN,
            });
        };
        for (index, (block, &[least, greatest])) in row.chunks(BLOCK).zip(ranges).enumerate() {
            let is_unchanged = if start.is_some() { least > threshold } else { greatest <= threshold };
            if is_unchanged {
                continue;
            }
            // Bit x of `edges` is set where pixel x differs from the pixel before it.
            let mut above: u32 = 0;
            for (x, &value) in block.iter().enumerate() {
                above |= u32::from(value > threshold) << x;
            }
            let mut edges = (above ^ (above << 1 | u32::from(start.is_some()))) & ((1 << block.len()) - 1);
            while edges != 0 {
                let x = index * BLOCK + edges.trailing_zeros() as usize;
                edges &= edges - 1;
                match start.take() {
                    Some(start) => add(start, x),
                    None => start = Some(x),
                }
            }
        }
        if let Some(start) = start {
            add(start, row.len());
        }
    }

    /// Joins the newest row of runs, which starts at the index `row`, with the row before it.
    fn join_rows(&mut self, mut above: usize, row: usize) {
        let mut below = row;
        while above < row && below < self.runs.len() {
            let upper = self.runs[above];
            let lower = &mut self.runs[below];
            if upper.start <= lower.end && lower.start <= upper.end {
                lower.runs_above += 1;
                lower.pixels_above += upper.end.min(lower.end) - upper.start.max(lower.start);
                self.sets.union(above, below);
            }
            if upper.end < lower.end {
                above += 1;
            } else {
                below += 1;
            }
        }
    }
}
