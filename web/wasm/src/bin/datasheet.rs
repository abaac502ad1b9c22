//! The WebAssembly module that reads datasheets in PDF. The page loads it only when it gets one.

use panelemu::internal::browser;
use wasm_bindgen::prelude::*;

fn main() {}

/// Reads a PDF. The result is for `Preview.addDatasheet`.
#[wasm_bindgen(js_name = readDatasheet)]
pub fn read_datasheet(name: &str, bytes: &[u8]) -> Result<String, JsError> {
    browser::read_datasheet(name, bytes).map_err(|error| JsError::new(&browser::error_text(&error)))
}
