//! Takes the place of `pdf/` in a build without the feature `pdf`.

use super::page::Page;

/// Always refuses, because this build has no PDF reader.
pub fn read_pages(_bytes: &[u8]) -> Result<Vec<Page>, String> {
    Err("this build cannot read a PDF, because it lacks the cargo feature `pdf`".to_owned())
}
