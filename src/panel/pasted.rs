//! Repairs text that was copied from a web page or a chat. Every line keeps its number.

/// Blanks Markdown fences and the prose outside them, and replaces typographic characters with ASCII ones.
pub fn clean_up(text: &str) -> String {
    let ends_with_fence = text.lines().rfind(|line| !line.trim().is_empty()).is_some_and(is_fence);
    let mut is_in_code = match text.lines().filter(|line| is_fence(line)).count() {
        0 => true,
        // A single fence at the end closes code whose opening fence was not copied.
        1 => ends_with_fence,
        _ => false,
    };
    let mut cleaned = String::new();
    for line in text.lines() {
        if is_fence(line) {
            is_in_code = !is_in_code;
        } else if is_in_code {
            let has_ascii_quotes = line.contains('"');
            cleaned.extend(line.chars().filter_map(|c| plain_char(c, has_ascii_quotes)));
        }
        cleaned.push('\n');
    }
    cleaned
}

fn is_fence(line: &str) -> bool {
    line.trim_start().starts_with("```") || line.trim_start().starts_with("~~~")
}

/// The character that the author probably typed, or `None` for an invisible one. In a line that has ASCII quotes,
/// curly quotes are part of a string and stay.
fn plain_char(c: char, line_has_ascii_quotes: bool) -> Option<char> {
    match c {
        '\u{200b}' | '\u{feff}' | '\u{2060}' => None,
        '“' | '”' if !line_has_ascii_quotes => Some('"'),
        '\u{2212}' => Some('-'),
        _ if c.is_whitespace() && !c.is_ascii() => Some(' '),
        _ => Some(c),
    }
}
