//! Undoes what copying from a web page or a chat does to text. Every line keeps its number.

pub fn tidy(text: &str) -> String {
    let is_fence = |line: &str| line.trim_start().starts_with("```") || line.trim_start().starts_with("~~~");
    // With a fence or two, the prose around them goes too. One alone may be the end of what was copied.
    let is_last_fence = text.lines().rfind(|line| !line.trim().is_empty()).is_some_and(is_fence);
    let mut is_code = match text.lines().filter(|line| is_fence(line)).count() {
        0 => true,
        1 => is_last_fence,
        _ => false,
    };
    let line = |line: &str| {
        is_code ^= is_fence(line);
        let has_quotes = line.contains('"');
        let plain = |c: char| match c {
            '\u{200b}' | '\u{feff}' | '\u{2060}' => None,
            '“' | '”' if !has_quotes => Some('"'),
            '\u{2212}' => Some('-'),
            _ => Some(if c.is_whitespace() && !c.is_ascii() { ' ' } else { c }),
        };
        if is_code && !is_fence(line) { line } else { "" }
            .chars()
            .filter_map(plain)
            .chain(['\n'])
            .collect::<String>()
    };
    text.lines().map(line).collect()
}
