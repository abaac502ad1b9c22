//! The error type of the whole crate, and helpers that put a file's name on an error.

use super::advice::{Advice, MessagePlace};
use super::message::Message;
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
        /// `reason` before it was worded. It is for this package alone.
        #[doc(hidden)]
        message: Message,
    },
    /// A file could not be read, understood or written.
    #[error("{}: {reason}", path.display())]
    #[non_exhaustive]
    File {
        /// The file, as the caller named it.
        path: PathBuf,
        /// What is wrong with it.
        reason: String,
        /// `reason` before it was worded. It is for this package alone.
        #[doc(hidden)]
        message: Message,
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
    pub(crate) fn invalid(option: &'static str, reason: impl Into<Message>) -> Self {
        let message: Message = reason.into();
        Self::Invalid { option, reason: message.wording(MessagePlace::Terminal), message }
    }

    pub(crate) fn file(path: &Path, reason: impl Into<Message>) -> Self {
        let message: Message = reason.into();
        Self::File { path: path.to_owned(), reason: message.wording(MessagePlace::Terminal), message }
    }

    /// The whole text for the user. Use this to put the error into another message, so that it keeps its advice.
    pub(crate) fn message(&self) -> Message {
        match self {
            Self::Invalid { option, message, .. } => {
                Message::about_setting(option, ": ").then(message.clone())
            }
            Self::File { path, message, .. } => {
                Message::from(path.display()).then(": ").then(message.clone())
            }
            Self::Gpu(reason) => Message::advising(reason, Advice::UseCpu),
            _ => Message::from(self),
        }
    }

    /// The text to show in the window. It names controls, and no options.
    pub(crate) fn for_window(&self) -> String {
        self.message().wording(MessagePlace::Window)
    }

    /// Whether a VNC server wants a password, or has refused the one that it was given.
    pub(crate) fn needs_password(&self) -> bool {
        let message = self.message();
        message.has_advice(Advice::GivePassword) || message.has_advice(Advice::CorrectPassword)
    }

    /// Adds `more` to the reason of an error about a file. Any other error stays as it is.
    pub(crate) fn with_hint_about_file(self, more: impl Into<Message>) -> Self {
        match self {
            Self::File { path, message, .. } => Self::file(&path, message.then(more)),
            _ => self,
        }
    }

    /// Adds the input's name to the error, unless it has that name already.
    pub(crate) fn for_input(self, input: &Path) -> Self {
        match &self {
            Self::File { path, .. } if path == input => self,
            Self::Gpu(reason) => Self::Gpu(format!("{}: {reason}", input.display())),
            _ => Self::file(input, self.message()),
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

impl<T, E: Into<Message>> InFile<T> for Result<T, E> {
    fn in_file(self, path: &Path) -> Result<T> {
        self.map_err(|reason| Error::file(path, reason))
    }
}
