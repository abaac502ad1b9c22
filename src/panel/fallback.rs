//! A panel file's `assumed` table: values to use for the keys that the file does not state.
//!
//! An exported file leaves assumed values out, so that the user can fill them in. The table holds those that would
//! not be assumed again from the rest of the file, such as the porches that make up a datasheet's total.

use super::provenance::{ASSUMED, ValueSource};
use serde::{Deserialize, Serialize};
use std::collections::BTreeMap;
use toml::{Table, Value};

/// An assumed value for one key of a panel file. It is used only if the file does not state that key.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Fallback {
    value: Value,
    source: Option<ValueSource>,
    /// The value is not used either if the file states one of these keys, because it could contradict them.
    #[serde(default)]
    unless: Vec<String>,
}

/// Adds the fallbacks that apply to a file's stated `values`, and their `sources`.
pub fn apply(
    fallbacks: BTreeMap<String, Fallback>,
    values: &mut Table,
    sources: &mut BTreeMap<String, ValueSource>,
) {
    let stated = values.clone();
    for (key, Fallback { value, source, unless }) in fallbacks {
        if unless.iter().chain([&key]).any(|key| stated.contains_key(key)) {
            continue;
        }
        let mut source = source.unwrap_or_else(|| ASSUMED.clone());
        // No note can make a value of this table count as stated.
        if source.provenance.is_stated() {
            source.provenance = ASSUMED.provenance;
        }
        sources.insert(key.clone(), source);
        values.insert(key, value);
    }
}
