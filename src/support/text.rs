//! Text helpers: decodes text files, parses TOML with helpful errors, and makes text safe for markup and
//! terminals.

use crate::support::error::{Error, InFile, Result};
use crate::support::{limits, named};
use std::io::Read;
use std::path::Path;

/// Reads a whole file, and rejects it if it is over the size limit for text files.
pub fn read_small_file(path: &Path) -> Result<Vec<u8>> {
    read_file_up_to(path, limits::MAX_TEXT_FILE_BYTES)
}

/// Reads a whole file, and rejects it if it has more than `max_bytes`.
pub fn read_file_up_to(path: &Path, max_bytes: u64) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    let file = std::fs::File::open(path).in_file(path)?;
    file.take(max_bytes + 1).read_to_end(&mut bytes).in_file(path)?;
    if bytes.len() as u64 > max_bytes {
        return Err(Error::file(path, format!("over the limit of {} MiB", max_bytes >> 20)));
    }
    Ok(bytes)
}

/// Decodes UTF-8, UTF-16 or UTF-32, and converts every line end to `\n`. UTF-16 is also recognised without a
/// byte-order mark. Invalid bytes become U+FFFD.
pub fn decode(bytes: &[u8]) -> String {
    let utf16 = |unit: fn([u8; 2]) -> u16| {
        String::from_utf16_lossy(&bytes.as_chunks().0.iter().copied().map(unit).collect::<Vec<_>>())
    };
    let utf32 = |unit: fn([u8; 4]) -> u32| -> String {
        bytes.as_chunks().0.iter().map(|&b| char::from_u32(unit(b)).unwrap_or('\u{fffd}')).collect()
    };
    let text = match bytes {
        [0xff, 0xfe, 0, 0, ..] => utf32(u32::from_le_bytes),
        [0, 0, 0xfe, 0xff, ..] => utf32(u32::from_be_bytes),
        [0xff, 0xfe, ..] | [1..=127, 0, 1..=127, 0, ..] => utf16(u16::from_le_bytes),
        [0xfe, 0xff, ..] | [0, 1..=127, 0, 1..=127, ..] => utf16(u16::from_be_bytes),
        _ => String::from_utf8_lossy(bytes).into_owned(),
    };
    // Remove the byte-order mark, and the end-of-file character of DOS.
    let text = text.trim_start_matches('\u{feff}').trim_end_matches('\u{1a}');
    text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace('\r', "\n")
}

/// The number of the line, counted from 1, that contains the byte at `offset`.
pub fn line_number_at(text: &str, offset: usize) -> usize {
    text.bytes().take(offset).filter(|&byte| byte == b'\n').count() + 1
}

/// The number of the first line of a TOML file that sets `key`.
pub fn line_number_of_key(text: &str, key: &str) -> Option<usize> {
    let sets_key = |line: &str| {
        let line = line.trim_start_matches([' ', '\t', '[', '"', '\'']);
        line.strip_prefix(key).is_some_and(|rest| rest.trim_start().starts_with(['=', '.', ']', '"', '\'']))
    };
    text.lines().position(sets_key).map(|index| index + 1)
}

/// Parses TOML. A mistake is reported with its line and its key.
pub fn parse_toml<T: serde::de::DeserializeOwned>(text: &str) -> Result<T, String> {
    let has_undecoded_value =
        |line: &str| line.split('#').next().is_some_and(|code| code.contains('\u{fffd}'));
    if let Some(index) = text.lines().position(has_undecoded_value) {
        return Err(format!("line {}: not UTF-8 or UTF-16 text; save the file as UTF-8", index + 1));
    }
    toml::from_str(text).map_err(|error| {
        let message = shorten_unknown_key(error.message());
        let Some(span) = error.span() else { return message };
        let line = line_number_at(text, span.start);
        match text.lines().nth(line - 1).and_then(|line| line.split_once('=')) {
            Some((key, _)) if !message.starts_with("unknown key") => {
                format!("line {line}: `{}`: {message}", key.trim())
            }
            _ => format!("line {line}: {message}"),
        }
    })
}

/// Rewrites serde's message about an unknown key. It lists every known key, but the most similar one helps
/// more.
fn shorten_unknown_key(message: &str) -> String {
    let mut quoted = message.split('`').skip(1).step_by(2);
    match quoted.next() {
        Some(key) if message.starts_with("unknown field") => {
            format!(
                "unknown key `{key}`; did you mean `{}`?",
                named::closest_matches(key, quoted, 1).concat()
            )
        }
        _ => message.to_owned(),
    }
}

/// Rejects a TOML file whose `format` is not from 1 to `newest`. Call it before parsing the rest, so that a
/// file from a later release is not rejected for its unknown keys.
pub fn check_format_version(text: &str, newest: i64) -> Result<(), String> {
    /// The `format` key of a TOML file, with all other keys ignored.
    #[derive(serde::Deserialize)]
    struct Versioned {
        format: Option<toml::Spanned<i64>>,
    }
    match parse_toml::<Versioned>(text)?.format {
        Some(format) if !(1..=newest).contains(format.get_ref()) => Err(format!(
            "line {}: `format`: this panelemu reads format {newest}, not {}",
            line_number_at(text, format.span().start),
            format.get_ref()
        )),
        _ => Ok(()),
    }
}

/// Escapes text for HTML and SVG, both as content and in quoted attributes.
pub fn escape_markup(text: &str) -> String {
    one_line(text)
        .replace('&', "&amp;")
        .replace('<', "&lt;")
        .replace('>', "&gt;")
        .replace('"', "&quot;")
        .replace('\'', "&#39;")
}

/// Replaces line breaks, terminal escapes and the characters that XML forbids with spaces.
pub fn one_line(text: &str) -> String {
    text.replace(|c: char| c.is_control() || matches!(c, '\u{fffe}' | '\u{ffff}'), " ")
}

/// A number with at most `decimals` decimals and no trailing zeros.
pub fn format_number(value: f64, decimals: i32) -> String {
    let scale = 10f64.powi(decimals);
    // Adding 0 turns -0 into 0.
    ((value * scale).round() / scale + 0.0).to_string()
}
