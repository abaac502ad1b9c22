//! Finds the words of timings in C, in configuration files and in logs. It parses none of them, so it refuses none.
//!
//! Each block, section and list of numbers becomes a node, and each word that is known a property.

use super::keywords::{self, KeywordMeaning, POSITIONAL_LISTS};
use crate::panel::syntax::cursor::{TextCursor, is_word_char, string_length};
use crate::panel::syntax::expression::{self, SourceValue};
use crate::panel::syntax::tree::{FILE_NODE, NodeProperty, NodeTree};
use std::collections::HashMap;

/// No value or list of a timing is longer.
const MAX_VALUE_BYTES: usize = 2000;
/// The start of the key of a property that points at a declaration.
pub const POINTER_PREFIX: &str = "&";
/// The name of a block that is assigned to nothing, such as a function's body.
pub const CODE_BLOCK: &str = "{";

pub struct TimingScanner {
    pub tree: NodeTree,
    pub warnings: Vec<String>,
    /// Variables that hold a number.
    constants: HashMap<String, f64>,
    /// The modeline that an `xorg.conf` asks for.
    pub preferred: Option<String>,
}

fn lookahead(text: &str) -> &str {
    &text[..text.floor_char_boundary(MAX_VALUE_BYTES)]
}

/// As in `cfg->timings.h_res`, `clock-frequency` or `+hsync`.
fn take_key<'a>(cursor: &mut TextCursor<'a>) -> &'a str {
    let rest = cursor.rest;
    let is_part = |(at, c): &(usize, char)| {
        is_word_char(*c)
            || ".-".contains(*c)
            || *c == '+' && *at == 0
            || *c == '>' && rest[..*at].ends_with('-')
    };
    cursor.take(rest.char_indices().find(|next| !is_part(next)).map_or(rest.len(), |(at, _)| at))
}

/// What is assigned: up to a comma or the statement's end. In C, that may be on a later line.
fn value_text(text: &str, is_multiline: bool) -> &str {
    const SIGNS: [char; 7] = ['+', '-', '*', '/', '|', '?', ':'];
    let (text, mut open) = (lookahead(text), 0);
    let string = text.trim_start_matches([' ', '\t']);
    if let Some(length) = string.starts_with('"').then(|| string_length(string, false)).flatten() {
        return &string[..length];
    }
    let ends = |(at, c): &(usize, char)| {
        open += i32::from(*c == '(') - i32::from(*c == ')');
        let goes_on = || {
            let (before, after) = (text[..*at].trim_end(), text[*at..].trim_start());
            before.is_empty() || before.ends_with(SIGNS) || after.starts_with(SIGNS) || open > 0
        };
        open < 0 || ";{}".contains(*c) || open == 0 && *c == ',' || *c == '\n' && !(is_multiline && goes_on())
    };
    &text[..text.char_indices().find(ends).map_or(text.len(), |(at, _)| at)]
}

impl TimingScanner {
    pub fn new() -> Self {
        Self { tree: NodeTree::new(), warnings: Vec::new(), constants: HashMap::new(), preferred: None }
    }

    pub fn scan(&mut self, text: &str, first_line: usize) -> Result<(), String> {
        let cursor = &mut TextCursor { rest: text, line: first_line };
        let (mut current, mut previous_line, is_c) = (FILE_NODE, 0, text.contains('{'));
        // A section ends at the next one, and a list's node at the end of its line.
        let (mut section, mut list) = (None, None);
        loop {
            cursor.skip_space();
            let (line, starts_line) =
                (cursor.line, std::mem::replace(&mut previous_line, cursor.line) != cursor.line);
            let at_line = |reason: String| format!("line {line}: {reason}");
            list.take_if(|_| starts_line);
            let node = list.or(section.filter(|_| current == FILE_NODE)).unwrap_or(current);
            match cursor.rest.chars().next() {
                None => return Ok(()),
                Some('{') => current = self.tree.add(current, CODE_BLOCK).map_err(at_line)?,
                Some('}') => current = self.tree[current].parent,
                Some('[') if starts_line && !is_c && cursor.rest[1..].starts_with(char::is_alphabetic) => {
                    section = Some(self.tree.add(FILE_NODE, "").map_err(at_line)?);
                }
                // A script may quote a line of configuration.
                Some('"') if is_c => {
                    cursor.take(string_length(lookahead(cursor.rest), false).map_or(0, |length| length - 1));
                }
                Some(c) if is_word_char(c) || ".+-".contains(c) => {
                    let key = take_key(cursor);
                    if starts_line && key == "mode" && cursor.rest.trim_start().starts_with('"') {
                        section =
                            Some(self.tree.add(FILE_NODE, &first_quoted(cursor.rest)).map_err(at_line)?);
                    } else if key.eq_ignore_ascii_case("PreferredMode") {
                        self.preferred =
                            Some(first_quoted(cursor.rest.strip_prefix('"').unwrap_or(cursor.rest)));
                    } else if let Some(own) = self.take_list(node, key, cursor).map_err(at_line)? {
                        list = Some(own);
                    } else if let Some(block) =
                        self.take_statement(node, key, cursor, (is_c, starts_line)).map_err(at_line)?
                    {
                        current = block;
                    }
                    continue;
                }
                _ => {}
            }
            cursor.take_char();
        }
    }

    fn value(&self, text: &str) -> SourceValue {
        match (expression::evaluate(text, &|name| self.constants.get(name).copied()), text.trim()) {
            (Some(number @ SourceValue::Number(_)), _) => number,
            (_, text) if text.starts_with('"') => SourceValue::Text(first_quoted(text)),
            (_, text) => SourceValue::Name(text.to_owned()),
        }
    }

    /// Gives the block that it opens, if any.
    fn take_statement(
        &mut self,
        node: usize,
        key: &str,
        cursor: &mut TextCursor,
        (is_c, starts_line): (bool, bool),
    ) -> Result<Option<usize>, String> {
        let (line, path) = (cursor.line, key.replace("->", "."));
        let mut fields = path.rsplit('.').filter(|field| !field.is_empty());
        let field = fields.next().unwrap_or_default();
        let word = format!("{}.{field}", fields.next().unwrap_or(&self.tree[node].name));
        let after = lookahead(cursor.rest).trim_start_matches([' ', '\t']);
        let after = after
            .strip_prefix('[')
            .and_then(|rest| rest.split_once(']'))
            .map_or(after, |(_, rest)| rest.trim_start());
        let is_assigned =
            after.starts_with('=') && !after.starts_with("==") || starts_line && after.starts_with(": ");
        if !is_assigned {
            // fbset has flags of two words.
            let pair = format!("{field}_{}", after.split_whitespace().next().unwrap_or_default());
            let is_flag =
                |word: &&str| !is_c && matches!(keywords::meanings(word), [KeywordMeaning::Flag(_)]);
            [pair.as_str(), field]
                .into_iter()
                .find(is_flag)
                .into_iter()
                .for_each(|flag| self.set(node, flag, line, Vec::new()));
            return Ok(None);
        }
        cursor.take(lookahead(cursor.rest).len() - after.len() + 1);
        let text = value_text(cursor.rest, is_c && after.starts_with('='));
        if text.trim().is_empty() && cursor.eat("{") {
            match lookahead(cursor.rest).split_once('}').filter(|(inside, _)| {
                !inside.contains(['=', '{', '(']) || keywords::gives_quantity(&word, |_| true)
            }) {
                Some((inside, _)) => {
                    let values = inside
                        .split(',')
                        .filter(|item| !item.trim().is_empty())
                        .map(|item| self.value(item))
                        .collect();
                    self.set(node, &word, line, values);
                    cursor.take(inside.len() + 1);
                    return Ok(None);
                }
                None => {
                    let block = self.tree.add(node, field)?;
                    if !path.contains('.') {
                        self.tree.label(block, field);
                    }
                    return Ok(Some(block));
                }
            }
        }
        // As in `dtparam=hactive=800`.
        if text.contains('=') && !is_c {
            return Ok(None);
        }
        let value = self.value(text);
        match &value {
            SourceValue::Number(number) if !path.contains('.') => {
                _ = self.constants.insert(field.to_owned(), *number)
            }
            SourceValue::Name(name) => {
                let pointer = format!(
                    "{POINTER_PREFIX}{}",
                    name.trim_start_matches('&').split('[').next().unwrap_or_default()
                );
                if self.tree.find(FILE_NODE, &pointer).is_some() {
                    self.tree.set(node, &pointer, NodeProperty { line, values: Vec::new() });
                }
            }
            _ => {}
        }
        // Code that copies a timing from one variable to another holds none.
        if !matches!(&value, SourceValue::Name(name) if is_c && name.contains(|c: char| c.is_ascii_lowercase()) && !name.contains("_eDP"))
        {
            self.set(node, if field == "compatible" { field } else { &word }, line, vec![value]);
        }
        Ok(None)
    }

    pub fn set(&mut self, node: usize, word: &str, line: usize, values: Vec<SourceValue>) {
        if keywords::meanings(word).is_empty() {
            return;
        }
        // A file may load many overlays.
        let word = if word.ends_with("dtoverlay") { format!("{line}.dtoverlay") } else { word.to_owned() };
        let earlier = self.tree.set(node, &word, NodeProperty { line, values: values.clone() });
        let is_timing = keywords::gives_quantity(&word, |quantity| {
            quantity.is_blanking(0) || quantity == keywords::Quantity::Active(0)
        });
        if let Some(earlier) =
            earlier.filter(|earlier| is_timing && earlier.values != values && self.warnings.len() < 3)
        {
            let name = word.rsplit('.').next().unwrap_or_default();
            self.warnings
                .push(format!("lines {} and {line} both set `{name}`; the later is taken", earlier.line));
        }
    }

    /// Gives the node that a list of numbers went to, if `key` starts one.
    fn take_list(
        &mut self,
        node: usize,
        key: &str,
        cursor: &mut TextCursor,
    ) -> Result<Option<usize>, String> {
        let (line, keyword) = (cursor.line, keywords::normalize(key.trim_start_matches('-')));
        let rows: Vec<_> = POSITIONAL_LISTS
            .iter()
            .filter(|(keywords, _)| keywords.split(' ').any(|known| known == keyword))
            .collect();
        if rows.is_empty() {
            return Ok(None);
        }
        let rest_of_line = lookahead(cursor.rest).lines().next().unwrap_or_default();
        let values: Vec<SourceValue> = if cursor.rest.trim_start_matches(' ').starts_with('(') {
            let arguments =
                TextCursor::new(lookahead(cursor.rest).trim_start()).take_arguments().unwrap_or_default();
            arguments.into_iter().map(|argument| self.value(argument)).collect()
        } else {
            let number = |word: &str| {
                word.trim_matches(['=', '"', ',']).replace(',', ".").parse().ok().map(SourceValue::Number)
            };
            // The mode's name is no number, whatever it looks like.
            let name = rest_of_line
                .trim_start()
                .starts_with('"')
                .then(|| string_length(rest_of_line.trim_start(), false));
            let words = rest_of_line.trim_start()[name.flatten().unwrap_or(0)..].split_whitespace();
            words.map(number).skip_while(Option::is_none).map_while(|number| number).collect()
        };
        let needed = |words: &str| words.split_whitespace().take_while(|word| *word != "|").count();
        let Some((_, words)) = rows.iter().find(|(_, words)| needed(words) <= values.len()) else {
            let (count, min_count) = (values.len(), needed(rows[rows.len() - 1].1));
            let is_cut = count > 3 && keyword != "timings" && !keyword.starts_with("arduino");
            return if is_cut {
                Err(format!("`{key}` has {count} of its {min_count} numbers"))
            } else {
                Ok(None)
            };
        };
        // fbset's two lines belong together.
        let is_whole = words.contains("hactive") || words.contains("hdisplay");
        let own = if is_whole { self.tree.add(node, &first_quoted(rest_of_line))? } else { node };
        for (word, value) in words.split_whitespace().filter(|word| *word != "|").zip(values) {
            self.set(own, word, line, vec![value]);
        }
        self.set(own, &keyword, line, Vec::new());
        // As Xorg's log marks it.
        if rest_of_line.trim_end().ends_with("P)") {
            self.set(own, "preferred", line, Vec::new());
        }
        Ok(Some(own))
    }
}

/// The first string in the first line of `text`.
fn first_quoted(text: &str) -> String {
    lookahead(text).lines().next().and_then(|line| line.split('"').nth(1)).unwrap_or_default().to_owned()
}
