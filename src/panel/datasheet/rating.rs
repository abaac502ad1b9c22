//! Reads a rating, which is a value with up to three columns, from a table's row or from a labelled text.

use super::field::Field;
use super::labels;
use super::reading::{Reading, first_if_agreed};
use super::table::TableRow;
use super::tokens::number;
use crate::panel::MinTypMax;
use crate::panel::partial_spec::PartialSpec;
use std::ops::RangeInclusive;

/// A minimum, a typical and a maximum value, and where they are from.
pub type Rating = Reading<MinTypMax>;

pub fn is_within(value: &MinTypMax, range: &RangeInclusive<f64>) -> bool {
    value.typical().is_some_and(|typical| range.contains(&typical))
}

pub fn rating_of_row(row: &TableRow) -> Rating {
    Reading::new(row.values, &row.quote)
}

/// Reads a value such as `350 typ. 297 min.` or `500:1`. Several numbers must each say which column they are.
pub fn rating_of_field(field: &Field) -> Option<Rating> {
    if field.is_in_table {
        return None;
    }
    let value = field.value.without_conditions().without_remarks();
    let plain = value
        .as_str()
        .replace(" : 1", "")
        .replace("/ m 2", "")
        .replace("5 points", "")
        .replace("5 point", "");
    let column_of = |word: &str| labels::COLUMN_NAMES.iter().position(|names| names.contains(&word));
    let words: Vec<&str> =
        plain.split(' ').filter(|word| number(word).or(column_of(word).map(|_| 0.0)).is_some()).collect();
    let numbers: Vec<f64> = words.iter().copied().filter_map(number).collect();
    let mut columns: Vec<usize> = words.iter().copied().filter_map(column_of).collect();
    if columns.is_empty() {
        // A dash before the number shows that the row has columns, whose header was not found.
        if value.to_vec().into_iter().take_while(|word| number(word).is_none()).any(|word| word == "-")
            || field.value.has_any(&[">", "<", "~"])
        {
            return None;
        }
        columns.push(field.label.to_vec().into_iter().find_map(column_of).unwrap_or(1));
    }
    let mut values = [None; 3];
    for (&column, &value) in columns.iter().zip(&numbers) {
        values[column] = Some(value);
    }
    let [min, typ, max] = values;
    (columns.len() == numbers.len()).then(|| Reading::new(MinTypMax { min, typ, max }, &field.quote))
}

/// The reading with the most columns, if its columns are in order and the other readings agree with it.
pub fn agreed_rating(spec: &mut PartialSpec, key: &str, mut readings: Vec<Rating>) -> Option<Rating> {
    if let Some(Reading { quote, .. }) = readings.iter().find(|reading| !reading.value.values().is_sorted()) {
        spec.warn(format!("`{key}` is not read, because min, typ and max are not in order on {quote}"));
        return None;
    }
    readings.sort_by_key(|reading| std::cmp::Reverse(reading.value.values().count()));
    first_if_agreed(spec, key, readings, |fullest, other| {
        // A summary often gives one column's value without saying which column it is.
        if let [only] = other.values().collect::<Vec<_>>()[..]
            && fullest.values().any(|value| value == only)
        {
            return true;
        }
        let pairs = [fullest.min.zip(other.min), fullest.typ.zip(other.typ), fullest.max.zip(other.max)];
        pairs.into_iter().flatten().all(|(a, b)| a == b)
    })
}
