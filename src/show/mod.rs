//! Inputs played through emulators: what the command line, the viewer and the lab have in common.

mod cautions;
mod ensemble;
mod montage;
mod player;
mod render;
mod setup;

pub use ensemble::Show;
pub use montage::Montage;
pub use player::Player;
pub use render::{Job, Part};
pub use setup::Setup;
