//! Embeds every file of `panels/` and `scenes/`, so that adding one needs no code.

use std::path::Path;
use std::{env, fs, io};

fn main() -> io::Result<()> {
    let out = env::var_os("OUT_DIR").expect("cargo sets OUT_DIR");
    for folder in ["panels", "scenes"] {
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
        fs::write(Path::new(&out).join(format!("{folder}.rs")), format!("&[{}]", entries.concat()))?;
    }
    Ok(())
}
