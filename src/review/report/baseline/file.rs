//! Reads the JSON of an earlier review. Keys that a baseline does not need are ignored.

use crate::review::colors::Rgb;
use crate::review::contrast::FindingKind;
use crate::review::report::json::FORMAT;
use crate::review::results::Subject;
use crate::support::text;
use serde::Deserialize;
use serde::de::{Deserializer, Error as _, Unexpected};
use serde_json::error::Category;
use serde_json::{Map, Value};

/// What an earlier review found.
#[derive(Debug, Deserialize)]
#[serde(expecting = "an object with findings")]
pub struct Baseline {
    /// Files without it come from a release that had other rules, and that wrote only `conditions` and `findings`.
    pub(super) format: Option<u64>,
    pub(super) conditions: Vec<String>,
    pub(super) findings: Vec<StoredFinding>,
    #[serde(default)]
    pub(super) settings: Map<String, Value>,
    #[serde(default)]
    pub(super) screens: Vec<StoredScreen>,
}

/// An input that an earlier review saw on one panel, with or without findings.
#[derive(Debug, Deserialize)]
#[serde(expecting = "a screen")]
pub struct StoredScreen {
    pub input: String,
    pub panel: String,
}

/// A finding of an earlier review.
#[derive(Debug, Deserialize)]
#[serde(expecting = "a finding")]
pub struct StoredFinding {
    pub input: String,
    pub panel: String,
    pub condition: String,
    pub kind: FindingKind,
    pub subject: Option<Subject>,
    /// Its left, top, width and height.
    #[serde(rename = "box")]
    pub area: [u16; 4],
    #[serde(deserialize_with = "hex_colors")]
    pub colors: [Rgb; 2],
    pub source_ratio: f64,
    pub panel_ratio: f64,
    pub height_arcmin: Option<f64>,
}

fn hex_colors<'de, D: Deserializer<'de>>(deserializer: D) -> Result<[Rgb; 2], D::Error> {
    let parse = |text: &str| {
        let digits = text.strip_prefix('#').filter(|digits| digits.len() == 6);
        let number = digits.and_then(|digits| u32::from_str_radix(digits, 16).ok());
        let invalid = || D::Error::invalid_value(Unexpected::Str(text), &"a colour such as #4070d0");
        let [_, red, green, blue] = number.ok_or_else(invalid)?.to_be_bytes();
        Ok([red, green, blue])
    };
    let [foreground, background] = <[String; 2]>::deserialize(deserializer)?;
    Ok([parse(&foreground)?, parse(&background)?])
}

fn explain(error: serde_json::Error) -> String {
    // serde quotes a wrong value in full, however long it is.
    const MAX_REASON_CHARS: usize = 200;
    let reason: String = error.to_string().chars().take(MAX_REASON_CHARS).collect();
    match error.classify() {
        Category::Eof => format!("the baseline is cut short at line {}", error.line()),
        Category::Data => format!("the baseline is not the JSON of a review: {reason}"),
        Category::Syntax | Category::Io => format!("the baseline is not valid JSON: {reason}"),
    }
}

impl Baseline {
    /// The bytes may also be UTF-16, as Windows PowerShell saves a program's output.
    pub fn from_bytes(bytes: &[u8]) -> Result<Self, String> {
        /// The `format` key alone, so that a later format is not rejected for its other keys.
        #[derive(Deserialize)]
        #[serde(expecting = "an object with findings")]
        struct Versioned {
            format: Option<u64>,
        }
        let text = text::decode(bytes);
        if text.trim().is_empty() {
            return Err(
                "the baseline is empty; a shell empties the file after > before it is read".to_owned()
            );
        }
        match serde_json::from_str::<Versioned>(&text).map_err(explain)?.format {
            Some(format) if !(1..=FORMAT).contains(&format) => {
                Err(format!("this panelemu reads baselines of format {FORMAT}, not {format}"))
            }
            _ => serde_json::from_str(&text).map_err(explain),
        }
    }
}
