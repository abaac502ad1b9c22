//! Renders an SVG file at the size at which the panel shows it.
//!
//! The renderer, resvg, supports static SVG 1.1 and silently drops everything else. So `simplify` first rewrites the
//! document into that subset, with a note for each feature that is lost. Both steps run in a `subprocess` with limits
//! on time and memory.

mod cascade;
mod css_syntax;
mod css_values;
mod diagnostics;
mod font_face;
mod font_selector;
mod images;
mod layout_info;
mod link;
mod linked_files;
mod render;
mod simplify;
mod style_sheet;
mod subprocess;
mod text_direction;
mod unsupported;
mod xml;

pub use subprocess::serve_if_asked;
#[cfg(any(test, fuzzing))]
pub use {diagnostics::SvgDiagnostics, render::lay_out};

use crate::content::framing::{Fit, Framing};
use crate::emulator::frame::{Frame, FramePlanes};
use crate::support::diagnostics::Diagnostics;
use crate::support::error::{InFile, Result};
use crate::support::geometry::Size;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, OnceLock, PoisonError};

/// The size at which an SVG is rendered only to learn its own size.
const THUMBNAIL_SIZE: Size = Size::new(64, 64);

/// An SVG file in memory, which can be rendered for any panel.
#[derive(Clone)]
pub struct SvgDocument {
    bytes: Arc<[u8]>,
    name: PathBuf,
    diagnostics: Diagnostics,
    /// The last frame, with the framing that it was made for. Panels of one size, and most changes of settings, reuse it.
    cached_frame: Arc<Mutex<Option<(Framing, Frame)>>>,
    /// The SVG's own width and height, once a frame has been rendered.
    content_size: Arc<OnceLock<[f64; 2]>>,
}

impl SvgDocument {
    /// Whether a file that starts with `head` is an SVG, or a gzipped one.
    pub fn matches_header(head: &[u8]) -> bool {
        xml::is_svg(head)
    }

    /// Reads the file at `path`. Messages use `name`, and relative links start from its folder.
    pub fn open(path: &Path, name: &Path, diagnostics: &Diagnostics) -> Result<Self> {
        let bytes = std::fs::File::open(path).and_then(xml::read_bounded).in_file(name)?.into();
        Ok(Self {
            bytes,
            name: name.to_owned(),
            diagnostics: diagnostics.clone(),
            cached_frame: Arc::default(),
            content_size: Arc::default(),
        })
    }

    /// Returns the image and font files that the SVG links to.
    pub fn linked_files(&self) -> Vec<PathBuf> {
        subprocess::list_linked_files(&self.bytes, &self.name)
    }

    /// The SVG's own width and height. It is `None` if the SVG cannot be rendered.
    pub fn size(&self) -> Option<[f64; 2]> {
        if let Some(size) = self.content_size.get() {
            return Some(*size);
        }
        // The size can depend on styles and on the drawn shapes, so only the renderer knows it.
        let framing =
            Framing { canvas: THUMBNAIL_SIZE, fit: Fit::Contain, background: [0; 3], refresh_hz: 0.0 };
        let thumbnail =
            subprocess::render(&self.bytes, &self.name, &framing, &Diagnostics::new(|_| {})).ok()?;
        Some(thumbnail.content_size)
    }

    /// Renders the SVG for one panel.
    pub fn frame(&self, framing: &Framing) -> Result<Frame> {
        // The refresh rate does not change the picture, so it must not affect the cache.
        let framing = Framing { refresh_hz: 0.0, ..*framing };
        let mut last = self.cached_frame.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some((_, frame)) = last.as_ref().filter(|(cached_framing, _)| *cached_framing == framing) {
            return Ok(frame.clone());
        }
        let rendered =
            subprocess::render(&self.bytes, &self.name, &framing, &self.diagnostics).in_file(&self.name)?;
        self.content_size.get_or_init(|| rendered.content_size);
        let frame: Frame =
            FramePlanes::from_pixels::<3>(rendered.size, rendered.rgb.as_chunks().0, framing.background)
                .into();
        *last = Some((framing, frame.clone()));
        Ok(frame)
    }
}
