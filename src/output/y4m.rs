//! Writes uncompressed video as Y4M (YUV4MPEG2), to a file or to standard output.

use super::sink::{PictureSink, SinkConfig, rate_as_fraction};
use crate::emulator::picture::Picture;
use crate::support::error::{Error, Result};
use crate::support::geometry::Size;
use crate::support::{self, StagedFile};
use std::fs::File;
use std::io::{self, Write};
use std::path::{Path, PathBuf};

/// Writes pictures as a Y4M stream, in 4:4:4 Y'CbCr with limited range.
pub struct Y4mSink {
    /// The name for error messages.
    name: PathBuf,
    /// `None` for standard output.
    staged: Option<StagedFile>,
    file: File,
}

/// Standard output as a plain file. That avoids the standard library's line buffer, which would search each
/// frame for line ends.
fn standard_output() -> io::Result<File> {
    #[cfg(unix)]
    let handle = std::os::fd::AsFd::as_fd(&io::stdout()).try_clone_to_owned();
    #[cfg(windows)]
    let handle = std::os::windows::io::AsHandle::as_handle(&io::stdout()).try_clone_to_owned();
    handle.map(File::from)
}

impl Y4mSink {
    /// Opens the output, where `-` is standard output, and writes the header.
    pub fn start(name: &Path, config: &SinkConfig) -> Result<Self> {
        let (name, file, staged) = if name == Path::new("-") {
            let name = Path::new("standard output");
            (name, standard_output().map_err(|error| Error::writing(name, error))?, None)
        } else {
            let staged = StagedFile::new(name)?;
            (name, staged.file()?, Some(staged))
        };
        if io::IsTerminal::is_terminal(&file) {
            return Err(Error::invalid(
                "--output",
                "video would go to the terminal; pipe it to a player or a file",
            ));
        }
        support::enlarge_pipe_buffer(&file);
        let mut y4m = Self { name: name.to_owned(), staged, file };
        let Size { width, height } = config.size;
        let (numerator, denominator) = rate_as_fraction(config.rate_hz);
        y4m.write_bytes(
            format!(
                "YUV4MPEG2 W{width} H{height} F{numerator}:{denominator} Ip A1:1 C444 XCOLORRANGE=LIMITED\n"
            )
            .as_bytes(),
        )?;
        Ok(y4m)
    }

    fn write_bytes(&mut self, bytes: &[u8]) -> Result<()> {
        self.file.write_all(bytes).map_err(|error| Error::writing(&self.name, error))
    }
}

impl PictureSink for Y4mSink {
    fn write(&mut self, picture: &Picture) -> Result<()> {
        self.write_bytes(b"FRAME\n")?;
        self.write_bytes(picture.planes())
    }

    fn finish(self: Box<Self>) -> Result<()> {
        self.staged.map_or(Ok(()), StagedFile::commit)
    }
}
