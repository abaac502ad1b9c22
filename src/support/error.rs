//! The one error type.

use std::fmt::Display;
use std::path::{Path, PathBuf};

/// Why something could not be done. Its text is one line that names the cause.
#[derive(Debug, Clone, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A setting makes no sense, alone or for this panel.
    #[error("{option}: {reason}")]
    #[non_exhaustive]
    Invalid {
        /// The setting, by its command-line name.
        option: &'static str,
        /// What is wrong with it.
        reason: String,
    },
    /// A file could not be read, understood or written.
    #[error("{}: {reason}", path.display())]
    #[non_exhaustive]
    File {
        /// The file, as the caller named it.
        path: PathBuf,
        /// What is wrong with it.
        reason: String,
    },
    /// There is no GPU, or it could not do the work.
    #[error("{0}; use --backend cpu")]
    Gpu(String),
    /// The reader of the output went away.
    #[error("the output was closed")]
    OutputClosed,
    /// Anything else.
    #[error("{0}")]
    Failed(String),
}

pub(crate) type Result<T, E = Error> = std::result::Result<T, E>;

impl Error {
    pub(crate) fn invalid(option: &'static str, reason: impl Display) -> Self {
        Self::Invalid { option, reason: reason.to_string() }
    }

    pub(crate) fn file(path: &Path, reason: impl Display) -> Self {
        Self::File { path: path.to_owned(), reason: reason.to_string() }
    }

    /// Among several inputs, an error has to say whose it is.
    pub(crate) fn for_input(self, input: &Path) -> Self {
        match &self {
            Self::File { path, .. } if path == input => self,
            _ => Self::file(input, self),
        }
    }

    pub(crate) fn writing(path: &Path, error: std::io::Error) -> Self {
        match error.kind() {
            std::io::ErrorKind::BrokenPipe => Self::OutputClosed,
            _ => Self::file(path, format!("cannot write: {error}")),
        }
    }
}

/// Puts a file's name on any error.
pub(crate) trait InFile<T> {
    fn in_file(self, path: &Path) -> Result<T>;
}

impl<T, E: Display> InFile<T> for Result<T, E> {
    fn in_file(self, path: &Path) -> Result<T> {
        self.map_err(|reason| Error::file(path, reason))
    }
}
