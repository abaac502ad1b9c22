//! From a sheet to a panel's figures.

use super::facts::{PanelFacts, TimingTriple};
use super::keywords::{Fact, Quantity};
use crate::link::{BusFormat, Interface, Mapping};
use crate::panel::MinTypMax;
use crate::panel::partial_spec::PartialSpec;
use crate::panel::provenance::{ASSUMED, ValueSource};
use crate::support::text::format_number;

/// Pixels that are further from square than this factor are worth a word.
const MAX_PIXEL_ASPECT: f64 = 1.25;
const PLAUSIBLE_REFRESH_HZ: std::ops::RangeInclusive<f64> = 10.0..=360.0;

/// The first of `$facts` that fits the pattern.
macro_rules! first {
    ($facts:expr, $kind:path) => {
        $facts.iter().find_map(|fact| if let $kind(value) = fact { Some(*value) } else { None })
    };
}

/// Some drivers let a porch fall as a sync grows, so the columns need not be in order.
fn limits(columns: TimingTriple) -> Option<MinTypMax> {
    let [min, max] = [f64::min, f64::max].map(|pick| columns.into_iter().fold(columns[1], pick));
    (0.0 < min && min < max).then_some(MinTypMax { min: Some(min), typ: Some(columns[1]), max: Some(max) })
}

impl PanelFacts {
    /// `known` is a built-in panel that the file names. It fills the gaps, if it has the same resolution.
    pub fn to_spec(
        &self,
        source: &ValueSource,
        built_in: Option<PartialSpec>,
        always_has_mapping: bool,
    ) -> Result<PartialSpec, String> {
        let mut spec = PartialSpec::default();
        spec.always_has_mapping = always_has_mapping;
        if built_in.is_none() || self.has(|quantity| quantity == Quantity::Active(0)) {
            self.set_timing(source, &mut spec)?;
        }
        let fits = |built_in: &PartialSpec| {
            !spec.has("resolution") || built_in.to_spec().resolution == spec.to_spec().resolution
        };
        let built_in = built_in.filter(fits).unwrap_or_default();
        let resolution = if spec.has("resolution") { &spec } else { &built_in }.to_spec().resolution;
        self.set_size(resolution, source, &mut spec);
        self.set_link(&built_in, source, &mut spec)?;
        Ok(spec.merge_over(built_in))
    }

    fn set_timing(&self, source: &ValueSource, spec: &mut PartialSpec) -> Result<(), String> {
        let mut totals = [0.0; 2];
        let active = |axis: usize| {
            let missing = || {
                self.timing_message(&format!(
                    "has no `{}active`, or other word for its size",
                    ["h", "v"][axis]
                ))
            };
            Ok::<_, String>(self.number(Quantity::Active(axis))?.ok_or_else(missing)?[1].round())
        };
        let active = [active(0)?, active(1)?];
        spec.set("resolution", active.map(|side| side as usize), source);
        let has_blanking = self.has(|quantity| quantity.is_blanking(0) || quantity.is_blanking(1));
        for (axis, name) in ["h", "v"].into_iter().enumerate().filter(|_| has_blanking) {
            let parts = self.blanking(axis, active[axis], spec)?;
            let columns =
                [0, 1, 2].map(|column| parts.iter().map(|part| part[column]).sum::<f64>() + active[axis]);
            totals[axis] = columns[1];
            // A panel with a memory of its own has no blanking.
            if columns[1] > active[axis] {
                spec.set(&format!("{name}_blanking"), parts.map(|part| part[1] as usize), source);
                limits(columns)
                    .into_iter()
                    .for_each(|limits| spec.set(&format!("{name}_total_limits"), limits, source));
            }
        }
        let period = self
            .number(Quantity::PeriodPs)?
            .filter(|ps| ps[1] > 0.0)
            .map(|ps| ps.map(|ps| (1e12 / ps).round()));
        let clock = || Ok::<_, String>(self.number(Quantity::ClockHz)?.or(period).filter(|hz| hz[1] > 0.0));
        let refresh = self
            .number(Quantity::RefreshHz)
            .ok()
            .flatten()
            .filter(|hz| PLAUSIBLE_REFRESH_HZ.contains(&hz[1]));
        let is_scanned = spec.has("h_blanking") || spec.has("v_blanking");
        match (if is_scanned { clock()? } else { None }, refresh) {
            (Some(hz), _) => {
                let (mhz, refresh_hz) = (hz.map(|hz| hz.round() / 1e6), hz[1] / totals[0] / totals[1]);
                spec.set("pixel_clock_mhz", mhz[1], source);
                limits(mhz).into_iter().for_each(|limits| spec.set("clock_limits_mhz", limits, source));
                if !PLAUSIBLE_REFRESH_HZ.contains(&refresh_hz) {
                    spec.warn(self.timing_message(&format!(
                        "comes to {} Hz; check its clock's unit",
                        format_number(refresh_hz, 2)
                    )));
                }
            }
            (None, Some(hz)) => spec.set("refresh_hz", hz[1], source),
            (None, None) if is_scanned => {
                spec.warn("the timing has no clock-frequency; the clock for 60 Hz is assumed")
            }
            (None, None) => {}
        }
        if !has_blanking {
            spec.warn("the file gives a size and no porches; a usual timing is assumed");
        }
        if self.facts.contains(&Fact::Interlaced) {
            spec.warn("the timing is interlaced; whole frames are emulated");
        }
        Ok(())
    }

    /// Front porch, sync and back porch, from lengths or from places.
    fn blanking(
        &self,
        axis: usize,
        active: f64,
        spec: &mut PartialSpec,
    ) -> Result<[TimingTriple; 3], String> {
        use Quantity::{BackPorch, FrontPorch, SyncAndBackPorch, SyncEnd, SyncStart, SyncWidth, Total};
        let typical = |quantity| Ok::<_, String>(self.number(quantity)?.map(|columns| columns[1]));
        let (start, end, mut total) =
            (typical(SyncStart(axis))?, typical(SyncEnd(axis))?, typical(Total(axis))?);
        let places = match (start.zip(end), typical(SyncAndBackPorch(axis))?, &mut total) {
            (Some((start, end)), _, Some(total)) => Some([start - active, end - start, *total - end]),
            (None, Some(sync_and_back), Some(total)) => {
                if axis == 1 && *total >= 2.0 * active {
                    *total = (*total / 2.0).floor();
                    if !self.facts.contains(&Fact::DoubledVTotal) {
                        spec.warn(
                            "`lcd_vt` is taken to be twice the total, as it is on the A10, A13 and A20",
                        );
                    }
                }
                // Allwinner's controller sends no shorter sync than 1.
                let sync = typical(SyncWidth(axis))?.unwrap_or(0.0).max(1.0).min(sync_and_back);
                Some([*total - active - sync_and_back, sync, sync_and_back - sync])
            }
            _ => None,
        };
        let name = ["h", "v"][axis];
        match places {
            Some(parts) if parts.iter().all(|part| *part >= 0.0) => Ok(parts.map(|part| [part; 3])),
            Some(_) => Err(self.timing_message(&format!(
                "does not add up: its {name}sync lies in the picture or past the total"
            ))),
            None => {
                let parts = [
                    (FrontPorch(axis), "front-porch"),
                    (SyncWidth(axis), "sync-len"),
                    (BackPorch(axis), "back-porch"),
                ];
                let [front, sync, back] = parts.map(|(quantity, part)| {
                    self.number(quantity)?.ok_or_else(|| {
                        self.timing_message(&format!("has no `{name}{part}`, or other word for it"))
                    })
                });
                Ok([front?, sync?, back?])
            }
        }
    }

    fn set_size(&self, resolution: [usize; 2], source: &ValueSource, spec: &mut PartialSpec) {
        let [width, height] = [0, 1].map(|axis| {
            // Allwinner's word for it is a width in pixels elsewhere.
            let is_size = |mm: &f64| *mm > 0.0 && *mm != resolution[axis] as f64;
            let given = self.number(Quantity::Millimeters(axis));
            given
                .inspect_err(|reason| spec.warn(format!("{reason}; a usual size is assumed")))
                .ok()??
                .get(1)
                .copied()
                .filter(is_size)
        });
        let pitch = |mm: f64, axis: usize| (mm / resolution[axis] as f64 * 1e5).round() / 1e5;
        let [across, down] = match (width, height) {
            (Some(width), Some(height)) => {
                let is_nearly_square =
                    |[across, down]: [f64; 2]| (down / across).ln().abs() < MAX_PIXEL_ASPECT.ln();
                let (stated, rotated) =
                    ([pitch(width, 0), pitch(height, 1)], [pitch(height, 0), pitch(width, 1)]);
                let size = format!("{width}x{height} mm for {}x{} pixels", resolution[0], resolution[1]);
                if is_nearly_square(stated) {
                    stated
                } else if is_nearly_square(rotated) {
                    spec.warn(format!("{size} is taken to be given lying down"));
                    rotated
                } else {
                    spec.warn(format!("{size} makes them far from square; check the size"));
                    [
                        stated[0],
                        if (0.1..=10.0).contains(&(stated[1] / stated[0])) { stated[1] } else { stated[0] },
                    ]
                }
            }
            (Some(width), None) => [pitch(width, 0); 2],
            (None, Some(height)) => [pitch(height, 1); 2],
            (None, None) => return,
        };
        spec.set("pitch_mm", across, source);
        if down != across {
            spec.set("pitch_down_mm", down, source);
        }
    }

    fn set_link(
        &self,
        built_in: &PartialSpec,
        source: &ValueSource,
        spec: &mut PartialSpec,
    ) -> Result<(), String> {
        let stated = first!(self.facts, Fact::StatedInterface)
            .or(built_in.has("interface").then(|| built_in.to_spec().interface));
        let interface = stated.or(first!(self.facts, Fact::LikelyInterface));
        let is_lvds = interface.is_none_or(|interface| interface == Interface::Lvds);
        let facts = [if is_lvds { &self.lvds_facts[..] } else { &[] }, &self.facts].concat();
        interface.into_iter().for_each(|interface| spec.set("interface", interface, source));
        for (format, is_mapping) in &self.unknown_formats {
            match is_mapping {
                true => return Err(format!("{format} is not jeida-18, jeida-24 or vesa-24")),
                false => spec.warn(format!("{format} is not a format that is known; the depth is assumed")),
            }
        }

        let mut whole = |quantity| {
            let given = self
                .number(quantity)
                .inspect_err(|reason| spec.warn(format!("{reason}; the depth is assumed")));
            Some(given.ok()??[1] as u32).filter(|&bits| bits > 0)
        };
        let (bus_width, panel_bits) =
            (whole(Quantity::BitsPerPixel).filter(|&bits| bits >= 12), whole(Quantity::BitsPerColor));
        let order = first!(facts, Fact::BitOrder);
        let width = first!(facts, Fact::LaneWidth).or(first!(facts, Fact::BusWidth)).or(bus_width);
        let is_narrow = width.map_or(panel_bits.is_some_and(|bits| bits < 8), |width| width <= 18);
        let has_mapping = is_lvds || spec.always_has_mapping;
        if has_mapping && (order.is_some() || width.is_some() && !built_in.has("mapping")) {
            spec.set(
                "mapping",
                if is_narrow { Mapping::Jeida18 } else { order.unwrap_or(Mapping::Vesa24) },
                source,
            );
        }
        match width {
            Some(width) if !is_lvds => spec.set("bus", BusFormat::from_bits_per_pixel(width), source),
            None if interface == Some(Interface::Spi) && !built_in.has("bus") => {
                spec.set("bus", BusFormat::Rgb565, ASSUMED)
            }
            _ => {}
        }
        let is_18_bit_lvds = is_lvds && is_narrow && spec.has("mapping");
        if let Some(bits) = panel_bits.or((is_18_bit_lvds && built_in.has("bits")).then_some(6)) {
            spec.set("bits", if bits < 8 || is_18_bit_lvds { 6 } else { 8 }, source);
        }

        if has_mapping {
            first!(facts, Fact::Links).into_iter().for_each(|links| spec.set("links", links, source));
            if facts.contains(&Fact::Mirrored) {
                spec.set("data_mirror", true, source);
            }
        }
        let levels =
            [first!(facts, Fact::DataEnable), first!(facts, Fact::HSync), first!(facts, Fact::VSync)];
        for (key, level) in ["de_active", "hsync_active", "vsync_active"].into_iter().zip(levels) {
            level.into_iter().for_each(|level| spec.set(key, level, source));
        }
        first!(facts, Fact::SampleEdge).into_iter().for_each(|edge| spec.set("sample_edge", edge, source));
        Ok(())
    }
}
