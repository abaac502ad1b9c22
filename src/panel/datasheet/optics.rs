//! Reads a panel's luminance, contrast and colours.

use super::labels::{self, FieldKind};
use super::rating::{Rating, agreed_rating, is_within, rating_of_field, rating_of_row};
use super::reading::{Reading, first_if_agreed};
use super::sheet::Datasheet;
use super::table::TableRow;
use super::tokens::Tokens;
use crate::panel::partial_spec::PartialSpec;
use std::ops::RangeInclusive;

const NITS: RangeInclusive<f64> = 30.0..=2600.0;
/// Outside the optical table, a luminance over this is the bare backlight's.
const MAX_NITS_OUTSIDE_OPTICAL_TABLE: f64 = 1600.0;
const CONTRAST: RangeInclusive<f64> = 40.0..=10_000.0;
const NTSC_PERCENT: RangeInclusive<f64> = 20.0..=130.0;

pub fn read(sheet: &Datasheet, spec: &mut PartialSpec) {
    let contrast = sheet.optical_rows().filter(|row| is_contrast(row)).map(rating_of_row);
    let contrast = contrast.chain(sheet.fields(FieldKind::Contrast).filter_map(rating_of_field));
    let gamut = sheet.optical_rows().filter(|row| row.all_tokens().has_any(labels::GAMUT)).map(rating_of_row);
    let ratings = [
        ("white_nits", luminances(sheet), NITS),
        ("contrast", contrast.collect(), CONTRAST),
        ("ntsc_percent", gamut.collect(), NTSC_PERCENT),
    ];
    for (key, mut readings, range) in ratings {
        // More is better for all of these, so a maximum alone is a number in the wrong column.
        readings
            .retain(|Reading { value, .. }| value.min.or(value.typ).is_some() && is_within(value, &range));
        if let Some(reading) = agreed_rating(spec, key, readings) {
            reading.store(spec, key);
        }
    }
    read_colors(sheet, spec);
}

fn is_contrast(row: &TableRow) -> bool {
    let [label, group] = [&row.label, &row.group].map(Tokens::without_conditions);
    let is_about_side = labels::SIDE_NAMES.iter().flatten().any(|names| label.has_any(names))
        || [labels::HORIZONTAL, labels::VERTICAL, labels::DEGREES]
            .iter()
            .any(|names| row.all_tokens().has_any(names));
    // In `Contrast ratio > 10`, the contrast is a condition of the viewing angle.
    let is_condition = row.label.has_any(&["ratio >", "cr >", "cr \u{fffd} 10"]) || row.group.has("ratio >");
    (label.has_any(labels::CONTRAST) || group.has("contrast") && label.numbers().is_empty())
        && !label.has_any(labels::NOT_CONTRAST)
        && (label.has_any(labels::CONTRAST) || !is_about_side)
        && !is_condition
        && (label.has_any(labels::CONTRAST) || !row.remarks.has_any(&["cd", "nit", "ms", "%"]))
        && !row.is_measured_from_side()
}

fn luminances(sheet: &Datasheet) -> Vec<Rating> {
    let is_of_white = |label: &Tokens, all: &Tokens| {
        let is_of_backlight = label.has_any(labels::BACKLIGHT) && !label.has_any(labels::THROUGH_PANEL);
        all.has_any(labels::LUMINANCE_UNITS)
            && !label.has_any(labels::NOT_LUMINANCE_OF_WHITE)
            && !is_of_backlight
    };
    let is_luminance = |row: &&TableRow| {
        let label = row.label.without_conditions();
        (label.has_any(labels::LUMINANCE) || row.group.has_any(labels::LUMINANCE))
            && !row.remarks.as_str().starts_with('%')
            && is_of_white(&label, &row.all_tokens())
    };
    let mut readings: Vec<Rating> = sheet.optical_rows().filter(is_luminance).map(rating_of_row).collect();
    // A mechanical drawing may repeat it, and is not always kept up to date.
    let first_page =
        sheet.fields(FieldKind::Luminance).find_map(rating_of_field).map(|rating| rating.quote.place.page());
    for field in
        sheet.fields(FieldKind::Luminance).filter(|field| Some(field.quote.place.page()) == first_page)
    {
        let all: Tokens = [field.label.as_str(), field.value.as_str()].into_iter().collect();
        if is_of_white(&field.label.without_conditions().without_remarks(), &all) {
            readings.extend(rating_of_field(field));
        }
    }
    // Small modules often have it only in the backlight's table.
    if readings.iter().all(|reading| reading.value.typical().is_none()) {
        let rows = sheet.tables.iter().flat_map(|table| &table.rows).filter(is_luminance);
        readings.extend(
            rows.filter(|row| row.values.values().all(|nits| nits <= MAX_NITS_OUTSIDE_OPTICAL_TABLE))
                .map(rating_of_row),
        );
    }
    readings
}

/// Which colour a CIE 1931 point is. That is surer than the row's label, which is often in a merged cell.
fn color_key([x, y]: [f64; 2]) -> Option<&'static str> {
    let colors = [
        ("red", 0.50..=0.72, 0.27..=0.40),
        ("green", 0.15..=0.40, 0.48..=0.80),
        ("blue", 0.11..=0.19, 0.02..=0.20),
        ("white", 0.25..=0.37, 0.26..=0.40),
    ];
    colors.into_iter().find(|(_, xs, ys)| xs.contains(&x) && ys.contains(&y)).map(|(key, ..)| key)
}

fn read_colors(sheet: &Datasheet, spec: &mut PartialSpec) {
    const X: &[&str] = &["x", "rx", "gx", "bx", "wx", "xr", "xg", "xb", "xw", "rcx", "gcx", "bcx", "wcx"];
    const Y: &[&str] = &["y", "ry", "gy", "by", "wy", "yr", "yg", "yb", "yw", "rcy", "gcy", "bcy", "wcy"];
    let mut points: Vec<Reading<[f64; 2]>> = Vec::new();
    for table in sheet.optical_tables() {
        let is_coordinate = |row: &&TableRow| row.values.typ.is_some_and(|value| value < 1.0);
        let rows: Vec<&TableRow> = table.rows.iter().filter(is_coordinate).collect();
        for pair in rows.windows(2) {
            let [first, second] = [pair[0], pair[1]].map(|row| row.label.without_conditions());
            let is_in_order =
                pair.iter().all(|row| row.values.values().filter(|&value| value > 0.06).is_sorted());
            if first.has_any(X)
                && second.has_any(Y)
                && !(first.has_any(Y) && second.has_any(X))
                && is_in_order
            {
                let point = [pair[0], pair[1]].map(|row| row.values.typ.unwrap_or_default());
                points.push(Reading::new(point, &pair[0].quote.and(&pair[1].quote)));
            }
        }
    }
    for key in ["red", "green", "blue", "white"] {
        let readings = points.iter().filter(|point| color_key(point.value) == Some(key)).cloned();
        if let Some(point) = first_if_agreed(spec, key, readings, |a, b| a == b) {
            point.store(spec, key);
        }
    }
}
