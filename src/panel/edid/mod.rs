//! EDIDs, in and out.

mod block;
mod detailed_timing;
mod display_id;
mod find;
mod parse;
mod write;

pub use write::write;

use super::partial_spec::PartialSpec;

/// Each display that the file describes, or why it cannot be used. `text` is the file, decoded.
pub fn displays(bytes: &[u8], text: &str) -> Vec<Result<PartialSpec, String>> {
    find::all(bytes, text).iter().map(|edid| parse::parse(edid)).collect()
}
