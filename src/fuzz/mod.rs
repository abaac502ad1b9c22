//! Fuzzes every parser, with overflow checks on.
//!
//! Each target below becomes a quick unit test. `scripts/fuzz` runs the same targets under coverage guidance.

mod datasheets;
mod exported_text;
mod project_files;
#[cfg(test)]
mod seeded;
mod spi;
mod targets;

/// The targets of all files, under one name.
mod all {
    pub use super::datasheets::*;
    pub use super::exported_text::*;
    pub use super::project_files::*;
    pub use super::spi::*;
    pub use super::targets::*;
}

macro_rules! targets {
    ($($name:ident),+) => {
        $(
            #[test]
            fn $name() {
                seeded::fuzz(all::$name());
            }
        )+

        /// Finds a target by its name, for `fuzz/parsers.rs`.
        #[cfg(fuzzing)]
        pub fn target(name: &str) -> Option<targets::FuzzTarget> {
            match name {
                $(stringify!($name) => Some(all::$name()),)+
                _ => None,
            }
        }
    };
}

targets!(
    panel_files,
    measurements,
    edids,
    device_trees,
    compiled_trees,
    timings,
    esphome_configurations,
    project_files,
    pdf_datasheets,
    text_datasheets,
    scenes_and_pictures,
    documents_and_embedded_images,
    lvgl_sources,
    captures,
    instrument_exports,
    spi_captures,
    svg_documents,
    vnc_servers,
    ffmpeg_logs,
    baselines,
    options
);
