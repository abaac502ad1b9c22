//! Frames in: stills, scenes, video, captures and live screens.

mod boxes;
pub mod css_color;
mod dump;
mod files_read;
pub mod folder;
mod framing;
mod identify;
mod layout;
pub mod lettering;
pub mod live;
mod open;
mod recording;
mod scene;
mod source;
mod spool;
mod still;
mod svg;
mod tags;
mod video;

pub use dump::Raw;
pub use files_read::files_read_for;
pub use framing::{Fit, Framing};
pub use identify::Hints;
pub use open::{Input, with_capture};
pub use scene::Scene;
pub use source::Source;
#[cfg(any(test, fuzzing))]
pub use still::is_picture;
pub use svg::serve_if_asked as draw_svg_if_asked;
#[cfg(any(test, fuzzing))]
pub use svg::{Remarks, lay_out};
#[cfg(any(test, fuzzing))]
pub use video::parse_header;
pub use video::{Sound, SoundTrack};
