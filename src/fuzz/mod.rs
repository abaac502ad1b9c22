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

macro_rules! targets {
    ($($file:ident::$name:ident),+) => {
        $(
            #[test]
            fn $name() {
                seeded::fuzz($file::$name());
            }
        )+

        /// Finds a target by its name, for `fuzz/parsers.rs`.
        #[cfg(fuzzing)]
        pub fn target(name: &str) -> Option<targets::FuzzTarget> {
            match name {
                $(stringify!($name) => Some($file::$name()),)+
                _ => None,
            }
        }
    };
}

targets!(
    targets::panel_files,
    targets::measurements,
    targets::edids,
    targets::device_trees,
    targets::compiled_trees,
    targets::timings,
    project_files::esphome_configurations,
    project_files::project_files,
    datasheets::pdf_datasheets,
    datasheets::text_datasheets,
    targets::scenes_and_pictures,
    targets::documents_and_embedded_images,
    exported_text::lvgl_sources,
    targets::captures,
    spi::spi_captures,
    exported_text::instrument_exports,
    targets::svg_documents,
    targets::vnc_servers,
    targets::ffmpeg_logs,
    targets::baselines,
    targets::options
);
