//! The optical tests of a datasheet, run on the emulator and compared with the panel's specifications.
//!
//! Every value is read from rendered pixels, never from the model's parameters, so the tests check the whole
//! emulation.

pub mod patch_meter;
mod plot;
mod procedures;
mod report;

use crate::emulator::ComputeDevice;
use crate::emulator::settings::{Dither, Settings};
use crate::panel::{MinTypMax, Panel};
use crate::physics::color::Primaries;
use crate::support::error::Result;
use crate::support::table::{format_columns, row};
use crate::support::text::format_number;
use procedures::OpticalBench;

/// One row of the results: a measured value, its specification, and whether it is within the limits.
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

/// The results of all optical tests on one panel.
#[derive(serde::Serialize)]
pub struct Measurement {
    /// The panel's name.
    name: String,
    /// Whether every row is within its limits.
    pub ok: bool,
    rows: Vec<MeasuredItem>,
    #[serde(skip)]
    primaries: Primaries,
    /// The HTML report takes more measurements with this, for its plots.
    #[serde(skip)]
    bench: OpticalBench,
}

/// Measures `panel` under `settings`.
pub fn run(panel: &Panel, settings: &Settings, device: &ComputeDevice) -> Result<Measurement> {
    // A real test uses a pattern generator, which does not dither.
    let bench = OpticalBench::new(panel, &Settings { dither: Dither::None, ..settings.clone() }, device);
    let spec = &panel.spec;
    let mut rows = Vec::new();
    // A reading is rounded as it will be printed, and then compared with its limits.
    let mut add = |item: &str, unit, measured: f64, decimals: i32, limits: MinTypMax| {
        let scale = 10f64.powi(decimals);
        let measured = (measured * scale).round() / scale;
        let MinTypMax { min, typ, max } = limits;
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
    let rise_ms = bench.response_ms(255, 0)?;
    let fall_ms = bench.response_ms(0, 255)?;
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
    add("NTSC", "%", primaries.ntsc_percent(), 1, spec.ntsc_percent);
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
    /// The results as a table of text. The first row is the heading.
    fn cells(&self) -> Vec<Vec<String>> {
        let line = |result: &MeasuredItem| {
            let [min, typ, max] = [result.min, result.typ, result.max]
                .map(|value| value.map_or("-".to_owned(), |value| format_number(value, 3)));
            let verdict = if !result.ok {
                "OUT"
            } else if result.min.is_some() || result.max.is_some() {
                "ok"
            } else {
                "no limit"
            };
            row([&result.item, &result.unit, &result.measured, &min, &typ, &max, &verdict])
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

    /// The results as plain text: the table, and a line that sums it up.
    pub fn text(&self) -> String {
        format!("{}\n{}\n", format_columns(&self.cells()), self.verdict())
    }
}
