//! Frames in: stills, scenes, video and captures.

mod boxes;
pub mod css_color;
mod dump;
pub mod folder;
mod framing;
mod identify;
mod layout;
pub mod lettering;
mod open;
mod recording;
mod scene;
mod source;
mod still;
mod svg;
mod tags;
mod video;

pub use dump::Raw;
pub use framing::{Fit, Framing};
pub use identify::Hints;
pub use open::{Input, with_capture};
pub use scene::Scene;
pub use source::Source;
#[cfg(test)]
pub use still::is_picture;
pub use svg::serve_if_asked as draw_svg_if_asked;
pub use video::{Sound, SoundTrack};
