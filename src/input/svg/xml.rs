//! Turns the bytes of an SVG file into XML text that is safe to parse: decompressed, decoded and not nested too deep.

use super::diagnostics::SvgDiagnostics;
use crate::support::{limits, text};
use flate2::read::GzDecoder;
use std::borrow::Cow;
use std::io::{self, Read};

/// The limit for an SVG, both before and after decompression, and for each file that it links to.
const MAX_FILE_BYTES: u64 = 256 << 20;
const GZIP_MAGIC: [u8; 2] = [0x1f, 0x8b];
/// The characters 0x80 to 0x9f of Windows-1252. Browsers use them for ISO 8859-1 too.
const WINDOWS_1252: &str = "€\u{81}‚ƒ„…†‡ˆ‰Š‹Œ\u{8d}Ž\u{8f}\u{90}‘’“”•–—˜™š›œ\u{9d}žŸ";

/// Reads to the end, or fails if there are more than `MAX_FILE_BYTES`.
pub fn read_bounded(reader: impl Read) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    if reader.take(MAX_FILE_BYTES + 1).read_to_end(&mut bytes)? as u64 > MAX_FILE_BYTES {
        return Err(io::Error::other(format!("over the limit of {} MiB", MAX_FILE_BYTES >> 20)));
    }
    Ok(bytes)
}

/// Whether a file that starts with `head` is an SVG, or a gzipped one.
pub fn is_svg(head: &[u8]) -> bool {
    const MAX_HEAD_BYTES: usize = 1 << 16;
    let head = &head[..head.len().min(MAX_HEAD_BYTES)];
    let mut decompressed = Vec::new();
    if head.starts_with(&GZIP_MAGIC) {
        // The read fails where the head ends, but it keeps the bytes up to there.
        let _ = GzDecoder::new(head).take(MAX_HEAD_BYTES as u64).read_to_end(&mut decompressed);
    }
    let text = text::decode(if decompressed.is_empty() { head } else { &decompressed });
    let text = text.trim_start();
    if !text.starts_with('<') {
        return false;
    }
    match tags(text).next() {
        Some(root) => {
            text.contains("<svg") || root.split_whitespace().next().is_some_and(|n| n.ends_with(":svg"))
        }
        // Comments or a DOCTYPE fill the whole head.
        None => text.starts_with("<?xml") || text.starts_with("<!"),
    }
}

/// Returns the XML text of an SVG file. Text that is neither UTF-8 nor UTF-16 is read as Windows-1252.
pub fn decode_text(bytes: &[u8], diagnostics: &SvgDiagnostics) -> Result<String, String> {
    let bytes: Cow<[u8]> = if bytes.starts_with(&GZIP_MAGIC) {
        read_bounded(GzDecoder::new(bytes)).map_err(|error| format!("cannot be unpacked: {error}"))?.into()
    } else {
        bytes.into()
    };
    let mut text = text::decode(&bytes);
    if text.contains('\u{fffd}') && !bytes.contains(&0) && str::from_utf8(&bytes).is_err() {
        let declaration = text.split('>').next().unwrap_or_default().to_ascii_lowercase().replace('\'', "\"");
        if !["\"iso-8859-1\"", "\"latin1\"", "1252\""].iter().any(|name| declaration.contains(name)) {
            diagnostics
                .note("it is not UTF-8, and is read as Windows-1252; save it as UTF-8 if its text is wrong");
        }
        let high = |byte: u8| WINDOWS_1252.chars().nth(usize::from(byte.checked_sub(0x80)?));
        text = bytes.iter().map(|&byte| high(byte).unwrap_or(byte.into())).collect();
    }
    if nesting_depth(&text) > limits::MAX_NESTING {
        return Err(format!("elements are nested more than {} deep", limits::MAX_NESTING));
    }
    Ok(text.trim().to_owned())
}

/// Returns the text between `<` and `>` of each start and end tag. Comments, CDATA and declarations are skipped.
fn tags(mut rest: &str) -> impl Iterator<Item = &str> {
    const NOT_TAGS: [(&str, &str); 3] = [("!--", "-->"), ("![CDATA[", "]]>"), ("?", "?>")];
    std::iter::from_fn(move || {
        loop {
            rest = rest.split_once('<')?.1;
            if let Some((start, end)) = NOT_TAGS.iter().find(|(start, _)| rest.starts_with(start)) {
                rest = rest[start.len()..].split_once(end)?.1;
                continue;
            }
            let is_declaration = rest.starts_with('!');
            let mut quote = None;
            let end = rest.bytes().position(|byte| {
                match quote {
                    None if matches!(byte, b'"' | b'\'') => quote = Some(byte),
                    Some(open) if open == byte => quote = None,
                    _ => {}
                }
                quote.is_none() && (byte == b'>' || is_declaration && byte == b'[')
            });
            let (tag, after) = rest.split_at(end.unwrap_or(rest.len()));
            rest = after;
            if !is_declaration {
                return Some(tag);
            }
        }
    })
}

/// Returns how deep the elements are nested. This uses no recursion, so it can protect the recursive XML parser.
fn nesting_depth(source: &str) -> usize {
    let mut depth = 0usize;
    let mut deepest = 0;
    for tag in tags(source) {
        if tag.starts_with('/') {
            depth = depth.saturating_sub(1);
        } else if !tag.ends_with('/') {
            depth += 1;
            deepest = deepest.max(depth);
        }
    }
    deepest
}
