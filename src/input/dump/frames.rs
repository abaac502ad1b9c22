//! Reads the frames of a *dump* (raw pixels without a header), from a file or from standard input.

use super::raw::{RawFormat, RawGeometry};
use crate::input::pixel_layout::PixelLayout;
use crate::support::advice::Advice;
use crate::support::diagnostics::Diagnostics;
use crate::support::error::{Error, InFile, Result};
use crate::support::geometry::Size;
use crate::support::message::Message;
use image::RgbaImage;
use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom};
use std::path::{Path, PathBuf};

/// An opened dump: raw frames of one size, one after another.
#[derive(Clone)]
pub struct RawFrames {
    path: PathBuf,
    name: PathBuf,
    layout: PixelLayout,
    geometry: RawGeometry,
    /// The number of frames. It is `None` if `path` has only the start, and the rest is still on standard input.
    pub frames: Option<usize>,
    diagnostics: Diagnostics,
}

impl RawFrames {
    /// `path` is where the bytes are, and `name` is what messages call them. With `streamed`, `path` has only the start.
    pub fn open(
        path: &Path,
        name: &Path,
        raw: RawFormat,
        panel: Size,
        streamed: bool,
        diagnostics: &Diagnostics,
    ) -> Result<Self> {
        let geometry = raw.frame_geometry(panel);
        let size = geometry.size;
        let frame_bytes = geometry.bytes();
        let length = path.metadata().in_file(name)?.len() as usize;
        if length == 0 {
            return Err(Error::file(name, "it is empty"));
        }
        if !streamed && !length.is_multiple_of(frame_bytes) {
            let others: Vec<_> = raw.alternatives(panel, length).iter().map(RawFormat::to_string).collect();
            let advice = match &others[..] {
                [] => Message::from("; no usual size fits it, so it may have a header or be cut short"),
                others => Message::from(Advice::OtherDumpLayouts(others.join(" or "))),
            };
            let layout = raw.layout.name;
            let cause = format!(
                "its {length} bytes are not whole frames of {size} {layout}, which have {frame_bytes} bytes each"
            );
            return Err(Error::file(name, Message::from(cause).then(advice)));
        }
        let frames = (!streamed).then_some(length / frame_bytes);
        // Two to four frames may really be one frame with more bytes in each pixel.
        if let Some(frames @ 2..=4) = frames {
            diagnostics.note_about(name, format!("as {size} {}, it holds {frames} frames", raw.layout.name));
        }
        Ok(Self {
            path: path.to_owned(),
            name: name.to_owned(),
            layout: raw.layout,
            geometry,
            frames,
            diagnostics: diagnostics.clone(),
        })
    }

    /// The size of each frame.
    pub fn size(&self) -> Size {
        self.geometry.size
    }

    /// Returns a function that reads a frame by its index, and gives `None` after the end. A stream cannot go back.
    pub fn reader(&self) -> Result<impl FnMut(usize) -> Result<Option<RgbaImage>> + use<>> {
        let dump = self.clone();
        let is_streamed = self.frames.is_none();
        let mut file = File::open(&self.path).in_file(&self.name)?;
        let mut bytes = Vec::new();
        let mut next_index = 0;
        Ok(move |index: usize| {
            if !is_streamed {
                file.seek(SeekFrom::Start(index as u64 * dump.geometry.bytes() as u64))
                    .in_file(&dump.name)?;
                next_index = index;
            }
            while next_index <= index {
                let has_frame = if is_streamed {
                    dump.read_frame((&mut file).chain(io::stdin()), &mut bytes)?
                } else {
                    dump.read_frame(&mut file, &mut bytes)?
                };
                if !has_frame {
                    return Ok(None);
                }
                next_index += 1;
            }
            Ok(Some(dump.picture(&bytes)))
        })
    }

    /// Reads one frame in this dump's format from `input`. Returns `None` at the end.
    pub fn read_from(&self, input: impl Read) -> Result<Option<RgbaImage>> {
        let mut bytes = Vec::with_capacity(self.geometry.bytes());
        Ok(self.read_frame(input, &mut bytes)?.then(|| self.picture(&bytes)))
    }

    /// Replaces `bytes` by the next frame. Returns false at the end.
    fn read_frame(&self, input: impl Read, bytes: &mut Vec<u8>) -> Result<bool> {
        let frame_bytes = self.geometry.bytes();
        bytes.clear();
        let length = input.take(frame_bytes as u64).read_to_end(bytes).in_file(&self.name)?;
        if length > 0 && length < frame_bytes {
            let cause = format!("it ends {length} bytes into a frame of {frame_bytes}");
            return Err(Error::file(&self.name, Message::advising(cause, Advice::CheckDumpSize)));
        }
        Ok(length > 0)
    }

    fn picture(&self, bytes: &[u8]) -> RgbaImage {
        let Size { width, height } = self.geometry.size;
        let layout = self.layout;
        let mut pixels = Vec::with_capacity(width * height);
        for row in bytes.chunks_exact(self.geometry.stride) {
            pixels.extend(
                row.chunks_exact(layout.bytes_per_pixel).take(width).map(|pixel| layout.read_rgba(pixel)),
            );
        }
        if pixels.iter().all(|pixel| pixel[3] == 0) {
            let advice = "if the fourth byte is unused, the layout is bgr0 or rgb0";
            self.diagnostics.note_about(&self.name, format!("a frame is wholly transparent; {advice}"));
        }
        RgbaImage::from_raw(width as u32, height as u32, pixels.into_flattened()).expect("the frame is whole")
    }
}
