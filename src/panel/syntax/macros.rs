//! The preprocessor's macros.

use super::cursor::{TextCursor, is_word_char, string_length};
use crate::support::limits;
use std::collections::HashMap;
use std::rc::Rc;

struct Macro {
    line: usize,
    parameters: Option<Vec<String>>,
    body: String,
}

pub struct MacroTable {
    /// `None` for a name after `#undef`.
    by_name: HashMap<String, Option<Rc<Macro>>>,
    /// Those being expanded, which do not expand again.
    expanding: Vec<String>,
    /// Bounds the work that macros made of macros can cause.
    bytes_left: usize,
}

impl MacroTable {
    pub fn new(source_bytes: usize) -> Self {
        Self { by_name: HashMap::new(), expanding: Vec::new(), bytes_left: 3 * source_bytes + (4 << 20) }
    }

    /// From what follows `#define`.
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

    /// `None` where the file does not say.
    pub fn is_defined(&self, name: &str) -> Option<bool> {
        self.by_name.get(name).map(Option::is_some)
    }

    /// Each one's line, name and expanded body, in the file's order.
    pub fn definitions(&mut self) -> Result<Vec<(usize, String, String)>, String> {
        let mut all: Vec<_> =
            self.by_name.iter().filter_map(|(name, found)| Some((found.clone()?, name.clone()))).collect();
        all.sort_by_key(|(found, _)| found.line);
        all.into_iter().map(|(found, name)| Ok((found.line, name, self.expand(&found.body)?))).collect()
    }

    pub fn expand(&mut self, text: &str) -> Result<String, String> {
        self.expand_at(text, 0)
    }

    fn charge_budget(&mut self, bytes: usize, depth: usize) -> Result<(), String> {
        let left = self.bytes_left.checked_sub(bytes + 1).filter(|_| depth <= limits::MAX_NESTING);
        self.bytes_left = left.ok_or("its macros expand too deeply, or to too much text")?;
        Ok(())
    }

    fn expand_at(&mut self, text: &str, depth: usize) -> Result<String, String> {
        self.charge_budget(text.len(), depth)?;
        let (mut cursor, mut out) = (TextCursor::new(text), String::new());
        while !cursor.rest.is_empty() {
            out += cursor.take_while(|c| !is_word_char(c) && c != '"');
            if cursor.rest.starts_with('"') {
                let length = string_length(cursor.rest, false);
                out += if let Some(length) = length {
                    cursor.take(length)
                } else {
                    cursor.take_while(|c| c != '\n')
                };
                continue;
            }
            let (line, name) = (cursor.line, cursor.take_while(is_word_char));
            let found = self
                .by_name
                .get(name)
                .cloned()
                .flatten()
                .filter(|_| !self.expanding.iter().any(|busy| busy == name));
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
            out += &"\n".repeat(cursor.line - line);
            self.expanding.pop();
        }
        Ok(out)
    }

    fn substitute(&mut self, found: &Macro, arguments: &[&str], depth: usize) -> Result<String, String> {
        let (mut cursor, mut out) = (TextCursor::new(&found.body), String::new());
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
