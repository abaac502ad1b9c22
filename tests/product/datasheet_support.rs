//! Builds datasheets for tests, and checks what is read from them.

use crate::pdf_writer::{PdfPage, pdf};
use crate::support::Workspace;
use serde_json::Value;

pub type Rows<'a> = &'a [&'a [&'a str]];

/// The general table of a 7-inch panel, without the rows that a test adds.
pub const SEVEN_INCHES: Rows = &[&["Resolution", "800 x 480"], &["Active area", "152.4(W) x 91.44(H) mm"]];

/// A page with a table of two columns.
pub fn general_page(rows: Rows) -> PdfPage {
    let rows = [&[&["Item", "Specification"][..]], rows].concat();
    PdfPage::new().text(50.0, 60.0, "1. General specifications").table(50.0, 80.0, &[160.0, 300.0], &rows)
}

/// A page with a table whose columns are the item, the symbol, the condition, Min, Typ, Max and the unit.
pub fn rated_page(rows: Rows, has_borders: bool) -> PdfPage {
    let rows = [&[&["Item", "Symbol", "Condition", "Min.", "Typ.", "Max.", "Unit"][..]], rows].concat();
    let widths = [130.0, 70.0, 110.0, 50.0, 50.0, 50.0, 50.0];
    let page = PdfPage::new();
    if has_borders {
        page.table(40.0, 80.0, &widths, &rows)
    } else {
        page.table_without_borders(40.0, 80.0, &widths, &rows)
    }
}

/// What `info` makes of a sheet with these general rows on page 1 and these rated rows on page 2.
#[track_caller]
pub fn read_sheet(general: Rows, rated: Rows) -> Value {
    Workspace::new().info(pdf(&[general_page(general), rated_page(rated, true)]))
}

/// Whether the value of `key` was read from the datasheet.
pub fn is_read(info: &Value, key: &str) -> bool {
    info["sources"][key]
        .as_str()
        .is_some_and(|source| source.starts_with("page ") || source.starts_with("line "))
}

/// Makes all numbers floating-point, so that 25 equals 25.0.
fn with_floats(value: &Value) -> Value {
    match value {
        Value::Number(number) => ((number.as_f64().unwrap() * 1e6).round() / 1e6).into(),
        Value::Array(items) => items.iter().map(with_floats).collect(),
        Value::Object(entries) => {
            entries.iter().map(|(key, value)| (key.clone(), with_floats(value))).collect()
        }
        other => other.clone(),
    }
}

/// Each key must have been read with this value. A key whose value is null must not have been read.
#[track_caller]
pub fn assert_read(info: &Value, expected: Value) {
    for (key, value) in expected.as_object().unwrap() {
        let found = if is_read(info, key) { &info["figures"][key] } else { &Value::Null };
        assert_eq!(with_floats(found), with_floats(value), "{key}: {}", info["warnings"]);
    }
}

/// One warning must hold all of `words`.
#[track_caller]
pub fn assert_warns(info: &Value, words: &[&str]) {
    let warnings = info["warnings"].as_array().unwrap();
    let has_all = |warning: &Value| words.iter().all(|word| warning.as_str().unwrap().contains(word));
    assert!(warnings.iter().any(has_all), "wanted {words:?} in {warnings:?}");
}
