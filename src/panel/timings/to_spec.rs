//! Turns the facts that were found in a driver, a configuration file or a device tree into a panel's values.
//!
//! A *quantity* is a number, such as the front porch. A *fact* is anything else, such as a signal's polarity.

use super::facts::{PanelFacts, TimingTriple, UnknownFormat};
use super::keywords::{Fact, Quantity};
use crate::link::{BusFormat, Interface, Mapping};
use crate::panel::MinTypMax;
use crate::panel::choice::Candidate;
use crate::panel::partial_spec::PartialSpec;
use crate::panel::provenance::{ASSUMED, ValueSource};
use crate::panel::spec::Shape;
use crate::support::text::format_number;

pub const FILE_SOURCE: &ValueSource = &ValueSource::stated("the file's timing");
/// Pixels that differ from square by more than this factor get a warning.
const MAX_PIXEL_ASPECT: f64 = 1.25;
const PLAUSIBLE_REFRESH_HZ: std::ops::RangeInclusive<f64> = 10.0..=360.0;

/// The value in the first of `$facts` that is the variant `$kind`.
macro_rules! first {
    ($facts:expr, $kind:path) => {
        $facts.iter().find_map(|fact| if let $kind(value) = fact { Some(*value) } else { None })
    };
}

/// The range that a triple covers, if it is more than one value. Its numbers need not be in order: some drivers let a
/// porch shrink as the sync grows.
fn limits(columns: TimingTriple) -> Option<MinTypMax> {
    let [first, typical, last] = columns;
    let min = typical.min(first).min(last);
    let max = typical.max(first).max(last);
    (0.0 < min && min < max).then_some(MinTypMax { min: Some(min), typ: Some(typical), max: Some(max) })
}

impl PanelFacts {
    /// The panel of a file that is not a device tree. The library's defaults fill the gaps.
    pub fn into_candidate(mut self) -> Candidate {
        self.read_defaults(self.dialect.map_or("", |library| library.defaults));
        Candidate::from(self.to_spec(FILE_SOURCE, None, false))
    }

    /// The panel's values, with `source` as their source. `built_in` is a built-in panel that the file names. It
    /// fills the gaps if it has the same resolution. With `always_has_mapping`, the panel gets an LVDS mapping
    /// whatever its interface.
    pub fn to_spec(
        &self,
        source: &ValueSource,
        built_in: Option<PartialSpec>,
        always_has_mapping: bool,
    ) -> Result<PartialSpec, String> {
        let mut spec = PartialSpec::default();
        spec.always_has_mapping = always_has_mapping;
        for warning in self.warnings() {
            spec.warn(warning);
        }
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

    fn has_blanking(&self) -> bool {
        self.has(|quantity| quantity.is_blanking(0) || quantity.is_blanking(1))
    }

    /// The sync, back porch, active size and front porch along one axis, if the file gives the LTDC's registers.
    fn ltdc_lengths(&self, axis: usize) -> Result<Option<[f64; 4]>, String> {
        use Quantity::{LastOfActive, LastOfBackPorch, LastOfFrontPorch, LastOfSync};
        let registers = [LastOfSync, LastOfBackPorch, LastOfActive, LastOfFrontPorch];
        let [sync, back, active, front] = registers.map(|register| self.number(register(axis)));
        Ok(match [sync?, back?, active?, front?].map(|columns| columns.map(|[_, typical, _]| typical)) {
            [Some(sync), Some(back), Some(active), Some(front)] => {
                Some([sync + 1.0, back - sync, active - back, front - active])
            }
            _ => None,
        })
    }

    /// Sets the resolution, and gives it. What the file leaves out is the usual size of its controller.
    fn set_resolution(&self, source: &ValueSource, spec: &mut PartialSpec) -> Result<[f64; 2], String> {
        let controller = first!(self.found, Fact::Controller);
        let mut active = [0.0; 2];
        let mut is_usual_size = false;
        for (axis, name) in ["h", "v"].into_iter().enumerate() {
            active[axis] = if let Some([_, _, length, _]) = self.ltdc_lengths(axis)? {
                length
            } else if let Some([_, typical, _]) = self.number(Quantity::Active(axis))? {
                typical.round()
            } else if let Some(controller) = controller {
                is_usual_size = true;
                controller.resolution[axis] as f64
            } else {
                return Err(
                    self.timing_message(&format!("has no `{name}active`, or other word for its size"))
                );
            };
        }
        let resolution = active.map(|side| side as usize);
        spec.set("resolution", resolution, source);
        if let Some(controller) = controller {
            if is_usual_size {
                spec.warn(format!(
                    "the file gives no size, so the usual one of the {} is taken",
                    controller.name()
                ));
            }
            if controller.shape != Shape::Rect && resolution == controller.resolution {
                spec.set("shape", controller.shape, ASSUMED);
            }
        }
        Ok(active)
    }

    /// Sets the resolution, the blanking, and the clock or the refresh rate.
    fn set_timing(&self, source: &ValueSource, spec: &mut PartialSpec) -> Result<(), String> {
        let active = self.set_resolution(source, spec)?;
        let has_blanking = self.has_blanking();
        let mut totals = [0.0; 2];
        if has_blanking {
            for (axis, name) in ["h", "v"].into_iter().enumerate() {
                let parts = self.blanking(axis, active[axis], spec)?;
                let total =
                    [0, 1, 2].map(|column| parts.iter().map(|part| part[column]).sum::<f64>() + active[axis]);
                totals[axis] = total[1];
                // A panel with its own frame memory gives a blanking of 0.
                if totals[axis] > active[axis] {
                    spec.set(
                        &format!("{name}_blanking"),
                        parts.map(|[_, typical, _]| typical as usize),
                        source,
                    );
                    if let Some(limits) = limits(total) {
                        spec.set(&format!("{name}_total_limits"), limits, source);
                    }
                }
            }
        }
        self.set_clock(totals, source, spec)?;
        let has_frame_memory = first!(self.found, Fact::Controller).is_some()
            || matches!(self.interface(None), Some((Interface::Spi, _)));
        if !has_blanking && !has_frame_memory {
            spec.warn("the file gives a size and no porches; a usual timing is assumed");
        }
        if self.found.contains(&Fact::Interlaced) {
            spec.warn("the timing is interlaced; whole frames are emulated");
        }
        Ok(())
    }

    /// Sets the pixel clock, or else the refresh rate. `totals` are the pixels in a line and the lines in a frame.
    fn set_clock(
        &self,
        totals: [f64; 2],
        source: &ValueSource,
        spec: &mut PartialSpec,
    ) -> Result<(), String> {
        let from_period = self
            .number(Quantity::PeriodPs)?
            .filter(|&[_, typical, _]| typical > 0.0)
            .map(|periods| periods.map(|ps| (1e12 / ps).round()));
        // Without blanking, a clock is that of a bus such as SPI, and says nothing about the refresh rate.
        let has_blanking = spec.has("h_blanking") || spec.has("v_blanking");
        let clock_hz = if has_blanking { self.number(Quantity::ClockHz)?.or(from_period) } else { None };
        if let Some(columns @ [_, typical_hz, _]) = clock_hz
            && typical_hz > 0.0
        {
            let mhz = columns.map(|hz| hz.round() / 1e6);
            spec.set("pixel_clock_mhz", mhz[1], source);
            if let Some(limits) = limits(mhz) {
                spec.set("clock_limits_mhz", limits, source);
            }
            let refresh_hz = typical_hz / totals[0] / totals[1];
            if !PLAUSIBLE_REFRESH_HZ.contains(&refresh_hz) {
                spec.warn(self.timing_message(&format!(
                    "comes to {} Hz; check its clock's unit",
                    format_number(refresh_hz, 2)
                )));
            }
        } else if let Ok(Some([_, refresh_hz, _])) = self.number(Quantity::RefreshHz)
            && PLAUSIBLE_REFRESH_HZ.contains(&refresh_hz)
        {
            spec.set("refresh_hz", refresh_hz, source);
        } else if has_blanking {
            spec.warn("the timing has no clock-frequency; the clock for 60 Hz is assumed");
        }
        Ok(())
    }

    /// The front porch, sync and back porch along one axis. A file gives either their lengths, or positions in the
    /// line or frame as a modeline does.
    fn blanking(
        &self,
        axis: usize,
        active: f64,
        spec: &mut PartialSpec,
    ) -> Result<[TimingTriple; 3], String> {
        use Quantity::{BackPorch, FrontPorch, SyncAndBackPorch, SyncEnd, SyncStart, SyncWidth, Total};
        let typical = |quantity| Ok::<_, String>(self.number(quantity)?.map(|columns| columns[1]));
        let start = typical(SyncStart(axis))?;
        let end = typical(SyncEnd(axis))?;
        let mut total = typical(Total(axis))?;
        let from_positions = match (start.zip(end), typical(SyncAndBackPorch(axis))?, &mut total) {
            (Some((start, end)), _, Some(total)) => Some([start - active, end - start, *total - end]),
            // Allwinner's files give the total, and the sync and back porch together.
            (None, Some(sync_and_back), Some(total)) => {
                if axis == 1 && *total >= 2.0 * active {
                    *total = (*total / 2.0).floor();
                    if !self.found.contains(&Fact::DoubledVTotal) {
                        spec.warn(
                            "`lcd_vt` is taken to be twice the total, as it is on the A10, A13 and A20",
                        );
                    }
                }
                // Allwinner's controller sends no shorter sync than 1.
                let sync = typical(SyncWidth(axis))?.unwrap_or(0.0).max(1.0).min(sync_and_back);
                Some([*total - active - sync_and_back, sync, sync_and_back - sync])
            }
            _ => self.ltdc_lengths(axis)?.map(|[sync, back, _, front]| [front, sync, back]),
        };
        let name = ["h", "v"][axis];
        match from_positions {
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

    /// Sets the pixel pitch from the size in millimetres, if the file gives one.
    fn set_size(&self, resolution: [usize; 2], source: &ValueSource, spec: &mut PartialSpec) {
        let [width, height] = [0, 1].map(|axis| match self.number(Quantity::Millimeters(axis)) {
            // `lcd_width` is in millimetres for Allwinner, but in pixels in other files.
            Ok(Some([_, mm, _])) if mm > 0.0 && mm != resolution[axis] as f64 => Some(mm),
            Ok(_) => None,
            Err(reason) => {
                spec.warn(format!("{reason}; a usual size is assumed"));
                None
            }
        });
        let pitch = |mm: f64, axis: usize| (mm / resolution[axis] as f64 * 1e5).round() / 1e5;
        let [across, down] = match (width, height) {
            (Some(width), Some(height)) => {
                let is_nearly_square =
                    |[across, down]: [f64; 2]| (down / across).ln().abs() < MAX_PIXEL_ASPECT.ln();
                let stated = [pitch(width, 0), pitch(height, 1)];
                let rotated = [pitch(height, 0), pitch(width, 1)];
                let size = format!("{width}x{height} mm for {}x{} pixels", resolution[0], resolution[1]);
                if is_nearly_square(stated) {
                    stated
                } else if is_nearly_square(rotated) {
                    spec.warn(format!("{size} is taken to have its width and height swapped"));
                    rotated
                } else {
                    spec.warn(format!("{size} makes them far from square; check the size"));
                    let [across, down] = stated;
                    if (0.1..=10.0).contains(&(down / across)) { stated } else { [across; 2] }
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

    /// The interface, and whether it is only a guess. `built_in` is that of a built-in panel which the file names.
    fn interface(&self, built_in: Option<Interface>) -> Option<(Interface, bool)> {
        // Many panels that have porches are set up over SPI, and get their pixels another way.
        let is_for_set_up = |fact: &Fact| {
            matches!(fact, Fact::ImpliedInterface(Interface::Spi) | Fact::LikelyInterface(Interface::Spi))
                && self.has_blanking()
        };
        let facts: Vec<_> = self.found.iter().copied().filter(|fact| !is_for_set_up(fact)).collect();
        let known =
            first!(facts, Fact::StatedInterface).or(built_in).or(first!(facts, Fact::ImpliedInterface));
        let of_controller =
            first!(facts, Fact::Controller).filter(|_| !self.has_blanking()).map(|_| Interface::Spi);
        let guessed = first!(facts, Fact::LikelyInterface).or(of_controller);
        known.map(|interface| (interface, false)).or(guessed.map(|interface| (interface, true)))
    }

    /// Sets the interface, the LVDS mapping or the bus format, the depth and the signals' polarities.
    fn set_link(
        &self,
        built_in: &PartialSpec,
        source: &ValueSource,
        spec: &mut PartialSpec,
    ) -> Result<(), String> {
        let built_in_interface = built_in.has("interface").then(|| built_in.to_spec().interface);
        let interface = self.interface(built_in_interface).map(|(interface, is_guess)| {
            spec.set("interface", interface, if is_guess { ASSUMED } else { source });
            interface
        });
        let is_lvds = interface.is_none_or(|interface| interface == Interface::Lvds);
        let facts = [if is_lvds { &self.lvds_facts[..] } else { &[] }, &self.found].concat();
        for UnknownFormat { quoted, is_mapping } in &self.unknown_formats {
            if *is_mapping {
                return Err(format!("{quoted} is not jeida-18, jeida-24 or vesa-24"));
            }
            spec.warn(format!("{quoted} is not a format that is known; the depth is assumed"));
        }

        // A narrower bus sends a pixel in several parts, so its width does not tell the depth.
        let bus_width = self.bit_count(Quantity::BitsPerPixel, spec).filter(|&bits| bits >= 12);
        let panel_bits = self.bit_count(Quantity::BitsPerColor, spec);
        let bit_order = first!(facts, Fact::BitOrder);
        let width = first!(facts, Fact::LaneWidth).or(first!(facts, Fact::BusWidth)).or(bus_width);
        let is_narrow = width.map_or(panel_bits.is_some_and(|bits| bits < 8), |width| width <= 18);
        let has_mapping = is_lvds || spec.always_has_mapping;
        if has_mapping && (bit_order.is_some() || (width.is_some() && !built_in.has("mapping"))) {
            let mapping = if is_narrow { Mapping::Jeida18 } else { bit_order.unwrap_or(Mapping::Vesa24) };
            spec.set("mapping", mapping, source);
        }
        let controller = first!(facts, Fact::Controller);
        match (width, interface) {
            (Some(width), _) if !is_lvds => spec.set("bus", BusFormat::from_bits_per_pixel(width), source),
            _ if built_in.has("bus") => {}
            (None, Some(Interface::Spi)) => {
                spec.set(
                    "bus",
                    controller.map_or(BusFormat::Rgb565, |controller| controller.spi_format),
                    ASSUMED,
                );
            }
            (None, Some(Interface::Other)) if controller.is_some() => {
                spec.set("bus", BusFormat::Rgb565, ASSUMED)
            }
            _ => {}
        }
        // An 18-bit LVDS link limits the panel to 6 bits, whatever the file or the built-in panel says of its depth.
        let is_18_bit_lvds = is_lvds && is_narrow && spec.has("mapping");
        if is_18_bit_lvds && (panel_bits.is_some() || built_in.has("bits")) {
            spec.set("bits", 6, source);
        } else if let Some(bits) = panel_bits {
            spec.set("bits", if bits < 8 { 6 } else { 8 }, source);
        }

        if has_mapping {
            if let Some(links) = first!(facts, Fact::Links) {
                spec.set("links", links, source);
            }
            if facts.contains(&Fact::Mirrored) {
                spec.set("data_mirror", true, source);
            }
        }
        for (key, polarity) in [
            ("de_active", first!(facts, Fact::DataEnable)),
            ("hsync_active", first!(facts, Fact::HSync)),
            ("vsync_active", first!(facts, Fact::VSync)),
        ] {
            if let Some(polarity) = polarity {
                spec.set(key, polarity, source);
            }
        }
        if let Some(edge) = first!(facts, Fact::SampleEdge) {
            spec.set("sample_edge", edge, source);
        }
        Ok(())
    }

    /// A number of bits, if the file gives one above 0. A value that is not a number gets a warning.
    fn bit_count(&self, quantity: Quantity, spec: &mut PartialSpec) -> Option<u32> {
        match self.number(quantity) {
            Ok(Some([_, bits, _])) if bits >= 1.0 => Some(bits as u32),
            Ok(_) => None,
            Err(reason) => {
                spec.warn(format!("{reason}; the depth is assumed"));
                None
            }
        }
    }
}
