//! Reads panels from device trees, as source or compiled, and writes a panel as a device-tree node. A *device
//! tree* describes a board's hardware to its operating system.
//!
//! This module finds the nodes that belong to a panel. The meaning of their properties is in `timings`.

mod blob;
mod buses;
mod panels;
mod parse;
mod write;

pub use write::write;

use super::choice::Candidate;
use super::syntax::preprocess::Language;
use super::timings::read_preprocessed;

/// Whether the bytes are a compiled device tree (`.dtb` or `.dtbo`).
pub fn is_blob(bytes: &[u8]) -> bool {
    bytes.starts_with(&blob::MAGIC)
}

/// Whether the text has more lines that look like device-tree source than lines that look like C.
pub fn is_source(text: &str) -> bool {
    let count = |matches: fn(&str) -> bool| text.lines().filter(|line| matches(line.trim())).count();
    let tree_lines = count(|line| {
        (line.contains(">;") && line.contains('='))
            || line.starts_with("compatible")
            || line.starts_with("/dts-v1/")
    });
    let c_lines = count(|line| (line.starts_with('.') && line.contains('=')) || line.starts_with("static "));
    text.contains(';') && tree_lines > c_lines
}

/// Each panel that a compiled tree describes.
pub fn in_blob(bytes: &[u8]) -> Result<Vec<Candidate>, String> {
    panels::all(&blob::parse(bytes)?, &[])
}

/// Each panel that the source describes.
pub fn in_source(text: &str) -> Result<Vec<Candidate>, String> {
    read_preprocessed(text, Language::DeviceTree, |expanded| {
        panels::all(&parse::parse(&expanded.text)?, &expanded.includes)
    })
}
