//! Writes rendered pictures to image files: one still, or a numbered sequence.

use super::picture_file::{self, BitDepth, PictureFormat};
use super::sink::PictureSink;
use crate::emulator::picture::Picture;
use crate::support::diagnostics::Diagnostics;
use crate::support::error::{Error, Result};
use crate::support::sequence_pattern::SequencePattern;
use crate::support::{StagedFile, StagedFolder};
use std::io::{BufWriter, Write};
use std::path::Path;

fn write_picture(
    mut file: BufWriter<std::fs::File>,
    name: &Path,
    picture: &Picture,
    format: PictureFormat,
    depth: BitDepth,
) -> Result<()> {
    let bytes = picture_file::encode(picture, format, depth).map_err(|reason| Error::file(name, reason))?;
    file.write_all(&bytes).and_then(|()| file.flush()).map_err(|error| Error::writing(name, error))
}

/// Writes one picture to an image file.
pub struct StillSink {
    pub file: StagedFile,
    pub format: PictureFormat,
    pub depth: BitDepth,
}

impl PictureSink for StillSink {
    fn write(&mut self, picture: &Picture) -> Result<()> {
        write_picture(BufWriter::new(self.file.file()?), self.file.name(), picture, self.format, self.depth)
    }

    fn finish(self: Box<Self>) -> Result<()> {
        self.file.commit()
    }
}

/// Writes each picture to a numbered image file. The files appear together, when all are written.
pub struct SequenceSink {
    pub folder: StagedFolder,
    pub pattern: SequencePattern,
    pub format: PictureFormat,
    pub depth: BitDepth,
    /// How many pictures have been written, which is also the number of the next one.
    pub count: u64,
    pub diagnostics: Diagnostics,
}

impl PictureSink for SequenceSink {
    fn write(&mut self, picture: &Picture) -> Result<()> {
        let name = self.pattern.path(self.count);
        self.count += 1;
        write_picture(self.folder.add(name.clone())?, &name, picture, self.format, self.depth)
    }

    fn finish(self: Box<Self>) -> Result<()> {
        self.folder.commit()?;
        // Files with higher numbers may be left from an earlier, longer sequence. They get a note but are not
        // removed, because they may be the user's own.
        let later: Vec<_> =
            self.pattern.existing_numbers().into_iter().filter(|&number| number >= self.count).collect();
        let names = match later[..] {
            [] => return Ok(()),
            [only] => self.pattern.path(only).display().to_string(),
            [first, .., last] => {
                format!("{} to {}", self.pattern.path(first).display(), self.pattern.path(last).display())
            }
        };
        self.diagnostics
            .note(format!("these files already existed, and are not part of this sequence: {names}"));
        Ok(())
    }
}
