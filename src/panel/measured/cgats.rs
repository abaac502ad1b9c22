//! CGATS text, as ArgyllCMS writes it in a `.ti3` and as profilers embed it.

use super::readings::{Calibration, ColorPatch, ColorReadings};
use std::collections::HashMap;

const XYZ: [&str; 3] = ["XYZ_X", "XYZ_Y", "XYZ_Z"];
const RGB: [&str; 3] = ["RGB_R", "RGB_G", "RGB_B"];

#[derive(Default)]
struct CgatsTable<'a> {
    keywords: HashMap<&'a str, &'a str>,
    fields: Vec<&'a str>,
    /// Each with the number of its line.
    values: Vec<(usize, &'a str)>,
}

pub fn is_cgats(text: &str) -> bool {
    ["CTI3", "CGATS"].iter().any(|mark| text.trim_start().starts_with(mark))
}

/// Words, or whatever is between quotes, up to a comment.
fn words(line: &str) -> impl Iterator<Item = &str> {
    let parts = line.split('"').enumerate();
    let words = parts.flat_map(|(i, part)| {
        if i % 2 == 1 {
            vec![(true, part)]
        } else {
            part.split_whitespace().map(|word| (false, word)).collect()
        }
    });
    words.take_while(|(quoted, word)| *quoted || !word.starts_with('#')).map(|(_, word)| word)
}

fn tables(text: &str) -> Result<Vec<CgatsTable<'_>>, String> {
    let (mut tables, mut table, mut section) = (Vec::new(), CgatsTable::default(), "");
    for (number, line) in (1..).zip(text.lines()) {
        let words: Vec<_> = words(line).collect();
        match (section, &words[..]) {
            (_, ["END_DATA"]) => (section, _) = ("", tables.push(std::mem::take(&mut table))),
            (_, [mark]) if mark.starts_with("END_") => section = "",
            (_, [mark]) if mark.starts_with("BEGIN_") => section = mark,
            ("BEGIN_DATA_FORMAT", fields) => table.fields.extend(fields),
            ("BEGIN_DATA", values) => table.values.extend(values.iter().map(|&value| (number, value))),
            ("", [keyword, value]) => drop(table.keywords.insert(keyword, value)),
            _ => {}
        }
    }
    // A calibration that is cut off would leave every reading with the wrong code.
    if table.fields.is_empty() && table.keywords.is_empty() {
        Ok(tables)
    } else {
        Err("it is cut short: a table has no END_DATA".to_owned())
    }
}

impl CgatsTable<'_> {
    /// `None` if it lacks one of these fields.
    fn columns(&self, names: [&str; 3]) -> Option<Result<Vec<[f64; 3]>, String>> {
        let [a, b, c] = names.map(|name| self.fields.iter().position(|field| *field == name));
        let (positions, width) = ([a?, b?, c?], self.fields.len());
        let stated = self.keywords.get("NUMBER_OF_SETS").and_then(|sets| sets.parse::<usize>().ok());
        if !self.values.len().is_multiple_of(width)
            || stated.is_some_and(|sets| sets != self.values.len() / width)
        {
            return Some(Err("a table has not as many values as its header says".to_owned()));
        }
        let number = |(line, word): (usize, &str)| {
            let parsed = word.replace(',', ".").parse().ok().filter(|number: &f64| number.abs() < 1e9);
            parsed.ok_or_else(|| format!("line {line}: `{word}` is no number"))
        };
        let row = |row: &[_]| {
            Ok([number(row[positions[0]])?, number(row[positions[1]])?, number(row[positions[2]])?])
        };
        Some(self.values.chunks(width).map(row).collect())
    }
}

/// `video_card` is the calibration of the profile that holds the text, for readings that do not give their own.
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
    let (values, lights) = (values?, lights?);
    let own = tables[1..]
        .iter()
        .filter(|table| table.fields.contains(&"RGB_I"))
        .find_map(|table| table.columns(RGB));
    let own = own.transpose()?.filter(|rows| rows.len() > 1);
    let own = own.map(|rows| Calibration([0, 1, 2].map(|i| rows.iter().map(|row| row[i]).collect())));
    let none = Calibration::identity();
    // Argyll writes the calibration that it read through, so where it writes none there was none.
    let calibration =
        own.as_ref().or(video_card.filter(|_| !text.trim_start().starts_with("CTI3"))).unwrap_or(&none);

    // Argyll counts to 100, and others to 1 or 255.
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
