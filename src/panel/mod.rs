//! A panel's specifications, the source of each value, and the readers and writers of files that describe a panel.
//!
//! Each reader gives a `PartialSpec`, the values that its file states. Its gaps are filled with assumptions
//! to make a [`Panel`]. Start at `load.rs`.

mod accessors;
mod assumed_primaries;
pub(crate) mod catalog;
mod choice;
pub(crate) mod controllers;
mod cover;
mod datasheet;
mod description;
pub(crate) mod device_tree;
pub(crate) mod edid;
mod fallback;
mod load;
mod measured;
mod min_typ_max;
pub(crate) mod panel_file;
mod partial_spec;
pub(crate) mod pasted;
mod projects;
mod provenance;
mod reading_note;
pub(crate) mod search;
mod size_class;
mod spec;
pub(crate) mod syntax;
mod timings;

pub use accessors::ViewingAngles;
pub use cover::Cover;
pub(crate) use datasheet::is_pdf;
pub use description::Panel;
pub(crate) use min_typ_max::MinTypMax;
pub(crate) use provenance::Provenance;
pub(crate) use size_class::SizeClass;
pub(crate) use spec::{KEYS, Shape, Stripes, words_for_key};
