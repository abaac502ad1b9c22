//! Frames in: stills, scenes, video and captures.

pub mod css_color;
mod dump;
mod framing;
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

pub use framing::{Fit, Framing};
pub use open::{Hints, Input, with_capture};
pub use scene::Scene;
pub use source::Source;
pub use video::Sound;
