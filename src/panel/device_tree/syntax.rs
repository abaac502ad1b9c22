//! Device-tree source as a list of nodes. A fragment will do; includes are not followed.

use crate::support::{limits, text};
use std::collections::HashMap;

#[derive(Debug, Clone, PartialEq)]
pub enum Value {
    Number(i64),
    Text(String),
    /// A reference, or a macro that the file does not define.
    Name(String),
}

#[derive(Debug, Default)]
pub struct Property {
    pub line: usize,
    pub values: Vec<Value>,
}

#[derive(Debug, Default)]
pub struct Node {
    pub name: String,
    pub labels: Vec<String>,
    /// The node at index 0 stands for the file, and is its own parent.
    pub parent: usize,
    pub properties: HashMap<String, Property>,
}

struct Parser<'a> {
    rest: &'a str,
    line: usize,
    macros: HashMap<&'a str, &'a str>,
    /// Bounds the work that macros made of macros can cause.
    operands_left: usize,
}

pub fn parse(source: &str) -> Result<Vec<Node>, String> {
    let mut parser =
        Parser { rest: source, line: 1, macros: HashMap::new(), operands_left: source.len() + 10_000 };
    parser.nodes().map_err(|reason| format!("line {}: {reason}", parser.line))
}

impl<'a> Parser<'a> {
    fn take(&mut self, length: usize) -> &'a str {
        let (taken, rest) = self.rest.split_at(length);
        (self.rest, self.line) = (rest, self.line + text::line_at(taken, length) - 1);
        taken
    }

    fn take_while(&mut self, wanted: impl Fn(char) -> bool) -> &'a str {
        self.take(self.rest.find(|c| !wanted(c)).unwrap_or(self.rest.len()))
    }

    /// Passes over space, comments and the preprocessor's lines.
    fn skip(&mut self) -> Result<(), String> {
        loop {
            self.take_while(char::is_whitespace);
            let directive = self.rest.strip_prefix('#').map(|rest| rest.trim_start_matches(' '));
            let is_directive = |rest: &str| {
                rest.starts_with(char::is_numeric)
                    || ["include", "define", "undef", "if", "el", "endif"]
                        .iter()
                        .any(|word| rest.starts_with(word))
            };
            if self.rest.starts_with("/*") {
                self.take(self.rest[2..].find("*/").ok_or("a comment is never closed")? + 4);
            } else if self.rest.starts_with("//")
                || self.rest.starts_with("/include/")
                || directive.is_some_and(is_directive)
            {
                let line = self.take_while(|c| c != '\n');
                self.macros.extend(
                    line.strip_prefix("#define").and_then(|rest| rest.trim().split_once(char::is_whitespace)),
                );
            } else {
                return Ok(());
            }
        }
    }

    fn eat(&mut self, token: &str) -> Result<bool, String> {
        self.skip()?;
        Ok(self.rest.starts_with(token) && !self.take(token.len()).is_empty())
    }

    fn unexpected(&self, wanted: &str) -> String {
        match self.rest.split_whitespace().next() {
            Some(found) => format!("expected {wanted}, not `{}`", found.chars().take(30).collect::<String>()),
            None => format!("expected {wanted}, but the file ends"),
        }
    }

    fn expect(&mut self, token: &str) -> Result<(), String> {
        if self.eat(token)? { Ok(()) } else { Err(self.unexpected(&format!("`{token}`"))) }
    }

    /// The name of a node or a property, or a reference.
    fn name(&mut self) -> Result<&'a str, String> {
        self.skip()?;
        let name = match self.rest.find('}').filter(|_| self.rest.starts_with("&{")) {
            Some(end) => self.take(end + 1),
            None if self.rest.starts_with('/') && !self.rest[1..].starts_with(char::is_alphabetic) => {
                self.take(1)
            }
            None if self.rest.starts_with('/') => {
                self.take(self.rest[1..].find('/').map_or(1, |end| end + 2))
            }
            None => self.take_while(|c| c.is_alphanumeric() || ",._+-?#@&".contains(c)),
        };
        if name.is_empty() { Err(self.unexpected("a name")) } else { Ok(name) }
    }

    fn nodes(&mut self) -> Result<Vec<Node>, String> {
        let (mut nodes, mut open, mut labels) = (vec![Node::default()], vec![0], Vec::new());
        loop {
            let here = open[open.len() - 1];
            if self.eat(";")? || self.eat("...")? {
                continue;
            } else if self.rest.is_empty() {
                return if open.len() > 1 {
                    Err(format!("`{}` is never closed", nodes[here].name))
                } else {
                    Ok(nodes)
                };
            } else if self.eat("}")? {
                // A fragment may close what it did not open.
                open.truncate((open.len() - 1).max(1));
                continue;
            }
            let (name, line) = (self.name()?, self.line);
            if name == "/omit-if-no-ref/" {
                continue;
            } else if name.len() > 1 && name.starts_with('/') {
                self.take_while(|c| c != ';');
            } else if self.eat(":")? {
                labels.push(name.to_owned());
            } else if self.eat("{")? {
                if open.len() > limits::NESTING {
                    return Err(format!("nodes are nested more than {} deep", limits::NESTING));
                }
                // A node that is opened again is added to.
                let is_same = |node: &Node| {
                    node.parent == here && node.name == name
                        || node.labels.iter().any(|label| name.strip_prefix('&') == Some(label))
                };
                let index = nodes.iter().rposition(is_same).unwrap_or_else(|| {
                    nodes.push(Node { name: name.to_owned(), parent: here, ..Node::default() });
                    nodes.len() - 1
                });
                nodes[index].labels.append(&mut labels);
                open.push(index);
            } else {
                let values =
                    if self.eat("=")? { self.values() } else { self.expect(";").map(|()| Vec::new()) };
                let values = values.map_err(|reason| format!("`{name}`: {reason}"))?;
                nodes[here].properties.insert(name.to_owned(), Property { line, values });
            }
        }
    }

    fn values(&mut self) -> Result<Vec<Value>, String> {
        let mut values = Vec::new();
        loop {
            if self.eat("/bits/")? {
                self.take_while(|c| c != '<');
            }
            if self.eat("\"")? {
                values.push(Value::Text(self.string()?));
            } else if self.eat("<")? {
                while !self.eat(">")? {
                    values.push(self.cell(0)?);
                }
            } else if self.eat("[")? {
                self.take_while(|c| c != ']');
                self.expect("]")?;
            } else {
                values.push(Value::Name(self.name()?.to_owned()));
            }
            if !self.eat(",")? {
                return self.expect(";").map(|()| values);
            }
        }
    }

    fn string(&mut self) -> Result<String, String> {
        let mut string = String::new();
        loop {
            string += self.take_while(|c| !"\"\\\n".contains(c));
            match self.rest.chars().take(2).collect::<Vec<_>>()[..] {
                ['"', ..] => {
                    self.take(1);
                    return Ok(string);
                }
                ['\\', escaped] => string += &self.take(1 + escaped.len_utf8())[1..],
                _ => return Err("a string is never closed".to_owned()),
            }
        }
    }

    /// A number, a reference, a macro, or an expression in brackets.
    fn cell(&mut self, depth: usize) -> Result<Value, String> {
        self.operands_left = self
            .operands_left
            .checked_sub(1)
            .filter(|_| depth <= limits::NESTING)
            .ok_or("an expression is too deep")?;
        if self.eat("(")? {
            let value = self.expression(0, depth + 1)?;
            return self.expect(")").map(|()| value);
        }
        for (sign, apply) in [("-", i64::wrapping_neg as fn(i64) -> i64), ("~", |bits| !bits)] {
            if self.eat(sign)? {
                return self.cell(depth + 1).map(|value| {
                    if let Value::Number(number) = value { Value::Number(apply(number)) } else { value }
                });
            }
        }
        if self.rest.starts_with('&') {
            return self.name().map(|name| Value::Name(name.to_owned()));
        }
        let word = self.take_while(|c| c.is_alphanumeric() || c == '_');
        let digits = word.trim_end_matches(['u', 'U', 'l', 'L']);
        let number = match digits.strip_prefix("0x").or(digits.strip_prefix("0X")) {
            Some(hex) => i64::from_str_radix(hex, 16),
            None => i64::from_str_radix(digits, if digits.starts_with('0') { 8 } else { 10 }),
        };
        match (number, self.macros.get(word).copied()) {
            (Ok(number), _) => Ok(Value::Number(number)),
            _ if word.is_empty() => Err(self.unexpected("a number")),
            (_, Some(body)) => {
                let after = std::mem::replace(&mut self.rest, body);
                let value = self.expression(0, depth + 1);
                self.rest = after;
                Ok(value.unwrap_or(Value::Name(word.to_owned())))
            }
            (_, None) => {
                // A macro's arguments are not ours to understand.
                let mut open = 0;
                let end = self.rest.find(|c| {
                    open += i32::from(c == '(') - i32::from(c == ')');
                    open <= 0
                });
                self.take(end.filter(|_| self.rest.starts_with('(')).map_or(0, |end| end + 1));
                Ok(Value::Name(word.to_owned()))
            }
        }
    }

    /// C's arithmetic, by precedence climbing.
    fn expression(&mut self, weakest: usize, depth: usize) -> Result<Value, String> {
        type Operator = (&'static str, usize, fn(i64, i64) -> Option<i64>);
        const OPERATORS: [Operator; 9] = [
            ("|", 1, |a, b| Some(a | b)),
            ("&", 2, |a, b| Some(a & b)),
            ("<<", 3, |a, b| a.checked_shl(b.try_into().ok()?)),
            (">>", 3, |a, b| a.checked_shr(b.try_into().ok()?)),
            ("+", 4, i64::checked_add),
            ("-", 4, i64::checked_sub),
            ("*", 5, i64::checked_mul),
            ("/", 5, i64::checked_div),
            ("%", 5, i64::checked_rem),
        ];
        let mut left = self.cell(depth)?;
        loop {
            self.skip()?;
            let next = OPERATORS
                .iter()
                .find(|(sign, strength, _)| *strength > weakest && self.rest.starts_with(sign));
            let Some((sign, strength, apply)) = next else { return Ok(left) };
            self.take(sign.len());
            left = match (left, self.expression(*strength, depth + 1)?) {
                (Value::Number(a), Value::Number(b)) => {
                    Value::Number(apply(a, b).ok_or("an expression overflows or divides by 0")?)
                }
                (Value::Number(_), other) | (other, _) => other,
            };
        }
    }
}
