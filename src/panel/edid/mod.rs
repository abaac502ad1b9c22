//! Reads panels from EDIDs, the data that a display reports about itself, and writes a panel as an EDID.

mod block;
mod detailed_timing;
mod display_id;
mod find;
mod parse;
mod write;

pub use write::write;

use super::partial_spec::PartialSpec;

/// The values of each EDID in a file, or the reason why it cannot be used. `text` is `bytes` decoded as text.
pub fn displays(bytes: &[u8], text: &str) -> Vec<Result<PartialSpec, String>> {
    find::all(bytes, text).iter().map(|edid| parse::parse(edid)).collect()
}
