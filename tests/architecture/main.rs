//! Checks the source against the rules of `docs/architecture.md`.

mod messages;
mod source_tree;

use source_tree::SourceTree;
use std::collections::{BTreeMap, BTreeSet, VecDeque};
use std::path::Path;

/// From the bottom up. A folder imports only from itself and from those before it.
const LAYERS: [&str; 19] = [
    "support", "physics", "link", "panel", "emulator", "scene", "measure", "review", "content", "viewing",
    "browser", "capture", "input", "output", "playback", "tools", "viewer", "cli", "fuzz",
];

fn source_tree() -> SourceTree {
    SourceTree::read(Path::new(env!("CARGO_MANIFEST_DIR")))
}

/// The shortest chain of imports that leads from `start` back to it, by breadth-first search.
fn cycle_through<'a>(imports: &BTreeMap<&'a str, BTreeSet<&'a str>>, start: &'a str) -> Option<Vec<&'a str>> {
    let mut seen = BTreeSet::new();
    let mut chains = VecDeque::from([vec![start]]);
    while let Some(chain) = chains.pop_front() {
        for &next in &imports[chain[chain.len() - 1]] {
            if next == start {
                return Some(chain);
            }
            if seen.insert(next) {
                chains.push_back([&chain[..], &[next]].concat());
            }
        }
    }
    None
}

fn cycles(tree: &SourceTree) -> Vec<String> {
    let imports = tree.imports();
    imports.keys().filter_map(|file| cycle_through(&imports, file)).map(|chain| chain.join(" -> ")).collect()
}

#[test]
fn no_two_files_import_each_other() {
    let cycles = cycles(&source_tree());
    assert!(cycles.is_empty(), "{cycles:#?}");
}

#[test]
fn a_cycle_is_found_through_a_re_export_an_inline_path_and_a_macro() {
    let package = Path::new(env!("CARGO_TARGET_TMPDIR")).join("package_with_a_cycle");
    std::fs::create_dir_all(package.join("src/a")).unwrap();
    for (name, code) in [
        ("lib.rs", "mod a; mod b; mod c;"),
        ("a/mod.rs", "mod inner; pub use inner::First;"),
        ("a/inner.rs", "pub struct First(crate::b::Second);"),
        ("b.rs", "use crate::c; pub struct Second; fn show() { println!(\"{}\", c::third()); }"),
        ("c.rs", "use super::a::{self, First}; pub fn third() {}"),
    ] {
        std::fs::write(package.join("src").join(name), code).unwrap();
    }
    let cycles = cycles(&SourceTree::read(&package));
    assert_eq!((cycles.len(), cycles[0].as_str()), (3, "src/a/inner.rs -> src/b.rs -> src/c.rs"));
}

#[test]
fn imports_point_down_the_layers() {
    let layer = |file: &str| LAYERS.iter().position(|layer| file.starts_with(&format!("src/{layer}/")));
    let tree = source_tree();
    let mut upward = Vec::new();
    for (file, imported) in tree.imports() {
        assert!(layer(file).is_some() || file == "src/lib.rs", "{file} is in no layer");
        for target in imported {
            if layer(file).is_some() && layer(target) > layer(file) {
                upward.push(format!("{file} -> {target}"));
            }
        }
    }
    assert!(upward.is_empty(), "{upward:#?}");
}

#[test]
fn every_type_has_a_doc_comment() {
    let mut undocumented = Vec::new();
    for file in source_tree().0.values() {
        for (name, _) in file.types.iter().filter(|(_, is_documented)| !is_documented) {
            undocumented.push(format!("{}: {name}", file.name));
        }
    }
    assert!(undocumented.is_empty(), "{undocumented:#?}");
}

#[test]
fn at_most_a_dozen_type_names_are_declared_twice() {
    let tree = source_tree();
    let mut files_by_type: BTreeMap<&str, Vec<&str>> = BTreeMap::new();
    for file in tree.0.values() {
        for (name, _) in &file.types {
            files_by_type.entry(name).or_default().push(&file.name);
        }
    }
    files_by_type.retain(|_, files| files.len() > 1);
    assert!(files_by_type.len() <= 12, "{files_by_type:#?}");
}
