//! Writes a panel as a *panel file* (this program's own TOML format) for the user to check and complete.
//!
//! A stated value is followed by its source. Every other key is a comment, so that whatever the user fills in counts
//! as stated, and what is calculated from it is calculated again.

use crate::panel::partial_spec::{FORMAT, PanelFile};
use crate::panel::provenance::{ASSUMED, ValueSource};
use crate::panel::{KEYS, MinTypMax, Panel, Provenance};
use toml::Value;

const INSTRUCTIONS: &str = "\
# A panelemu panel file. Only `resolution` is needed; whatever is left out is assumed.
# To check a value: the `sources` line below it says where it is from. That line is only a note.
# To fill one in: remove the # before its key, and type your value.
# Where a datasheet has three columns, give a typical number or { min = 1, typ = 2, max = 3 }.
";
const FALLBACKS_HEADING: &str = "\n# These keep some of the assumptions above. A key that you fill in replaces its line here; no edit is needed.\n";
const EXAMPLES: &str = include_str!("examples.toml");

/// Each key that must agree with others, and those others.
const DEPENDENCIES: &[(&str, &[&str])] = &[
    ("response_ms", &["rise_ms", "fall_ms"]),
    ("refresh_hz", &["pixel_clock_mhz", "h_blanking", "v_blanking"]),
    ("pixel_clock_mhz", &["refresh_hz", "h_blanking", "v_blanking"]),
    ("bits", &["bus", "mapping"]),
    ("bus", &["bits", "interface"]),
    ("mapping", &["bits", "bus", "interface"]),
];

/// The keys that are calculated from their [`DEPENDENCIES`] if they are left out.
const CALCULATED_KEYS: [&str; 3] = ["response_ms", "refresh_hz", "pixel_clock_mhz"];

/// One key of a panel that has a value.
#[derive(PartialEq)]
struct Entry {
    key: &'static str,
    value: Value,
    source: ValueSource,
}

/// Returns the text of the file. It loads to the same panel.
pub fn write(panel: &Panel) -> String {
    let entries = entries_of(panel);
    let mut file = format!("{INSTRUCTIONS}format = {FORMAT}\n");
    for page in &panel.pictured_pages {
        file +=
            &format!("# A table on page {page} of the datasheet is a picture. Type its values in below.\n");
    }
    for (key, meaning) in KEYS {
        file += &format!("\n# {meaning}.\n");
        file += &match entries.iter().find(|entry| entry.key == *key) {
            Some(entry) if panel.is_stated(key) => stated_lines(entry),
            Some(entry) => unstated_lines(entry),
            None => format!("# Not known. This is only an example:\n# {}\n", example(key).unwrap_or(key)),
        };
    }

    // Most assumptions are made again when the file is loaded. The others need a fallback. They are added one at a
    // time, with calculated values last, because one value often decides several others.
    let mut unstated: Vec<_> = entries.iter().filter(|entry| !panel.is_stated(entry.key)).collect();
    unstated.sort_by_key(|entry| entry.source.provenance == Provenance::Derived);
    let mut heading = Some(FALLBACKS_HEADING);
    loop {
        let loaded = load(&file).map(|panel| entries_of(&panel)).unwrap_or_default();
        let Some(index) = unstated.iter().position(|entry| !loaded.contains(entry)) else { return file };
        file += heading.take().unwrap_or_default();
        file += &fallback_line(panel, unstated.remove(index));
    }
}

fn entries_of(panel: &Panel) -> Vec<Entry> {
    let entries = panel.entries().into_iter();
    entries.map(|(key, value, _)| Entry { key, value, source: panel.spec.sources[key].clone() }).collect()
}

fn load(file: &str) -> Option<Panel> {
    PanelFile::parse(file, ASSUMED).ok()?.spec.into_panel().ok()
}

fn dependencies(key: &str) -> &'static [&'static str] {
    DEPENDENCIES.iter().find(|(dependent, _)| *dependent == key).map_or(&[], |(_, others)| others)
}

/// The line of [`EXAMPLES`] that sets `key`.
pub(super) fn example(key: &str) -> Option<&'static str> {
    EXAMPLES.lines().find(|line| line.split([' ', '.']).next() == Some(key))
}

/// An example of the value of `key`, where the key may have no value or has several forms.
pub fn example_value(key: &str) -> Option<Value> {
    example(key)?.parse::<toml::Table>().ok()?.remove(key)
}

/// A value that a source states, and that source.
fn stated_lines(Entry { key, value, source }: &Entry) -> String {
    let mut lines = String::new();
    if CALCULATED_KEYS.contains(key) {
        let others = dependencies(key).join(", ");
        lines += &format!(
            "# A stated value does not follow {others}. Delete it to have it calculated from them.\n"
        );
    }
    match value {
        Value::Table(rows) if rows.values().any(Value::is_table) => {
            lines.extend(
                rows.iter().map(|(name, row)| format!("{key}.{} = {}\n", quote(name), inline_toml(row))),
            );
        }
        Value::Array(items) if items.len() > 1 && items[0].is_str() => {
            let items: String = items.iter().map(|item| format!("    {},\n", inline_toml(item))).collect();
            lines += &format!("{key} = [\n{items}]\n");
        }
        _ => lines += &format!("{key} = {}\n", inline_toml(value)),
    }
    lines + &format!("sources.{key} = {}\n", quote(&source.note))
}

/// An assumed or calculated value, as a comment.
fn unstated_lines(Entry { key, value, source }: &Entry) -> String {
    let note = escape(&source.note);
    let status = match (source.provenance, note.strip_prefix("assumed")) {
        (Provenance::Derived, _) => format!("Calculated: {note}."),
        (_, Some(reason)) => format!("Assumed{reason}."),
        (_, None) => format!("Assumed: {note}."),
    };
    let example = example(key).and_then(|line| line.split_once(" = ")).filter(|_| value.is_table());
    let example = example.map_or(String::new(), |(_, form)| format!(" With limits, it looks like {form}."));
    format!("# {status}{example}\n# {key} = {}\n", inline_toml(value))
}

/// The line of the `assumed` table that keeps a value until the user states it, or a key that it must agree with.
fn fallback_line(panel: &Panel, Entry { key, value, source }: &Entry) -> String {
    let mut fields = format!("value = {}, source = {}", inline_toml(value), quote(&source.note));
    let others = dependencies(key).iter();
    let unless: Vec<_> = others.filter(|other| !panel.is_stated(other)).map(|other| quote(other)).collect();
    if !unless.is_empty() {
        fields += &format!(", unless = [{}]", unless.join(", "));
    }
    format!("assumed.{key} = {{ {fields} }}\n")
}

/// Formats a value on one line. A range with only a typical value becomes a plain number.
fn inline_toml(value: &Value) -> String {
    let table = |fields: Vec<String>| format!("{{ {} }}", fields.join(", "));
    match (value, value.clone().try_into()) {
        (Value::Table(_), Ok(MinTypMax { min: None, typ: Some(typ), max: None })) => format!("{typ:?}"),
        (Value::Table(_), Ok(MinTypMax { min, typ, max })) => {
            let columns = [("min", min), ("typ", typ), ("max", max)].into_iter();
            table(columns.filter_map(|(name, value)| Some(format!("{name} = {:?}", value?))).collect())
        }
        (Value::Table(rows), _) => {
            table(rows.iter().map(|(name, row)| format!("{} = {}", quote(name), inline_toml(row))).collect())
        }
        (Value::Array(items), _) => {
            format!("[{}]", items.iter().map(inline_toml).collect::<Vec<_>>().join(", "))
        }
        (Value::String(text), _) => quote(text),
        _ => value.to_string(),
    }
}

/// A TOML string on one line. The `toml` crate would write several lines, which would end a comment.
fn quote(text: &str) -> String {
    format!("\"{}\"", escape(text))
}

/// Escapes text for a TOML string. The result is also safe in a comment.
fn escape(text: &str) -> String {
    let escape_char = |c: char| match c {
        '"' | '\\' => format!("\\{c}"),
        '\n' => "\\n".to_owned(),
        _ if c.is_control() || is_misleading(c) => format!("\\u{:04X}", u32::from(c)),
        _ => c.to_string(),
    };
    text.chars().map(escape_char).collect()
}

/// Whether an editor would break or reorder the line at this character, or our reader would take it for a sign of
/// the wrong encoding.
fn is_misleading(c: char) -> bool {
    matches!(c, '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}' | '\u{feff}' | '\u{fffd}'..='\u{ffff}')
}
