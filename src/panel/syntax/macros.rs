//! Stores and expands the C preprocessor's macros, with a limit on the work that a file can cause.

use super::cursor::{TextCursor, is_word_char, string_length};
use crate::support::limits;
use std::collections::HashMap;
use std::rc::Rc;

/// One `#define`.
struct Macro {
    line: usize,
    /// `None` for a macro without brackets after its name.
    parameters: Option<Vec<String>>,
    body: String,
}

/// A macro with its body fully expanded.
pub struct ExpandedMacro {
    /// The line of its `#define`.
    pub line: usize,
    pub name: String,
    pub body: String,
}

/// The macros that a file has defined so far.
pub struct MacroTable {
    /// A name that `#undef` has removed has `None`.
    by_name: HashMap<String, Option<Rc<Macro>>>,
    /// The macros that are being expanded. As in C, a macro does not expand inside itself.
    expanding: Vec<String>,
    /// How much more text may be processed. Nested macros can otherwise grow exponentially.
    bytes_left: usize,
}

impl MacroTable {
    pub fn new(source_bytes: usize) -> Self {
        Self { by_name: HashMap::new(), expanding: Vec::new(), bytes_left: 3 * source_bytes + (4 << 20) }
    }

    /// Adds a macro. `definition` is the text after `#define`.
    pub fn define(&mut self, definition: &str, line: usize) {
        let mut cursor = TextCursor::new(definition);
        let name = cursor.take_while(is_word_char).to_owned();
        let parameters = cursor.rest.starts_with('(').then(|| cursor.take_arguments().unwrap_or_default());
        let parameters = parameters.map(|names| names.into_iter().take(64).map(str::to_owned).collect());
        self.by_name
            .insert(name, Some(Rc::new(Macro { line, parameters, body: cursor.rest.trim().to_owned() })));
    }

    pub fn undefine(&mut self, name: &str) {
        self.by_name.insert(name.to_owned(), None);
    }

    /// Whether `name` is a macro. It is `None` if the file neither defines nor undefines it.
    pub fn is_defined(&self, name: &str) -> Option<bool> {
        self.by_name.get(name).map(Option::is_some)
    }

    /// Every macro that is defined, in the file's order.
    pub fn definitions(&mut self) -> Result<Vec<ExpandedMacro>, String> {
        let mut all: Vec<_> =
            self.by_name.iter().filter_map(|(name, found)| Some((found.clone()?, name.clone()))).collect();
        all.sort_by_cached_key(|(found, name)| (found.line, name.clone()));
        all.into_iter()
            .map(|(found, name)| {
                Ok(ExpandedMacro { line: found.line, name, body: self.expand(&found.body)? })
            })
            .collect()
    }

    /// Replaces every macro in `text`. Each line keeps its number.
    pub fn expand(&mut self, text: &str) -> Result<String, String> {
        self.expand_at(text, 0)
    }

    /// Counts `bytes` against the limit on work, and refuses if that limit or the limit on nesting is passed.
    fn charge_budget(&mut self, bytes: usize, depth: usize) -> Result<(), String> {
        if bytes >= self.bytes_left || depth > limits::MAX_NESTING {
            return Err("its macros expand too deeply, or to too much text".to_owned());
        }
        self.bytes_left -= bytes + 1;
        Ok(())
    }

    fn expand_at(&mut self, text: &str, depth: usize) -> Result<String, String> {
        self.charge_budget(text.len(), depth)?;
        let mut cursor = TextCursor::new(text);
        let mut out = String::new();
        while !cursor.rest.is_empty() {
            out += cursor.take_while(|c| !is_word_char(c) && c != '"');
            if cursor.rest.starts_with('"') {
                // Macros do not expand inside a string. One that is not closed ends with its line.
                out += match string_length(cursor.rest, false) {
                    Some(length) => cursor.take(length),
                    None => cursor.take_while(|c| c != '\n'),
                };
                continue;
            }
            let line = cursor.line;
            let name = cursor.take_while(is_word_char);
            let is_expanding = self.expanding.iter().any(|outer| outer == name);
            let found = if is_expanding { None } else { self.by_name.get(name).cloned().flatten() };
            let body = match found {
                Some(found) if found.parameters.is_none() => found.body.clone(),
                Some(found) if cursor.rest.trim_start().starts_with('(') => {
                    cursor.skip_space();
                    let arguments =
                        cursor.take_arguments().ok_or_else(|| format!("`{name}(` is never closed"))?;
                    self.substitute(&found, &arguments, depth)?
                }
                _ => {
                    out += name;
                    continue;
                }
            };
            self.expanding.push(name.to_owned());
            out += &self.expand_at(&body.replace('\n', " "), depth + 1)?;
            // The arguments may have covered several lines.
            out += &"\n".repeat(cursor.line - line);
            self.expanding.pop();
        }
        Ok(out)
    }

    /// The macro's body with its parameters replaced by `arguments`. As in C, `##` joins two words and `#` makes a
    /// string.
    fn substitute(&mut self, found: &Macro, arguments: &[&str], depth: usize) -> Result<String, String> {
        let mut cursor = TextCursor::new(&found.body);
        let mut out = String::new();
        self.charge_budget(found.body.len(), depth)?;
        while !cursor.rest.is_empty() {
            let between = cursor.take_while(|c| !is_word_char(c));
            let word = cursor.take_while(is_word_char);
            let index = found.parameters.iter().flatten().position(|parameter| parameter == word);
            let argument = index.and_then(|index| arguments.get(index).copied());
            self.charge_budget(argument.map_or(0, str::len), depth)?;
            out += &match (between.trim(), argument) {
                ("##", argument) => argument.unwrap_or(word).to_owned(),
                (sign, Some(argument)) if sign.ends_with('#') => {
                    format!("{}\"{argument}\"", &sign[..sign.len() - 1])
                }
                (_, Some(argument)) if cursor.rest.trim_start().starts_with("##") => {
                    format!("{between}{argument}")
                }
                (_, Some(argument)) => format!("{between}{}", self.expand_at(argument, depth + 1)?),
                (_, None) => format!("{between}{word}"),
            };
        }
        Ok(out)
    }
}
