//! Device trees, in and out. Their words are those of `timings`; this finds the nodes that belong together.

mod blob;
mod panels;
mod parse;
mod write;

pub use write::write;

use super::choice::Candidate;
use super::syntax::preprocess::Language;
use super::timings::read_preprocessed;

pub fn is_blob(bytes: &[u8]) -> bool {
    bytes.starts_with(&blob::MAGIC)
}

/// Whether it is more like a device tree's source than like C.
pub fn is_source(text: &str) -> bool {
    let count = |fits: fn(&str) -> bool| text.lines().filter(|line| fits(line.trim())).count();
    let tree = count(|line| {
        line.contains(">;") && line.contains('=')
            || line.starts_with("compatible")
            || line.starts_with("/dts-v1/")
    });
    let c = count(|line| line.starts_with('.') && line.contains('=') || line.starts_with("static "));
    text.contains(';') && tree > c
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
