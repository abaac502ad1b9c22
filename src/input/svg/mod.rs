//! SVG, drawn at the size that it is shown at.
//!
//! resvg draws static SVG 1.1 and drops the rest in silence. So a drawing is first rewritten as `plain`
//! SVG, with a note for all that is lost, and both steps run `apart`, where they can do no harm.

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
mod unsupported;
mod xml;

pub use subprocess::serve_if_asked;
#[cfg(any(test, fuzzing))]
pub use {diagnostics::SvgDiagnostics, render::lay_out};

use crate::emulator::frame::{Frame, FramePlanes};
use crate::input::framing::Framing;
use crate::support::diagnostics::Diagnostics;
use crate::support::error::{InFile, Result};
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, PoisonError};

#[derive(Clone)]
pub struct SvgDocument {
    bytes: Arc<[u8]>,
    name: PathBuf,
    diagnostics: Diagnostics,
    /// Panels of one size, and most changes of settings, ask for the same frame again.
    cached_frame: Arc<Mutex<Option<(Framing, Frame)>>>,
}

impl SvgDocument {
    /// Whether a file that starts so is a drawing.
    pub fn matches_header(head: &[u8]) -> bool {
        xml::is_svg(head)
    }

    /// `path` is where the bytes are, and `name` what the user calls them.
    pub fn open(path: &Path, name: &Path, diagnostics: &Diagnostics) -> Result<Self> {
        let bytes = std::fs::File::open(path).and_then(xml::read_bounded).in_file(name)?.into();
        Ok(Self {
            bytes,
            name: name.to_owned(),
            diagnostics: diagnostics.clone(),
            cached_frame: Arc::default(),
        })
    }

    /// The pictures and fonts that it links to.
    pub fn linked_files(&self) -> Vec<PathBuf> {
        subprocess::list_linked_files(&self.bytes, &self.name)
    }

    pub fn frame(&self, framing: &Framing) -> Result<Frame> {
        let framing = Framing { refresh_hz: 0.0, ..*framing };
        let mut last = self.cached_frame.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some((_, frame)) = last.as_ref().filter(|(drawn_for, _)| *drawn_for == framing) {
            return Ok(frame.clone());
        }
        let drawn =
            subprocess::render(&self.bytes, &self.name, &framing, &self.diagnostics).in_file(&self.name)?;
        let frame =
            FramePlanes::from_pixels::<3>(drawn.size, drawn.rgb.as_chunks().0, framing.background).into();
        Ok(last.insert((framing, frame)).1.clone())
    }
}
