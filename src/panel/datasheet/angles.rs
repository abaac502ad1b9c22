//! Reads a panel's four viewing angles.

use super::field::Field;
use super::labels::{self, FieldKind, Phrases};
use super::rating::{Rating, agreed_rating};
use super::reading::Reading;
use super::sheet::Datasheet;
use super::table::{Table, TableRow};
use super::tokens::{Tokens, number};
use crate::panel::MinTypMax;
use crate::panel::partial_spec::PartialSpec;

/// The keys of the sides, in the order of the tables in `labels`.
const SIDE_KEYS: [&str; 4] = ["angle_right", "angle_left", "angle_up", "angle_down"];
const HORIZONTAL: Sides = [true, true, false, false];
const VERTICAL: Sides = [false, false, true, true];
const ALL: Sides = [true; 4];
const MIN_DEGREES: f64 = 8.0;
const MAX_DEGREES: f64 = 90.0;
/// IPS and VA panels reach this angle on each side.
const MIN_WIDE_DEGREES: f64 = 70.0;
/// A panel whose upper and lower angles add up to less than this seldom has them equal.
const MIN_SYMMETRIC_VERTICAL_SUM: f64 = 160.0;

/// Whether a row is about the right, left, upper and lower side.
type Sides = [bool; 4];
/// The readings of each side.
type SideReadings = [Vec<Rating>; 4];

pub fn read(sheet: &Datasheet, spec: &mut PartialSpec) {
    let mut readings = SideReadings::default();
    for table in sheet.optical_tables() {
        read_table(table, &mut readings, spec);
    }
    if readings.iter().all(Vec::is_empty) {
        for field in sheet.fields(FieldKind::Angles).filter(|field| !field.is_in_table) {
            for (side, degrees) in angles_in_field(field).into_iter().flatten().enumerate() {
                readings[side].push(Reading::new(MinTypMax::with_tolerance(degrees, None), &field.quote));
            }
        }
    }
    for (key, mut readings) in SIDE_KEYS.into_iter().zip(readings) {
        readings.retain(|Reading { value, .. }| {
            value.min.or(value.typ).is_some()
                && value.values().all(|degrees| (MIN_DEGREES..=MAX_DEGREES).contains(&degrees))
        });
        if let Some(reading) = agreed_rating(spec, key, readings) {
            reading.store(spec, key);
        }
    }
}

/// The contrast at which angles are measured, from a condition such as `CR > 10`.
fn contrast_limit(tokens: &Tokens) -> Option<f64> {
    let words = tokens.to_vec();
    let limits = words.windows(3).filter(|window| {
        ["cr", "r", "k", "ratio"].contains(&window[0]) && [">", "=", "\u{fffd}"].contains(&window[1])
    });
    // If a table gives angles for several contrasts, 10 is among them.
    limits
        .filter_map(|window| number(window[2]))
        .reduce(|first, next| if next == 10.0 { next } else { first })
}

fn named_sides(label: &Tokens, names: &[Phrases; 4]) -> Option<Sides> {
    Some(names.map(|phrases| label.has_any(phrases))).filter(|sides| sides.contains(&true))
}

/// The ways in which a table may name sides, the surest first.
fn ways_to_name_sides(table: &Table) -> Vec<&'static [Phrases; 4]> {
    let mut ways: Vec<&[Phrases; 4]> = labels::SIDE_NAMES.iter().collect();
    if table.tokens.has_any(labels::HIGH_AND_LOW[2]) {
        ways.insert(2, &labels::HIGH_AND_LOW);
    }
    for names in [&labels::HOUR_SYMBOLS, &labels::SIDE_LETTERS] {
        if names.iter().all(|side| table.rows.iter().any(|row| row.label.has_any(side))) {
            ways.push(names);
        }
    }
    ways.push(&labels::AZIMUTHS);
    ways
}

fn side_count(sides: Sides) -> usize {
    sides.iter().filter(|&&is_named| is_named).count()
}

/// A row of the optical table, with the sides that it is about.
struct AngleRow<'a> {
    row: &'a TableRow,
    /// The sides that its own label names.
    named: Option<Sides>,
    /// Those sides, or else all that it may be about.
    sides: Sides,
}

impl<'a> AngleRow<'a> {
    fn new(row: &'a TableRow, ways: &[&[Phrases; 4]]) -> Self {
        // One side is surer than two, which may be those of a merged cell.
        let named = ways
            .iter()
            .filter_map(|names| named_sides(&row.label, names))
            .min_by_key(|&sides| side_count(sides));
        Self { row, named, sides: named.unwrap_or_else(|| axis_of_row(row)) }
    }
}

fn axis_of_row(row: &TableRow) -> Sides {
    for label in [row.label.without_conditions(), row.group.without_conditions()] {
        match (label.has_any(labels::HORIZONTAL), label.has_any(labels::VERTICAL)) {
            (true, false) => return HORIZONTAL,
            (false, true) => return VERTICAL,
            _ => {}
        }
    }
    ALL
}

fn is_angle(&AngleRow { row, named, .. }: &AngleRow, has_angles: bool) -> bool {
    let label = row.label.without_conditions();
    let other_quantities = [labels::LUMINANCE, labels::RESPONSE, labels::GAMUT, labels::NOT_ANGLE];
    let is_named = row.all_tokens().has_any(labels::ANGLE) && !label.has_any(labels::CONTRAST);
    let is_in_degrees = row.remarks.has_any(labels::DEGREES);
    (is_named || is_in_degrees || (named.is_some() && has_angles))
        && !other_quantities.iter().any(|phrases| label.has_any(phrases))
        && !row.is_measured_from_side()
        && (is_in_degrees || !row.remarks.has_any(&["%", "ms", "msec", "cd"]))
        && row.values.values().all(|degrees| (MIN_DEGREES..=2.0 * MAX_DEGREES).contains(&degrees))
        && row.values.typical().is_some()
}

/// The rows of a table that give the angle at which the contrast is 10, along one of the two axes.
fn angle_rows<'a>(table: &'a Table, spec: &mut PartialSpec) -> Vec<AngleRow<'a>> {
    let ways = ways_to_name_sides(table);
    let mut rows: Vec<AngleRow> = table.rows.iter().map(|row| AngleRow::new(row, &ways)).collect();
    // Where all four sides are named, the other rows are for diagonals.
    if (0..4).all(|side| rows.iter().any(|row| row.named.is_some_and(|sides| sides[side]))) {
        rows.retain(|row| row.named.is_some());
    }
    let has_angles = table.tokens.has_any(labels::ANGLE);
    rows.retain(|row| is_angle(row, has_angles));

    let limit_of_table = contrast_limit(&table.tokens).unwrap_or(10.0);
    let limit_of = |AngleRow { row, .. }: &AngleRow| {
        [&row.label, &row.group, &row.remarks].into_iter().find_map(contrast_limit).unwrap_or(limit_of_table)
    };
    if let Some(first) = rows.first().filter(|_| rows.iter().all(|row| limit_of(row) != 10.0)) {
        let (limit, quote) = (limit_of(first), &first.row.quote);
        spec.warn(format!(
            "the angles are not read, because they are for a contrast of {limit} and not 10, on {quote}"
        ));
    }
    rows.retain(|row| limit_of(row) == 10.0);
    rows
}

fn read_table(table: &Table, readings: &mut SideReadings, spec: &mut PartialSpec) {
    let rows = angle_rows(table, spec);
    // A TN panel's sums differ between the axes, and a wide panel's sums are over 90 degrees.
    let are_wide_and_equal = rows.len() > 1
        && rows.iter().all(|AngleRow { row, .. }| {
            row.values == rows[0].row.values && row.values.typical() >= Some(MIN_WIDE_DEGREES)
        });
    for &AngleRow { row, named, sides } in &rows {
        let mut reading = Reading::new(row.values, &row.quote);
        if row.values.values().any(|degrees| degrees > MAX_DEGREES) {
            let is_symmetric =
                sides == HORIZONTAL || row.values.typical() >= Some(MIN_SYMMETRIC_VERTICAL_SUM);
            if side_count(sides) == 1 || !is_symmetric {
                spec.warn(format!(
                    "an angle is not read, because it is the sum of two sides that may differ, on {}",
                    row.quote
                ));
                continue;
            }
            reading = reading.derive(row.values.scaled(0.5), "half of the sum of both sides");
        } else if side_count(sides) > 1 {
            // One row for an axis may be the sum of its sides, unless it has a symbol for each. Several rows that
            // name no side can be read only if they agree, which `agreed_rating` checks.
            let is_only_row = rows.iter().filter(|other| other.sides == sides).count() == 1;
            let symbol_count = row.label.without_conditions().as_str().matches('θ').count();
            let names_each =
                symbol_count > 1 || named.is_some() || row.label.has("all") || are_wide_and_equal;
            if is_only_row && (!names_each || row.label.has("+")) {
                spec.warn(format!(
                    "an angle is not read, because it may be for one side or for two, on {}",
                    row.quote
                ));
                continue;
            }
        }
        for side in (0..4).filter(|&side| sides[side]) {
            readings[side].push(reading.clone());
        }
    }
}

/// Reads values such as `Left:80, Right:80, Up:70, Down:60`, `70/70/50/70 (L/R/U/D)` and `80/80/80/80`.
fn angles_in_field(field: &Field) -> Option<[f64; 4]> {
    let all: Tokens = [field.label.as_str(), field.value.as_str()].into_iter().collect();
    if contrast_limit(&all).is_some_and(|limit| limit != 10.0) {
        return None;
    }
    let numbers: [f64; 4] = field.value.without_conditions().without_remarks().numbers().try_into().ok()?;
    if numbers.iter().all(|&degrees| degrees == numbers[0]) {
        return Some(numbers);
    }
    // The sides are named in the order of the numbers.
    let all = all.without_conditions();
    let position = |phrases: Phrases| phrases.iter().find_map(|phrase| all.find(phrase));
    let ways = [labels::SIDE_NAMES[0], labels::SIDE_LETTERS];
    let positions =
        ways.map(|names| names.map(position)).into_iter().find(|positions| !positions.contains(&None))?;
    Some(positions.map(|own| numbers[positions.iter().filter(|&&other| other < own).count()]))
}
