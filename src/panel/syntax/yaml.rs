//! Holds a YAML document, with the line of each value.
//!
//! An alias is stored as the index of its anchor's node and is never copied, so a small file cannot grow large.

use crate::support::limits;
use saphyr_parser::{Event, Parser};
use std::collections::{HashMap, HashSet};

/// What a node of a YAML document holds. The numbers are indices of other nodes.
enum YamlContent {
    Scalar(String),
    Sequence(Vec<usize>),
    /// Keys and values in turn.
    Mapping(Vec<usize>),
}

/// A scalar, a sequence or a mapping, as it is stored.
struct StoredNode {
    content: YamlContent,
    /// The tag without its `!`, such as `include`. It is empty if there is none.
    tag: String,
    line: usize,
}

/// The first document of a YAML text.
pub struct YamlDocument {
    /// The first node is the root.
    nodes: Vec<StoredNode>,
}

/// A scalar, a sequence or a mapping of a [`YamlDocument`].
#[derive(Clone, Copy)]
pub struct YamlNode<'a> {
    document: &'a YamlDocument,
    index: usize,
}

impl YamlDocument {
    /// Parses the text. An error gives its line.
    pub fn parse(text: &str) -> Result<Self, String> {
        let mut nodes: Vec<StoredNode> = Vec::new();
        let mut anchors = HashMap::new();
        // The collections whose end is still to come.
        let mut open: Vec<usize> = Vec::new();
        for (count, event) in Parser::new_from_str(text).enumerate() {
            let (event, span) =
                event.map_err(|error| format!("line {}: {}", error.marker().line(), error.info()))?;
            let line = span.start.line();
            if count > limits::MAX_NODES || open.len() > limits::MAX_NESTING {
                return Err(format!("line {line}: too many values, or values that are nested too deeply"));
            }
            let parent = open.last().copied();
            let mut store = |content: YamlContent, anchor: usize, tag: Option<&str>| {
                anchors.insert(anchor, nodes.len());
                nodes.push(StoredNode { content, tag: tag.unwrap_or_default().to_owned(), line });
                nodes.len() - 1
            };
            let node = match &event {
                Event::Scalar(text, _, anchor, tag) => store(
                    YamlContent::Scalar(text.to_string()),
                    *anchor,
                    tag.as_ref().map(|tag| &*tag.suffix),
                ),
                Event::SequenceStart(anchor, tag) | Event::MappingStart(anchor, tag) => {
                    let is_mapping = matches!(event, Event::MappingStart(..));
                    let content = if is_mapping { YamlContent::Mapping } else { YamlContent::Sequence };
                    let node = store(content(Vec::new()), *anchor, tag.as_ref().map(|tag| &*tag.suffix));
                    open.push(node);
                    node
                }
                Event::Alias(anchor) => *anchors.get(anchor).ok_or(format!("line {line}: unknown anchor"))?,
                Event::SequenceEnd | Event::MappingEnd => {
                    open.pop();
                    continue;
                }
                Event::DocumentEnd => break,
                _ => continue,
            };
            if let Some(YamlContent::Sequence(children) | YamlContent::Mapping(children)) =
                parent.map(|parent| &mut nodes[parent].content)
            {
                children.push(node);
            }
        }
        Ok(Self { nodes })
    }

    /// The outermost node, unless the document is empty.
    pub fn root(&self) -> Option<YamlNode<'_>> {
        (!self.nodes.is_empty()).then_some(YamlNode { document: self, index: 0 })
    }
}

impl<'a> YamlNode<'a> {
    fn stored(self) -> &'a StoredNode {
        &self.document.nodes[self.index]
    }

    fn at(self, index: usize) -> Self {
        Self { index, ..self }
    }

    pub fn line(self) -> usize {
        self.stored().line
    }

    /// The tag without its `!`, or an empty string.
    pub fn tag(self) -> &'a str {
        &self.stored().tag
    }

    /// The text of a scalar.
    pub fn text(self) -> Option<&'a str> {
        if let YamlContent::Scalar(text) = &self.stored().content { Some(text) } else { None }
    }

    /// The items of a sequence. Any other node counts as a sequence of itself alone.
    pub fn items(self) -> Vec<Self> {
        match &self.stored().content {
            YamlContent::Sequence(items) => items.iter().map(|&item| self.at(item)).collect(),
            _ => vec![self],
        }
    }

    /// The keys and values of a mapping: first its own, and then those that its `<<` keys merge in. If a key is
    /// listed twice, the first counts.
    pub fn entries(self) -> Vec<(&'a str, Self)> {
        let mut entries = Vec::new();
        let mut pending = vec![self];
        // A mapping may be merged many times, or into itself.
        let mut visited = HashSet::new();
        while let Some(node) = pending.pop() {
            if !visited.insert(node.index) {
                continue;
            }
            match &node.stored().content {
                YamlContent::Mapping(children) => {
                    for &[key, value] in children.as_chunks().0 {
                        let key = self.at(key).text().unwrap_or_default();
                        entries.push((key, self.at(value)));
                        if key == "<<" {
                            pending.push(self.at(value));
                        }
                    }
                }
                YamlContent::Sequence(_) if node.index != self.index => {
                    pending.extend(node.items().into_iter().rev());
                }
                _ => {}
            }
        }
        entries
    }

    /// The value of `key` in a mapping.
    pub fn get(self, key: &str) -> Option<Self> {
        self.entries().into_iter().find(|(known, _)| *known == key).map(|(_, value)| value)
    }
}
