//! A C preprocessor that handles comments, macros and conditions, but does not follow includes. Every line keeps its
//! number.

use super::cursor::{TextCursor, is_word_char, string_length};
use super::expression::{self, SourceValue};
use super::macros::MacroTable;
use std::cell::RefCell;

/// The kind of text that is preprocessed, which decides how strings and comments are read.
#[derive(Clone, Copy, PartialEq)]
pub enum Language {
    /// Device-tree source. A string may cover several lines, and `#` may start a property's name.
    DeviceTree,
    /// C, or a configuration file, where `#` and `;` start comments.
    Other,
}

/// An `#if` or `#elif` that depends on a name which the file does not define, so that its result is a guess.
pub struct UnresolvedCondition {
    pub line: usize,
    /// The name that is not defined, or the whole condition if it could not be evaluated.
    pub name: String,
    /// Whether the condition was taken to be true.
    pub taken: bool,
    /// The lines after the condition up to its `#endif`, as indices into [`Preprocessed::lines`].
    pub lines: std::ops::Range<usize>,
}

/// The result of preprocessing a file.
pub struct Preprocessed {
    /// The text with macros expanded, and with directives and inactive lines left blank.
    pub text: String,
    /// The file's lines without comments, before conditions and macros are applied.
    pub lines: Vec<String>,
    pub unresolved: Vec<UnresolvedCondition>,
    /// The names of the files that it includes.
    pub includes: Vec<String>,
    pub macros: MacroTable,
}

/// An `#if` whose `#endif` has not been reached yet.
struct OpenCondition {
    /// Whether the lines of the current branch are used.
    is_active: bool,
    /// Whether all later branches are skipped, because one was taken or the whole `#if` is inactive.
    is_decided: bool,
    /// How many unresolved conditions came before this `#if`.
    first_unresolved: usize,
}

/// Preprocesses `source`. A name that the file does not define counts as 0, as it does for `cpp`. With
/// `unknown_is_true`, a condition that depends on such a name is true instead.
pub fn expand(source: &str, language: Language, unknown_is_true: bool) -> Result<Preprocessed, String> {
    let lines: Vec<String> = without_comments(source, language)?.lines().map(str::to_owned).collect();
    // In a file without `#endif`, a line such as "# if you want sound" is a comment.
    let has_conditions = lines.iter().any(|line| directive(line).is_some_and(|(word, _)| word == "endif"));
    let mut text = String::new();
    // The lines since the last directive. They are expanded together, as a macro's arguments may cover several.
    let mut pending = String::new();
    let mut macros = MacroTable::new(source.len());
    let mut open: Vec<OpenCondition> = Vec::new();
    let mut unresolved: Vec<UnresolvedCondition> = Vec::new();
    let mut includes = Vec::new();
    for (index, line) in lines.iter().enumerate() {
        let line_number = index + 1;
        let at_line = |reason| format!("line {line_number}: {reason}");
        let is_active = open.last().is_none_or(|inner| inner.is_active);
        let Some((word, rest)) = directive(line) else {
            let is_comment = language == Language::Other && line.trim_start().starts_with(['#', ';']);
            if is_active && !is_comment {
                pending += line;
            }
            pending.push('\n');
            continue;
        };
        text += &macros.expand(&pending).map_err(at_line)?;
        text.push('\n');
        pending.clear();
        if has_conditions && word.starts_with("if") {
            open.push(OpenCondition {
                is_active: false,
                is_decided: !is_active,
                first_unresolved: unresolved.len(),
            });
        }
        match (word, open.last_mut()) {
            ("define", _) if is_active => macros.define(rest, line_number),
            ("undef", _) if is_active => macros.undefine(rest),
            ("include", _) if is_active => includes.push(rest.trim_matches(['"', '<', '>']).to_owned()),
            ("endif", Some(inner)) => {
                for condition in unresolved[inner.first_unresolved..].iter_mut().take(64) {
                    // Those of nested conditions already have their end.
                    if condition.lines.is_empty() {
                        condition.lines.end = index;
                    }
                }
                open.pop();
            }
            (_, Some(inner)) if word.starts_with("if") || word.starts_with("el") => {
                inner.is_active = false;
                if inner.is_decided {
                    continue;
                }
                let (is_true, unknown_name) = evaluate_condition(word, rest, &mut macros).map_err(at_line)?;
                let next_directive = lines[index + 1..].iter().take(4).find_map(|line| directive(line));
                inner.is_active = is_true;
                if let Some(name) = unknown_name
                    && !(is_true && is_guard(&name, next_directive, !includes.is_empty()))
                {
                    inner.is_active |= unknown_is_true;
                    unresolved.push(UnresolvedCondition {
                        line: line_number,
                        name,
                        taken: inner.is_active,
                        lines: line_number..line_number,
                    });
                }
                inner.is_decided = inner.is_active;
            }
            _ => {}
        }
    }
    text += &macros.expand(&pending)?;
    Ok(Preprocessed { text, lines, unresolved, includes, macros })
}

/// If the line is a preprocessor directive, gives its word, such as `define`, and the rest of the line.
fn directive(line: &str) -> Option<(&str, &str)> {
    const WORDS: &str =
        "if ifdef ifndef elif elifdef elifndef else endif define undef include pragma error warning line";
    if let Some(file) = line.trim_start().strip_prefix("/include/") {
        return Some(("include", file.trim()));
    }
    let line = line.trim_start().strip_prefix('#')?.trim_start();
    let (word, rest) = line.split_at(line.find(|c| !is_word_char(c)).unwrap_or(line.len()));
    let is_known =
        WORDS.split(' ').any(|known| known == word) || word.starts_with(|c: char| c.is_ascii_digit());
    (is_known && !rest.starts_with('-')).then_some((word, rest.trim()))
}

/// Gives whether the condition of the directive `word` is true, and the first name in it that the file does not
/// define.
fn evaluate_condition(
    word: &str,
    rest: &str,
    macros: &mut MacroTable,
) -> Result<(bool, Option<String>), String> {
    let condition = match word {
        "else" => "1".to_owned(),
        _ if word.ends_with("ndef") => format!("!defined {rest}"),
        _ if word.ends_with("def") => format!("defined {rest}"),
        _ => rest.to_owned(),
    };
    let unknown = RefCell::new(None);
    let record_unknown = |name: &str| {
        unknown.borrow_mut().get_or_insert_with(|| name.to_owned());
    };
    // Each `defined NAME` is replaced with 0 or 1 first, because that name must not be expanded.
    let mut cursor = TextCursor::new(&condition);
    let mut plain = String::new();
    while !cursor.rest.is_empty() {
        plain += cursor.take_while(|c| !is_word_char(c));
        match cursor.take_while(is_word_char) {
            "defined" => {
                let is_bracketed = cursor.eat("(");
                cursor.skip_space();
                let name = cursor.take_while(is_word_char);
                let is_defined = macros.is_defined(name).unwrap_or_else(|| {
                    record_unknown(name);
                    false
                });
                plain += &format!("{}{} ", if is_bracketed { "(" } else { "" }, u8::from(is_defined));
            }
            word => match compare_constants(word, &mut cursor, macros)? {
                Some(is_true) => plain += if is_true { "1" } else { "0" },
                None => plain += word,
            },
        }
    }
    let value = expression::evaluate(&macros.expand(&plain)?, &|name| {
        record_unknown(name);
        Some(0.0)
    });
    if !matches!(value, Some(SourceValue::Number(_))) {
        record_unknown(rest);
    }
    Ok((matches!(value, Some(SourceValue::Number(number)) if number != 0.0), unknown.take()))
}

/// Decides `word == NAME` or `word != NAME`, where `word` is a macro for a constant of another file and `NAME` is a
/// constant of the same family, such as `BUS_TYPE_RGB` and `BUS_TYPE_SPI`. Their names tell whether they are equal.
/// The cursor is after `word`, and moves past the comparison if that is decided.
fn compare_constants(
    word: &str,
    cursor: &mut TextCursor,
    macros: &mut MacroTable,
) -> Result<Option<bool>, String> {
    let mut ahead = TextCursor::new(cursor.rest);
    let wants_equal = ahead.eat("==");
    if macros.is_defined(word) != Some(true) || !wants_equal && !ahead.eat("!=") {
        return Ok(None);
    }
    ahead.skip_space();
    let sides = [macros.expand(word)?, macros.expand(ahead.take_while(is_word_char))?];
    let [left, right] = sides.each_ref().map(|side| side.trim_matches(['(', ')', ' ']));
    let family = |name: &str| {
        let is_name = name.starts_with(char::is_alphabetic) && name.chars().all(is_word_char);
        name.split_once('_').filter(|_| is_name).map(|(first_word, _)| first_word.to_owned())
    };
    if family(left).is_none() || family(left) != family(right) {
        return Ok(None);
    }
    cursor.rest = ahead.rest;
    Ok(Some((left == right) == wants_equal))
}

/// Whether the next directive defines `name`, as a header guard or as a default that no include can have set. Such a
/// condition is not a guess.
fn is_guard(name: &str, next: Option<(&str, &str)>, has_includes: bool) -> bool {
    let body = next.filter(|(word, _)| *word == "define").and_then(|(_, rest)| rest.strip_prefix(name));
    body.is_some_and(|body| body.is_empty() || !has_includes)
}

/// Removes comments and joins lines that end with a backslash. The line breaks that this removes are added after the
/// next one, so that later lines keep their numbers.
fn without_comments(source: &str, language: Language) -> Result<String, String> {
    let is_tree = language == Language::DeviceTree;
    let mut cursor = TextCursor::new(source);
    let mut text = String::new();
    let mut removed_newlines = 0;
    // Once a search for the end of a comment or a string has failed, it is not repeated. That keeps the time linear.
    let mut comment_may_close = true;
    let mut string_may_close = true;
    while !cursor.rest.is_empty() {
        text += cursor.take_while(|c| !"/\\\"'\n#".contains(c));
        let TextCursor { rest, line } = cursor;
        let continued =
            rest.strip_prefix('\\').and_then(|rest| rest.trim_start_matches([' ', '\t']).strip_prefix('\n'));
        if let Some(after) = continued {
            cursor.take(rest.len() - after.len());
            removed_newlines += 1;
        } else if rest.starts_with("//") || !is_tree && is_trailing_comment(&text, rest) {
            cursor.take_while(|c| c != '\n');
        } else if rest.starts_with("/*") && comment_may_close {
            match rest[2..].find("*/") {
                Some(end) => removed_newlines += cursor.take(end + 4).matches('\n').count(),
                None if is_tree => return Err(format!("line {line}: a comment is never closed")),
                None => comment_may_close = false,
            }
            text.push(' ');
        } else if rest.starts_with('"') && string_may_close {
            let length = string_length(rest, is_tree);
            string_may_close = length.is_some();
            text += cursor.take(length.unwrap_or(1));
        } else if rest.starts_with("'\"'") {
            // C's character constant for a quote does not start a string.
            cursor.take(3);
            text += "' '";
        } else if rest.starts_with('\n') {
            cursor.take(1);
            text += &"\n".repeat(1 + std::mem::take(&mut removed_newlines));
            string_may_close |= !is_tree;
        } else {
            text += cursor.take_char();
        }
    }
    Ok(text)
}

/// Whether `rest` is a comment at the end of a configuration file's line.
fn is_trailing_comment(before: &str, rest: &str) -> bool {
    let is_inside = before.trim_end_matches([' ', '\t']).ends_with(|c| c != '\n' && c != '#');
    rest.starts_with("# ") && before.ends_with([' ', '\t']) && is_inside
}
