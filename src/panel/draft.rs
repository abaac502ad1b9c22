//! What one source says of a panel, and how the gaps are filled.

use super::description::{ASSUMED, FROM_CLOCK, FROM_REFRESH, Panel};
use super::figures::{Figures, KEYS, Surface, TONES};
use crate::link::{Bus, Interface, Mapping};
use crate::physics::cell::Mode;
use crate::support::named::{self, Named};
use crate::support::{limits, text};
use serde::Serialize;
use std::collections::BTreeMap;
use std::path::PathBuf;
use std::sync::LazyLock;
use toml::{Table, Value};

pub const FORMAT: i64 = 1;
/// The source of a figure that is only stated where it is unusual.
const UNSTATED: &str = "assumed, as none is stated";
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
    (&["pitch_mm"], &["pitch_down_mm"]),
    (&["interface"], &["bus", "mapping", "links", "link_order", "data_mirror"]),
    (&["mapping"], &["bus"]),
    (&["bus"], &["mapping"]),
    (&["white"], &["black"]),
    (&["surface"], &["reflectance_percent"]),
];

static ASSUMPTIONS: LazyLock<BTreeMap<String, Table>> =
    LazyLock::new(|| toml::from_str(include_str!("assumed.toml")).expect("assumed.toml is tested"));

#[derive(Debug, Clone, Default)]
pub struct Draft {
    values: Table,
    sources: BTreeMap<String, String>,
    warnings: Vec<String>,
    /// Where a panel file sets each key, for the line of a mistake.
    lines: BTreeMap<String, usize>,
    pub files: Vec<PathBuf>,
    /// It gets a `mapping` whatever its interface, as device trees have always given one.
    pub keeps_lanes: bool,
}

impl Draft {
    /// Reads a panel file, and gives its `base` and its `measured` too. Figures without a source get `origin`.
    pub fn parse(text: &str, origin: &str) -> Result<(Self, [Option<String>; 2]), String> {
        text::check_format(text, FORMAT)?;
        let Figures { base, measured, source, mut sources, .. } = text::parse_toml(text)?;
        let origin = source.as_deref().unwrap_or(origin);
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
        let Figures { name, resolution: [width, height], pixel_clock_mhz, .. } = self.figures();
        let clock =
            if self.has("pixel_clock_mhz") { format!("at {pixel_clock_mhz} MHz") } else { String::new() };
        format!("{name} {width}x{height} {clock}").trim().to_owned()
    }

    pub fn says_the_same(&self, other: &Self) -> bool {
        self.values == other.values
    }

    pub fn has(&self, key: &str) -> bool {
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
        let differs = |key: &str| match (self.values.get(key), base.values.get(key)) {
            (Some(Value::String(own)), Some(Value::String(other))) => !own.eq_ignore_ascii_case(other),
            (Some(_), None) if key == "interface" => self.figures().interface != Interface::Lvds,
            (own, other) => own.is_some() && own != other,
        };
        let outdated = OUTDATES.iter().filter(|(changed, _)| changed.iter().any(|key| differs(key)));
        let outdated: Vec<&str> = outdated.flat_map(|(_, outdated)| outdated.iter().copied()).collect();
        base.values.retain(|key, _| !outdated.contains(&key));
        self.keeps_lanes |= base.keeps_lanes && !self.has("interface");
        // 8-bit glass does not keep a narrower link.
        if self.values.get("bits").and_then(Value::as_integer) == Some(8) && base.figures().mapping.bits() < 8
        {
            base.values
                .retain(|key, value| key != "mapping" && (key != "bus" || value.as_str() == Some("rgb888")));
        }
        for (key, value) in base.values {
            self.fill(&key, value, &base.sources[&key]);
        }
        self.warnings.splice(0..0, base.warnings);
        self.files.extend(base.files);
        self
    }

    pub fn figures(&self) -> Figures {
        self.values.clone().try_into().expect("values were typed when they were read or set")
    }

    pub fn finish(mut self) -> Result<Panel, String> {
        if !self.has("resolution") {
            return Err(
                "`resolution` is missing; give it, as in resolution = [800, 480], or a `base`".to_owned()
            );
        }
        let has_lanes =
            self.has("mapping") || self.keeps_lanes || self.figures().interface == Interface::Lvds;
        self.assume_link(has_lanes);
        self.assume_glass();
        self.assume_timing(has_lanes);
        let mut figures = self.figures();
        if !has_lanes {
            let is_wide =
                figures.bus.is_some_and(|bus| bus == Bus::Rgb888 || bus == Bus::Rgb565 && figures.bits == 8);
            figures.mapping = if is_wide { Mapping::Vesa24 } else { Mapping::Jeida18 };
            figures.links += usize::from(!self.has("links"));
        }
        figures.sources = self.sources;
        figures.check().map_err(|(key, reason)| match self.lines.get(key) {
            Some(line) => format!("line {line}: `{key}`: {reason}"),
            None => format!("`{key}`: {reason}"),
        })?;
        figures.name = text::one_line(&figures.name);
        let warnings = self.warnings.iter().map(|warning| text::one_line(warning)).collect();
        Ok(Panel { figures, warnings, files: self.files })
    }

    /// Fills in what [`ASSUMPTIONS`] has for a kind of panel.
    pub fn assume(&mut self, kind: &str) {
        // The angles are those of a cell that inverts from below, and turn with it.
        const CLOCKWISE: [&str; 4] = ["angle_down", "angle_left", "angle_up", "angle_right"];
        let turns = self.figures().cell_turns();
        for (key, value) in &ASSUMPTIONS[kind] {
            let turned =
                CLOCKWISE.iter().position(|side| side == key).map(|side| CLOCKWISE[(side + turns) % 4]);
            self.fill(turned.unwrap_or(key), value, ASSUMED);
        }
    }

    fn assume_link(&mut self, has_lanes: bool) {
        let given = self.figures();
        let link_bits =
            self.has("mapping").then(|| given.mapping.bits()).or(given.bus.map(|bus| bus.bits()[1]));
        self.fill("bits", link_bits.unwrap_or(if given.mode == Mode::Tn { 6 } else { 8 }), ASSUMED);
        let is_wide = link_bits.map_or(self.figures().bits == 8, |bits| bits == 8);
        self.fill("interface", Interface::Lvds, UNSTATED);
        if has_lanes {
            self.fill("mapping", if is_wide { Mapping::Vesa24 } else { Mapping::Jeida18 }, ASSUMED);
        }
        if given.interface != Interface::Lvds {
            self.fill("bus", if is_wide { Bus::Rgb888 } else { Bus::Rgb666 }, ASSUMED);
        }
    }

    fn assume_glass(&mut self) {
        let given = self.figures();
        let eight_bits = given.bits == 8;
        self.fill("grey_balance", eight_bits, "assumed from `bits`");
        self.fill("overdrive", 0, UNSTATED);
        self.fill("mode", if eight_bits { Mode::Ips } else { Mode::Tn }, ASSUMED);
        if let (Some(rise), Some(fall)) = (given.rise_ms.typical(), given.fall_ms.typical()) {
            self.fill("response_ms", rise + fall, "rise_ms + fall_ms");
        }
        self.assume("all");
        self.assume(self.figures().mode.name());
        self.fill(
            "reflectance_percent",
            if given.surface == Surface::AntiReflection { 1.5 } else { 4.0 },
            ASSUMED,
        );
    }

    fn assume_timing(&mut self, has_lanes: bool) {
        let given = self.figures();
        let total = |active: usize, blanking: [usize; 3]| {
            active as f64 + blanking.iter().map(|&n| n as f64).sum::<f64>()
        };
        let megaclocks =
            total(given.resolution[0], given.h_blanking) * total(given.resolution[1], given.v_blanking) / 1e6;
        let refresh_hz = (given.pixel_clock_mhz / megaclocks * 1000.0).round() / 1000.0;
        if limits::REFRESH_HZ.contains(&refresh_hz) {
            self.fill("refresh_hz", refresh_hz, FROM_CLOCK);
        }
        self.fill("refresh_hz", 60, ASSUMED);
        let clock_mhz = (self.figures().refresh_hz * megaclocks * 1e6).round() / 1e6;
        self.fill("pixel_clock_mhz", clock_mhz, FROM_REFRESH);
        let dual = self.figures().pixel_clock_mhz > SINGLE_LINK_MHZ && given.resolution[0].is_multiple_of(2);
        if has_lanes {
            self.fill("links", if dual { 2 } else { 1 }, ASSUMED);
        }
    }
}
