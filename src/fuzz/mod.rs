//! Fuzzing of the parsers, with overflow checks on: seeded in the tests, and guided by coverage in `scripts/fuzz`.

#[cfg(test)]
mod seeded;
mod targets;

macro_rules! targets {
    ($($name:ident),+) => {
        $(
            #[test]
            fn $name() {
                seeded::fuzz(targets::$name());
            }
        )+

        /// For `fuzz/parsers.rs`.
        #[cfg(fuzzing)]
        pub fn target(name: &str) -> Option<targets::Target> {
            match name {
                $(stringify!($name) => Some(targets::$name()),)+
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
    scenes_and_pictures,
    documents_and_embedded_images,
    captures,
    drawings,
    vnc_servers,
    ffmpeg_logs,
    options
);
