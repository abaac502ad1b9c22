//! What a panel is: its figures, where each is from, and the files that describe it.

mod catalog;
mod description;
pub(crate) mod device_tree;
mod draft;
pub(crate) mod edid;
mod figures;
pub(crate) mod load;
mod measured;
mod spread;

pub use description::Panel;
pub(crate) use draft::FORMAT;
pub(crate) use figures::{KEYS, Stripes};
pub(crate) use spread::Spread;
