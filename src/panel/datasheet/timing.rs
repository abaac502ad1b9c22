//! Reads a panel's pixel clock, totals and blanking, and checks that they make a usual refresh rate.

use super::labels;
use super::rating::{Rating, agreed_rating};
use super::reading::Reading;
use super::sheet::Datasheet;
use super::table::{Table, TableRow};
use crate::link::Interface;
use crate::panel::MinTypMax;
use crate::panel::partial_spec::PartialSpec;
use crate::panel::provenance::SPLIT_OF_TOTAL;
use std::ops::RangeInclusive;

const REFRESH_HZ: RangeInclusive<f64> = 45.0..=85.0;
/// The refresh rates of panels for games.
const FAST_REFRESH_HZ: [f64; 4] = [120.0, 144.0, 165.0, 240.0];
/// A usual total is at most this many times the active size.
const MAX_TOTAL_OVER_ACTIVE: f64 = 1.9;
/// Without totals, the blanking is taken to add this much to a frame.
const USUAL_BLANKING_FACTOR: f64 = 1.2;
const TOTAL_KEYS: [&str; 2] = ["h_total_limits", "v_total_limits"];
const BLANKING_KEYS: [&str; 2] = ["h_blanking", "v_blanking"];
const FOR_BOTH_LINKS: &str = "doubled, for both LVDS links";

/// 0 for a row about a line, and 1 for a row about a frame.
fn axis_of(row: &TableRow) -> Option<usize> {
    [&row.label, &row.group].into_iter().find_map(|label| {
        match labels::LINE_TIMING.map(|names| label.has_any(names)) {
            [true, false] => Some(0),
            [false, true] => Some(1),
            _ => None,
        }
    })
}

/// The totals of one axis in a table. A line's total may be that of one of two links.
fn totals(table: &Table, axis: usize, active: usize, may_have_two_links: bool) -> Vec<Rating> {
    let fits = |value: &MinTypMax| {
        let usual = value.typical().is_some_and(|total| total <= MAX_TOTAL_OVER_ACTIVE * active as f64);
        usual && value.values().all(|total| total > active as f64 && total <= 32_768.0)
    };
    let mut readings = Vec::new();
    for row in &table.rows {
        let is_total = row.label.has("total")
            || row.label.has_any(labels::TOTAL) && !row.label.has_any(labels::NOT_TOTAL);
        if !is_total || row.remarks.has_any(labels::TIME_UNITS) || axis_of(row).is_some_and(|own| own != axis)
        {
            continue;
        }
        // A row without an axis is known by its unit.
        let units: [&[&str]; 2] =
            [&["clock", "clocks", "clk", "dclk", "tclk", "tc"], &["line", "lines", "th", "h"]];
        if axis_of(row).is_none() && !row.remarks.has_any(units[axis]) {
            continue;
        }
        let reading = Reading::new(row.values, &row.quote);
        if fits(&row.values) {
            readings.push(reading);
        } else if axis == 0 && may_have_two_links && fits(&row.values.scaled(2.0)) {
            readings.push(reading.derive(row.values.scaled(2.0), FOR_BOTH_LINKS));
        }
    }
    readings
}

/// The clocks of the timing tables. Other tables have the clocks of a serial port or of a receiver's tests, so a row
/// there counts only if it says that it is the pixel clock.
fn clocks(sheet: &Datasheet, timing_tables: &[&Table]) -> Vec<Rating> {
    let is_clock = |row: &TableRow, names| row.label.has_any(names) && row.all_tokens().has("mhz");
    let rows = timing_tables.iter().flat_map(|table| &table.rows);
    let mut clocks: Vec<&TableRow> =
        rows.filter(|row| is_clock(row, labels::CLOCK) && row.values.typical().is_some()).collect();
    if clocks.is_empty() {
        let rows = sheet.tables.iter().flat_map(|table| &table.rows);
        clocks.extend(rows.filter(|row| is_clock(row, labels::PIXEL_CLOCK) && row.values.typ.is_some()));
    }
    clocks.into_iter().map(|row| Reading::new(row.values, &row.quote)).collect()
}

fn makes_usual_refresh(clock_mhz: MinTypMax, frame_pixels: f64) -> bool {
    let rates = clock_mhz.scaled(1e6 / frame_pixels);
    match rates.typ {
        Some(hz) => {
            REFRESH_HZ.contains(&hz) || FAST_REFRESH_HZ.iter().any(|fast| (hz / fast - 1.0).abs() < 0.01)
        }
        None => {
            rates.min.is_none_or(|hz| hz <= *REFRESH_HZ.end())
                && rates.max.is_none_or(|hz| hz >= *REFRESH_HZ.start())
        }
    }
}

pub fn read(sheet: &Datasheet, resolution: [usize; 2], spec: &mut PartialSpec) {
    let interface = spec.has("interface").then(|| spec.to_spec().interface);
    let may_have_two_links =
        interface == Some(Interface::Lvds) && resolution[0] >= 1280 && resolution[0].is_multiple_of(2);
    let totals_in = |table: &Table, axis: usize| totals(table, axis, resolution[axis], may_have_two_links);
    let is_timing = |table: &&Table| (0..2).any(|axis| !totals_in(table, axis).is_empty());
    let tables: Vec<&Table> = sheet.tables.iter().filter(is_timing).collect();
    let totals = [0, 1].map(|axis| {
        agreed_rating(
            spec,
            TOTAL_KEYS[axis],
            tables.iter().flat_map(|table| totals_in(table, axis)).collect(),
        )
    });

    let typical_totals = totals.each_ref().map(|total| total.as_ref().and_then(|total| total.value.typ));
    let frame_pixels = match typical_totals {
        [Some(line), Some(frame)] => line * frame,
        _ => USUAL_BLANKING_FACTOR * (resolution[0] * resolution[1]) as f64,
    };
    let stated_clocks = clocks(sheet, &tables);
    let mut usual_clocks = Vec::new();
    for clock in &stated_clocks {
        if makes_usual_refresh(clock.value, frame_pixels) {
            usual_clocks.push(clock.clone());
        } else if may_have_two_links && makes_usual_refresh(clock.value.scaled(2.0), frame_pixels) {
            usual_clocks.push(clock.derive(clock.value.scaled(2.0), FOR_BOTH_LINKS));
        }
    }
    // The clock of DSI's lanes is not the pixel clock, so it contradicts nothing.
    if let (Some(clock), true) =
        (stated_clocks.first(), usual_clocks.is_empty() && interface != Some(Interface::Dsi))
    {
        let hz = clock.value.typical().unwrap_or_default() * 1e6 / frame_pixels;
        let frame = totals[0]
            .as_ref()
            .map_or("the resolution".to_owned(), |total| format!("the total on {}", total.quote));
        return spec.warn(format!(
            "the timing is not read, because the clock on {} and {frame} make {hz:.0} Hz",
            clock.quote
        ));
    }
    let clock = agreed_rating(spec, "clock_limits_mhz", usual_clocks);
    for (axis, total) in totals.iter().enumerate() {
        if let Some(total) = total {
            total.store(spec, TOTAL_KEYS[axis]);
            read_blanking(&tables, axis, total, resolution[axis], spec);
        }
    }
    if let Some(clock) = clock {
        clock.store(spec, "clock_limits_mhz");
        if clock.method == Some(FOR_BOTH_LINKS) {
            clock.derive(2, "the clock is that of one of two links").store(spec, "links");
        }
        // The refresh rate follows from the clock and the totals, so the clock is used only with both of them.
        if let (Some(mhz), [Some(_), Some(_)]) = (clock.value.typ, typical_totals) {
            spec.set("pixel_clock_mhz", mhz, &clock.source());
        }
    }
}

/// Reads the porches and the sync if they add up to the typical total. Otherwise that total is split by assumption.
fn read_blanking(tables: &[&Table], axis: usize, total: &Rating, active: usize, spec: &mut PartialSpec) {
    let Some(blanking) = total.value.typ.or(total.value.min).map(|total| total as usize - active) else {
        return;
    };
    let part = |names| {
        let mut rows = tables.iter().flat_map(|table| &table.rows);
        let row = rows.find(|row| axis_of(row) == Some(axis) && row.label.has_any(names))?;
        Some(Reading::new(row.values.typ.filter(|&count| count <= blanking as f64)? as usize, &row.quote))
    };
    if let [Some(front), Some(sync), Some(back)] = labels::BLANKING_PARTS.map(part) {
        let rows = Reading::new(
            [front.value, sync.value, back.value],
            &front.quote.and(&sync.quote).and(&back.quote),
        );
        if front.value + sync.value + back.value == blanking {
            return rows.store(spec, BLANKING_KEYS[axis]);
        }
        if front.value + back.value == blanking && sync.value <= back.value {
            let parts = [front.value, sync.value, back.value - sync.value];
            return rows
                .derive(parts, "the sheet's back porch includes the sync")
                .store(spec, BLANKING_KEYS[axis]);
        }
    }
    // Even parts divide between two links.
    let (front, sync) = (blanking / 6 * 2, (blanking / 10 * 2).max(1).min(blanking));
    if blanking > 0 {
        spec.set(BLANKING_KEYS[axis], [front, sync, blanking - front - sync], SPLIT_OF_TOTAL);
    }
}
