//! A histogram of measured counts, such as the lengths of the lines in a recorded video signal.

use super::findings::MeasuredRange;
use std::collections::BTreeMap;

/// Noise can give any number of different values. Further new values are ignored, to limit the memory.
const MAX_DISTINCT_VALUES: usize = 1 << 16;

/// How often each value of a count (pixels in a line, lines in a frame) was measured.
#[derive(Default)]
pub struct CountHistogram {
    occurrences: BTreeMap<u64, u64>,
}

impl CountHistogram {
    pub fn add(&mut self, value: u64) {
        if self.occurrences.len() < MAX_DISTINCT_VALUES || self.occurrences.contains_key(&value) {
            *self.occurrences.entry(value).or_default() += 1;
        }
    }

    pub fn is_empty(&self) -> bool {
        self.occurrences.is_empty()
    }

    /// Whether it holds different values.
    pub fn varies(&self) -> bool {
        self.occurrences.len() > 1
    }

    pub fn most_common(&self) -> Option<u64> {
        self.occurrences.iter().max_by_key(|(_, times)| **times).map(|(value, _)| *value)
    }

    pub fn range(&self) -> Option<MeasuredRange> {
        let min = *self.occurrences.keys().next()?;
        let max = *self.occurrences.keys().next_back()?;
        Some(MeasuredRange { min: min as f64, max: max as f64 })
    }

    /// The histogram of the values divided by `divisor`, and rounded to the nearest whole number.
    pub fn divided_by(&self, divisor: u64) -> Self {
        let mut occurrences = BTreeMap::new();
        for (value, times) in &self.occurrences {
            *occurrences.entry((value + divisor / 2) / divisor).or_default() += times;
        }
        Self { occurrences }
    }
}
