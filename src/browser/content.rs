//! The input that the page shows: a scene, or a picture.

use crate::content::framing::Framing;
use crate::content::image_crate;
use crate::emulator::frame::Frame;
use crate::panel::is_pdf;
use crate::scene::{Scene, SceneRenderer};
use crate::support::diagnostics::Diagnostics;
use crate::support::error::{Error, InFile, Result};
use crate::support::geometry::Size;
use crate::support::{limits, text};
use image::RgbaImage;
use std::path::Path;

/// An SVG's root element comes within this many bytes, after its declarations and comments.
const SVG_HEAD_BYTES: usize = 4096;

/// An input before it is fitted to a panel.
pub enum PageContent {
    Scene(Scene),
    Picture(RgbaImage),
}

/// An input after it is fitted to one panel.
pub enum FittedContent {
    Animated { renderer: SceneRenderer, duration_seconds: f64 },
    Still(Frame),
}

/// Who decodes a file that starts with `head`: `pdf`, `picture`, `scene`, `svg` or `other`.
pub fn kind_of_file(name: &str, head: &[u8]) -> &'static str {
    let start = text::decode(&head[..head.len().min(SVG_HEAD_BYTES)]);
    let is_markup = start.trim_start().starts_with('<');
    if is_pdf(head) {
        "pdf"
    } else if image_crate::format_of(head).is_some() {
        "picture"
    } else if is_markup && (start.contains("<svg") || name.to_lowercase().ends_with(".svg")) {
        "svg"
    } else if !start.contains('\0') && Scene::is_in(&text::decode(head), &[]) {
        "scene"
    } else {
        "other"
    }
}

impl PageContent {
    /// A built-in scene by its name, or the scene in a file's text.
    pub fn scene(name_or_text: &str) -> Result<Self> {
        let scene = match name_or_text.contains(['\n', '=']) {
            true => Scene::parse(name_or_text).map_err(Error::Failed)?,
            false => {
                let name = name_or_text.strip_prefix("scene:").unwrap_or(name_or_text);
                Scene::named(name).in_file(Path::new(&format!("scene:{name}")))?
            }
        };
        Ok(Self::Scene(scene))
    }

    /// Decodes a picture file into upright sRGB, as the command line does.
    pub fn decode(name: &str, bytes: &[u8], diagnostics: &Diagnostics) -> Result<Self> {
        let name = Path::new(name);
        let unknown = || Error::file(name, "this kind of picture is not read here; save it as PNG");
        let (picture, metadata) = image_crate::decode(bytes, name)?.ok_or_else(unknown)?;
        Ok(Self::Picture(metadata.apply(picture, name, diagnostics)))
    }

    /// Takes sRGB pixels with straight alpha.
    pub fn from_pixels(name: &str, width: u32, height: u32, rgba: Vec<u8>) -> Result<Self> {
        limits::check_picture_size(Size::new(width as usize, height as usize)).in_file(Path::new(name))?;
        let picture = RgbaImage::from_raw(width, height, rgba).ok_or("too few pixels for its size");
        Ok(Self::Picture(picture.in_file(Path::new(name))?))
    }

    /// A picture's width and height. A scene has none, since it is drawn at the panel's.
    pub fn size(&self) -> Option<[f64; 2]> {
        match self {
            Self::Scene(_) => None,
            Self::Picture(picture) => Some([picture.width(), picture.height()].map(f64::from)),
        }
    }

    pub fn is_animated(&self) -> bool {
        matches!(self, Self::Scene(scene) if scene.duration_seconds().is_some())
    }

    pub fn fit(&self, framing: &Framing, diagnostics: &Diagnostics) -> Result<FittedContent> {
        match self {
            Self::Picture(picture) => Ok(FittedContent::Still(framing.fit_image(picture.clone()))),
            Self::Scene(scene) => {
                let renderer = SceneRenderer::new(scene, framing.canvas, framing.background, diagnostics);
                let renderer = renderer.map_err(Error::Failed)?;
                Ok(match scene.duration_seconds() {
                    Some(duration_seconds) => FittedContent::Animated { renderer, duration_seconds },
                    None => FittedContent::Still(renderer.frame_at(0.0)),
                })
            }
        }
    }
}

impl FittedContent {
    /// The frame at `seconds`. A scene starts again when it has ended.
    pub fn frame_at(&self, seconds: f64) -> Frame {
        match self {
            Self::Animated { renderer, duration_seconds } => {
                renderer.frame_at(seconds.max(0.0) % duration_seconds)
            }
            Self::Still(frame) => frame.clone(),
        }
    }
}
