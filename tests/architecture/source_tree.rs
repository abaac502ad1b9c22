//! Reads the crate's source files, and works out which file imports from which.

use proc_macro2::{TokenStream, TokenTree};
use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};
use syn::visit::{self, Visit};

/// The names from the crate's root to a module or an item.
type ItemPath = Vec<String>;

/// One source file, without its unit tests.
#[derive(Default)]
pub struct SourceFile {
    /// Relative to the package, such as `src/panel/load.rs`.
    pub name: String,
    /// Each type that the file declares, and whether it has a doc comment.
    pub types: Vec<(String, bool)>,
    /// The name that each `use` brings into the file, and the path that it stands for.
    imports: Vec<(String, ItemPath)>,
    /// Every path that the file spells, in `use` items and in code.
    paths: Vec<ItemPath>,
}

/// All source files, by the path of their module.
pub struct SourceTree(pub BTreeMap<ItemPath, SourceFile>);

impl SourceTree {
    pub fn read(package: &Path) -> Self {
        let mut files = BTreeMap::new();
        for path in rust_files(&package.join("src")) {
            let relative = path.strip_prefix(package).unwrap();
            let names = relative.with_extension("");
            let mut module: ItemPath = names.iter().skip(1).map(|name| name.display().to_string()).collect();
            if module.iter().any(|name| name == "tests" || name == "main") {
                continue;
            }
            module.pop_if(|name| name == "mod" || name == "lib");
            let name = relative.display().to_string().replace('\\', "/");
            let mut file = SourceFile { name, ..Default::default() };
            file.visit_file(&syn::parse_file(&std::fs::read_to_string(&path).unwrap()).unwrap());
            files.insert(module, file);
        }
        Self(files)
    }

    /// For each file's name, the other files whose items it uses.
    pub fn imports(&self) -> BTreeMap<&str, BTreeSet<&str>> {
        let mut graph = BTreeMap::new();
        for (module, file) in &self.0 {
            let targets = file.paths.iter().filter_map(|path| self.resolve(module, path));
            let mut imported: BTreeSet<&str> = targets.map(|target| self.0[&target].name.as_str()).collect();
            imported.remove(file.name.as_str());
            graph.insert(file.name.as_str(), imported);
        }
        graph
    }

    /// The module that declares the item which `path` names in the module `start`. Re-exports are followed.
    /// It is `None` for another crate's item, and for a path that names a module and no item.
    fn resolve(&self, start: &ItemPath, path: &[String]) -> Option<ItemPath> {
        let mut module = start.clone();
        for (index, name) in path.iter().enumerate() {
            let child = [module.clone(), vec![name.clone()]].concat();
            let import = self.0.get(&module)?.imports.iter().find(|(imported, _)| imported == name);
            match (name.as_str(), import) {
                ("crate", _) => module.clear(),
                ("super", _) => drop(module.pop()),
                ("self", _) => {}
                _ if self.0.contains_key(&child) => module = child,
                (_, Some((_, target))) if target[0] != *name => {
                    return self.resolve(&module, &[target, &path[index + 1..]].concat());
                }
                _ => return (index > 0).then_some(module),
            }
        }
        None
    }
}

fn rust_files(folder: &Path) -> Vec<PathBuf> {
    let mut files = Vec::new();
    for entry in std::fs::read_dir(folder).unwrap() {
        let path = entry.unwrap().path();
        if path.is_dir() {
            files.extend(rust_files(&path));
        } else if path.extension().is_some_and(|extension| extension == "rs") {
            files.push(path);
        }
    }
    files
}

impl SourceFile {
    fn add_type(&mut self, name: &syn::Ident, attributes: &[syn::Attribute]) {
        let is_documented = attributes.iter().any(|attribute| attribute.path().is_ident("doc"));
        self.types.push((name.to_string(), is_documented));
    }

    fn add_use(&mut self, mut path: ItemPath, tree: &syn::UseTree) {
        let (last, imported) = match tree {
            syn::UseTree::Path(step) => {
                path.push(step.ident.to_string());
                return self.add_use(path, &step.tree);
            }
            syn::UseTree::Group(group) => {
                for item in &group.items {
                    self.add_use(path.clone(), item);
                }
                return;
            }
            syn::UseTree::Name(name) => (name.ident.to_string(), None),
            syn::UseTree::Rename(rename) => (rename.ident.to_string(), Some(rename.rename.to_string())),
            syn::UseTree::Glob(_) => ("*".to_owned(), None),
        };
        if last != "self" {
            path.push(last);
        }
        self.imports.push((imported.unwrap_or_else(|| path[path.len() - 1].clone()), path.clone()));
        self.paths.push(path);
    }

    /// Finds `a::b` paths among the tokens of a macro, which syn does not parse.
    fn add_paths_in(&mut self, tokens: TokenStream) {
        let mut colons = 0;
        for token in tokens {
            match &token {
                TokenTree::Ident(name) if colons == 2 => {
                    self.paths.last_mut().unwrap().push(name.to_string())
                }
                TokenTree::Ident(name) => self.paths.push(vec![name.to_string()]),
                TokenTree::Group(group) => self.add_paths_in(group.stream()),
                _ => {}
            }
            let is_colon = matches!(&token, TokenTree::Punct(mark) if mark.as_char() == ':');
            colons = if is_colon { colons + 1 } else { 0 };
        }
    }
}

impl Visit<'_> for SourceFile {
    fn visit_item(&mut self, item: &syn::Item) {
        match item {
            syn::Item::Mod(module) if module.ident == "tests" => return,
            syn::Item::Use(item) => return self.add_use(Vec::new(), &item.tree),
            syn::Item::Struct(item) => self.add_type(&item.ident, &item.attrs),
            syn::Item::Enum(item) => self.add_type(&item.ident, &item.attrs),
            syn::Item::Trait(item) => self.add_type(&item.ident, &item.attrs),
            syn::Item::Type(item) => self.add_type(&item.ident, &item.attrs),
            _ => {}
        }
        visit::visit_item(self, item);
    }

    fn visit_macro(&mut self, call: &syn::Macro) {
        // A macro such as `named_enum!` takes a whole declaration.
        if let Ok(item) = call.parse_body::<syn::Item>() {
            self.visit_item(&item);
        }
        self.add_paths_in(call.tokens.clone());
    }

    /// `pub(super)` limits who may import an item, and imports nothing.
    fn visit_visibility(&mut self, _: &syn::Visibility) {}

    fn visit_path(&mut self, path: &syn::Path) {
        self.paths.push(path.segments.iter().map(|segment| segment.ident.to_string()).collect());
        visit::visit_path(self, path);
    }
}
