//! Scans C source, configuration files and logs for the keywords of timings.
//!
//! It does not check their syntax, so it accepts fragments and mixed text. Each block, section and list of numbers
//! becomes a node of a tree, and each known keyword becomes a property.

use super::keywords::{self, KeywordMeaning, POSITIONAL_LISTS, Quantity};
use crate::panel::controllers;
use crate::panel::syntax::cursor::{TextCursor, is_word_char, string_length};
use crate::panel::syntax::expression::{self, SourceValue};
use crate::panel::syntax::tree::{FILE_NODE, NodeProperty, NodeTree};
use std::collections::HashMap;

/// No value or list of a timing is longer than this. Limiting the lookahead keeps the scan's time linear.
const MAX_VALUE_BYTES: usize = 2000;
/// The most keys that ESPHome's `dimensions` has: a size and two offsets.
const DIMENSIONS_KEYS: usize = 4;
/// A property that points at a C variable has this and the variable's name as its key.
pub const POINTER_PREFIX: &str = "&";
/// The node name for a block that is not assigned to anything, such as a function's body.
pub const CODE_BLOCK: &str = "{";
/// The node name for a Raspberry Pi's `dtoverlay` line, with the `dtparam` lines that follow it.
pub const OVERLAY: &str = "dtoverlay";

/// Builds a tree of the timing keywords in a text.
pub struct TimingScanner {
    pub tree: NodeTree,
    pub warnings: Vec<String>,
    /// The variables that have been given a number, for use in later expressions.
    constants: HashMap<String, f64>,
    /// The line of the last `dimensions:`. A few lines of ESPHome's YAML may have been copied out on their own.
    dimensions_line: Option<usize>,
    /// The modeline that an `xorg.conf` asks for.
    pub preferred: Option<String>,
}

/// Whether the text is C or C++. A script or a configuration file may have braces too.
pub fn is_c(text: &str) -> bool {
    const CONFIGURATION_WORDS: [&str; 5] =
        ["dpi_timings=", "hdmi_timings=", "hdmi_cvt=", "dtoverlay=", "newmode "];
    let is_uncommented = |line: &&str| !line.trim_start().starts_with(['/', '*']);
    let quotes_configuration = text
        .lines()
        .filter(is_uncommented)
        .any(|line| CONFIGURATION_WORDS.iter().any(|word| line.contains(word)));
    text.matches('{').count() > text.matches("${").count() && !text.starts_with("#!") && !quotes_configuration
}

/// The start of `text`, up to [`MAX_VALUE_BYTES`].
fn lookahead(text: &str) -> &str {
    &text[..text.floor_char_boundary(MAX_VALUE_BYTES)]
}

/// Reads a name that may be a keyword, such as `cfg->timings.h_res`, `clock-frequency` or `+hsync`.
fn take_key<'a>(cursor: &mut TextCursor<'a>) -> &'a str {
    let rest = cursor.rest;
    let is_part = |(at, c): &(usize, char)| {
        is_word_char(*c)
            || ".-".contains(*c)
            || (*c == '+' && *at == 0)
            || (*c == '>' && rest[..*at].ends_with('-'))
    };
    cursor.take(rest.char_indices().find(|next| !is_part(next)).map_or(rest.len(), |(at, _)| at))
}

/// The value at the start of `text`, up to a comma or the end of the statement. With `is_multiline`, as in C, an
/// unfinished expression continues on the next line.
fn value_text(text: &str, is_multiline: bool) -> &str {
    const OPERATORS: [char; 7] = ['+', '-', '*', '/', '|', '?', ':'];
    let text = lookahead(text);
    let trimmed = text.trim_start_matches([' ', '\t']);
    if trimmed.starts_with('"')
        && let Some(length) = string_length(trimmed, false)
    {
        return &trimmed[..length];
    }
    let mut depth = 0;
    for (at, c) in text.char_indices() {
        depth += i32::from(c == '(') - i32::from(c == ')');
        let is_end = match c {
            ';' | '{' | '}' => true,
            ',' => depth == 0,
            '\n' if is_multiline => {
                let before = text[..at].trim_end();
                let after = text[at..].trim_start();
                let is_unfinished = before.is_empty()
                    || before.ends_with(OPERATORS)
                    || after.starts_with(OPERATORS)
                    || depth > 0;
                !is_unfinished
            }
            '\n' => true,
            // A script may have the whole statement in quotes.
            '"' | '\'' if !is_multiline => !text[..at].trim().is_empty(),
            _ => depth < 0,
        };
        if is_end {
            return &text[..at];
        }
    }
    text
}

impl TimingScanner {
    pub fn new() -> Self {
        Self {
            tree: NodeTree::new(),
            warnings: Vec::new(),
            constants: HashMap::new(),
            dimensions_line: None,
            preferred: None,
        }
    }

    /// Adds what `text` says to the tree. `first_line` is the number of its first line in the file.
    pub fn scan(&mut self, text: &str, first_line: usize, is_c: bool) -> Result<(), String> {
        let cursor = &mut TextCursor { rest: text, line: first_line };
        let mut block = FILE_NODE;
        // A configuration file's section ends at the next one.
        let mut section = None;
        // The node of a list of numbers, or of an overlay, also gets what follows on its line.
        let mut list = None;
        let mut overlay = None;
        let mut previous_line = 0;
        loop {
            cursor.skip_space();
            let line = cursor.line;
            let starts_line = line != previous_line;
            previous_line = line;
            let at_line = |reason: String| format!("line {line}: {reason}");
            if starts_line {
                list = None;
            }
            let enclosing = if block == FILE_NODE { section.unwrap_or(FILE_NODE) } else { block };
            match cursor.rest.chars().next() {
                None => return Ok(()),
                Some('{') => block = self.tree.add(block, CODE_BLOCK).map_err(at_line)?,
                Some('}') => block = self.tree[block].parent,
                Some('[') if starts_line && !is_c && cursor.rest[1..].starts_with(char::is_alphabetic) => {
                    section = Some(self.tree.add(FILE_NODE, "").map_err(at_line)?);
                }
                // Strings are skipped only in C, because a shell script may quote a line of configuration.
                Some('"') if is_c => {
                    cursor.take(string_length(lookahead(cursor.rest), false).map_or(0, |length| length - 1));
                }
                Some(c) if is_word_char(c) || ".+-".contains(c) => {
                    let key = take_key(cursor);
                    if key == OVERLAY {
                        overlay = Some(self.tree.add(FILE_NODE, OVERLAY).map_err(at_line)?);
                    }
                    if key == OVERLAY || key == "dtparam" {
                        list = overlay;
                    }
                    let node = list.unwrap_or(enclosing);
                    if starts_line && key == "mode" && cursor.rest.trim_start().starts_with('"') {
                        section =
                            Some(self.tree.add(FILE_NODE, &first_quoted(cursor.rest)).map_err(at_line)?);
                    } else if key.eq_ignore_ascii_case("PreferredMode") {
                        self.preferred =
                            Some(first_quoted(cursor.rest.strip_prefix('"').unwrap_or(cursor.rest)));
                    } else if let Some(own) = self.take_list(node, key, cursor).map_err(at_line)? {
                        list = Some(own);
                    } else if let Some(opened) =
                        self.take_statement(node, key, cursor, is_c, starts_line).map_err(at_line)?
                    {
                        block = opened;
                    }
                    continue;
                }
                _ => {}
            }
            cursor.take_char();
        }
    }

    /// Evaluates the text of a value as a number, a string, or else a name.
    fn value(&self, text: &str) -> SourceValue {
        if text.trim().starts_with('"') {
            return SourceValue::Text(first_quoted(text.trim()));
        }
        expression::number_or_name(text, &|name| self.constants.get(name).copied())
    }

    /// Reads what follows `key`: an assignment, or nothing if the key is a flag. If the statement opens a block,
    /// gives that block's node.
    fn take_statement(
        &mut self,
        node: usize,
        key: &str,
        cursor: &mut TextCursor,
        is_c: bool,
        starts_line: bool,
    ) -> Result<Option<usize>, String> {
        let line = cursor.line;
        let path = key.replace("->", ".");
        let mut fields = path.rsplit('.').filter(|field| !field.is_empty());
        let field = fields.next().unwrap_or_default();
        // Some keywords need the name of the struct that they are in, as `size.width` does.
        let is_in_dimensions = self.dimensions_line.is_some_and(|start| line <= start + DIMENSIONS_KEYS);
        let outer = if is_in_dimensions { "dimensions" } else { &self.tree[node].name };
        let word = format!("{}.{field}", fields.next().unwrap_or(outer));
        if key == "dimensions" && cursor.rest.starts_with(':') {
            self.dimensions_line = Some(line);
        }
        let after = lookahead(cursor.rest).trim_start_matches([' ', '\t']);
        let after = after
            .strip_prefix('[')
            .and_then(|rest| rest.split_once(']'))
            .map_or(after, |(_, rest)| rest.trim_start());
        let is_assigned =
            (after.starts_with('=') && !after.starts_with("==")) || (starts_line && after.starts_with(": "));
        if !is_assigned {
            // fbset has flags of two words, such as `hsync low`.
            let pair = format!("{field}_{}", after.split_whitespace().next().unwrap_or_default());
            let is_flag = |word: &&str| match keywords::meanings(word) {
                [KeywordMeaning::Flag(_)] => !is_c,
                meanings => matches!(meanings, [KeywordMeaning::CodeName(_)]),
            };
            if let Some(flag) = [pair.as_str(), field].into_iter().find(is_flag) {
                self.set(node, flag, line, Vec::new());
            } else if let Some(name) =
                field.strip_prefix("Panel_").filter(|name| controllers::find(name).is_some())
            {
                // LovyanGFX has a class for each controller.
                self.set(node, &format!("{name}.controller"), line, vec![SourceValue::Name(name.to_owned())]);
            }
            return Ok(None);
        }
        cursor.take(lookahead(cursor.rest).len() - after.len() + 1);
        let text = value_text(cursor.rest, is_c && after.starts_with('='));
        if text.trim().is_empty() && cursor.eat("{") {
            // Braces hold either a list of values, such as `{ min, typ, max }`, or a struct with its own fields.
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
        // In `dtparam=hactive=800`, the value is another assignment, which is read next.
        if text.contains('=') && !is_c {
            return Ok(None);
        }
        let value = self.value(text);
        match &value {
            SourceValue::Number(number) if !path.contains('.') => {
                self.constants.insert(field.to_owned(), *number);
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
        // In C, a name with lower-case letters is a variable, so the statement only copies a value and is ignored.
        // Constants are in upper case, except for `DRM_MODE_CONNECTOR_eDP` and NXP's, as in `kELCDIF_DataBus16Bit`.
        let is_variable = |name: &str| {
            let is_nxp_constant =
                name.contains("LCDIF") && name.trim_start_matches(['(', ' ']).starts_with('k');
            name.contains(|c: char| c.is_ascii_lowercase()) && !name.contains("_eDP") && !is_nxp_constant
        };
        if !matches!(&value, SourceValue::Name(name) if is_c && is_variable(name)) {
            self.set(node, if field == "compatible" { field } else { &word }, line, vec![value]);
        }
        Ok(None)
    }

    /// Gives `node` a property, if `word` is a keyword. Setting a timing's value again with another number gets a
    /// warning.
    fn set(&mut self, node: usize, word: &str, line: usize, values: Vec<SourceValue>) {
        let meanings = keywords::meanings(word);
        if meanings.is_empty() {
            return;
        }
        let earlier = self.tree.set(node, word, NodeProperty { line, values: values.clone() });
        let Some(earlier) = earlier.filter(|earlier| earlier.values != values) else { return };
        let is_timing = keywords::gives_quantity(word, |quantity| {
            quantity.is_blanking(0)
                || quantity.is_blanking(1)
                || matches!(quantity, Quantity::Active(_) | Quantity::ClockHz)
        });
        if is_timing && self.warnings.len() < 3 {
            let name = word.rsplit('.').next().unwrap_or_default();
            self.warnings
                .push(format!("lines {} and {line} both set `{name}`; the later is taken", earlier.line));
        } else if matches!(meanings, [KeywordMeaning::AmbiguousNumber(_), ..]) {
            // A word such as `width` may not be the display's, so both are kept. They get a warning only if one is used.
            self.tree.set(node, &format!("{}.{word}", earlier.line), earlier);
        }
    }

    /// If `key` starts a list of numbers such as a modeline, reads the list and gives the node that it went to.
    fn take_list(
        &mut self,
        node: usize,
        key: &str,
        cursor: &mut TextCursor,
    ) -> Result<Option<usize>, String> {
        let line = cursor.line;
        let keyword = keywords::normalize(key.trim_start_matches('-'));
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
                word.trim_matches(['=', '"', '\'', ',', ')', ';'])
                    .replace(',', ".")
                    .parse()
                    .ok()
                    .map(SourceValue::Number)
            };
            // A quoted name comes first. It is skipped, even if it looks like a number.
            let name = rest_of_line
                .trim_start()
                .starts_with('"')
                .then(|| string_length(rest_of_line.trim_start(), false));
            let words = rest_of_line.trim_start()[name.flatten().unwrap_or(0)..].split_whitespace();
            words.map(number).skip_while(Option::is_none).map_while(|number| number).collect()
        };
        let needed = |words: &str| words.split_whitespace().take_while(|word| *word != "|").count();
        let Some((_, words)) = rows.iter().find(|(_, words)| needed(words) <= values.len()) else {
            let count = values.len();
            let (_, shortest_list) = rows[rows.len() - 1];
            let min_count = needed(shortest_list);
            // A list that is cut short is an error, except after keywords that have other uses too.
            let is_cut = count > 3 && keyword != "timings" && !keyword.starts_with("arduino");
            return if is_cut {
                Err(format!("`{key}` has {count} of its {min_count} numbers"))
            } else {
                Ok(None)
            };
        };
        // A list with a resolution is a whole mode and gets its own node. fbset's two lists share that of their section.
        let is_whole = words.contains("hactive") || words.contains("hdisplay");
        let own = if is_whole { self.tree.add(node, &first_quoted(rest_of_line))? } else { node };
        for (word, value) in words.split_whitespace().filter(|word| *word != "|").zip(values) {
            self.set(own, word, line, vec![value]);
        }
        self.set(own, &keyword, line, Vec::new());
        // Xorg's log marks the preferred mode with a P.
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
