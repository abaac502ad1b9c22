//! The libFuzzer entry point. It runs the target of `src/fuzz/` that the environment variable `TARGET` names.
//! If `SEEDS` is set, it only writes that target's seed inputs into that folder.
#![no_main]

use std::sync::{LazyLock, Mutex};

/// Parses the bytes, and returns whether they were valid.
type ParserUnderTest = Box<dyn FnMut(&[u8]) -> bool + Send>;

static PARSER: LazyLock<Mutex<ParserUnderTest>> = LazyLock::new(|| {
    let name = std::env::var("TARGET").unwrap_or_default();
    let target = panelemu::internal::fuzz_target(&name).expect("TARGET names a target");
    if let Some(folder) = std::env::var_os("SEEDS").map(std::path::PathBuf::from) {
        for (number, seed) in target.seeds.iter().enumerate() {
            std::fs::write(folder.join(format!("seed-{number}")), seed).expect("SEEDS names a folder");
        }
        std::process::exit(0);
    }
    Mutex::new(target.accepts)
});

libfuzzer_sys::fuzz_target!(init: LazyLock::force(&PARSER), |bytes: &[u8]| {
    PARSER.lock().expect("a panic ends the process")(bytes);
});
