//! One of the targets of `src/fuzz/`, named by `TARGET`. With `SEEDS`, it only writes that target's seeds there.
#![no_main]

use std::sync::{LazyLock, Mutex};

type Accepts = Box<dyn FnMut(&[u8]) -> bool + Send>;

static ACCEPTS: LazyLock<Mutex<Accepts>> = LazyLock::new(|| {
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

libfuzzer_sys::fuzz_target!(init: LazyLock::force(&ACCEPTS), |bytes: &[u8]| {
    ACCEPTS.lock().expect("a panic ends the process")(bytes);
});
