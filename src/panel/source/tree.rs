//! Nodes with properties: a device tree's, or the blocks, sections and lines of another text.

use super::expression::Value;
use crate::support::limits;
use std::collections::{BTreeMap, HashMap};

/// It stands for the file, and is its own parent.
pub const FILE: usize = 0;

#[derive(Debug)]
pub struct Property {
    /// 0 in a compiled tree.
    pub line: usize,
    pub values: Vec<Value>,
}

#[derive(Debug, Default)]
pub struct Node {
    pub name: String,
    pub labels: Vec<String>,
    pub parent: usize,
    pub properties: BTreeMap<String, Property>,
    children: Vec<usize>,
    depth: usize,
    is_deleted: bool,
}

impl Node {
    pub fn texts<'a>(&'a self, key: &str) -> impl Iterator<Item = &'a str> + use<'a> {
        let values = self.properties.get(key).into_iter().flat_map(|property| &property.values);
        values.filter_map(|value| if let Value::Text(text) = value { Some(text.as_str()) } else { None })
    }

    pub fn first(&self, key: &str) -> Option<&Value> {
        self.properties.get(key)?.values.first()
    }
}

pub struct Tree {
    nodes: Vec<Node>,
    by_name: HashMap<(usize, String), usize>,
    /// Labels, and phandles as digits.
    by_label: HashMap<String, usize>,
}

impl std::ops::Index<usize> for Tree {
    type Output = Node;

    fn index(&self, node: usize) -> &Node {
        &self.nodes[node]
    }
}

impl Tree {
    pub fn new() -> Self {
        Self { nodes: vec![Node::default()], by_name: HashMap::new(), by_label: HashMap::new() }
    }

    /// A new node, whatever its name.
    pub fn add(&mut self, parent: usize, name: &str) -> Result<usize, String> {
        let (node, depth) = (self.nodes.len(), self[parent].depth + 1);
        if depth > limits::NESTING {
            return Err(format!("nodes are nested more than {} deep", limits::NESTING));
        } else if node > limits::NODES {
            return Err(format!("more than {} nodes or blocks", limits::NODES));
        }
        self.nodes.push(Node { name: name.to_owned(), parent, depth, ..Node::default() });
        self.nodes[parent].children.push(node);
        Ok(node)
    }

    /// A device tree's node. One that is opened again, by name, by reference or by an overlay, is added to.
    pub fn open(&mut self, parent: usize, name: &str) -> Result<usize, String> {
        let target = match (name, self[parent].first("target"), self[parent].texts("target-path").next()) {
            ("__overlay__", Some(Value::Number(handle)), _) if *handle == f64::from(u32::MAX) => None,
            ("__overlay__", Some(Value::Number(handle)), _) => Some(format!("&{handle}")),
            ("__overlay__", Some(Value::Name(reference)), _) => Some(reference.clone()),
            ("__overlay__", _, Some(path)) => Some(format!("&{{{path}}}")),
            _ => None,
        };
        let name = target.as_deref().unwrap_or(name);
        let parent = if name.starts_with('&') { FILE } else { parent };
        if let Some(node) = self.find(parent, name) {
            return Ok(node);
        }
        let node = self.add(parent, name)?;
        self.by_name.insert((parent, name.to_owned()), node);
        Ok(node)
    }

    /// A child by its name, or any node by a reference.
    pub fn find(&self, parent: usize, name: &str) -> Option<usize> {
        let child = |parent: usize, name: &str| self.by_name.get(&(parent, name.to_owned())).copied();
        let by_path = |path: &str| {
            let mut parts = path.split('/');
            let start = parts.next().and_then(|label| {
                self.find(FILE, &if label.is_empty() { "/".to_owned() } else { format!("&{label}") })
            });
            parts.filter(|part| !part.is_empty()).try_fold(start?, child)
        };
        let found = match (name.strip_prefix("&{"), name.strip_prefix('&')) {
            (Some(path), _) if !path.starts_with('{') => {
                by_path(path.trim_end_matches('}')).or(child(FILE, name))
            }
            (_, Some(label)) => self.by_label.get(label).copied().or(child(FILE, name)),
            _ => child(parent, name),
        };
        found.filter(|&node| self.line_of(node).all(|node| !self[node].is_deleted))
    }

    /// The node that a reference or a phandle stands for.
    pub fn resolve(&self, value: &Value) -> Option<usize> {
        match value {
            Value::Name(reference) if reference.starts_with('&') => self.find(FILE, reference),
            Value::Number(handle) => self.find(FILE, &format!("&{handle}")),
            _ => None,
        }
    }

    pub fn label(&mut self, node: usize, label: &str) {
        self.nodes[node].labels.push(label.to_owned());
        self.by_label.insert(label.to_owned(), node);
    }

    /// Gives what the property was before.
    pub fn set(&mut self, node: usize, key: &str, property: Property) -> Option<Property> {
        if let ("phandle" | "linux,phandle", [Value::Number(handle)]) = (key, &property.values[..]) {
            self.by_label.insert(handle.to_string(), node);
        }
        self.nodes[node].properties.insert(key.to_owned(), property)
    }

    pub fn delete_property(&mut self, node: usize, key: &str) {
        self.nodes[node].properties.remove(key);
    }

    pub fn delete(&mut self, node: usize) {
        self.nodes[node].is_deleted = true;
    }

    pub fn children(&self, node: usize) -> impl DoubleEndedIterator<Item = usize> {
        self[node].children.iter().copied().filter(|&child| !self[child].is_deleted)
    }

    /// `node` and its ancestors, without the file.
    pub fn line_of(&self, node: usize) -> impl Iterator<Item = usize> {
        std::iter::successors(Some(node), |&node| Some(self[node].parent)).take_while(|&node| node != FILE)
    }

    /// `node` and what is under it, but for the branches that start at a `barred` node.
    pub fn branch(&self, node: usize, barred: impl Fn(usize) -> bool) -> impl Iterator<Item = usize> {
        let mut due = vec![node];
        std::iter::from_fn(move || {
            let node = due.pop()?;
            due.extend(self.children(node).rev().filter(|&child| !barred(child)));
            Some(node)
        })
    }
}
