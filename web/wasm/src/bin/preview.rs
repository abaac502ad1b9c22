//! The WebAssembly module that emulates panels. `panelemu::internal::browser` describes each function.

use panelemu::internal::browser;
use wasm_bindgen::prelude::*;

fn main() {}

#[wasm_bindgen]
pub fn choices() -> String {
    browser::choices()
}

#[wasm_bindgen(js_name = searchPanels)]
pub fn search_panels(query: &str) -> String {
    browser::search_panels(query)
}

#[wasm_bindgen(js_name = kindOfFile)]
pub fn kind_of_file(name: &str, head: &[u8]) -> String {
    browser::kind_of_file(name, head).to_owned()
}

/// The panels, the settings and the input of one page.
#[wasm_bindgen]
#[derive(Default)]
pub struct Preview(browser::Preview);

#[wasm_bindgen]
impl Preview {
    #[wasm_bindgen(constructor)]
    pub fn new() -> Self {
        Self::default()
    }

    #[wasm_bindgen(js_name = fittedSize)]
    pub fn fitted_size(&self, width: f64, height: f64) -> String {
        self.0.fitted_size(width, height)
    }

    #[wasm_bindgen(js_name = isSettled)]
    pub fn is_settled(&self) -> bool {
        self.0.is_settled()
    }
}

/// Passes on methods that can fail. JavaScript gets their error as an exception.
macro_rules! fallible_methods {
    ($($js_name:ident = $name:ident($($argument:ident: $type:ty),*) -> $output:ty;)+) => {
        #[wasm_bindgen]
        impl Preview {$(
            #[wasm_bindgen(js_name = $js_name)]
            pub fn $name(&mut self, $($argument: $type),*) -> Result<$output, JsError> {
                self.0.$name($($argument),*).map_err(|error| JsError::new(&browser::error_text(&error)))
            }
        )+}
    };
}

fallible_methods! {
    addPanelFile = add_panel_file(name: &str, bytes: &[u8]) -> String;
    addDatasheet = add_datasheet(name: &str, reading: &str) -> String;
    describePanel = describe_panel(model: &str) -> String;
    editPanel = edit_panel(model: &str, key: &str, value_json: &str) -> String;
    setOptions = set_options(options_json: &str) -> String;
    setScene = set_scene(name_or_text: &str) -> String;
    setPicture = set_picture(name: &str, bytes: &[u8]) -> String;
    setPixels = set_pixels(name: &str, width: u32, height: u32, rgba: Vec<u8>) -> String;
    hold = hold(seconds: f64) -> ();
    advance = advance(seconds: f64, refreshes: u32) -> ();
    render = render(tile: usize) -> Vec<u8>;
    savePicture = save_picture() -> Vec<u8>;
    commandLine = command_line(inputs_json: &str, is_for_review: bool) -> String;
    beginReview = begin_review(uses_present_view: bool) -> ();
    addToReview = add_to_review(name: &str) -> ();
    finishReview = finish_review() -> String;
    reviewReport = review_report() -> String;
}
