//! Parses device-tree source after it has been preprocessed. It also accepts a fragment cut from a larger file.

use crate::panel::syntax::cursor::{TextCursor, string_length};
use crate::panel::syntax::expression::{self, ExpressionParser, SourceValue};
use crate::panel::syntax::tree::{FILE_NODE, NodeProperty, NodeTree};

/// Reads the nodes and properties of the source. An error gives its line.
pub fn parse(source: &str) -> Result<NodeTree, String> {
    let cursor = &mut TextCursor::new(source);
    parse_nodes(cursor).map_err(|reason| format!("line {}: {reason}", cursor.line))
}

/// Reads the name of a node or a property, a keyword such as `/delete-node/`, or a reference.
fn parse_name<'a>(cursor: &mut TextCursor<'a>) -> Result<&'a str, String> {
    cursor.skip_space();
    let name = match cursor.rest.strip_prefix('/') {
        _ if cursor.rest.starts_with('&') => expression::reference(cursor)?,
        Some(rest) if rest.starts_with(char::is_alphabetic) => {
            cursor.take(rest.find('/').map_or(1, |end| end + 2))
        }
        Some(_) => cursor.take(1),
        None => cursor.take_while(|c| c.is_alphanumeric() || ",._+-?#@*".contains(c)),
    };
    if name.is_empty() { Err(cursor.unexpected("a name")) } else { Ok(name) }
}

fn parse_nodes(cursor: &mut TextCursor) -> Result<NodeTree, String> {
    let mut tree = NodeTree::new();
    // The nodes whose closing brace is still to come.
    let mut open = Vec::new();
    // The labels for the next node.
    let mut labels = Vec::new();
    loop {
        let current = open.last().copied().unwrap_or(FILE_NODE);
        // A fragment may mark what it leaves out with dots.
        if cursor.eat(";") || cursor.eat("...") || cursor.eat("…") || cursor.eat("[...]") {
            continue;
        } else if cursor.rest.is_empty() {
            return if open.is_empty() {
                Ok(tree)
            } else {
                Err(format!("`{}` is never closed", tree[current].name))
            };
        } else if cursor.eat("}") {
            // A fragment may close what it did not open.
            open.pop();
            continue;
        }
        let word = parse_name(cursor)?;
        let line = cursor.line;
        match word {
            "/omit-if-no-ref/" => {}
            "/delete-property/" => tree.delete_property(current, parse_name(cursor)?),
            "/delete-node/" => {
                if let Some(node) = tree.find(current, parse_name(cursor)?) {
                    tree.delete(node);
                }
            }
            // Other keywords, such as `/dts-v1/`, say nothing about a panel.
            _ if word.len() > 1 && word.starts_with('/') => {
                cursor.take_while(|c| c != ';');
            }
            // A macro from an include stands for nodes or properties that cannot be known.
            _ if cursor.rest.starts_with('(') => {
                cursor.take_arguments();
            }
            _ if cursor.eat(":") => labels.push(word),
            _ if cursor.eat("{") => {
                let node = tree.open(current, word)?;
                for label in labels.drain(..) {
                    tree.label(node, label);
                }
                open.push(node);
            }
            _ => {
                let values = if cursor.eat("=") {
                    parse_values(cursor)
                } else {
                    cursor.expect(";").map(|()| Vec::new())
                };
                let values = values.map_err(|reason| format!("`{word}`: {reason}"))?;
                tree.set(current, word, NodeProperty { line, values });
                labels.clear();
            }
        }
    }
}

/// Reads a property's values, from after its `=` to its `;`. Byte strings are skipped.
fn parse_values(cursor: &mut TextCursor) -> Result<Vec<SourceValue>, String> {
    let mut values = Vec::new();
    loop {
        if cursor.eat("/bits/") {
            cursor.take_while(|c| c != '<');
        }
        if cursor.rest.starts_with('"') {
            let string = cursor.take(string_length(cursor.rest, true).ok_or("a string is never closed")?);
            values.push(SourceValue::Text(unescape(&string[1..string.len() - 1])));
        } else if cursor.eat("<") {
            while !cursor.eat(">") {
                // A cell may have a label.
                if !cursor.eat(":") {
                    values.push(ExpressionParser { cursor, lookup: &|_| None }.cell()?);
                }
            }
        } else if cursor.eat("[") {
            cursor.take_while(|c| c != ']');
            cursor.expect("]")?;
        } else {
            values.push(SourceValue::Name(parse_name(cursor)?.to_owned()));
            if cursor.rest.starts_with('(') {
                cursor.take_arguments();
            }
        }
        if !cursor.eat(",") {
            return cursor.expect(";").map(|()| values);
        }
    }
}

/// Removes the backslash from each escaped character.
fn unescape(string: &str) -> String {
    let mut chars = string.chars();
    std::iter::from_fn(|| chars.next().and_then(|c| if c == '\\' { chars.next() } else { Some(c) })).collect()
}
