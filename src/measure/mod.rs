//! `measure`: a datasheet's optical tests, done on rendered pixels and never on the parameters.

pub mod patch_meter;
mod plot;
mod procedures;
mod report;

use crate::emulator::ComputeDevice;
use crate::emulator::settings::{Dither, Settings};
use crate::panel::{MinTypMax, Panel};
use crate::physics::color::{self, Primaries};
use crate::support::error::Result;
use crate::support::table::{format_columns, row};
use crate::support::text::format_number;
use procedures::OpticalBench;

#[derive(serde::Serialize)]
pub struct MeasuredItem {
    item: String,
    unit: &'static str,
    measured: f64,
    min: Option<f64>,
    typ: Option<f64>,
    max: Option<f64>,
    ok: bool,
}

#[derive(serde::Serialize)]
pub struct Measurement {
    name: String,
    pub ok: bool,
    rows: Vec<MeasuredItem>,
    #[serde(skip)]
    primaries: Primaries,
    #[serde(skip)]
    bench: OpticalBench,
}

pub fn run(panel: &Panel, settings: &Settings, device: &ComputeDevice) -> Result<Measurement> {
    // A pattern generator drives codes, and has no dither.
    let bench = OpticalBench::new(panel, &Settings { dither: Dither::None, ..settings.clone() }, device);
    let (spec, mut rows) = (&panel.spec, Vec::new());
    // A reading is held against its limits to the meter's last digit.
    let mut add = |item: &str, unit, measured: f64, decimals: i32, limits: MinTypMax| {
        let scale = 10f64.powi(decimals);
        let (measured, MinTypMax { min, typ, max }) = ((measured * scale).round() / scale, limits);
        let ok = measured.is_finite() && limits.is_within_limits(measured, 1e-9).unwrap_or(true);
        rows.push(MeasuredItem { item: item.to_owned(), unit, measured, min, typ, max, ok });
    };

    let still = bench.still_patterns()?;
    add("White luminance", "cd/m2", still.white_nits, 0, spec.white_nits);
    add("Contrast ratio", "", still.contrast, 0, spec.contrast);
    for ((side, measured), limits) in
        ["right", "left", "up", "down"].iter().zip(bench.viewing_angles()?).zip(spec.angles())
    {
        add(&format!("Viewing angle, {side}"), "deg", measured, 1, limits);
    }
    add("Uniformity, 5 points", "", still.uniformity[0], 2, spec.uniformity_5);
    add("Uniformity, 13 points", "", still.uniformity[1], 2, spec.uniformity_13);
    add("Crosstalk", "%", still.crosstalk_percent, 1, spec.crosstalk_percent);
    let (rise_ms, fall_ms) = (bench.response_ms(255, 0)?, bench.response_ms(0, 255)?);
    add("Response, rise (white to black)", "ms", rise_ms, 1, spec.rise_ms);
    add("Response, fall (black to white)", "ms", fall_ms, 1, spec.fall_ms);
    add("Response, rise + fall", "ms", rise_ms + fall_ms, 1, spec.response_ms);
    let primaries = still.primaries;
    for (name, measured, rated, tolerance) in [
        ("Red", primaries.red, spec.red, spec.primary_tolerance),
        ("Green", primaries.green, spec.green, spec.primary_tolerance),
        ("Blue", primaries.blue, spec.blue, spec.primary_tolerance),
        ("White", primaries.white, spec.white, spec.white_tolerance),
    ] {
        for (i, axis) in ["x", "y"].into_iter().enumerate() {
            add(
                &format!("{name} {axis}"),
                "",
                measured[i],
                3,
                MinTypMax::with_tolerance(rated[i], tolerance),
            );
        }
    }
    add("NTSC", "%", 100.0 * primaries.area() / color::NTSC.area(), 1, spec.ntsc_percent);
    add("Gamma", "", still.gamma, 2, MinTypMax::with_tolerance(spec.gamma, None));
    Ok(Measurement {
        name: panel.name().to_owned(),
        ok: rows.iter().all(|row| row.ok),
        rows,
        primaries,
        bench,
    })
}

impl Measurement {
    /// The table, with its heading first.
    fn cells(&self) -> Vec<Vec<String>> {
        let line = |found: &MeasuredItem| {
            let [min, typ, max] = [found.min, found.typ, found.max]
                .map(|value| value.map_or("-".to_owned(), |value| format_number(value, 3)));
            let verdict = match (found.ok, found.min.or(found.max)) {
                (false, _) => "OUT",
                (true, Some(_)) => "ok",
                (true, None) => "no limit",
            };
            row([&found.item, &found.unit, &found.measured, &min, &typ, &max, &verdict])
        };
        let heading = row([&"Item", &"Unit", &"Measured", &"Min", &"Typ", &"Max", &"Result"]);
        [heading].into_iter().chain(self.rows.iter().map(line)).collect()
    }

    fn verdict(&self) -> String {
        match self.rows.iter().filter(|row| !row.ok).count() {
            0 => format!("{} is within its limits.", self.name),
            out => format!("{} is out of its limits in {out} of {} rows.", self.name, self.rows.len()),
        }
    }

    pub fn text(&self) -> String {
        format!("{}\n{}\n", format_columns(&self.cells()), self.verdict())
    }
}
