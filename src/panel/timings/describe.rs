//! From a sheet to a panel's figures.

use super::sheet::{Sheet, Triple};
use super::words::{Fact, Quantity};
use crate::link::{Bus, Interface, Mapping};
use crate::panel::Spread;
use crate::panel::description::ASSUMED;
use crate::panel::draft::Draft;
use crate::support::text::number;

/// Pixels that are further from square than this factor are worth a word.
const USUAL_TALLNESS: f64 = 1.25;
const USUAL_REFRESH_HZ: std::ops::RangeInclusive<f64> = 10.0..=360.0;

/// The first of `$facts` that fits the pattern.
macro_rules! first {
    ($facts:expr, $kind:path) => {
        $facts.iter().find_map(|fact| if let $kind(value) = fact { Some(*value) } else { None })
    };
}

/// Some drivers let a porch fall as a sync grows, so the columns need not be in order.
fn limits(columns: Triple) -> Option<Spread> {
    let [min, max] = [f64::min, f64::max].map(|pick| columns.into_iter().fold(columns[1], pick));
    (0.0 < min && min < max).then_some(Spread { min: Some(min), typ: Some(columns[1]), max: Some(max) })
}

impl Sheet {
    /// `known` is a built-in panel that the file names. It fills the gaps, if it has the same resolution.
    pub fn describe(&self, source: &str, known: Option<Draft>, keeps_lanes: bool) -> Result<Draft, String> {
        let mut draft = Draft::default();
        draft.keeps_lanes = keeps_lanes;
        if known.is_none() || self.has(|quantity| quantity == Quantity::Active(0)) {
            self.describe_timing(source, &mut draft)?;
        }
        let fits = |known: &Draft| {
            !draft.has("resolution") || known.figures().resolution == draft.figures().resolution
        };
        let known = known.filter(fits).unwrap_or_default();
        let resolution = if draft.has("resolution") { &draft } else { &known }.figures().resolution;
        self.describe_size(resolution, source, &mut draft);
        self.describe_link(&known, source, &mut draft)?;
        Ok(draft.over(known))
    }

    fn describe_timing(&self, source: &str, draft: &mut Draft) -> Result<(), String> {
        let mut totals = [0.0; 2];
        let active = |axis: usize| {
            let missing = || {
                self.about_timing(&format!("has no `{}active`, or other word for its size", ["h", "v"][axis]))
            };
            Ok::<_, String>(self.number(Quantity::Active(axis))?.ok_or_else(missing)?[1].round())
        };
        let active = [active(0)?, active(1)?];
        draft.set("resolution", active.map(|side| side as usize), source);
        let has_blanking = self.has(|quantity| quantity.is_blanking(0) || quantity.is_blanking(1));
        for (axis, name) in ["h", "v"].into_iter().enumerate().filter(|_| has_blanking) {
            let parts = self.blanking(axis, active[axis], draft)?;
            let columns =
                [0, 1, 2].map(|column| parts.iter().map(|part| part[column]).sum::<f64>() + active[axis]);
            totals[axis] = columns[1];
            // A panel with a memory of its own has no blanking.
            if columns[1] > active[axis] {
                draft.set(&format!("{name}_blanking"), parts.map(|part| part[1] as usize), source);
                limits(columns)
                    .into_iter()
                    .for_each(|limits| draft.set(&format!("{name}_total_limits"), limits, source));
            }
        }
        let period = self
            .number(Quantity::PeriodPs)?
            .filter(|ps| ps[1] > 0.0)
            .map(|ps| ps.map(|ps| (1e12 / ps).round()));
        let clock = || Ok::<_, String>(self.number(Quantity::ClockHz)?.or(period).filter(|hz| hz[1] > 0.0));
        let refresh =
            self.number(Quantity::RefreshHz).ok().flatten().filter(|hz| USUAL_REFRESH_HZ.contains(&hz[1]));
        let is_scanned = draft.has("h_blanking") || draft.has("v_blanking");
        match (if is_scanned { clock()? } else { None }, refresh) {
            (Some(hz), _) => {
                let (mhz, refresh_hz) = (hz.map(|hz| hz.round() / 1e6), hz[1] / totals[0] / totals[1]);
                draft.set("pixel_clock_mhz", mhz[1], source);
                limits(mhz).into_iter().for_each(|limits| draft.set("clock_limits_mhz", limits, source));
                if !USUAL_REFRESH_HZ.contains(&refresh_hz) {
                    draft.warn(self.about_timing(&format!(
                        "comes to {} Hz; check its clock's unit",
                        number(refresh_hz, 2)
                    )));
                }
            }
            (None, Some(hz)) => draft.set("refresh_hz", hz[1], source),
            (None, None) if is_scanned => {
                draft.warn("the timing has no clock-frequency; the clock for 60 Hz is assumed")
            }
            (None, None) => {}
        }
        if !has_blanking {
            draft.warn("the file gives a size and no porches; a usual timing is assumed");
        }
        if self.facts.contains(&Fact::Interlaced) {
            draft.warn("the timing is interlaced; whole frames are emulated");
        }
        Ok(())
    }

    /// Front porch, sync and back porch, from lengths or from places.
    fn blanking(&self, axis: usize, active: f64, draft: &mut Draft) -> Result<[Triple; 3], String> {
        use Quantity::{Back, Front, Pulse, PulseAndBack, PulseEnd, PulseStart, Total};
        let typical = |quantity| Ok::<_, String>(self.number(quantity)?.map(|columns| columns[1]));
        let (start, end, mut total) =
            (typical(PulseStart(axis))?, typical(PulseEnd(axis))?, typical(Total(axis))?);
        let places = match (start.zip(end), typical(PulseAndBack(axis))?, &mut total) {
            (Some((start, end)), _, Some(total)) => Some([start - active, end - start, *total - end]),
            (None, Some(lead), Some(total)) => {
                if axis == 1 && *total >= 2.0 * active {
                    *total = (*total / 2.0).floor();
                    if !self.facts.contains(&Fact::HalfLines) {
                        draft.warn(
                            "`lcd_vt` is taken to be twice the total, as it is on the A10, A13 and A20",
                        );
                    }
                }
                // Allwinner's controller sends no shorter sync than 1.
                let pulse = typical(Pulse(axis))?.unwrap_or(0.0).max(1.0).min(lead);
                Some([*total - active - lead, pulse, lead - pulse])
            }
            _ => None,
        };
        let name = ["h", "v"][axis];
        match places {
            Some(parts) if parts.iter().all(|part| *part >= 0.0) => Ok(parts.map(|part| [part; 3])),
            Some(_) => Err(self.about_timing(&format!(
                "does not add up: its {name}sync lies in the picture or past the total"
            ))),
            None => {
                let parts =
                    [(Front(axis), "front-porch"), (Pulse(axis), "sync-len"), (Back(axis), "back-porch")];
                let [front, pulse, back] = parts.map(|(quantity, part)| {
                    self.number(quantity)?.ok_or_else(|| {
                        self.about_timing(&format!("has no `{name}{part}`, or other word for it"))
                    })
                });
                Ok([front?, pulse?, back?])
            }
        }
    }

    fn describe_size(&self, resolution: [usize; 2], source: &str, draft: &mut Draft) {
        let [width, height] = [0, 1].map(|axis| {
            // Allwinner's word for it is a width in pixels elsewhere.
            let is_size = |mm: &f64| *mm > 0.0 && *mm != resolution[axis] as f64;
            let given = self.number(Quantity::Millimetres(axis));
            given
                .inspect_err(|reason| draft.warn(format!("{reason}; a usual size is assumed")))
                .ok()??
                .get(1)
                .copied()
                .filter(is_size)
        });
        let pitch = |mm: f64, axis: usize| (mm / resolution[axis] as f64 * 1e5).round() / 1e5;
        let [across, down] = match (width, height) {
            (Some(width), Some(height)) => {
                let is_usual = |[across, down]: [f64; 2]| (down / across).ln().abs() < USUAL_TALLNESS.ln();
                let (stated, turned) =
                    ([pitch(width, 0), pitch(height, 1)], [pitch(height, 0), pitch(width, 1)]);
                let size = format!("{width}x{height} mm for {}x{} pixels", resolution[0], resolution[1]);
                if is_usual(stated) {
                    stated
                } else if is_usual(turned) {
                    draft.warn(format!("{size} is taken to be given lying down"));
                    turned
                } else {
                    draft.warn(format!("{size} makes them far from square; check the size"));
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
        draft.set("pitch_mm", across, source);
        if down != across {
            draft.set("pitch_down_mm", down, source);
        }
    }

    fn describe_link(&self, known: &Draft, source: &str, draft: &mut Draft) -> Result<(), String> {
        let stated =
            first!(self.facts, Fact::Via).or(known.has("interface").then(|| known.figures().interface));
        let interface = stated.or(first!(self.facts, Fact::Likely));
        let is_lvds = interface.is_none_or(|interface| interface == Interface::Lvds);
        let facts = [if is_lvds { &self.lvds_facts[..] } else { &[] }, &self.facts].concat();
        interface.into_iter().for_each(|interface| draft.set("interface", interface, source));
        for (format, is_mapping) in &self.unknown {
            match is_mapping {
                true => return Err(format!("{format} is not jeida-18, jeida-24 or vesa-24")),
                false => draft.warn(format!("{format} is not a format that is known; the depth is assumed")),
            }
        }

        let mut whole = |quantity| {
            let given = self
                .number(quantity)
                .inspect_err(|reason| draft.warn(format!("{reason}; the depth is assumed")));
            Some(given.ok()??[1] as u32).filter(|&bits| bits > 0)
        };
        let (pins, glass) =
            (whole(Quantity::BitsAPixel).filter(|&bits| bits >= 12), whole(Quantity::BitsAColour));
        let order = first!(facts, Fact::Order);
        let width = first!(facts, Fact::LaneWidth).or(first!(facts, Fact::Width)).or(pins);
        let is_narrow = width.map_or(glass.is_some_and(|bits| bits < 8), |width| width <= 18);
        let has_lanes = is_lvds || draft.keeps_lanes;
        if has_lanes && (order.is_some() || width.is_some() && !known.has("mapping")) {
            draft.set(
                "mapping",
                if is_narrow { Mapping::Jeida18 } else { order.unwrap_or(Mapping::Vesa24) },
                source,
            );
        }
        match width {
            Some(width) if !is_lvds => draft.set("bus", Bus::of_width(width), source),
            None if interface == Some(Interface::Spi) && !known.has("bus") => {
                draft.set("bus", Bus::Rgb565, ASSUMED)
            }
            _ => {}
        }
        let is_cut = is_lvds && is_narrow && draft.has("mapping");
        if let Some(bits) = glass.or((is_cut && known.has("bits")).then_some(6)) {
            draft.set("bits", if bits < 8 || is_cut { 6 } else { 8 }, source);
        }

        if has_lanes {
            first!(facts, Fact::Links).into_iter().for_each(|links| draft.set("links", links, source));
            if facts.contains(&Fact::Mirrored) {
                draft.set("data_mirror", true, source);
            }
        }
        let levels = [first!(facts, Fact::Enable), first!(facts, Fact::HSync), first!(facts, Fact::VSync)];
        for (key, level) in ["de_active", "hsync_active", "vsync_active"].into_iter().zip(levels) {
            level.into_iter().for_each(|level| draft.set(key, level, source));
        }
        first!(facts, Fact::Samples).into_iter().for_each(|edge| draft.set("sample_edge", edge, source));
        Ok(())
    }
}
