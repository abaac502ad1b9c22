//! The kinds of export, and the window's request for one.

use super::progress::ExportProgress;
use std::path::PathBuf;
use std::sync::Arc;

/// What is written to the file.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum ExportKind {
    /// The part of the panels that is on screen, at the window's zoom.
    PictureAsShown,
    /// The whole panels, with one pixel for each of theirs.
    FullSizePicture,
    Video,
    Report,
}

impl ExportKind {
    pub const ALL: [Self; 4] = [Self::PictureAsShown, Self::FullSizePicture, Self::Video, Self::Report];

    /// The name in the menu, and a sentence that says what the file holds.
    pub fn label_and_description(self) -> (&'static str, &'static str) {
        match self {
            Self::PictureAsShown => ("Picture as shown…", "The part that is on screen, at this zoom."),
            Self::FullSizePicture => ("Picture at full size…", "The whole panel, pixel for pixel."),
            Self::Video => ("Video…", "The whole panel with the present settings, and the sound."),
            Self::Report => (
                "Review report…",
                "A web page about all open inputs, in the present view and in the standard views.",
            ),
        }
    }

    pub fn noun(self) -> &'static str {
        match self {
            Self::PictureAsShown | Self::FullSizePicture => "picture",
            Self::Video => "video",
            Self::Report => "report",
        }
    }

    /// The extensions that the file may have. The first is the default.
    pub fn extensions(self) -> &'static [&'static str] {
        match self {
            Self::PictureAsShown | Self::FullSizePicture => &["png", "jpg", "jpeg", "webp", "tiff", "tif"],
            Self::Video => &["mp4", "mov", "webm", "mkv", "gif"],
            Self::Report => &["html", "htm"],
        }
    }
}

/// The window's request to write one file.
pub struct ExportRequest {
    pub kind: ExportKind,
    pub path: PathBuf,
    /// For each panel, the fraction of its width that shows the source.
    pub split_fractions: Vec<f32>,
    pub progress: Arc<ExportProgress>,
}
