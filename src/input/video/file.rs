//! A video that has been probed.

use super::probe::Probe;
use crate::support::error::Result;
use std::path::{Path, PathBuf};

#[derive(Clone)]
pub struct Video {
    pub(super) path: PathBuf,
    pub(super) name: PathBuf,
    pub(super) probe: Probe,
    /// `path` has only the start; the rest is still on standard input.
    pub(super) streamed: bool,
}

/// Where a video's sound is.
#[derive(Debug, Clone)]
pub struct Sound {
    pub path: PathBuf,
    /// The timestamp that counts as 0.
    pub origin: f64,
    pub codecs: Vec<String>,
}

impl Video {
    pub fn open(path: &Path, name: &Path, streamed: bool) -> Result<Self> {
        Ok(Self { probe: Probe::run(path, name)?, path: path.to_owned(), name: name.to_owned(), streamed })
    }

    pub fn is_still(&self) -> bool {
        self.probe.is_still()
    }

    pub fn seconds(&self) -> Option<f64> {
        self.probe.seconds().filter(|_| !self.streamed)
    }

    pub fn sound(&self) -> Option<Sound> {
        let codecs = self.probe.sound_codecs.clone();
        (!codecs.is_empty()).then(|| Sound { path: self.path.clone(), origin: self.probe.origin(), codecs })
    }
}
