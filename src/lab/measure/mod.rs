//! `measure`: a datasheet's optical tests, done on rendered pixels and never on the parameters.

mod plot;
mod procedures;
mod report;

use super::table::{columns, row};
use crate::emulator::Processor;
use crate::emulator::settings::{Dither, Settings};
use crate::panel::{Panel, Spread};
use crate::physics::color::{self, Primaries};
use crate::support::error::Result;
use crate::support::text::number;
use procedures::OpticalBench;

#[derive(serde::Serialize)]
pub struct Row {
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
    rows: Vec<Row>,
    #[serde(skip)]
    primaries: Primaries,
    #[serde(skip)]
    bench: OpticalBench,
}

pub fn run(panel: &Panel, settings: &Settings, processor: &Processor) -> Result<Measurement> {
    // A pattern generator drives codes, and has no dither.
    let bench = OpticalBench::new(panel, &Settings { dither: Dither::None, ..settings.clone() }, processor);
    let (figures, mut rows) = (&panel.figures, Vec::new());
    // A reading is held against its limits to the meter's last digit.
    let mut add = |item: &str, unit, measured: f64, decimals: i32, limits: Spread| {
        let scale = 10f64.powi(decimals);
        let (measured, Spread { min, typ, max }) = ((measured * scale).round() / scale, limits);
        let ok = measured.is_finite() && limits.admits(measured, 1e-9).unwrap_or(true);
        rows.push(Row { item: item.to_owned(), unit, measured, min, typ, max, ok });
    };

    let still = bench.still_patterns()?;
    add("White luminance", "cd/m2", still.white_nits, 0, figures.white_nits);
    add("Contrast ratio", "", still.contrast, 0, figures.contrast);
    for ((side, measured), limits) in
        ["right", "left", "up", "down"].iter().zip(bench.viewing_angles()?).zip(figures.angles())
    {
        add(&format!("Viewing angle, {side}"), "deg", measured, 1, limits);
    }
    add("Uniformity, 5 points", "", still.uniformity[0], 2, figures.uniformity_5);
    add("Uniformity, 13 points", "", still.uniformity[1], 2, figures.uniformity_13);
    add("Crosstalk", "%", still.crosstalk_percent, 1, figures.crosstalk_percent);
    let (rise_ms, fall_ms) = (bench.response_ms(255, 0)?, bench.response_ms(0, 255)?);
    add("Response, rise (white to black)", "ms", rise_ms, 1, figures.rise_ms);
    add("Response, fall (black to white)", "ms", fall_ms, 1, figures.fall_ms);
    add("Response, rise + fall", "ms", rise_ms + fall_ms, 1, figures.response_ms);
    let primaries = still.primaries;
    for (name, measured, rated, tolerance) in [
        ("Red", primaries.red, figures.red, figures.primary_tolerance),
        ("Green", primaries.green, figures.green, figures.primary_tolerance),
        ("Blue", primaries.blue, figures.blue, figures.primary_tolerance),
        ("White", primaries.white, figures.white, figures.white_tolerance),
    ] {
        for (i, axis) in ["x", "y"].into_iter().enumerate() {
            add(&format!("{name} {axis}"), "", measured[i], 3, Spread::around(rated[i], tolerance));
        }
    }
    add("NTSC", "%", 100.0 * primaries.area() / color::NTSC.area(), 1, figures.ntsc_percent);
    add("Gamma", "", still.gamma, 2, Spread::around(figures.gamma, None));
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
        let line = |found: &Row| {
            let [min, typ, max] = [found.min, found.typ, found.max]
                .map(|value| value.map_or("-".to_owned(), |value| number(value, 3)));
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
        format!("{}\n{}\n", columns(&self.cells()), self.verdict())
    }
}
