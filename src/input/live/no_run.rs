//! Takes the place of `run/` outside Linux.

use super::vnc::{Address, Client};
use super::wishes::Wishes;
use crate::support::error::{Error, Result};
use std::path::{Path, PathBuf};

pub enum Session {}

impl Session {
    pub fn start(_: &[PathBuf], _: &Wishes) -> Result<Self> {
        Err(Error::Failed(
            "`run` needs Linux; here, serve the program by VNC, or pipe its screen in through ffmpeg"
                .to_owned(),
        ))
    }

    pub fn address(&self) -> Address {
        match *self {}
    }

    pub fn has_window(&self) -> bool {
        match *self {}
    }

    pub fn follow(&self, _: Client, _: &Path) {
        match *self {}
    }
}
