//! Plays inputs on emulated panels. The command line, the viewer and the tools all use this.

mod batch;
mod destination;
mod input_setup;
mod multi_panel_player;
mod player;
mod receiver;
mod render;
#[cfg(test)]
mod tests;
mod time_range;

pub use batch::BatchRenderer;
pub use destination::OutputFolder;
pub use multi_panel_player::MultiPanelPlayer;
pub use player::PanelPlayer;
pub use render::RenderJob;
pub use time_range::TimeRange;
