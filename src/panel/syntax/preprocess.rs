//! C's preprocessor, but for includes, which are not followed. Every line keeps its number.

use super::cursor::{TextCursor, is_word_char, string_length};
use super::expression::{self, SourceValue};
use super::macros::MacroTable;
use std::cell::RefCell;

#[derive(Clone, Copy, PartialEq)]
pub enum Language {
    /// Strings run over lines, and `#` may start a name.
    DeviceTree,
    /// C, or a configuration file, where `#` and `;` start comments.
    Other,
}

/// A condition that depends on a name which the file does not define.
pub struct UnresolvedCondition {
    pub line: usize,
    pub name: String,
    pub taken: bool,
    /// The lines from there to its `#endif`, without comments.
    pub lines: std::ops::Range<usize>,
}

pub struct Preprocessed {
    pub text: String,
    /// Before conditions and macros.
    pub lines: Vec<String>,
    pub unresolved: Vec<UnresolvedCondition>,
    pub includes: Vec<String>,
    pub macros: MacroTable,
}

/// An `#if` that is open.
struct OpenCondition {
    is_active: bool,
    /// No later branch can be taken.
    is_decided: bool,
    first_unresolved: usize,
}

/// Names that the file does not define count as 0, as they do for `cpp`; with `hopeful`, conditions on them hold.
pub fn expand(source: &str, language: Language, unknown_is_true: bool) -> Result<Preprocessed, String> {
    let lines: Vec<String> = without_comments(source, language)?.lines().map(str::to_owned).collect();
    // Elsewhere, "# if you want sound" is a comment.
    let has_conditions = lines.iter().any(|line| directive(line).is_some_and(|(word, _)| word == "endif"));
    let (mut text, mut pending, mut macros) = (String::new(), String::new(), MacroTable::new(source.len()));
    let (mut open, mut unresolved, mut includes) =
        (Vec::<OpenCondition>::new(), Vec::<UnresolvedCondition>::new(), Vec::new());
    for (index, line) in lines.iter().enumerate() {
        let (is_active, at_line) =
            (open.last().is_none_or(|inner| inner.is_active), |why| format!("line {}: {why}", index + 1));
        let Some((word, rest)) = directive(line) else {
            let is_comment = language == Language::Other && line.trim_start().starts_with(['#', ';']);
            pending += if is_active && !is_comment { line } else { "" };
            pending.push('\n');
            continue;
        };
        text += &(macros.expand(&std::mem::take(&mut pending)).map_err(at_line)? + "\n");
        if has_conditions && word.starts_with("if") {
            open.push(OpenCondition {
                is_active: false,
                is_decided: !is_active,
                first_unresolved: unresolved.len(),
            });
        }
        match (word, open.last_mut()) {
            ("define", _) if is_active => macros.define(rest, index + 1),
            ("undef", _) if is_active => macros.undefine(rest),
            ("include", _) if is_active => includes.push(rest.trim_matches(['"', '<', '>']).to_owned()),
            ("endif", Some(inner)) => {
                let own = unresolved[inner.first_unresolved..]
                    .iter_mut()
                    .take(64)
                    .filter(|doubt| doubt.lines.is_empty());
                own.for_each(|doubt| doubt.lines.end = index);
                open.pop();
            }
            (_, Some(inner)) if word.starts_with("if") || word.starts_with("el") => {
                inner.is_active = false;
                if !inner.is_decided {
                    let (holds, mut unknown) =
                        evaluate_condition(word, rest, &mut macros).map_err(at_line)?;
                    let next = lines[index + 1..].iter().take(4).find_map(|line| directive(line));
                    unknown.take_if(|name| holds && is_guard(name, next, !includes.is_empty()));
                    inner.is_active = holds || unknown_is_true && unknown.is_some();
                    inner.is_decided = inner.is_active;
                    let (line, taken) = (index + 1, inner.is_active);
                    unresolved.extend(unknown.map(|name| UnresolvedCondition {
                        line,
                        name,
                        taken,
                        lines: line..line,
                    }));
                }
            }
            _ => {}
        }
    }
    text += &macros.expand(&pending)?;
    Ok(Preprocessed { text, lines, unresolved, includes, macros })
}

/// Its word, and the rest of its line.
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

/// Whether a condition holds, and a name in it that the file does not define.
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
    let (unknown, mut cursor, mut plain) = (RefCell::new(None), TextCursor::new(&condition), String::new());
    let doubt = |name: &str| _ = unknown.borrow_mut().get_or_insert_with(|| name.to_owned());
    while !cursor.rest.is_empty() {
        plain += cursor.take_while(|c| !is_word_char(c));
        match cursor.take_while(is_word_char) {
            "defined" => {
                let is_bracketed = cursor.eat("(");
                cursor.skip_space();
                let name = cursor.take_while(is_word_char);
                let is_defined = macros.is_defined(name).unwrap_or_else(|| {
                    doubt(name);
                    false
                });
                plain += &format!("{}{} ", if is_bracketed { "(" } else { "" }, u8::from(is_defined));
            }
            word => plain += word,
        }
    }
    let value = expression::evaluate(&macros.expand(&plain)?, &|name| {
        doubt(name);
        Some(0.0)
    });
    if !matches!(value, Some(SourceValue::Number(_))) {
        doubt(rest);
    }
    Ok((matches!(value, Some(SourceValue::Number(number)) if number != 0.0), unknown.take()))
}

/// Whether the next directive defines `name` as a header's guard, or as a default that no include can have set.
fn is_guard(name: &str, next: Option<(&str, &str)>, has_includes: bool) -> bool {
    let body = next.filter(|(word, _)| *word == "define").and_then(|(_, rest)| rest.strip_prefix(name));
    body.is_some_and(|body| body.is_empty() || !has_includes)
}

/// Joins continued lines too. The line ends that go are put back at the next one.
fn without_comments(source: &str, language: Language) -> Result<String, String> {
    let (mut cursor, mut text, mut removed_newlines) = (TextCursor::new(source), String::new(), 0);
    let (is_tree, mut may_close) = (language == Language::DeviceTree, [true; 2]);
    while !cursor.rest.is_empty() {
        text += cursor.take_while(|c| !"/\\\"'\n#".contains(c));
        let (rest, line) = (cursor.rest, cursor.line);
        let continued =
            rest.strip_prefix('\\').and_then(|rest| rest.trim_start_matches([' ', '\t']).strip_prefix('\n'));
        if let Some(after) = continued {
            cursor.take(rest.len() - after.len());
            removed_newlines += 1;
        } else if rest.starts_with("//") || !is_tree && is_trailing_comment(&text, rest) {
            cursor.take_while(|c| c != '\n');
        } else if rest.starts_with("/*") && may_close[0] {
            match rest[2..].find("*/") {
                Some(end) => removed_newlines += cursor.take(end + 4).matches('\n').count(),
                None if is_tree => return Err(format!("line {line}: a comment is never closed")),
                None => may_close[0] = false,
            }
            text.push(' ');
        } else if rest.starts_with('"') && may_close[1] {
            let length = string_length(rest, is_tree);
            may_close[1] = length.is_some();
            text += cursor.take(length.unwrap_or(1));
        } else if rest.starts_with("'\"'") {
            cursor.take(3);
            text += "' '";
        } else if rest.starts_with('\n') {
            cursor.take(1);
            text += &"\n".repeat(1 + std::mem::take(&mut removed_newlines));
            may_close[1] |= !is_tree;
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
