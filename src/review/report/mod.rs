//! The results of a review for people and for scripts: a list, JSON, and an HTML page.

mod html;
mod summary;
mod thumbnails;

pub use html::HtmlReport;
pub use summary::{ReviewSummary, ScreenResult};
pub use thumbnails::ThumbnailRenderer;
