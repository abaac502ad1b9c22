//! Reads a panel's response times, and finds out which of them is the change from white to black.

use super::field::Field;
use super::labels::{self, FieldKind};
use super::rating::{Rating, agreed_rating, is_within, rating_of_field, rating_of_row};
use super::reading::Reading;
use super::sheet::Datasheet;
use super::tokens::Tokens;
use crate::panel::MinTypMax;
use crate::panel::partial_spec::PartialSpec;
use crate::physics::cell::CellType;
use std::ops::RangeInclusive;

const RESPONSE_MS: RangeInclusive<f64> = 0.5..=300.0;

/// Whether the sheet's "rise" is the change from white to black, as a panel file's `rise_ms` is.
fn is_rise_to_black(sheet: &Datasheet, rise: &Rating) -> Option<bool> {
    let nearby = sheet.lines.iter().filter(|line| line.place.page().abs_diff(rise.quote.place.page()) <= 3);
    let text: Tokens = nearby.map(|line| line.tokens.as_str()).collect();
    let first_of =
        |text: &Tokens, phrases: &[&str]| phrases.iter().filter_map(|phrase| text.find(phrase)).min();
    // A definition names the rise and the fall, and the two changes, in the same order.
    let words = text.to_vec();
    let start = words.windows(3).position(|window| {
        let phrase: Tokens = window.iter().copied().collect();
        ["white to black", "black to white", "90 % to", "10 % to"].contains(&phrase.as_str())
    })?;
    let sentence: Tokens = words.iter().skip(start.saturating_sub(18)).take(70).copied().collect();
    let is_rise_first =
        first_of(&sentence, &["rise", "rising"])? < first_of(&sentence, &["fall", "falling", "decay"])?;
    let is_to_black_first = first_of(&sentence, labels::TO_BLACK)? < first_of(&sentence, labels::TO_WHITE)?;
    Some(is_rise_first == is_to_black_first)
}

pub fn read(sheet: &Datasheet, spec: &mut PartialSpec) {
    let [mut rises, mut falls, mut totals]: [Vec<Rating>; 3] = Default::default();
    for row in sheet.optical_rows() {
        let (label, all) = (row.label.without_conditions(), row.all_tokens());
        if !all.has_any(labels::RESPONSE) && !all.has_any(&["ms", "msec"])
            || label.has_any(labels::GREY_TO_GREY)
        {
            continue;
        }
        let is_total = label.has_any(labels::RISE_AND_FALL);
        match (label.has_any(labels::RISE) && !label.has_any(&["trd", "tr d"]), label.has_any(labels::FALL)) {
            (true, false) if !is_total => rises.push(rating_of_row(row)),
            (false, true) if !is_total => falls.push(rating_of_row(row)),
            (false, false) if !is_total && !label.has_any(labels::RESPONSE) => {}
            _ => totals.push(rating_of_row(row)),
        }
    }
    // A single row of "response time" often has the symbol Tr.
    if falls.is_empty() {
        totals.extend(
            rises
                .drain(..)
                .filter(|rise| !Tokens::new(&rise.quote.to_string()).has_any(&["rise", "rising", "ton"])),
        );
    }
    if totals.is_empty() && rises.is_empty() {
        let fields = sheet.fields(FieldKind::Response);
        let is_grey = |field: &Field| {
            field.label.has_any(labels::GREY_TO_GREY) || field.value.has_any(labels::GREY_TO_GREY)
        };
        totals.extend(fields.filter(|field| !is_grey(field)).filter_map(rating_of_field));
    }
    let [rise, fall, total] =
        [("rise_ms", rises), ("fall_ms", falls), ("response_ms", totals)].map(|(key, mut readings)| {
            readings.retain(|Reading { value, .. }| {
                value.typ.or(value.max).is_some() && is_within(value, &RESPONSE_MS)
            });
            agreed_rating(spec, key, readings)
        });
    if let Some(total) = &total {
        total.store(spec, "response_ms");
    }
    let (Some(rise), Some(fall)) = (rise, fall) else { return };
    // A TN panel darkens faster than it lightens, so its shorter time is the one to black.
    let is_fast_tn = spec.has("mode")
        && spec.to_spec().mode == CellType::Tn
        && rise.value.typical() <= fall.value.typical();
    let is_to_black = if rise.value == fall.value { Some(true) } else { is_rise_to_black(sheet, &rise) };
    match (is_to_black, is_fast_tn) {
        (Some(true), _) | (None, true) => {
            rise.store(spec, "rise_ms");
            fall.store(spec, "fall_ms");
        }
        (Some(false), false) => {
            const METHOD: &str = "the sheet's rise is black to white, so the two are exchanged";
            fall.derive(fall.value, METHOD).store(spec, "rise_ms");
            rise.derive(rise.value, METHOD).store(spec, "fall_ms");
        }
        _ if total.is_none() => {
            let sum = |a: Option<f64>, b: Option<f64>| Some(a? + b?);
            let (typ, max) = (sum(rise.value.typ, fall.value.typ), sum(rise.value.max, fall.value.max));
            if typ.or(max).is_some() {
                let both = Reading::new((), &rise.quote.and(&fall.quote));
                let method = "the sum of the two, since it is not clear which is white to black";
                both.derive(MinTypMax { min: None, typ, max }, method).store(spec, "response_ms");
            }
        }
        _ => {}
    }
}
