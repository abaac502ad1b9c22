//! Reads a panel's resolution and pixel pitch, and checks them against the active area and the diagonal.

use super::field::Field;
use super::labels::FieldKind;
use super::reading::{Reading, first_if_agreed, warn_of_contradiction};
use super::sheet::Datasheet;
use super::tokens::{Tokens, number};
use crate::panel::partial_spec::PartialSpec;
use std::ops::RangeInclusive;

const PIXELS: RangeInclusive<f64> = 32.0..=12_000.0;
const PITCH_MM: RangeInclusive<f64> = 0.01..=1.5;
const SIDE_MM: RangeInclusive<f64> = 5.0..=2500.0;
const INCHES: RangeInclusive<f64> = 0.3..=110.0;
/// No panel's pixels are further from square than this ratio.
const MAX_PIXEL_ASPECT: f64 = 1.4;
/// Sheets cut a pitch off after three decimals.
const PITCH_ROUNDING_MM: f64 = 0.001;
/// A diagonal is a round number, such as 7 for 6.95 inches.
const DIAGONAL_TOLERANCE: f64 = 0.08;

/// The first two numbers of a value such as `154.08 (W) x 85.92 (H)` or `1366 horiz. by 768 vert.`
fn pair(value: &Tokens, range: &RangeInclusive<f64>) -> Option<[f64; 2]> {
    let plain = value.without_remarks();
    let words = plain.to_vec();
    // A 3 counts the colours, as in `800 x 3 x 480`.
    let mut numbers = words
        .iter()
        .enumerate()
        .filter(|(_, word)| **word != "3")
        .filter_map(|(at, word)| Some((at, number(word)?)));
    let ((first_at, first), (second_at, second)) = (numbers.next()?, numbers.next()?);
    let between = &words[first_at + 1..second_at];
    let is_pair = between.len() <= 9
        && between.iter().any(|word| ["x", "by", "h", "w", "rgb", "\u{fffd}"].contains(word));
    (is_pair && range.contains(&first) && range.contains(&second)).then_some([first, second])
}

/// The resolution that a value states.
pub fn resolution_in(value: &Tokens) -> Option<[usize; 2]> {
    let sides = pair(value, &PIXELS).filter(|sides| sides.iter().all(|side| side.fract() == 0.0))?;
    (!value.has("mm")).then(|| sides.map(|side| side as usize))
}

/// The resolutions in the labelled rows, or else in phrases such as `240 RGB x 320` on the first pages.
pub fn resolutions(sheet: &Datasheet) -> Vec<Reading<[usize; 2]>> {
    let fields = sheet.fields(FieldKind::Resolution).filter(|field| !field.is_in_table);
    let labelled: Vec<_> =
        fields.filter_map(|field| Some(Reading::new(resolution_in(&field.value)?, &field.quote))).collect();
    if !labelled.is_empty() {
        return labelled;
    }
    let mut found = Vec::new();
    for line in sheet
        .first_pages()
        .filter(|line| line.tokens.has_any(&["rgb", "dots", "pixels", "resolution", "tft"]))
    {
        let words = line.tokens.to_vec();
        let is_side = |word: &&str| number(word).is_some_and(|side| PIXELS.contains(&side));
        let starts = (0..words.len()).filter(|&at| is_side(&words[at]));
        let mut phrases = starts.map(|at| words[at..].iter().take(12).copied().collect::<Tokens>());
        if let Some(resolution) = phrases.find_map(|phrase| resolution_in(&phrase)) {
            found.push(Reading::new(resolution, &line.quote()));
        }
    }
    found
}

fn pitch_in(field: &Field) -> Option<[f64; 2]> {
    let value = field.value.without_remarks();
    let first = *value.numbers().first()?;
    // No pitch is over 1.5 mm or under 10 micrometres, so the number tells the unit.
    let per_mm = if first > 10.0 { 1000.0 } else { 1.0 };
    let range = PITCH_MM.start() * per_mm..=PITCH_MM.end() * per_mm;
    let single = || (value.numbers().len() == 1 && range.contains(&first)).then_some([first; 2]);
    Some(pair(&value, &range).or_else(single)?.map(|pitch| pitch / per_mm))
}

/// The active areas that the sheet states, in millimetres.
pub fn active_areas(sheet: &Datasheet) -> Vec<Reading<[f64; 2]>> {
    let fields = sheet.fields(FieldKind::ActiveArea).filter(|field| !field.is_in_table);
    fields.filter_map(|field| Some(Reading::new(pair(&field.value, &SIDE_MM)?, &field.quote))).collect()
}

/// The pitches that the sheet states, in millimetres. They may be a subpixel's.
pub fn pitches(sheet: &Datasheet) -> Vec<Reading<[f64; 2]>> {
    sheet
        .general_fields(FieldKind::Pitch)
        .filter_map(|field| Some(Reading::new(pitch_in(field)?, &field.quote)))
        .collect()
}

/// The first diagonal that is given in inches.
pub fn diagonal(sheet: &Datasheet) -> Option<Reading<f64>> {
    sheet.general_fields(FieldKind::Diagonal).filter(|field| !field.value.has("~")).find_map(|field| {
        let words = field.value.to_vec();
        let is_inches = |word: &str| ["\"", "inch", "inches"].contains(&word);
        let before_unit = words.windows(2).find_map(|pair| number(pair[0]).filter(|_| is_inches(pair[1])));
        let only = || match field.value.numbers()[..] {
            [only] if words.iter().any(|word| is_inches(word)) => Some(only),
            _ => None,
        };
        let inches = before_unit.or_else(only).filter(|inches| INCHES.contains(inches))?;
        Some(Reading::new(inches, &field.quote))
    })
}

/// How far a pitch is from square, as a ratio of 1 or more.
fn aspect([across, down]: [f64; 2]) -> f64 {
    (across / down).max(down / across)
}

/// The pitch of `area` at `resolution`, if the pixels are then about square. Some sheets give the height first.
fn pitch_of_area(area: [f64; 2], resolution: [usize; 2]) -> Option<[f64; 2]> {
    let pitch = |[width, height]: [f64; 2]| [width / resolution[0] as f64, height / resolution[1] as f64];
    let (as_given, swapped) = (pitch(area), pitch([area[1], area[0]]));
    let best = if aspect(swapped) * 1.02 < aspect(as_given) { swapped } else { as_given };
    (aspect(best) <= MAX_PIXEL_ASPECT).then(|| best.map(|pitch| (pitch * 1e5).round() / 1e5))
}

/// Reads the resolution. Without one there is no panel, so two that disagree are an error.
pub fn read_resolution(sheet: &Datasheet, spec: &mut PartialSpec) -> Result<Option<[usize; 2]>, String> {
    let mut readings = resolutions(sheet);
    let area = active_areas(sheet).into_iter().next();
    if let Some(area) = &area {
        for reading in &mut readings {
            let [width, height] = reading.value;
            let fits = |resolution| pitch_of_area(area.value, resolution).is_some();
            if !fits(reading.value) && width.is_multiple_of(3) && fits([width / 3, height]) {
                *reading = reading.derive([width / 3, height], "three dots make a pixel");
            }
        }
    }
    let Some(first) = readings.first() else { return Ok(None) };
    let [width, height] = first.value;
    let is_same =
        |other: &&Reading<_>| [[width, height], [height, width], [3 * width, height]].contains(&other.value);
    if let Some(other) = readings.iter().find(|other| !is_same(other)) {
        return Err(format!(
            "the datasheet gives two resolutions, on {} and on {}",
            first.quote, other.quote
        ));
    }
    first.store(spec, "resolution");
    Ok(Some(first.value))
}

/// The pitch of whole pixels. Many sheets give a subpixel's, which is a third as wide as it is high.
fn whole_pixel(reading: Reading<[f64; 2]>) -> Option<Reading<[f64; 2]>> {
    let [across, down] = reading.value;
    let tripled = |pitch: f64| (3.0 * pitch * 1e6).round() / 1e6;
    if aspect(reading.value) <= MAX_PIXEL_ASPECT {
        return Some(reading);
    }
    let whole = if across < down { [tripled(across), down] } else { [across, tripled(down)] };
    (aspect(whole) <= MAX_PIXEL_ASPECT).then(|| reading.derive(whole, "three subpixels make a pixel"))
}

pub fn read_pitch(sheet: &Datasheet, resolution: [usize; 2], spec: &mut PartialSpec) {
    let is_within =
        |a: &[f64; 2], b: &[f64; 2], tolerance: f64| (0..2).all(|at| (a[at] - b[at]).abs() <= tolerance);
    let is_close = |a: &[f64; 2], b: &[f64; 2]| is_within(a, b, PITCH_ROUNDING_MM.max(0.01 * a[0]));
    let stated = pitches(sheet);
    let mut readings = Vec::new();
    if let Some(area) = active_areas(sheet).first() {
        let Some(pitch) = pitch_of_area(area.value, resolution) else {
            let [width, height] = resolution;
            spec.warn(format!(
                "`pitch_mm` is not read, because {width}x{height} does not fit the area on {}",
                area.quote
            ));
            return;
        };
        readings.push(area.derive(pitch, "the active area over the resolution"));
    }
    readings.extend(stated.into_iter().filter_map(whole_pixel));
    // The stated pitch is preferred, unless it is rounded.
    if let [from_area, stated, ..] = &readings[..]
        && is_within(&from_area.value, &stated.value, 0.002 * stated.value[0])
    {
        readings.swap(0, 1);
    }
    let agrees = |a: &[f64; 2], b: &[f64; 2]| is_close(a, b) || is_close(a, &[b[1], b[0]]);
    let Some(pitch) = first_if_agreed(spec, "pitch_mm", readings, agrees) else { return };

    let [across, down] = pitch.value;
    let [width_mm, height_mm] = [across * resolution[0] as f64, down * resolution[1] as f64];
    if let Some(diagonal) = diagonal(sheet) {
        let fits = |length_mm: f64| (length_mm / 25.4 / diagonal.value - 1.0).abs() <= DIAGONAL_TOLERANCE;
        let is_round = resolution[0] == resolution[1] && fits(width_mm);
        if !fits(width_mm.hypot(height_mm)) && !is_round {
            return warn_of_contradiction(spec, "pitch_mm", &pitch.quote, &diagonal.quote);
        }
    }
    spec.set("pitch_mm", across, &pitch.source());
    if aspect(pitch.value) > 1.005 {
        spec.set("pitch_down_mm", down, &pitch.source());
    }
}
