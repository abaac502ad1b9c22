//! Several panels under one set of viewing conditions. The command line, the window and the browser app share this.

mod montage;
pub mod option_values;
pub mod options;
pub mod panel_text;
mod review;
mod setup;
pub mod warnings;

pub use montage::Montage;
pub use review::{MultiPanelReview, ReviewCriteria};
pub use setup::PlaybackSetup;
