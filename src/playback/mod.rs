//! Plays inputs on emulated panels. The command line, the viewer and the tools all use this.

mod batch;
mod destination;
mod montage;
mod multi_panel_player;
mod player;
mod receiver;
mod render;
mod setup;
#[cfg(test)]
mod tests;
mod time_range;
pub mod warnings;

pub use batch::BatchRenderer;
pub use destination::OutputFolder;
pub use montage::Montage;
pub use multi_panel_player::MultiPanelPlayer;
pub use player::PanelPlayer;
pub use render::RenderJob;
pub use setup::PlaybackSetup;
pub use time_range::TimeRange;
