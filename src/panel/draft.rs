//! What one source says of a panel, and how the gaps are filled.

use super::description::{ASSUMED, Panel};
use super::figures::{Figures, KEYS, Surface, TONES};
use crate::physics::cell::Mode;
use crate::support::named::{self, Named};
use crate::support::{limits, text};
use serde::Serialize;
use std::collections::BTreeMap;
use std::path::PathBuf;
use toml::{Table, Value};

pub const FORMAT: i64 = 1;
/// Above this, Linux's i915 driver takes a panel to have two links.
const SINGLE_LINK_MHZ: f64 = 112.0;

/// Where a file sets the first, what its base says of the others no longer holds.
const OUTDATES: &[(&[&str], &[&str])] = &[
    (&["resolution"], &["pixel_clock_mhz", "links", "clock_limits_mhz", "h_total_limits", "v_total_limits"]),
    (&["h_blanking", "v_blanking", "refresh_hz"], &["pixel_clock_mhz"]),
    (&["pixel_clock_mhz"], &["refresh_hz"]),
    (&["response_ms"], &["rise_ms", "fall_ms"]),
    (&["rise_ms", "fall_ms"], &["response_ms"]),
    (&["red", "green", "blue"], &["ntsc_percent"]),
    (&["gamma"], &TONES),
    (&["white"], &["black"]),
    (&["surface"], &["reflectance_percent"]),
];

#[derive(Debug, Clone, Default)]
pub struct Draft {
    values: Table,
    sources: BTreeMap<String, String>,
    warnings: Vec<String>,
    /// Where a panel file sets each key, for the line of a mistake.
    lines: BTreeMap<String, usize>,
    pub files: Vec<PathBuf>,
}

impl Draft {
    /// Reads a panel file, and gives its `base` and its `measured` too. Figures that name no source get `origin`.
    pub fn parse(text: &str, origin: &str) -> Result<(Self, [Option<String>; 2]), String> {
        text::check_format(text, FORMAT)?;
        let Figures { base, measured, mut sources, .. } = text::parse_toml(text)?;
        let is_figure = |key: &str| KEYS.iter().any(|(known, _)| *known == key);
        if let Some(key) = sources.keys().find(|key| !is_figure(key)) {
            let nearest = named::nearest(key, KEYS.iter().map(|(key, _)| *key), 1).concat();
            let line = text::line_of(text, key).map_or(String::new(), |line| format!("line {line}: "));
            return Err(format!("{line}unknown key `{key}` in [sources]; did you mean `{nearest}`?"));
        }
        let mut values: Table = text::parse_toml(text)?;
        values.retain(|key, _| is_figure(key));
        // The file's own parser drops what is too much in a list, as in `[0,313, 0.329]`.
        for (key, value) in &values {
            Table::from_iter([(key.clone(), value.clone())]).try_into::<Figures>().map_err(|error| {
                format!("line {}: `{key}`: {}", text::line_of(text, key).unwrap_or(1), error.message())
            })?;
        }
        let mut source =
            |key: &String| (key.clone(), sources.remove(key).unwrap_or_else(|| origin.to_owned()));
        let lines = values.keys().filter_map(|key| Some((key.clone(), text::line_of(text, key)?))).collect();
        Ok((
            Self { sources: values.keys().map(&mut source).collect(), values, lines, ..Self::default() },
            [base, measured],
        ))
    }

    pub fn set(&mut self, key: &str, value: impl Serialize, source: &str) {
        if let Ok(value) = Value::try_from(value) {
            self.values.insert(key.to_owned(), value);
            self.sources.insert(key.to_owned(), source.to_owned());
        }
    }

    pub fn warn(&mut self, warning: impl Into<String>) {
        self.warnings.push(warning.into());
    }

    /// Enough to tell it from others in one file.
    pub fn summary(&self) -> String {
        let Figures { name, resolution: [width, height], .. } = self.figures();
        format!("{name} {width}x{height}").trim().to_owned()
    }

    fn has(&self, key: &str) -> bool {
        self.values.contains_key(key)
    }

    pub fn fill(&mut self, key: &str, value: impl Serialize, source: &str) {
        if !self.has(key) {
            self.set(key, value, source);
        }
    }

    /// The keys that both set.
    pub fn shared_keys(&self, other: &Self) -> Vec<&str> {
        self.values.keys().map(String::as_str).filter(|key| other.has(key)).collect()
    }

    /// This draft, with whatever else `base` says that still holds.
    pub fn over(mut self, mut base: Self) -> Self {
        for (changed, outdated) in OUTDATES {
            if changed.iter().any(|&key| self.has(key) && self.values.get(key) != base.values.get(key)) {
                base.values.retain(|key, _| !outdated.contains(&key));
            }
        }
        // 8-bit glass cannot keep an 18-bit link.
        if self.values.get("bits").and_then(Value::as_integer) == Some(8) && base.figures().mapping.bits() < 8
        {
            base.values.remove("mapping");
        }
        for (key, value) in base.values {
            self.fill(&key, value, &base.sources[&key]);
        }
        self.warnings.splice(0..0, base.warnings);
        self.files.extend(base.files);
        self
    }

    fn figures(&self) -> Figures {
        self.values.clone().try_into().expect("values were typed when they were read or set")
    }

    pub fn finish(mut self) -> Result<Panel, String> {
        if !self.has("resolution") {
            return Err(
                "`resolution` is missing; give it, as in resolution = [800, 480], or a `base`".to_owned()
            );
        }
        self.assume_glass();
        self.assume_timing();
        let mut figures = self.figures();
        figures.check().map_err(|(key, reason)| match self.lines.get(key) {
            Some(line) => format!("line {line}: `{key}`: {reason}"),
            None => format!("`{key}`: {reason}"),
        })?;
        figures.name = text::one_line(&figures.name);
        figures.sources = self.sources;
        let warnings = self.warnings.iter().map(|warning| text::one_line(warning)).collect();
        Ok(Panel { figures, warnings, files: self.files })
    }

    fn assume_glass(&mut self) {
        let given = self.figures();
        let deep = given.mapping.bits() == 8 || given.mode != Mode::Tn;
        let shallow_link = self.has("mapping") && given.mapping.bits() == 6;
        self.fill("bits", if deep && !shallow_link { 8 } else { 6 }, ASSUMED);
        let eight_bits = self.figures().bits == 8;
        self.fill("mapping", if eight_bits { "vesa-24" } else { "jeida-18" }, ASSUMED);
        self.fill("grey_balance", eight_bits, "assumed from `bits`");
        self.fill("overdrive", 0, "assumed, as none is stated");
        self.fill("mode", if eight_bits { Mode::Ips } else { Mode::Tn }, ASSUMED);
        if let (Some(rise), Some(fall)) = (given.rise_ms.typical(), given.fall_ms.typical()) {
            self.fill("response_ms", rise + fall, "rise_ms + fall_ms");
        }
        let assumed: BTreeMap<String, Table> =
            toml::from_str(include_str!("assumed.toml")).expect("assumed.toml is tested");
        for (key, value) in assumed["all"].iter().chain(&assumed[self.figures().mode.name()]) {
            self.fill(key, value, ASSUMED);
        }
        self.fill(
            "reflectance_percent",
            if given.surface == Surface::AntiReflection { 1.5 } else { 4.0 },
            ASSUMED,
        );
    }

    fn assume_timing(&mut self) {
        let given = self.figures();
        let total = |active: usize, blanking: [usize; 3]| {
            active as f64 + blanking.iter().map(|&n| n as f64).sum::<f64>()
        };
        let megaclocks =
            total(given.resolution[0], given.h_blanking) * total(given.resolution[1], given.v_blanking) / 1e6;
        let refresh_hz = (given.pixel_clock_mhz / megaclocks * 1000.0).round() / 1000.0;
        if limits::REFRESH_HZ.contains(&refresh_hz) {
            self.fill("refresh_hz", refresh_hz, "the clock over the totals");
        }
        self.fill("refresh_hz", 60, ASSUMED);
        let clock_mhz = (self.figures().refresh_hz * megaclocks * 1e6).round() / 1e6;
        self.fill("pixel_clock_mhz", clock_mhz, "the refresh times the totals");
        let dual = self.figures().pixel_clock_mhz > SINGLE_LINK_MHZ && given.resolution[0].is_multiple_of(2);
        self.fill("links", if dual { 2 } else { 1 }, ASSUMED);
    }
}
