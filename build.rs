//! Embeds every file of `panels/`, `panels/modules/` and `scenes/`, so that adding one needs no code.

use std::path::Path;
use std::{env, fs, io};

fn main() -> io::Result<()> {
    let out = env::var_os("OUT_DIR").expect("cargo sets OUT_DIR");
    for (folder, list) in [("panels", "panels"), ("panels/modules", "modules"), ("scenes", "scenes")] {
        println!("cargo::rerun-if-changed={folder}");
        let mut entries = Vec::new();
        for entry in fs::read_dir(folder)? {
            let file = entry?.file_name().to_string_lossy().into_owned();
            if let Some(name) = file.strip_suffix(".toml") {
                let path = format!("/{folder}/{file}");
                entries.push(format!(
                    "({name:?}, include_str!(concat!(env!(\"CARGO_MANIFEST_DIR\"), {path:?}))),"
                ));
            }
        }
        entries.sort();
        fs::write(Path::new(&out).join(format!("{list}.rs")), format!("&[{}]", entries.concat()))?;
    }
    Ok(())
}
