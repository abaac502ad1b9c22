//! Finds what will be hard to read on a panel, and suggests colours that fix it. Start at [`Reviewer`].

mod color_groups;
mod colors;
mod contrast;
mod elements;
mod evaluate;
mod graphics;
mod palette;
#[cfg(feature = "report")]
pub(crate) mod report;
mod response;
mod results;
mod reviewer;
mod screenshot;
mod suggest;
mod text;

pub use contrast::FindingKind;
pub use response::Condition;
pub use results::{Finding, Label, Review, Subject};
pub use reviewer::Reviewer;

pub(crate) use colors::hex;
pub(crate) use contrast::are_merged;
pub(crate) use evaluate::{Evaluator, find_places};
pub(crate) use palette::suggest_palette;
pub(crate) use response::{PanelResponse, ViewResponse};
pub(crate) use results::Place;
pub(crate) use reviewer::DEFAULT_MIN_CONTRAST;
pub(crate) use screenshot::Screenshot;
