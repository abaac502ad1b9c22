//! SVG, drawn at the size that it is shown at.
//!
//! resvg draws static SVG 1.1 and drops the rest in silence. So a drawing is first rewritten as `plain`
//! SVG, with a note for all that is lost, and both steps run `apart`, where they can do no harm.

mod apart;
mod cascade;
mod css;
mod draw;
mod faces;
mod fonts;
mod link;
mod linked_files;
mod omissions;
mod pictures;
mod plain;
mod remarks;
mod sheet;
mod source;
mod survey;
mod values;

pub use apart::serve_if_asked;
#[cfg(any(test, fuzzing))]
pub use {draw::lay_out, remarks::Remarks};

use crate::emulator::frame::{Frame, Planes};
use crate::input::framing::Framing;
use crate::support::error::{InFile, Result};
use crate::support::notes::Notes;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, PoisonError};

#[derive(Clone)]
pub struct Svg {
    bytes: Arc<[u8]>,
    name: PathBuf,
    notes: Notes,
    /// Panels of one size, and most changes of settings, ask for the same frame again.
    last: Arc<Mutex<Option<(Framing, Frame)>>>,
}

impl Svg {
    /// Whether a file that starts so is a drawing.
    pub fn starts(head: &[u8]) -> bool {
        source::is_drawing(head)
    }

    /// `path` is where the bytes are, and `name` what the user calls them.
    pub fn open(path: &Path, name: &Path, notes: &Notes) -> Result<Self> {
        let bytes = std::fs::File::open(path).and_then(source::read_bounded).in_file(name)?.into();
        Ok(Self { bytes, name: name.to_owned(), notes: notes.clone(), last: Arc::default() })
    }

    /// The pictures and fonts that it links to.
    pub fn linked_files(&self) -> Vec<PathBuf> {
        apart::list_linked_files(&self.bytes, &self.name)
    }

    pub fn frame(&self, framing: &Framing) -> Result<Frame> {
        let framing = Framing { refresh_hz: 0.0, ..*framing };
        let mut last = self.last.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some((_, frame)) = last.as_ref().filter(|(drawn_for, _)| *drawn_for == framing) {
            return Ok(frame.clone());
        }
        let drawn = apart::draw(&self.bytes, &self.name, &framing, &self.notes).in_file(&self.name)?;
        let frame = Planes::from_pixels::<3>(drawn.size, drawn.rgb.as_chunks().0, framing.background).into();
        Ok(last.insert((framing, frame)).1.clone())
    }
}
