//! Union-find: keeps track of which items have been joined into the same set.

/// Disjoint sets of the numbers from 0 up. The root of a set is its smallest number.
#[derive(Default)]
pub struct UnionFind {
    parents: Vec<u32>,
}

impl UnionFind {
    /// Starts again with `count` items, each in a set of its own.
    pub fn reset(&mut self, count: usize) {
        self.parents.clear();
        self.grow_to(count);
    }

    /// Adds items, each in a set of its own, until there are `count`.
    pub fn grow_to(&mut self, count: usize) {
        self.parents.extend(self.parents.len() as u32..count as u32);
    }

    #[inline]
    pub fn root(&mut self, mut item: usize) -> usize {
        while self.parents[item] as usize != item {
            // Path halving keeps the trees flat.
            self.parents[item] = self.parents[self.parents[item] as usize];
            item = self.parents[item] as usize;
        }
        item
    }

    #[inline]
    pub fn union(&mut self, first: usize, second: usize) {
        let first = self.root(first);
        let second = self.root(second);
        self.parents[first.max(second)] = first.min(second) as u32;
    }
}
