//! Replaces `run/` on systems other than Linux, where running a program on its own screen is not supported.

use super::options::LiveOptions;
use super::vnc::{VncAddress, VncClient};
use crate::support::error::{Error, Result};
use std::path::{Path, PathBuf};

/// A running program. This type has no values, because starting one always fails here.
pub enum ProgramSession {}

impl ProgramSession {
    pub fn start(_: &[PathBuf], _: &LiveOptions) -> Result<Self> {
        Err(Error::Failed(
            "`run` needs Linux; on this system, connect to the program by VNC, or pipe its screen in through ffmpeg"
                .to_owned(),
        ))
    }

    pub fn address(&self) -> VncAddress {
        match *self {}
    }

    pub fn has_window(&self) -> bool {
        match *self {}
    }

    pub fn follow(&self, _: VncClient, _: &Path) {
        match *self {}
    }
}
