//! Loads CMaps, the tables from a font's codes to glyph numbers or to text.

use super::budget::Budget;
use hayro_cmap::{BfString, CMap, CMapName, load_embedded};
use memchr::memmem;
use std::collections::BTreeMap;
use std::sync::{Arc, Mutex};

/// What it costs when an embedded CMap builds on a predefined one, in bytes of the budget.
const BASE_CMAP_COST: usize = 1 << 20;
/// No real CMap has a longer string than this.
const MAX_STRING_BYTES: usize = 2048;

/// One of Adobe's CMaps. Each is parsed only once, because a file can use it in hundreds of fonts.
pub fn predefined_cmap(name: CMapName) -> Option<Arc<CMap>> {
    static PARSED: Mutex<BTreeMap<Vec<u8>, Option<Arc<CMap>>>> = Mutex::new(BTreeMap::new());
    let data = load_embedded(name)?;
    let mut parsed = PARSED.lock().ok()?;
    parsed
        .entry(name.to_bytes().to_vec())
        .or_insert_with(|| CMap::parse(data, load_embedded).map(Arc::new))
        .clone()
}

/// Parses a CMap that is embedded in the file.
pub fn parse_cmap(data: &[u8], budget: &Budget) -> Option<CMap> {
    // The crate trusts its own binary format, and it copies a string for each look-up.
    if data.starts_with(b"bcmap") || can_map_to_long_string(data) {
        return None;
    }
    // A parsed CMap is larger than its text.
    budget.spend(data.len().saturating_mul(8)).ok()?;
    CMap::parse(data, |name| budget.spend(BASE_CMAP_COST).ok().and_then(|()| load_embedded(name)))
}

/// Real CMaps map to short strings, and write them in hexadecimal.
fn can_map_to_long_string(data: &[u8]) -> bool {
    let start = memmem::find(data, b"beginbf").unwrap_or(data.len());
    let mappings = data.get(start..memmem::rfind(data, b"endbf").unwrap_or(0)).unwrap_or_default();
    mappings.contains(&b'(')
        || mappings.split(|&byte| byte == b'>').any(|piece| piece.len() > MAX_STRING_BYTES)
}

/// The number that a code's bytes make, with the first as the highest.
pub fn code_number(code: &[u8]) -> u32 {
    code.iter().fold(0, |number, &byte| number << 8 | u32::from(byte))
}

pub fn cmap_text(cmap: &CMap, code: u32) -> Option<String> {
    cmap.lookup_bf_string(code).map(|text| match text {
        BfString::Char(character) => character.to_string(),
        BfString::String(text) => text,
    })
}
