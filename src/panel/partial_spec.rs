//! The values that one source gives for a panel, and how the missing ones are merged in or assumed.

use super::assumed_primaries;
use super::description::Panel;
use super::fallback;
use super::provenance::{
    ASSUMED, FROM_BITS_AND_SIZE, FROM_CLOCK, FROM_REFRESH, FROM_RISE_AND_FALL, NONE_STATED, ValueSource,
};
use super::size_class::SizeClass;
use super::spec::{InvalidKey, KEYS, PanelSpec, Surface, TONE_KEYS};
use crate::link::{BusFormat, Interface, Mapping};
use crate::physics::cell::CellType;
use crate::support::named::{self, Named};
use crate::support::{limits, text};
use serde::Serialize;
use std::collections::BTreeMap;
use std::path::PathBuf;
use std::sync::LazyLock;
use toml::{Table, Value};

/// The newest version of the panel file format.
pub const FORMAT: i64 = 1;
/// Above this, Linux's i915 driver takes a panel to have two links.
const MAX_SINGLE_LINK_MHZ: f64 = 112.0;
/// Assumed primaries whose gamut is further than this from the stated `ntsc_percent` get a warning.
const MAX_NTSC_PERCENT_ERROR: f64 = 0.5;

/// A rule for merging a panel file with its base.
struct Invalidation {
    /// If the file gives any of these keys another value than its base does...
    changed: &'static [&'static str],
    /// ...then the base's values for these keys no longer hold, and are dropped.
    drops: &'static [&'static str],
}

const INVALIDATIONS: &[Invalidation] = &[
    Invalidation {
        changed: &["resolution"],
        drops: &["pixel_clock_mhz", "links", "clock_limits_mhz", "h_total_limits", "v_total_limits"],
    },
    Invalidation { changed: &["h_blanking", "v_blanking", "refresh_hz"], drops: &["pixel_clock_mhz"] },
    Invalidation { changed: &["pixel_clock_mhz"], drops: &["refresh_hz"] },
    Invalidation { changed: &["response_ms"], drops: &["rise_ms", "fall_ms"] },
    Invalidation { changed: &["rise_ms", "fall_ms"], drops: &["response_ms"] },
    Invalidation { changed: &["red", "green", "blue"], drops: &["ntsc_percent"] },
    Invalidation { changed: &["gamma"], drops: &TONE_KEYS },
    Invalidation { changed: &["pitch_mm"], drops: &["pitch_down_mm"] },
    Invalidation {
        changed: &["interface"],
        drops: &["bus", "mapping", "links", "link_order", "data_mirror"],
    },
    Invalidation { changed: &["resolution"], drops: &["memory_size", "memory_offset"] },
    Invalidation { changed: &["mapping"], drops: &["bus"] },
    Invalidation { changed: &["bus"], drops: &["mapping"] },
    Invalidation { changed: &["white"], drops: &["black"] },
    Invalidation { changed: &["surface"], drops: &["reflectance_percent"] },
];

/// Typical values for each kind of panel, by the name of its table in `assumed.toml`.
static ASSUMPTIONS: LazyLock<BTreeMap<String, Table>> =
    LazyLock::new(|| toml::from_str(include_str!("assumed.toml")).expect("assumed.toml is tested"));

/// Some of a panel's specifications, each with its source, under the keys of a panel file.
#[derive(Debug, Clone, Default)]
pub struct PartialSpec {
    values: Table,
    sources: BTreeMap<String, ValueSource>,
    warnings: Vec<String>,
    /// The line on which a panel file sets each key, for error messages.
    lines: BTreeMap<String, usize>,
    /// The files that the values were read from.
    pub files: Vec<PathBuf>,
    /// Whether the panel gets an LVDS `mapping` even if its interface is not LVDS. Panels from device trees always
    /// have.
    pub always_has_mapping: bool,
    /// The kind of file that the values were read from, such as "datasheet", unless it is a panel file.
    pub read_from: Option<&'static str>,
    /// The pages of a datasheet on which a table is a picture.
    pub pictured_pages: Vec<usize>,
}

/// The content of a panel file: its own values, and the other files or panels that it names.
pub struct PanelFile {
    pub spec: PartialSpec,
    /// The built-in panel or the file that gives the values which this file leaves out.
    pub base: Option<String>,
    /// The path of an ICC profile or of colorimeter readings.
    pub measured: Option<String>,
}

impl PanelFile {
    /// Parses a panel file. Values for which it names no source get `default_source`.
    pub fn parse(text: &str, default_source: &ValueSource) -> Result<Self, String> {
        text::check_format_version(text, FORMAT)?;
        let PanelSpec { base, measured, source, mut sources, assumed, .. } = text::parse_toml(text)?;
        let default_source = source.as_ref().unwrap_or(default_source);
        let is_spec_key = |key: &str| KEYS.iter().any(|(known, _)| *known == key);
        if let Some(key) = sources.keys().chain(assumed.keys()).find(|key| !is_spec_key(key)) {
            let table = if sources.contains_key(key) { "sources" } else { "assumed" };
            let nearest = named::closest_matches(key, KEYS.iter().map(|(key, _)| *key), 1).concat();
            let line =
                text::line_number_of_key(text, key).map_or(String::new(), |line| format!("line {line}: "));
            return Err(format!("{line}unknown key `{key}` in [{table}]; did you mean `{nearest}`?"));
        }
        let mut values: Table = text::parse_toml(text)?;
        values.retain(|key, _| is_spec_key(key));
        fallback::apply(assumed, &mut values, &mut sources);

        let mut spec = PartialSpec::default();
        for (key, value) in values {
            let line = text::line_number_of_key(text, &key);
            // The TOML parser ignores extra items in a list, as in `[0,313, 0.329]`, so each value is checked again.
            Table::from_iter([(key.clone(), value.clone())])
                .try_into::<PanelSpec>()
                .map_err(|error| format!("line {}: `{key}`: {}", line.unwrap_or(1), error.message()))?;
            if let Some(line) = line {
                spec.lines.insert(key.clone(), line);
            }
            spec.sources.insert(key.clone(), sources.get(&key).unwrap_or(default_source).clone());
            spec.values.insert(key, value);
        }
        Ok(Self { spec, base, measured })
    }
}

impl PartialSpec {
    /// Sets the value of `key`. It must have the type that [`PanelSpec`] has for that key.
    pub fn set(&mut self, key: &str, value: impl Serialize, source: &ValueSource) {
        if let Ok(value) = Value::try_from(value) {
            self.values.insert(key.to_owned(), value);
            self.sources.insert(key.to_owned(), source.clone());
        }
    }

    pub fn remove(&mut self, key: &str) {
        self.values.remove(key);
        self.sources.remove(key);
    }

    /// Keeps errors from naming lines of a file that the user has not seen.
    pub fn forget_lines(&mut self) {
        self.lines.clear();
    }

    /// Adds a warning for the user, which the finished panel keeps.
    pub fn warn(&mut self, warning: impl Into<String>) {
        self.warnings.push(warning.into());
    }

    /// The name, resolution and clock, to tell this display from others in the same file.
    pub fn summary(&self) -> String {
        let PanelSpec { name, resolution: [width, height], pixel_clock_mhz, .. } = self.to_spec();
        let mut summary = format!("{name} {width}x{height}");
        if self.has("pixel_clock_mhz") {
            summary += &format!(" at {pixel_clock_mhz} MHz");
        }
        summary.trim().to_owned()
    }

    pub fn has_same_values(&self, other: &Self) -> bool {
        self.values == other.values
    }

    pub fn has(&self, key: &str) -> bool {
        self.values.contains_key(key)
    }

    pub fn set_if_missing(&mut self, key: &str, value: impl Serialize, source: &ValueSource) {
        if !self.has(key) {
            self.set(key, value, source);
        }
    }

    /// The keys that have a value both here and in `other`.
    pub fn shared_keys(&self, other: &Self) -> Vec<&str> {
        self.values.keys().map(String::as_str).filter(|key| other.has(key)).collect()
    }

    /// Fills the gaps with the values of `base`, except those that this one's own values make invalid.
    pub fn merge_over(mut self, mut base: Self) -> Self {
        let differs = |key: &str| match (self.values.get(key), base.values.get(key)) {
            (Some(Value::String(own)), Some(Value::String(other))) => !own.eq_ignore_ascii_case(other),
            (Some(_), None) if key == "interface" => self.to_spec().interface != Interface::Lvds,
            (own, other) => own.is_some() && own != other,
        };
        let mut dropped: Vec<&str> = Vec::new();
        for rule in INVALIDATIONS {
            if rule.changed.iter().any(|key| differs(key)) {
                dropped.extend(rule.drops);
            }
        }
        base.values.retain(|key, _| !dropped.contains(&key));
        self.always_has_mapping |= base.always_has_mapping && !self.has("interface");
        // A panel that is changed to 8 bits does not keep its base's narrower link.
        if self.values.get("bits").and_then(Value::as_integer) == Some(8) && base.to_spec().mapping.bits() < 8
        {
            base.values
                .retain(|key, value| key != "mapping" && (key != "bus" || value.as_str() == Some("rgb888")));
        }
        for (key, value) in base.values {
            self.set_if_missing(&key, value, &base.sources[&key]);
        }
        self.warnings.splice(0..0, base.warnings);
        self.files.extend(base.files);
        self
    }

    /// The values as typed fields. A missing value is its type's default, so ask [`has`](Self::has) first.
    pub fn to_spec(&self) -> PanelSpec {
        self.values.clone().try_into().expect("values were typed when they were read or set")
    }

    /// Assumes what is missing and validates the result. An error names the key, and its line if there is one.
    pub fn into_panel(mut self) -> Result<Panel, String> {
        if !self.has("resolution") {
            return Err(
                "`resolution` is missing; give it, as in resolution = [800, 480], or a `base`".to_owned()
            );
        }
        let has_mapping =
            self.has("mapping") || self.always_has_mapping || self.to_spec().interface == Interface::Lvds;
        self.assume_link(has_mapping);
        let has_stated_pitch =
            self.sources.get("pitch_mm").is_some_and(|source| !source.provenance.is_assumed());
        let size_class = SizeClass::of(&self.to_spec(), has_stated_pitch);
        self.assume_optics(size_class);
        self.assume_primaries(size_class);
        self.assume_timing(has_mapping);
        self.warn_of_swapped_response_times();
        let mut spec = self.to_spec();
        if !has_mapping {
            // The emulator carries every bus in LVDS words, so it needs a mapping and a link count all the same.
            let is_24_bit = spec.bus == Some(BusFormat::Rgb888)
                || (spec.bus == Some(BusFormat::Rgb565) && spec.bits == 8);
            spec.mapping = if is_24_bit { Mapping::Vesa24 } else { Mapping::Jeida18 };
            if !self.has("links") {
                spec.links = 1;
            }
        }
        spec.sources = self.sources;
        spec.validate().map_err(|InvalidKey { key, reason }| match self.lines.get(key) {
            Some(line) => format!("line {line}: `{key}`: {reason}"),
            None => format!("`{key}`: {reason}"),
        })?;
        spec.name = text::one_line(&spec.name);
        let warnings = self.warnings.iter().map(|warning| text::one_line(warning)).collect();
        let Self { files, read_from, pictured_pages, .. } = self;
        Ok(Panel { spec, size_class, warnings, files, read_from, pictured_pages, replaced_mapping: None })
    }

    /// A TN panel darkens faster than it lightens. Makers disagree on which of the two is called the rise.
    fn warn_of_swapped_response_times(&mut self) {
        let spec = self.to_spec();
        if let (Some(rise), Some(fall)) = (spec.rise_ms.typical(), spec.fall_ms.typical())
            && spec.mode == CellType::Tn
            && rise > fall
        {
            self.warn(format!(
                "`rise_ms` ({rise}) is longer than `fall_ms` ({fall}), which is unusual for a TN panel; \
                 `rise_ms` is white to black, so swap them if the datasheet's rise is black to white"
            ));
        }
    }

    /// Fills in what [`ASSUMPTIONS`] has for a kind of panel.
    pub fn assume_defaults(&mut self, kind: &str) {
        // The table's angles are for a cell whose greys invert from below. They rotate with the cell.
        const CLOCKWISE: [&str; 4] = ["angle_down", "angle_left", "angle_up", "angle_right"];
        let turns = self.to_spec().cell_quarter_turns();
        for (key, value) in &ASSUMPTIONS[kind] {
            let turned =
                CLOCKWISE.iter().position(|side| side == key).map(|side| CLOCKWISE[(side + turns) % 4]);
            self.set_if_missing(turned.unwrap_or(key), value, ASSUMED);
        }
    }

    /// Assumes the bit depth, the interface, and the LVDS mapping or the bus format. Each follows from those that
    /// are given.
    fn assume_link(&mut self, has_mapping: bool) {
        let given = self.to_spec();
        // Green has the most bits on every bus.
        let bus_bits = given.bus.map(|bus| bus.color_bits()[1]);
        let link_bits = if self.has("mapping") { Some(given.mapping.bits()) } else { bus_bits };
        self.set_if_missing(
            "bits",
            link_bits.unwrap_or(if given.mode == CellType::Tn { 6 } else { 8 }),
            ASSUMED,
        );
        let is_24_bit = link_bits.map_or(self.to_spec().bits == 8, |bits| bits == 8);
        self.set_if_missing("interface", Interface::Lvds, NONE_STATED);
        if has_mapping {
            self.set_if_missing(
                "mapping",
                if is_24_bit { Mapping::Vesa24 } else { Mapping::Jeida18 },
                ASSUMED,
            );
        }
        if given.interface != Interface::Lvds {
            self.set_if_missing(
                "bus",
                if is_24_bit { BusFormat::Rgb888 } else { BusFormat::Rgb666 },
                ASSUMED,
            );
        }
    }

    /// Assumes the cell type from the bit depth, and then the values that are typical of that type.
    fn assume_optics(&mut self, size_class: SizeClass) {
        let given = self.to_spec();
        let eight_bits = given.bits == 8;
        // Only monitors and televisions have a controller that balances the greys.
        self.set_if_missing(
            "grey_balance",
            eight_bits && size_class == SizeClass::Monitor,
            FROM_BITS_AND_SIZE,
        );
        self.set_if_missing("overdrive", 0, NONE_STATED);
        self.set_if_missing("mode", if eight_bits { CellType::Ips } else { CellType::Tn }, ASSUMED);
        if let (Some(rise), Some(fall)) = (given.rise_ms.typical(), given.fall_ms.typical()) {
            self.set_if_missing("response_ms", rise + fall, FROM_RISE_AND_FALL);
        }
        self.assume_defaults("all");
        self.assume_defaults(self.to_spec().mode.name());
        self.set_if_missing(
            "reflectance_percent",
            if given.surface == Surface::AntiReflection { 1.5 } else { 4.0 },
            ASSUMED,
        );
    }

    /// Assumes the primaries that are typical of the panel's size, and fits them to the colours that are stated.
    fn assume_primaries(&mut self, size_class: SizeClass) {
        const PRIMARY_KEYS: [&str; 3] = ["red", "green", "blue"];
        let is_assumed = PRIMARY_KEYS.map(|key| !self.has(key));
        if !is_assumed.contains(&true) {
            return;
        }
        let mut typical = self.clone();
        typical.assume_defaults(size_class.table_name());
        let typical = typical.to_spec();
        let stated_percent = typical.ntsc_percent.typical();
        let primaries = assumed_primaries::adjust(typical.primaries(), is_assumed, stated_percent);
        for (key, point) in PRIMARY_KEYS.into_iter().zip([primaries.red, primaries.green, primaries.blue]) {
            self.set_if_missing(key, point, ASSUMED);
        }
        let percent = primaries.ntsc_percent();
        if stated_percent.is_some_and(|stated| (stated - percent).abs() > MAX_NTSC_PERCENT_ERROR) {
            self.warn(format!(
                "the assumed primaries cannot meet `ntsc_percent`, and have {percent:.0}% of NTSC; \
                 give `red`, `green` and `blue`"
            ));
        }
    }

    /// Calculates the refresh rate from the pixel clock or the reverse, and assumes the number of LVDS links.
    fn assume_timing(&mut self, has_mapping: bool) {
        let given = self.to_spec();
        let total = |active: usize, blanking: [usize; 3]| {
            active as f64 + blanking.iter().map(|&n| n as f64).sum::<f64>()
        };
        let frame_megapixels =
            total(given.resolution[0], given.h_blanking) * total(given.resolution[1], given.v_blanking) / 1e6;
        let refresh_hz = (given.pixel_clock_mhz / frame_megapixels * 1000.0).round() / 1000.0;
        if limits::REFRESH_HZ.contains(&refresh_hz) {
            self.set_if_missing("refresh_hz", refresh_hz, FROM_CLOCK);
        }
        self.set_if_missing("refresh_hz", 60, ASSUMED);
        let clock_mhz = (self.to_spec().refresh_hz * frame_megapixels * 1e6).round() / 1e6;
        self.set_if_missing("pixel_clock_mhz", clock_mhz, FROM_REFRESH);
        let is_dual_link =
            self.to_spec().pixel_clock_mhz > MAX_SINGLE_LINK_MHZ && given.resolution[0].is_multiple_of(2);
        if has_mapping {
            self.set_if_missing("links", if is_dual_link { 2 } else { 1 }, ASSUMED);
        }
    }
}
