//! Repairs text that was copied from a web page or a chat. Every line keeps its number.

/// How a TOML string opens and closes, and whether it may have several lines. The last is a word processor's.
const QUOTES: [(&str, &str, bool); 5] = [
    ("\"\"\"", "\"\"\"", true),
    ("'''", "'''", true),
    ("\"", "\"", false),
    ("'", "'", false),
    ("“", "”", false),
];

/// Blanks Markdown fences and the prose outside them, and replaces typographic characters with ASCII ones.
pub fn clean_up(text: &str) -> String {
    tidy_except(text, |_| false)
}

/// The same for TOML whose strings are shown to the user, and so must stay exactly as they are.
#[cfg_attr(not(any(feature = "scene", test)), expect(dead_code, reason = "only scenes need it"))]
pub fn tidy_outside_strings(toml: &str) -> String {
    let is_in_string = bytes_in_strings(toml);
    tidy_except(toml, |offset| is_in_string[offset])
}

/// Repairs `text`, but keeps each character for whose byte offset `is_kept` returns true.
fn tidy_except(text: &str, is_kept: impl Fn(usize) -> bool) -> String {
    let mut lines = Vec::new();
    let mut start = 0;
    for line in text.split_inclusive('\n') {
        let is_fence = ["```", "~~~"].iter().any(|fence| line.trim_start().starts_with(fence));
        lines.push((start, line.trim_end_matches(['\r', '\n']), is_fence && !is_kept(start)));
        start += line.len();
    }
    // Prose outside the fences is blanked. A single fence at the end closes code whose opening was not copied.
    let last_line = lines.iter().rfind(|(_, line, _)| !line.trim().is_empty());
    let mut is_code = match lines.iter().filter(|(_, _, is_fence)| *is_fence).count() {
        0 => true,
        1 => last_line.is_some_and(|(_, _, is_fence)| *is_fence),
        _ => false,
    };
    let mut tidied = String::with_capacity(text.len());
    for (start, line, is_fence) in lines {
        is_code ^= is_fence;
        if is_code && !is_fence {
            let has_quotes = line.contains('"');
            tidied.extend(line.char_indices().filter_map(|(offset, c)| match c {
                _ if is_kept(start + offset) => Some(c),
                '\u{200b}' | '\u{feff}' | '\u{2060}' => None,
                '“' | '”' if !has_quotes => Some('"'),
                '\u{2212}' => Some('-'),
                _ => Some(if c.is_whitespace() && !c.is_ascii() { ' ' } else { c }),
            }));
        }
        tidied.push('\n');
    }
    tidied
}

/// For each byte, whether it lies between the quotes of a string. A TOML parser cannot tell, as the text is not TOML yet.
fn bytes_in_strings(toml: &str) -> Vec<bool> {
    let bytes = toml.as_bytes();
    let is_at = |offset: usize, wanted: &str| {
        bytes.get(offset..).is_some_and(|rest| rest.starts_with(wanted.as_bytes()))
    };
    let mut is_in_string = vec![false; bytes.len()];
    let mut at = 0;
    while at < bytes.len() {
        let Some((open, close, is_multiline)) = QUOTES.into_iter().find(|(open, ..)| is_at(at, open)) else {
            let is_comment = bytes[at] == b'#';
            at += if is_comment { bytes[at..].iter().take_while(|&&byte| byte != b'\n').count() } else { 1 };
            continue;
        };
        // A string of several lines may end in a quote of its own, just before the closing three.
        let is_closed = |at| is_at(at, close) && !(is_multiline && is_at(at + 1, close));
        let has_escapes = !open.starts_with('\'');
        at += open.len();
        let start = at;
        while at < bytes.len() && !is_closed(at) && (is_multiline || bytes[at] != b'\n') {
            at += if has_escapes && bytes[at] == b'\\' { 2 } else { 1 };
        }
        is_in_string[start..at.min(bytes.len())].fill(true);
        if is_closed(at) {
            at += close.len();
        }
    }
    is_in_string
}

#[cfg(test)]
mod tests {
    use super::tidy_outside_strings;

    #[test]
    fn every_kind_of_toml_string_stays_as_it_is() {
        // Here `_` is a no-break space that must stay, and `^` is one that must become a plain space.
        for toml in [
            r#"a^=^["b_\"_−_“c”", "\\",^"_", '\',^'_“#',^"",^"_"]^# it's^"#,
            "a^= [\"\"\"b_\"\n```\n_\\\"\"\"_\n```\n\"\"\"\",^'''\n~~~_''''',^'_']",
        ] {
            let pasted =
                format!("Here's one:\n````toml\n{toml}\n````\nIt's \"good").replace(['_', '^'], "\u{a0}");
            let wanted = toml.replace('_', "\u{a0}").replace('^', " ");
            assert!(wanted.parse::<toml::Table>().is_ok(), "{wanted}");
            assert_eq!(tidy_outside_strings(&pasted), format!("\n\n{wanted}\n\n\n"));
        }
        assert_eq!(tidy_outside_strings("a = [“#\u{a0}−”,\u{a0}−1]"), "a = [\"#\u{a0}−\", -1]\n");
        assert_eq!(tidy_outside_strings("a = \"\\"), "a = \"\\\n");
    }
}
