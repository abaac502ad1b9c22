//! Parses compiled device trees and overlays, as chapter 5 of the Devicetree Specification describes them.
//!
//! A *device tree* describes a board's hardware to its operating system. An *overlay* is a set of changes to
//! one.

use crate::panel::syntax::expression::SourceValue;
use crate::panel::syntax::tree::{FILE_NODE, NodeProperty, NodeTree};

pub const MAGIC: [u8; 4] = [0xd0, 0x0d, 0xfe, 0xed];
// The tokens of the structure block.
const BEGIN_NODE: usize = 1;
const END_NODE: usize = 2;
const PROPERTY: usize = 3;
const NOP: usize = 4;
const END: usize = 9;

const MAX_NAME_BYTES: usize = 256;
/// No property that describes a panel is longer.
const MAX_VALUE_BYTES: usize = 1024;

/// Reads the nodes and properties of a compiled tree. An error gives the offset of the damage.
pub fn parse(blob: &[u8]) -> Result<NodeTree, String> {
    let damaged =
        |offset: usize| format!("offset {offset}: the compiled device tree is damaged or cut short");
    let word = |offset: usize| {
        let bytes = blob.get(offset..).and_then(|rest| rest.first_chunk()).ok_or_else(|| damaged(offset))?;
        Ok::<_, String>(u32::from_be_bytes(*bytes) as usize)
    };
    let name = |offset: usize| {
        let rest = blob.get(offset..).unwrap_or_default();
        let length =
            rest.iter().take(MAX_NAME_BYTES).position(|&byte| byte == 0).ok_or_else(|| damaged(offset))?;
        str::from_utf8(&rest[..length]).map_err(|_| damaged(offset))
    };
    // The header gives the offsets of the structure block and of the strings block.
    let mut offset = word(8)?;
    let names = word(12)?;
    let mut tree = NodeTree::new();
    let mut open = Vec::new();
    loop {
        let current = open.last().copied().unwrap_or(FILE_NODE);
        offset += match word(offset)? {
            BEGIN_NODE => {
                let name = name(offset + 4)?;
                open.push(tree.open(current, if name.is_empty() { "/" } else { name })?);
                4 + (name.len() + 1).next_multiple_of(4)
            }
            PROPERTY => {
                let length = word(offset + 4)?;
                let bytes = blob[offset..]
                    .get(12..)
                    .and_then(|rest| rest.get(..length))
                    .ok_or_else(|| damaged(offset))?;
                let values = if length <= MAX_VALUE_BYTES { values(bytes) } else { Vec::new() };
                tree.set(
                    current,
                    name(names.saturating_add(word(offset + 8)?))?,
                    NodeProperty { line: 0, values },
                );
                12 + length.next_multiple_of(4)
            }
            END_NODE if open.pop().is_some() => 4,
            NOP => 4,
            END => return Ok(tree),
            _ => return Err(damaged(offset)),
        };
    }
}

/// Reads a property's bytes as strings if they look like strings, and else as 32-bit cells. A compiled tree does not
/// store types. A cell that looks like text would be over 500 million, which no timing needs.
fn values(bytes: &[u8]) -> Vec<SourceValue> {
    let is_printable = |string: &str| !string.is_empty() && !string.contains(char::is_control);
    if let Some(without_end) = bytes.strip_suffix(&[0])
        && let Ok(text) = str::from_utf8(without_end)
        && text.split('\0').all(is_printable)
    {
        return text.split('\0').map(|string| SourceValue::Text(string.to_owned())).collect();
    }
    let (cells, _) = bytes.as_chunks();
    cells.iter().map(|&cell| SourceValue::Number(u32::from_be_bytes(cell).into())).collect()
}
