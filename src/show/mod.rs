//! Inputs played through emulators: what the command line, the viewer and the lab have in common.

mod batch;
mod cautions;
mod destination;
mod ensemble;
mod montage;
mod player;
mod render;
mod setup;
#[cfg(test)]
mod tests;

pub use batch::Batch;
pub use destination::Destination;
pub use ensemble::Show;
pub use montage::Montage;
pub use player::Player;
pub use render::{Job, Part};
pub use setup::Setup;
