//! Reads frames from inputs: still images, scenes, video, captures and live screens.
//!
//! A *scene* is a test picture or animation that a TOML file describes as layers. A *capture* is a recording
//! of the signals that are sent to a panel.

mod capture_input;
mod dump;
mod files_read;
pub mod folder;
mod formats;
mod identify;
pub mod live;
mod open;
mod options;
mod pixel_layout;
mod source;
mod spi_frames;
mod spool;
mod still;
mod svg;
mod video;

pub use dump::RawFormat;
pub use files_read::files_read_for;
pub use open::{Input, with_capture};
pub use options::InputOptions;
pub use source::FrameSource;
#[cfg(any(test, fuzzing))]
pub use still::is_picture;
pub use svg::serve_if_asked as draw_svg_if_asked;
#[cfg(any(test, fuzzing))]
pub use svg::{SvgDiagnostics, lay_out};
#[cfg(any(test, fuzzing))]
pub use video::parse_header;
pub use video::{AudioSource, AudioTrack};
