//! The [`Panel`] type: the complete specifications of one panel model, with the source of each value. Its
//! methods give values that follow from them, such as the timing.

use super::provenance::{Provenance, ValueSource};
use super::size_class::SizeClass;
use super::spec::{KEYS, PanelSpec};
use crate::link::{Mapping, Timing};
use crate::support::geometry::Size;
use std::path::PathBuf;

/// Sizes are given in whole millimetres, so pixels that are this close to square are drawn square.
const SQUARE_TOLERANCE: f64 = 0.01;

/// The specifications of an LCD panel. Those that its source does not give are assumed.
///
/// Get one from [`Panel::load`] or [`Panel::from_bytes`].
#[derive(Debug, Clone, PartialEq)]
pub struct Panel {
    pub(crate) spec: PanelSpec,
    /// It is stored, so that a narrow strip that is cut from the panel to measure it keeps the panel's class.
    pub(crate) size_class: SizeClass,
    pub(crate) warnings: Vec<String>,
    /// The files that the panel was read from. No output may overwrite them.
    pub(crate) files: Vec<PathBuf>,
    /// The kind of file that the panel was read from, such as "datasheet", unless it is a panel file.
    pub(crate) read_from: Option<&'static str>,
    /// The pages of its datasheet on which a table is a picture.
    pub(crate) pictured_pages: Vec<usize>,
    /// The value that `spec.mapping` had before [`Self::with_host_mapping`] replaced it.
    pub(super) replaced_mapping: Option<Mapping>,
}

impl Panel {
    /// The panel's name, such as its part number.
    pub fn name(&self) -> &str {
        &self.spec.name
    }

    /// The width and height in pixels.
    pub fn resolution(&self) -> [usize; 2] {
        self.spec.resolution
    }

    /// The resolution as a [`Size`].
    pub(crate) fn pixel_size(&self) -> Size {
        self.spec.resolution.into()
    }

    /// Warnings from loading the panel: values that were implausible and replaced, and choices that were made.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    /// The pixel clock, active size and blanking of the panel's link.
    pub(crate) fn timing(&self) -> Timing {
        let PanelSpec { pixel_clock_mhz, resolution, h_blanking, v_blanking, links, .. } = self.spec;
        Timing {
            pixel_clock_hz: (pixel_clock_mhz * 1e6).round(),
            active: resolution.into(),
            h_blanking,
            v_blanking,
            links,
        }
    }

    /// The width and height of one panel pixel in output pixels. At zoom 1 a pixel stays one pixel. At any other zoom
    /// it has its true shape.
    pub(crate) fn scales(&self, zoom: f64) -> [f64; 2] {
        let height_over_width = self.spec.pitch_down_mm.map_or(1.0, |down| down / self.spec.pitch_mm);
        if zoom == 1.0 || (height_over_width - 1.0).abs() < SQUARE_TOLERANCE {
            [zoom, zoom]
        } else {
            [zoom, zoom * height_over_width]
        }
    }

    /// Whether a source gives the panel's contrast and viewing angles, so that they are not assumed.
    pub(crate) fn has_stated_optics(&self) -> bool {
        !self.assumed_keys().iter().any(|key| ["contrast", "angle_up"].contains(key))
    }

    /// Gives a panel without LVDS the mapping that the host sends, as if it were behind a matching LVDS receiver.
    /// A later call undoes an earlier one.
    pub(crate) fn with_host_mapping(mut self, host_mapping: Option<Mapping>) -> Self {
        if let Some(original) = self.replaced_mapping.take() {
            self.spec.mapping = original;
            self.spec.sources.remove("mapping");
        }
        if let Some(mapping) = host_mapping
            && !self.spec.has_mapping()
        {
            self.replaced_mapping = Some(std::mem::replace(&mut self.spec.mapping, mapping));
            self.spec.sources.insert("mapping".to_owned(), ValueSource::stated("the host's mapping"));
        }
        self
    }

    /// Where the value of `key` comes from, if it has a value.
    pub(crate) fn provenance(&self, key: &str) -> Option<Provenance> {
        Some(self.spec.sources.get(key)?.provenance)
    }

    /// Whether a source gives this value itself, so that it is neither assumed nor calculated.
    pub(crate) fn is_stated(&self, key: &str) -> bool {
        self.provenance(key).is_some_and(Provenance::is_stated)
    }

    /// The keys of the assumptions that the user is told about, in a datasheet's order.
    pub(crate) fn assumed_keys(&self) -> Vec<&'static str> {
        let keys = KEYS.iter().map(|(key, _)| *key);
        keys.filter(|key| self.provenance(key) == Some(Provenance::Assumed)).collect()
    }

    /// The key, the value and the source's note of each key that has a value, in a datasheet's order.
    pub(crate) fn entries(&self) -> Vec<(&'static str, toml::Value, &str)> {
        let mut values = toml::Table::try_from(&self.spec).expect("specifications are plain data");
        let mut entries = Vec::new();
        for &(key, _) in KEYS {
            if let Some(value) = values.remove(key)
                && let Some(source) = self.spec.sources.get(key)
            {
                entries.push((key, value, source.note.as_ref()));
            }
        }
        entries
    }

    /// The panel's name in a form that is safe in a file name.
    pub(crate) fn file_stem(&self) -> String {
        self.dashed_name().chars().take(40).collect()
    }

    /// The whole name, with only letters, digits and dashes.
    pub(crate) fn dashed_name(&self) -> String {
        let words: Vec<_> =
            self.name().split(|c: char| !c.is_alphanumeric()).filter(|word| !word.is_empty()).collect();
        if words.is_empty() { "panel".to_owned() } else { words.join("-") }
    }
}
