//! The options for opening an input, such as the format of raw pixels or the names of recorded wires.

use super::dump::RawFormat;
use super::live::LiveOptions;
use crate::capture::{ReceiverConfig, WireRole};
use crate::support::error::{Error, Result};
use crate::support::geometry::Size;
use std::path::Path;

/// What is needed to open an input, and cannot be found in the input itself.
#[derive(Debug, Clone)]
pub struct InputOptions {
    /// The size of the panel. A dump is assumed to have it, unless it is given another.
    pub panel_size: Size,
    /// The panel's receiver. Only a capture needs one.
    pub receiver: Option<ReceiverConfig>,
    /// The names of a capture's wires, for the roles that are not found automatically.
    pub wires: Vec<(WireRole, String)>,
    /// The frame rate, for an input that records none.
    pub fps: Option<f64>,
    /// If this is set, the input is a dump of raw pixels in this format.
    pub raw: Option<RawFormat>,
    /// The input will be read once, from its start, so a stream need not be stored.
    pub read_once: bool,
    pub live: LiveOptions,
}

impl InputOptions {
    pub fn new(panel_size: Size) -> Self {
        Self {
            panel_size,
            receiver: None,
            wires: Vec::new(),
            fps: None,
            raw: None,
            read_once: false,
            live: LiveOptions::default(),
        }
    }

    /// The receiver for reading the capture called `name`.
    pub(super) fn receiver_for(&self, name: &Path) -> Result<&ReceiverConfig> {
        self.receiver.as_ref().ok_or_else(|| Error::file(name, "a capture can only be read for a panel"))
    }
}
