//! The error type of the whole crate, and helpers that put a file's name on an error.

use std::fmt::Display;
use std::path::{Path, PathBuf};

/// Why something could not be done. Its text is one line that names the cause.
#[derive(Debug, Clone, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A setting is not valid, either in itself or for this panel.
    #[error("{}: {reason}", option.trim_start_matches('-'))]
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
    #[error("{0}")]
    Gpu(String),
    /// The program that was reading the output has closed the pipe.
    #[error("the output was closed")]
    OutputClosed,
    /// Anything else.
    #[error("{0}")]
    Failed(String),
}

/// A result whose error is this crate's [`Error`], unless another is named.
pub(crate) type Result<T, E = Error> = std::result::Result<T, E>;

impl Error {
    pub(crate) fn invalid(option: &'static str, reason: impl Display) -> Self {
        Self::Invalid { option, reason: reason.to_string() }
    }

    pub(crate) fn file(path: &Path, reason: impl Display) -> Self {
        Self::File { path: path.to_owned(), reason: reason.to_string() }
    }

    /// Adds the input's name to the error, unless it has that name already.
    pub(crate) fn for_input(self, input: &Path) -> Self {
        match &self {
            Self::File { path, .. } if path == input => self,
            Self::Gpu(reason) => Self::Gpu(format!("{}: {reason}", input.display())),
            Self::Invalid { option, reason } => Self::file(input, format!("{option}: {reason}")),
            _ => Self::file(input, self),
        }
    }

    /// The error for a failed write to `path`. A closed pipe becomes [`Error::OutputClosed`].
    pub(crate) fn writing(path: &Path, error: std::io::Error) -> Self {
        match error.kind() {
            std::io::ErrorKind::BrokenPipe => Self::OutputClosed,
            _ => Self::file(path, format!("cannot write: {error}")),
        }
    }
}

/// Turns any error into an [`Error::File`] that names the file.
pub(crate) trait InFile<T> {
    fn in_file(self, path: &Path) -> Result<T>;
}

impl<T, E: Display> InFile<T> for Result<T, E> {
    fn in_file(self, path: &Path) -> Result<T> {
        self.map_err(|reason| Error::file(path, reason))
    }
}
