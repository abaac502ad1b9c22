//! Reads colorimeter readings in the CGATS text format, which ArgyllCMS writes in `.ti3` files and ICC profiles
//! embed.

use super::readings::{Calibration, ColorPatch, ColorReadings};
use std::collections::HashMap;

const XYZ: [&str; 3] = ["XYZ_X", "XYZ_Y", "XYZ_Z"];
const RGB: [&str; 3] = ["RGB_R", "RGB_G", "RGB_B"];

/// One table of a CGATS file: its header's keywords, its column names and its data.
#[derive(Default)]
struct CgatsTable<'a> {
    keywords: HashMap<&'a str, &'a str>,
    fields: Vec<&'a str>,
    /// All values, row by row, each with the number of its line.
    values: Vec<(usize, &'a str)>,
}

/// Whether the text starts like a CGATS file.
pub fn is_cgats(text: &str) -> bool {
    ["CTI3", "CGATS"].iter().any(|mark| text.trim_start().starts_with(mark))
}

/// Splits a line into words, up to a comment. Text between quotes is one word.
fn words(line: &str) -> Vec<&str> {
    let mut words = Vec::new();
    for (index, part) in line.split('"').enumerate() {
        let is_quoted = index % 2 == 1;
        if is_quoted {
            words.push(part);
            continue;
        }
        for word in part.split_whitespace() {
            if word.starts_with('#') {
                return words;
            }
            words.push(word);
        }
    }
    words
}

fn tables(text: &str) -> Result<Vec<CgatsTable<'_>>, String> {
    let mut tables = Vec::new();
    let mut table = CgatsTable::default();
    let mut section = "";
    for (number, line) in (1..).zip(text.lines()) {
        match (section, &words(line)[..]) {
            (_, ["END_DATA"]) => {
                tables.push(std::mem::take(&mut table));
                section = "";
            }
            (_, [mark]) if mark.starts_with("END_") => section = "",
            (_, [mark]) if mark.starts_with("BEGIN_") => section = mark,
            ("BEGIN_DATA_FORMAT", fields) => table.fields.extend(fields),
            ("BEGIN_DATA", values) => table.values.extend(values.iter().map(|&value| (number, value))),
            ("", [keyword, value]) => {
                table.keywords.insert(keyword, value);
            }
            _ => {}
        }
    }
    // An unfinished table may be the calibration. Without that, every reading would have the wrong code.
    if table.fields.is_empty() && table.keywords.is_empty() {
        Ok(tables)
    } else {
        Err("it is cut short: a table has no END_DATA".to_owned())
    }
}

impl CgatsTable<'_> {
    /// The numbers in the three named columns, row by row. It is `None` if the table lacks one of them.
    fn columns(&self, names: [&str; 3]) -> Option<Result<Vec<[f64; 3]>, String>> {
        let [a, b, c] = names.map(|name| self.fields.iter().position(|field| *field == name));
        let positions = [a?, b?, c?];
        let width = self.fields.len();
        let stated = self.keywords.get("NUMBER_OF_SETS").and_then(|sets| sets.parse::<usize>().ok());
        if !self.values.len().is_multiple_of(width)
            || stated.is_some_and(|sets| sets != self.values.len() / width)
        {
            return Some(Err("a table does not have as many values as its header says".to_owned()));
        }
        let number = |(line, word): (usize, &str)| {
            let parsed = word.replace(',', ".").parse().ok().filter(|number: &f64| number.abs() < 1e9);
            parsed.ok_or_else(|| format!("line {line}: `{word}` is not a number"))
        };
        let row = |row: &[_]| {
            Ok([number(row[positions[0]])?, number(row[positions[1]])?, number(row[positions[2]])?])
        };
        Some(self.values.chunks(width).map(row).collect())
    }
}

/// Reads the patches of a CGATS file. If the text is embedded in an ICC profile, `video_card` is that profile's
/// calibration. It is used for readings that do not have their own.
pub fn read(text: &str, video_card: Option<&Calibration>) -> Result<ColorReadings, String> {
    let tables = tables(text)?;
    let Some(chart) = tables.first() else {
        return Err("neither an ICC profile nor ArgyllCMS readings (.ti3)".to_owned());
    };
    if let Some(class) = chart.keywords.get("DEVICE_CLASS").filter(|class| **class != "DISPLAY") {
        return Err(format!("its readings are of a device of the class {class}, not of a display"));
    }
    let (Some(values), Some(lights)) = (chart.columns(RGB), chart.columns(XYZ)) else {
        return Err("its readings have no RGB and XYZ columns".to_owned());
    };
    let values = values?;
    let lights = lights?;
    // A later table with the column `RGB_I` is the calibration.
    let own = tables[1..]
        .iter()
        .filter(|table| table.fields.contains(&"RGB_I"))
        .find_map(|table| table.columns(RGB));
    let own = own.transpose()?.filter(|rows| rows.len() > 1);
    let own = own.map(|rows| Calibration([0, 1, 2].map(|i| rows.iter().map(|row| row[i]).collect())));
    // ArgyllCMS always writes the calibration that it measured through. If it wrote none, none was in use.
    let is_from_argyll = text.trim_start().starts_with("CTI3");
    let inherited = if is_from_argyll { None } else { video_card };
    let identity = Calibration::identity();
    let calibration = own.as_ref().or(inherited).unwrap_or(&identity);

    // ArgyllCMS writes RGB values from 0 to 100, and other programs from 0 to 1 or to 255.
    let largest = values.as_flattened().iter().fold(0.0, |a: f64, &b| a.max(b));
    let full_scale =
        [1.0, 100.0, 255.0].into_iter().find(|full_scale| largest <= full_scale * 1.001).unwrap_or(largest);
    let is_absolute = chart.keywords.get("NORMALIZED_TO_Y_100") == Some(&"NO");
    let stated = chart
        .keywords
        .get("LUMINANCE_XYZ_CDM2")
        .and_then(|xyz| xyz.split_whitespace().nth(1)?.replace(',', ".").parse().ok());
    let patch = |(values, xyz): ([f64; 3], [f64; 3])| ColorPatch {
        codes: calibration.apply(values.map(|value| value / full_scale)),
        xyz: xyz.map(|part| part / 100.0),
    };
    Ok(ColorReadings {
        patches: values.into_iter().zip(lights).map(patch).collect(),
        white_nits: if is_absolute { Some(100.0) } else { stated },
        warnings: Vec::new(),
    })
}
