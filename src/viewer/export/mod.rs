//! Exports the picture, the video and the review's report to files that the user names.
//!
//! The window's `menu` makes a `request`. The worker thread adds a `snapshot` of what it shows, and an export
//! `thread` writes the file. The window follows that through the request's `progress`.

mod menu;
mod progress;
mod report;
mod request;
mod snapshot;
mod status_card;
mod thread;

pub use menu::{ExportMenu, ExportSubject};
pub use request::{ExportKind, ExportRequest};
pub use snapshot::ExportSnapshot;
pub use thread::ExportThread;
