//! What the browser app calls. `web/wasm` passes these functions on to JavaScript, and adds nothing.
//!
//! Structured values are JSON, whose types are in `web/src/engine/types.ts`. An error is one line for the user, and
//! leaves everything as it was.

mod command_line;
mod content;
mod datasheet;
mod panel_form;
mod panel_library;
mod preview;
mod review;
mod screens;
#[cfg(test)]
mod tests;
mod view_request;

pub use content::kind_of_file;
pub use datasheet::read_datasheet;
pub use panel_library::search_panels;
pub use preview::Preview;
pub use view_request::choices;

/// An error in the words that the page shows, which name its controls and no options.
pub fn error_text(error: &crate::support::error::Error) -> String {
    crate::support::text::one_line(&error.for_window())
}
