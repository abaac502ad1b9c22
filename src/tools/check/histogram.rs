//! How often each count was seen.

use std::collections::BTreeMap;

/// Noise has no end of different counts.
const MAX_DISTINCT_VALUES: usize = 1 << 16;

#[derive(Default)]
pub struct CountHistogram(pub BTreeMap<u64, u64>);

impl CountHistogram {
    pub fn add(&mut self, count: u64) {
        if self.0.len() < MAX_DISTINCT_VALUES || self.0.contains_key(&count) {
            *self.0.entry(count).or_default() += 1;
        }
    }

    pub fn most_common(&self) -> Option<u64> {
        self.0.iter().max_by_key(|(_, times)| **times).map(|(count, _)| *count)
    }

    pub fn range(&self) -> Option<[f64; 2]> {
        Some([self.0.keys().next()?, self.0.keys().next_back()?].map(|&count| count as f64))
    }
}
