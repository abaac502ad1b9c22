//! Compiled device trees and overlays, by chapter 5 of the Devicetree Specification.

use crate::panel::source::expression::Value;
use crate::panel::source::tree::{FILE, Property, Tree};

pub const MAGIC: [u8; 4] = [0xd0, 0x0d, 0xfe, 0xed];
const BEGIN_NODE: usize = 1;
const END_NODE: usize = 2;
const PROPERTY: usize = 3;
const NOTHING: usize = 4;
const END: usize = 9;
const LONGEST_NAME: usize = 256;
/// No property that describes a panel is longer.
const LONGEST_VALUE: usize = 1024;

pub fn parse(blob: &[u8]) -> Result<Tree, String> {
    let damaged = |at: usize| format!("offset {at}: the compiled device tree is damaged or cut short");
    let word = |at: usize| {
        let bytes = blob.get(at..).and_then(|rest| rest.first_chunk()).ok_or_else(|| damaged(at))?;
        Ok::<_, String>(u32::from_be_bytes(*bytes) as usize)
    };
    let name = |at: usize| {
        let rest = blob.get(at..).unwrap_or_default();
        let length = rest.iter().take(LONGEST_NAME).position(|&byte| byte == 0).ok_or_else(|| damaged(at))?;
        str::from_utf8(&rest[..length]).map_err(|_| damaged(at))
    };
    let (mut at, names, mut tree, mut open) = (word(8)?, word(12)?, Tree::new(), Vec::new());
    loop {
        let here = open.last().copied().unwrap_or(FILE);
        at += match word(at)? {
            BEGIN_NODE => {
                let name = name(at + 4)?;
                open.push(tree.open(here, if name.is_empty() { "/" } else { name })?);
                4 + (name.len() + 1).next_multiple_of(4)
            }
            PROPERTY => {
                let length = word(at + 4)?;
                let bytes =
                    blob[at..].get(12..).and_then(|rest| rest.get(..length)).ok_or_else(|| damaged(at))?;
                let values = if length <= LONGEST_VALUE { values(bytes) } else { Vec::new() };
                tree.set(here, name(names.saturating_add(word(at + 8)?))?, Property { line: 0, values });
                12 + length.next_multiple_of(4)
            }
            END_NODE if open.pop().is_some() => 4,
            NOTHING => 4,
            END => return Ok(tree),
            _ => return Err(damaged(at)),
        };
    }
}

/// A blob does not say what its bytes are. A cell that looked like text would be over 500 million.
fn values(bytes: &[u8]) -> Vec<Value> {
    let strings =
        bytes.strip_suffix(&[0]).and_then(|bytes| str::from_utf8(bytes).ok()).map(|text| text.split('\0'));
    match strings.filter(|strings| {
        strings.clone().all(|string| !string.is_empty() && !string.contains(char::is_control))
    }) {
        Some(strings) => strings.map(|string| Value::Text(string.to_owned())).collect(),
        None => {
            bytes.as_chunks().0.iter().map(|&cell| Value::Number(u32::from_be_bytes(cell).into())).collect()
        }
    }
}
