//! The frames of a dump, from a file or as they come through standard input.

use super::raw::RawFormat;
use crate::input::pixel_layout::PixelLayout;
use crate::support::diagnostics::Diagnostics;
use crate::support::error::{Error, InFile, Result};
use crate::support::geometry::Size;
use image::RgbaImage;
use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom};
use std::path::{Path, PathBuf};

/// The frames of a raw pixel dump, which is a file of pixels without a header.
#[derive(Clone)]
pub struct RawFrames {
    path: PathBuf,
    name: PathBuf,
    layout: PixelLayout,
    size: Size,
    stride: usize,
    /// The number of frames. It is `None` if `path` has only the start, and the rest is still on standard input.
    pub frames: Option<usize>,
    diagnostics: Diagnostics,
}

impl RawFrames {
    /// `path` is where the bytes are, and `name` what the user calls them.
    pub fn open(
        path: &Path,
        name: &Path,
        raw: RawFormat,
        panel: Size,
        streamed: bool,
        diagnostics: &Diagnostics,
    ) -> Result<Self> {
        let (size @ Size { width, height }, stride, frame_bytes) = raw.frame_geometry(panel);
        let length = path.metadata().in_file(name)?.len() as usize;
        if length == 0 {
            return Err(Error::file(name, "it is empty"));
        }
        if !streamed && !length.is_multiple_of(frame_bytes) {
            let others: Vec<_> = raw.alternatives(panel, length).iter().map(RawFormat::to_string).collect();
            let advice = match &others[..] {
                [] => "no usual size fits it, so it may have a header or be cut short".to_owned(),
                others => format!("--raw would fit as {}", others.join(" or ")),
            };
            let layout = raw.layout.name;
            return Err(Error::file(
                name,
                format!(
                    "its {length} bytes are not whole frames of {width}x{height} {layout}, which have {frame_bytes}; {advice}"
                ),
            ));
        }
        let frames = (!streamed).then_some(length / frame_bytes);
        // So few may well be one frame of a deeper layout.
        if let Some(frames @ 2..=4) = frames {
            diagnostics.note_about(
                name,
                format!("as {width}x{height} {}, it holds {frames} frames", raw.layout.name),
            );
        }
        Ok(Self {
            path: path.to_owned(),
            name: name.to_owned(),
            layout: raw.layout,
            size,
            stride,
            frames,
            diagnostics: diagnostics.clone(),
        })
    }

    /// Gives each frame by its number, and `None` past the end. A stream only goes forwards.
    pub fn reader(&self) -> Result<impl FnMut(usize) -> Result<Option<RgbaImage>> + use<>> {
        let (dump, mut file) = (self.clone(), File::open(&self.path).in_file(&self.name)?);
        let (frame_bytes, mut bytes, mut next) = (self.stride * self.size.height, Vec::new(), 0);
        Ok(move |index: usize| {
            if dump.frames.is_some() {
                file.seek(SeekFrom::Start(index as u64 * frame_bytes as u64)).in_file(&dump.name)?;
                next = index;
            }
            while next <= index {
                let piped = io::stdin().take(if dump.frames.is_some() { 0 } else { u64::MAX });
                if !dump.read_frame((&mut file).chain(piped), &mut bytes)? {
                    return Ok(None);
                }
                next += 1;
            }
            Ok(Some(dump.picture(&bytes)))
        })
    }

    /// The next frame of `input`, in place of its own file's.
    pub fn next(&self, input: impl Read) -> Result<Option<RgbaImage>> {
        let mut bytes = Vec::with_capacity(self.stride * self.size.height);
        Ok(self.read_frame(input, &mut bytes)?.then(|| self.picture(&bytes)))
    }

    /// False at the end.
    fn read_frame(&self, input: impl Read, bytes: &mut Vec<u8>) -> Result<bool> {
        let whole = self.stride * self.size.height;
        bytes.clear();
        match input.take(whole as u64).read_to_end(bytes).in_file(&self.name)? {
            part if part == 0 || part == whole => Ok(part > 0),
            part => Err(Error::file(
                &self.name,
                format!("it ends {part} bytes into a frame of {whole}; check the size in --raw"),
            )),
        }
    }

    fn picture(&self, bytes: &[u8]) -> RgbaImage {
        let (Size { width, height }, layout) = (self.size, self.layout);
        let mut pixels = Vec::with_capacity(width * height);
        for row in bytes.chunks_exact(self.stride) {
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
