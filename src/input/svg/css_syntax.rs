//! Splits CSS text into rules, declarations and function calls. It does not interpret them.

/// One `name: value` pair of CSS.
#[derive(Clone)]
pub struct CssDeclaration {
    /// The property's name in lower case. The name of a variable (`--name`) keeps its case.
    pub name: String,
    pub value: String,
    /// Whether the value was followed by `!important`.
    pub important: bool,
}

/// Returns the offset, the value and the bracket depth of each byte that is neither in a string nor escaped.
fn unquoted_bytes(text: &str) -> impl Iterator<Item = (usize, u8, usize)> {
    let mut depth = 0usize;
    let mut quote = None;
    let mut escaped = false;
    text.bytes().enumerate().filter_map(move |(at, byte)| {
        match byte {
            _ if escaped => escaped = false,
            b'\\' => escaped = true,
            _ if quote == Some(byte) => quote = None,
            _ if quote.is_some() => {}
            b'"' | b'\'' => quote = Some(byte),
            b'(' | b'[' | b'{' => {
                depth += 1;
                return Some((at, byte, depth - 1));
            }
            b')' | b']' | b'}' => {
                depth = depth.saturating_sub(1);
                return Some((at, byte, depth));
            }
            _ => return Some((at, byte, depth)),
        }
        None
    })
}

/// Returns the offset of the first of the `wanted` bytes that is outside all brackets and strings.
fn find_top_level(text: &str, wanted: &[u8]) -> Option<usize> {
    unquoted_bytes(text).find(|(_, byte, depth)| *depth == 0 && wanted.contains(byte)).map(|(at, ..)| at)
}

/// Splits at the first `separator` that is outside all brackets and strings, and trims both parts.
pub fn split_once(text: &str, separator: u8) -> Option<(&str, &str)> {
    find_top_level(text, &[separator]).map(|at| (text[..at].trim(), text[at + 1..].trim()))
}

/// Splits at every `separator` that is outside all brackets and strings. Parts are trimmed, and empty ones dropped.
pub fn split(mut text: &str, separator: u8) -> Vec<&str> {
    let mut parts = Vec::new();
    while let Some((part, rest)) = split_once(text, separator) {
        parts.push(part);
        text = rest;
    }
    parts.push(text.trim());
    parts.retain(|part| !part.is_empty());
    parts
}

/// Replaces each comment with a space.
pub fn without_comments(mut text: &str) -> String {
    let mut kept = String::new();
    while let Some((at, ..)) =
        unquoted_bytes(text).find(|&(at, byte, _)| byte == b'/' && text[at..].starts_with("/*"))
    {
        kept.extend([&text[..at], " "]);
        text = text[at + 2..].split_once("*/").map_or("", |(_, rest)| rest);
    }
    kept + text
}

/// Trims the text, and removes one pair of quotes around it, if it has them.
pub fn unquote(text: &str) -> &str {
    let text = text.trim();
    ['"', '\''].iter().find_map(|&quote| text.strip_prefix(quote)?.strip_suffix(quote)).unwrap_or(text)
}

/// Parses the inside of a `{ }` block, or a `style` attribute.
pub fn declarations(block: &str) -> Vec<CssDeclaration> {
    let declaration = |text: &str| {
        let (name, value) = split_once(text, b':')?;
        let important = split_once(value, b'!').filter(|(_, word)| word.eq_ignore_ascii_case("important"));
        Some(CssDeclaration {
            name: if name.starts_with("--") { name.to_owned() } else { name.to_ascii_lowercase() },
            value: important.map_or(value, |(value, _)| value).to_owned(),
            important: important.is_some(),
        })
    };
    split(block, b';').into_iter().filter_map(declaration).collect()
}

/// Returns the prelude (the text before `{`) and the block of each rule. A rule that ends in `;` has an empty block.
pub fn rules(mut sheet: &str) -> Vec<(&str, &str)> {
    let mut rules = Vec::new();
    while let Some(start) = find_top_level(sheet, b"{;") {
        let (head, rest) = sheet.split_at(start);
        let end = if rest.starts_with(';') { 0 } else { find_top_level(rest, b"}").unwrap_or(rest.len()) };
        rules.push((head.trim(), rest.get(1..end).unwrap_or_default()));
        sheet = rest.get(end + 1..).unwrap_or_default();
    }
    rules
}

/// Whether the text has a `{` that is outside all brackets and strings.
pub fn has_block(text: &str) -> bool {
    find_top_level(text, b"{").is_some()
}

/// A function call in a CSS value, such as `var(--a, red)`, with the text before and after it.
pub struct CssFunctionCall<'a> {
    pub before: &'a str,
    pub name: String,
    pub arguments: &'a str,
    pub after: &'a str,
}

/// Finds the first function call in a value. Its name is returned in lower case.
pub fn first_call(value: &str) -> Option<CssFunctionCall<'_>> {
    let (head, rest) = value.split_at(find_top_level(value, b"(")?);
    let before = head.trim_end_matches(|c: char| c.is_ascii_alphanumeric() || c == '-');
    let end = find_top_level(rest, b")").unwrap_or(rest.len());
    Some(CssFunctionCall {
        before,
        name: head[before.len()..].to_ascii_lowercase(),
        arguments: rest[1..end].trim(),
        after: rest.get(end + 1..).unwrap_or_default(),
    })
}

/// Returns the link in a value such as `url("a.png")`.
pub fn url(value: &str) -> Option<&str> {
    first_call(value).filter(|call| call.name == "url").map(|call| unquote(call.arguments))
}
