//! Carries a datasheet's panel from one WebAssembly module to another.
//!
//! The PDF reader is large and a PDF is untrusted, so the page runs it in a module and a worker of their own.

use crate::panel::{Panel, panel_file};
use crate::support::error::{Error, Result};
use serde::{Deserialize, Serialize};

/// What was read from a datasheet.
#[derive(Serialize, Deserialize)]
struct DatasheetReading {
    panel_file: String,
    warnings: Vec<String>,
    pictured_pages: Vec<usize>,
}

/// Reads a PDF. The result is for [`Preview::add_datasheet`](super::Preview::add_datasheet).
pub fn read_datasheet(name: &str, bytes: &[u8]) -> Result<String> {
    let panel = Panel::from_bytes(name, bytes)?;
    let reading = DatasheetReading {
        panel_file: panel_file::write(&panel),
        warnings: panel.warnings,
        pictured_pages: panel.pictured_pages,
    };
    serde_json::to_string(&reading).map_err(|error| Error::Failed(error.to_string()))
}

/// The panel in a result of [`read_datasheet`].
pub fn panel_of_reading(reading: &str) -> Result<Panel> {
    let DatasheetReading { panel_file, warnings, pictured_pages } =
        serde_json::from_str(reading).map_err(|error| Error::Failed(error.to_string()))?;
    let mut panel = Panel::from_bytes_without_pdf("datasheet.toml", panel_file.as_bytes())?;
    panel.warnings = warnings;
    panel.pictured_pages = pictured_pages;
    panel.read_from = Some("datasheet");
    Ok(panel)
}
