//! Writes a panel as a complete *panel file* (this program's own TOML format), with a comment for each key.

use super::partial_spec::FORMAT;
use super::{KEYS, MinTypMax, Panel};
use toml::Value;

/// Formats the right-hand side of a key. A range with only a typical value becomes a plain number, and a list
/// of strings gets one line for each.
fn inline_toml(value: &Value) -> String {
    match (value, value.clone().try_into()) {
        (Value::Table(_), Ok(MinTypMax { min, typ, max })) => {
            let columns = [("min", min), ("typ", typ), ("max", max)]
                .into_iter()
                .filter_map(|(name, value)| Some(format!("{name} = {:?}", value?)));
            match (min.or(max), typ) {
                (None, Some(typ)) => format!("{typ:?}"),
                _ => format!("{{ {} }}", columns.collect::<Vec<_>>().join(", ")),
            }
        }
        (Value::Array(items), _) if items.len() > 1 && items[0].is_str() => {
            format!("[\n{}]", items.iter().map(|item| format!("    {item},\n")).collect::<String>())
        }
        _ => value.to_string(),
    }
}

/// Returns the text of the file. Keys without a value are included as comments.
pub fn write(panel: &Panel) -> String {
    let mut file = format!(
        "# A panelemu panel file. Only `resolution` is needed; whatever is left out is assumed.\n\
         # Where a datasheet has three columns, give a typical number or {{ min = 1, typ = 2, max = 3 }}.\n\
         # When you change a value, change or delete its line under [sources] too.\n\
         format = {FORMAT}\n"
    );
    let entries = panel.entries();
    for (key, meaning) in KEYS {
        file += &match entries.iter().find(|(found, ..)| found == key) {
            Some((_, Value::Table(rows), _)) if rows.values().any(Value::is_table) => {
                let row = |(name, limits): (&String, &Value)| {
                    format!("{key}.{} = {}\n", Value::from(name.as_str()), inline_toml(limits))
                };
                format!("\n# {meaning}.\n{}", rows.iter().map(row).collect::<String>())
            }
            Some((_, value, _)) if panel.assumed_keys().contains(key) => {
                format!("\n# {meaning}. Assumed.\n{key} = {}\n", inline_toml(value))
            }
            Some((_, value, _)) => format!("\n# {meaning}.\n{key} = {}\n", inline_toml(value)),
            None => format!("\n# {meaning}. Not known.\n# {key} =\n"),
        };
    }
    file += "\n[sources]\n";
    file.extend(entries.iter().map(|(key, _, source)| format!("{key} = {}\n", Value::from(*source))));
    file
}
