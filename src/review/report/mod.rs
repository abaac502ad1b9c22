//! The results of a review for people and for scripts: a list for the terminal, JSON, JUnit XML and an HTML page.

mod baseline;
mod groups;
mod html;
mod json;
mod junit;
mod summary;
mod terminal;

pub use baseline::Baseline;
pub use groups::finding_groups;
pub use html::{HtmlReport, ReportSetup};
pub use junit::junit_xml;
pub use summary::{Failure, NO_TEXT_FOUND, PanelResult, ReviewSummary, ScreenResult, counted, ratio_text};
pub use terminal::terminal_text;
