//! Reads displays from the project files of frameworks and tools, each by its own structure.
//!
//! A reader finds the block that describes a display, and passes only that block's keys to `timings`, which knows
//! what they mean. So a widget's `width` or a touch controller's clock never reaches the panel.

mod circuit_python;
mod cube_mx;
mod esphome;
mod platformio;
mod u_boot;

use super::choice::Candidate;

/// Gives the displays of a text. The list is empty if the text is not in the reader's format.
type ProjectReader = fn(&str) -> Result<Vec<Candidate>, String>;

/// Each format's name in messages, and its reader.
const FORMATS: [(&str, ProjectReader); 6] = [
    ("ESPHome configuration", esphome::displays),
    ("PlatformIO project", platformio::in_project),
    ("PlatformIO board", platformio::in_board),
    ("CubeMX project", cube_mx::displays),
    ("U-Boot video mode", u_boot::displays),
    ("CircuitPython program", circuit_python::displays),
];

/// The name of the text's format and its displays, if it is in one of these formats.
pub fn read(text: &str) -> Option<(&'static str, Result<Vec<Candidate>, String>)> {
    let mut results = FORMATS.iter().map(|(name, reader)| (*name, reader(text)));
    results.find(|(_, displays)| !displays.as_ref().is_ok_and(Vec::is_empty))
}
