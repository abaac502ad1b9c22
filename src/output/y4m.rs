//! Y4M, to a file or to standard output.

use super::sink::{Plan, Sink, fraction};
use crate::emulator::picture::Picture;
use crate::support::error::{Error, Result};
use crate::support::{self, Staged};
use std::fs::File;
use std::io::{self, Write};
use std::path::{Path, PathBuf};

pub struct Y4m {
    name: PathBuf,
    staged: Option<Staged>,
    file: File,
}

/// Without the standard library's line buffer, which would search each frame for line ends.
fn standard_output() -> io::Result<File> {
    #[cfg(unix)]
    let handle = std::os::fd::AsFd::as_fd(&io::stdout()).try_clone_to_owned();
    #[cfg(windows)]
    let handle = std::os::windows::io::AsHandle::as_handle(&io::stdout()).try_clone_to_owned();
    handle.map(File::from)
}

impl Y4m {
    pub fn start(name: &Path, plan: &Plan) -> Result<Self> {
        let staged = (name != Path::new("-")).then(|| Staged::new(name)).transpose()?;
        let name = if staged.is_some() { name } else { Path::new("standard output") };
        let file = staged
            .as_ref()
            .map_or_else(|| standard_output().map_err(|error| Error::writing(name, error)), Staged::file)?;
        if io::IsTerminal::is_terminal(&file) {
            return Err(Error::invalid(
                "--output",
                "video would go to the terminal; pipe it to a player or a file",
            ));
        }
        support::widen_pipe(&file);
        let mut y4m = Self { name: name.to_owned(), staged, file };
        let ([width, height], (over, under)) = (plan.size, fraction(plan.rate_hz));
        y4m.put(
            format!("YUV4MPEG2 W{width} H{height} F{over}:{under} Ip A1:1 C444 XCOLORRANGE=LIMITED\n")
                .as_bytes(),
        )?;
        Ok(y4m)
    }

    fn put(&mut self, bytes: &[u8]) -> Result<()> {
        self.file.write_all(bytes).map_err(|error| Error::writing(&self.name, error))
    }
}

impl Sink for Y4m {
    fn write(&mut self, picture: &Picture) -> Result<()> {
        self.put(b"FRAME\n")?;
        self.put(picture.planes())
    }

    fn finish(self: Box<Self>) -> Result<()> {
        self.staged.map_or(Ok(()), Staged::commit)
    }
}
