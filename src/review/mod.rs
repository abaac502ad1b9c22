//! Finds what will be hard to read on a panel, and suggests colours that fix it. Start at [`Reviewer`].

mod color_pairs;
mod colors;
mod contrast;
mod edges;
mod evaluate;
#[cfg(feature = "report")]
pub(crate) mod report;
mod response;
mod reviewer;
mod screenshot;
mod suggest;
mod surfaces;

pub use contrast::FindingKind;
pub use response::Condition;
pub use reviewer::{Finding, Review, Reviewer};

pub(crate) use color_pairs::{ColorPair, color_pairs_in};
pub(crate) use contrast::are_merged;
pub(crate) use evaluate::Evaluator;
pub(crate) use response::{PanelResponse, ViewResponse};
pub(crate) use reviewer::DEFAULT_MIN_CONTRAST;
pub(crate) use screenshot::Screenshot;
