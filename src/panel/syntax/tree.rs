//! A tree of nodes with properties. It holds a device tree, or the blocks and sections of C or a configuration file.

use super::expression::SourceValue;
use crate::support::limits;
use std::collections::{BTreeMap, HashMap};

/// The index of the root, which stands for the whole file. It is its own parent.
pub const FILE_NODE: usize = 0;

/// The values of one property of a node.
#[derive(Debug)]
pub struct NodeProperty {
    /// The line that sets it, or 0 in a compiled device tree.
    pub line: usize,
    pub values: Vec<SourceValue>,
}

/// A device tree's node, or a block or section of another text.
#[derive(Debug, Default)]
pub struct TreeNode {
    pub name: String,
    /// The names by which references can point at it: a device tree's labels, or a C variable's name.
    pub labels: Vec<String>,
    pub parent: usize,
    pub properties: BTreeMap<String, NodeProperty>,
    children: Vec<usize>,
    depth: usize,
    is_deleted: bool,
}

impl TreeNode {
    /// A node that is in no tree.
    pub fn named(name: &str) -> Self {
        Self { name: name.to_owned(), ..Self::default() }
    }

    /// Sets a property that has one value.
    pub fn insert(&mut self, key: &str, line: usize, value: SourceValue) {
        self.properties.insert(key.to_owned(), NodeProperty { line, values: vec![value] });
    }

    /// The strings in the property `key`.
    pub fn texts<'a>(&'a self, key: &str) -> impl Iterator<Item = &'a str> + use<'a> {
        let values = self.properties.get(key).into_iter().flat_map(|property| &property.values);
        values
            .filter_map(|value| if let SourceValue::Text(text) = value { Some(text.as_str()) } else { None })
    }

    /// The first value of the property `key`.
    pub fn first(&self, key: &str) -> Option<&SourceValue> {
        self.properties.get(key)?.values.first()
    }
}

/// All nodes of one file. A node is identified by its index.
pub struct NodeTree {
    nodes: Vec<TreeNode>,
    /// Nodes by their parent and their name.
    by_name: HashMap<(usize, String), usize>,
    /// Nodes by their labels, and by their phandles written as decimal numbers.
    by_label: HashMap<String, usize>,
}

impl std::ops::Index<usize> for NodeTree {
    type Output = TreeNode;

    fn index(&self, node: usize) -> &TreeNode {
        &self.nodes[node]
    }
}

impl NodeTree {
    pub fn new() -> Self {
        Self { nodes: vec![TreeNode::default()], by_name: HashMap::new(), by_label: HashMap::new() }
    }

    /// Adds a node, even if `parent` already has a child of that name.
    pub fn add(&mut self, parent: usize, name: &str) -> Result<usize, String> {
        let node = self.nodes.len();
        let depth = self[parent].depth + 1;
        if depth > limits::MAX_NESTING {
            return Err(format!("nodes are nested more than {} deep", limits::MAX_NESTING));
        } else if node > limits::MAX_NODES {
            return Err(format!("more than {} nodes or blocks", limits::MAX_NODES));
        }
        self.nodes.push(TreeNode { name: name.to_owned(), parent, depth, ..TreeNode::default() });
        self.nodes[parent].children.push(node);
        Ok(node)
    }

    /// Finds or adds a device tree's node. A tree may open a node again to change it: by its name, by a reference,
    /// or as the target of an overlay.
    pub fn open(&mut self, parent: usize, name: &str) -> Result<usize, String> {
        let target = match (name, self[parent].first("target"), self[parent].texts("target-path").next()) {
            // In a compiled overlay, this phandle stands for a node of another tree.
            ("__overlay__", Some(SourceValue::Number(handle)), _) if *handle == f64::from(u32::MAX) => None,
            ("__overlay__", Some(SourceValue::Number(handle)), _) => Some(format!("&{handle}")),
            ("__overlay__", Some(SourceValue::Name(reference)), _) => Some(reference.clone()),
            ("__overlay__", _, Some(path)) => Some(format!("&{{{path}}}")),
            _ => None,
        };
        let name = target.as_deref().unwrap_or(name);
        let parent = if name.starts_with('&') { FILE_NODE } else { parent };
        if let Some(node) = self.find(parent, name) {
            return Ok(node);
        }
        let node = self.add(parent, name)?;
        self.by_name.insert((parent, name.to_owned()), node);
        Ok(node)
    }

    /// Finds a child of `parent` by its name, or any node by a reference such as `&label` or `&{/path}`.
    pub fn find(&self, parent: usize, name: &str) -> Option<usize> {
        let child = |parent: usize, name: &str| self.by_name.get(&(parent, name.to_owned())).copied();
        let by_path = |path: &str| {
            let mut parts = path.split('/');
            let start = parts.next().and_then(|label| {
                self.find(FILE_NODE, &if label.is_empty() { "/".to_owned() } else { format!("&{label}") })
            });
            parts.filter(|part| !part.is_empty()).try_fold(start?, child)
        };
        let found = match (name.strip_prefix("&{"), name.strip_prefix('&')) {
            (Some(path), _) if !path.starts_with('{') => {
                by_path(path.trim_end_matches('}')).or(child(FILE_NODE, name))
            }
            (_, Some(label)) => self.by_label.get(label).copied().or(child(FILE_NODE, name)),
            _ => child(parent, name),
        };
        found.filter(|&node| self.ancestors(node).all(|node| !self[node].is_deleted))
    }

    /// The node that a reference or a phandle stands for.
    pub fn resolve(&self, value: &SourceValue) -> Option<usize> {
        match value {
            SourceValue::Name(reference) if reference.starts_with('&') => self.find(FILE_NODE, reference),
            SourceValue::Number(handle) => self.find(FILE_NODE, &format!("&{handle}")),
            _ => None,
        }
    }

    pub fn label(&mut self, node: usize, label: &str) {
        self.nodes[node].labels.push(label.to_owned());
        self.by_label.insert(label.to_owned(), node);
    }

    /// Sets a property, and gives the one that it replaces.
    pub fn set(&mut self, node: usize, key: &str, property: NodeProperty) -> Option<NodeProperty> {
        if let ("phandle" | "linux,phandle", [SourceValue::Number(handle)]) = (key, &property.values[..]) {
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

    /// `node`, its parent and so on outwards, without [`FILE_NODE`].
    pub fn ancestors(&self, node: usize) -> impl Iterator<Item = usize> {
        std::iter::successors(Some(node), |&node| Some(self[node].parent))
            .take_while(|&node| node != FILE_NODE)
    }

    /// `node` and everything under it, depth first. An excluded node is skipped with all that is under it.
    pub fn descendants(
        &self,
        node: usize,
        is_excluded: impl Fn(usize) -> bool,
    ) -> impl Iterator<Item = usize> {
        let mut stack = vec![node];
        std::iter::from_fn(move || {
            let node = stack.pop()?;
            stack.extend(self.children(node).rev().filter(|&child| !is_excluded(child)));
            Some(node)
        })
    }
}
