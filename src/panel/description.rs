//! A panel, once all its figures are known.

use super::figures::{Figures, KEYS};
use crate::link::Timing;
use std::path::PathBuf;

/// The source of a figure that nobody gave.
pub(super) const ASSUMED: &str = "assumed";

/// An LCD panel's figures.
#[derive(Debug, Clone, PartialEq)]
pub struct Panel {
    pub(crate) figures: Figures,
    pub(super) warnings: Vec<String>,
    /// What it was read from, which must not be written over.
    pub(crate) files: Vec<PathBuf>,
}

impl Panel {
    /// What the panel is called.
    pub fn name(&self) -> &str {
        &self.figures.name
    }

    /// Pixels across and down.
    pub fn resolution(&self) -> [usize; 2] {
        self.figures.resolution
    }

    /// What was distrusted, replaced or chosen while the panel was loaded.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    pub(crate) fn timing(&self) -> Timing {
        let Figures { pixel_clock_mhz, resolution, h_blanking, v_blanking, links, .. } = self.figures;
        Timing {
            pixel_clock_hz: (pixel_clock_mhz * 1e6).round(),
            active: resolution,
            h_blanking,
            v_blanking,
            links,
        }
    }

    pub(crate) fn size_mm(&self) -> [f64; 2] {
        self.resolution().map(|pixels| pixels as f64 * self.figures.pitch_mm)
    }

    /// The keys that no source gave.
    pub(crate) fn assumed(&self) -> Vec<&'static str> {
        let is_assumed = |key: &&str| self.figures.sources.get(*key).is_some_and(|source| source == ASSUMED);
        KEYS.iter().map(|(key, _)| *key).filter(is_assumed).collect()
    }

    /// Each figure that has a value, in a datasheet's order: its key, value and source.
    pub(crate) fn entries(&self) -> Vec<(&'static str, toml::Value, &str)> {
        let mut values = toml::Table::try_from(&self.figures).expect("figures are plain data");
        let entry = |&(key, _): &(&'static str, &str)| {
            Some((key, values.remove(key)?, self.figures.sources.get(key)?.as_str()))
        };
        KEYS.iter().filter_map(entry).collect()
    }

    /// The name as part of a file's name.
    pub(crate) fn file_stem(&self) -> String {
        let words: Vec<_> =
            self.name().split(|c: char| !c.is_alphanumeric()).filter(|word| !word.is_empty()).collect();
        if words.is_empty() { "panel".to_owned() } else { words.join("-").chars().take(40).collect() }
    }
}
