//! What a panel is: its figures, where each is from, and the files that describe it.

pub(crate) mod catalog;
mod choice;
mod description;
pub(crate) mod device_tree;
mod draft;
pub(crate) mod edid;
mod figures;
pub(crate) mod load;
mod measured;
pub(crate) mod pasted;
pub(crate) mod search;
mod source;
mod spread;
mod timings;

pub use description::Panel;
pub(crate) use draft::FORMAT;
pub(crate) use figures::{KEYS, Shape, Stripes};
pub(crate) use spread::Spread;
