//! The syntax of CSS, without its meaning.

#[derive(Clone)]
pub struct CssDeclaration {
    pub name: String,
    pub value: String,
    pub important: bool,
}

/// Each byte's place, its value and how many brackets are open around it. Strings and escapes are passed over.
fn unquoted_bytes(text: &str) -> impl Iterator<Item = (usize, u8, usize)> {
    let (mut depth, mut quote, mut escaped) = (0usize, None, false);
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

/// The first of `wanted` that is in no bracket and no string.
fn find_top_level(text: &str, wanted: &[u8]) -> Option<usize> {
    unquoted_bytes(text).find(|(_, byte, depth)| *depth == 0 && wanted.contains(byte)).map(|(at, ..)| at)
}

pub fn split_once(text: &str, separator: u8) -> Option<(&str, &str)> {
    find_top_level(text, &[separator]).map(|at| (text[..at].trim(), text[at + 1..].trim()))
}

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

pub fn unquote(text: &str) -> &str {
    let text = text.trim();
    ['"', '\''].iter().find_map(|&quote| text.strip_prefix(quote)?.strip_suffix(quote)).unwrap_or(text)
}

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

/// Each rule's head and its block. One that ends in a semicolon has an empty block.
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

pub fn has_block(text: &str) -> bool {
    find_top_level(text, b"{").is_some()
}

/// A function in a value, and the text on either side.
pub struct CssFunctionCall<'a> {
    pub before: &'a str,
    pub name: String,
    pub arguments: &'a str,
    pub after: &'a str,
}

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

/// What a value such as `url("a.png")` points to.
pub fn url(value: &str) -> Option<&str> {
    first_call(value).filter(|call| call.name == "url").map(|call| unquote(call.arguments))
}
