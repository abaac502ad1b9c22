//! How often each count was seen.

use std::collections::BTreeMap;

/// Noise has no end of different counts.
const MOST_COUNTS: usize = 1 << 16;

#[derive(Default)]
pub struct Tally(pub BTreeMap<u64, u64>);

impl Tally {
    pub fn add(&mut self, count: u64) {
        if self.0.len() < MOST_COUNTS || self.0.contains_key(&count) {
            *self.0.entry(count).or_default() += 1;
        }
    }

    pub fn commonest(&self) -> Option<u64> {
        self.0.iter().max_by_key(|(_, times)| **times).map(|(count, _)| *count)
    }

    pub fn range(&self) -> Option<[f64; 2]> {
        Some([self.0.keys().next()?, self.0.keys().next_back()?].map(|&count| count as f64))
    }
}
