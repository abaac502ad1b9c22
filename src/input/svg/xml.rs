//! From a file's bytes to XML that is safe to parse.

use super::diagnostics::SvgDiagnostics;
use crate::support::{limits, text};
use flate2::read::GzDecoder;
use std::io::{self, Read};

/// Of a drawing, packed or not, and of each file that it links to.
const MAX_FILE_BYTES: u64 = 256 << 20;
const GZIP_MAGIC: [u8; 2] = [0x1f, 0x8b];
/// What Windows-1252 has from 0x80 to 0x9f. The web reads ISO 8859-1 so too.
const WINDOWS_1252: &str = "€\u{81}‚ƒ„…†‡ˆ‰Š‹Œ\u{8d}Ž\u{8f}\u{90}‘’“”•–—˜™š›œ\u{9d}žŸ";

pub fn read_bounded(reader: impl Read) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    if reader.take(MAX_FILE_BYTES + 1).read_to_end(&mut bytes)? as u64 > MAX_FILE_BYTES {
        return Err(io::Error::other(format!("over the limit of {} MiB", MAX_FILE_BYTES >> 20)));
    }
    Ok(bytes)
}

pub fn is_svg(head: &[u8]) -> bool {
    const MAX_HEAD_BYTES: usize = 1 << 16;
    let (head, mut decompressed) = (&head[..head.len().min(MAX_HEAD_BYTES)], Vec::new());
    if head.starts_with(&GZIP_MAGIC) {
        // The head breaks off, but what came before the break is kept.
        let _ = GzDecoder::new(head).take(MAX_HEAD_BYTES as u64).read_to_end(&mut decompressed);
    }
    let text = text::decode(if decompressed.is_empty() { head } else { &decompressed });
    let text = text.trim_start();
    match tags(text).next() {
        _ if !text.starts_with('<') => false,
        Some(root) => {
            text.contains("<svg") || root.split_whitespace().next().is_some_and(|n| n.ends_with(":svg"))
        }
        // Comments or a DOCTYPE fill the whole head.
        None => text.starts_with("<?xml") || text.starts_with("<!"),
    }
}

pub fn decode_text(bytes: &[u8], diagnostics: &SvgDiagnostics) -> Result<String, String> {
    let decompressed =
        bytes.starts_with(&GZIP_MAGIC).then(|| read_bounded(GzDecoder::new(bytes))).transpose();
    let decompressed = decompressed.map_err(|error| format!("cannot be unpacked: {error}"))?;
    let bytes = decompressed.as_deref().unwrap_or(bytes);
    let mut text = text::decode(bytes);
    if text.contains('\u{fffd}') && !bytes.contains(&0) && str::from_utf8(bytes).is_err() {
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

/// What stands between `<` and `>` in each start and end tag.
fn tags(mut rest: &str) -> impl Iterator<Item = &str> {
    const NOT_TAGS: [(&str, &str); 3] = [("!--", "-->"), ("![CDATA[", "]]>"), ("?", "?>")];
    std::iter::from_fn(move || {
        loop {
            rest = rest.split_once('<')?.1;
            if let Some((start, end)) = NOT_TAGS.iter().find(|(start, _)| rest.starts_with(start)) {
                rest = rest[start.len()..].split_once(end)?.1;
                continue;
            }
            let (is_declaration, mut quote) = (rest.starts_with('!'), None);
            let end = rest.bytes().position(|byte| {
                match quote {
                    None if matches!(byte, b'"' | b'\'') => quote = Some(byte),
                    Some(open) if open == byte => quote = None,
                    _ => {}
                }
                quote.is_none() && (byte == b'>' || is_declaration && byte == b'[')
            });
            let tag;
            (tag, rest) = rest.split_at(end.unwrap_or(rest.len()));
            if !is_declaration {
                return Some(tag);
            }
        }
    })
}

/// How deep the elements go, counted without recursion: the parser recurses.
fn nesting_depth(source: &str) -> usize {
    let (mut depth, mut deepest) = (0usize, 0);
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
