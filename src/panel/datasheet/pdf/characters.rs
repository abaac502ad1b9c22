//! Turns what a font says about a glyph into plain Unicode text.

use unicode_normalization::UnicodeNormalization;

/// No real glyph stands for more bytes of text than this.
const MAX_GLYPH_TEXT_BYTES: usize = 32;

/// The kinds of font that put their own characters in the place of the Latin letters.
#[derive(Clone, Copy, PartialEq)]
pub enum Alphabet {
    Text,
    /// Greek letters and mathematical signs, in the order of Adobe's Symbol font.
    Symbol,
    /// Bullets, arrows and other small pictures.
    Dingbats,
}

impl Alphabet {
    /// `name` is in lowercase, and has no subset prefix.
    pub fn of_font(name: &str) -> Self {
        if name.starts_with("symbol") {
            Self::Symbol
        } else if name.contains("dings") || name.contains("dingbats") {
            Self::Dingbats
        } else {
            Self::Text
        }
    }
}

/// The text of a glyph name such as `theta`, `uni03B8` or `one.oldstyle`.
pub fn text_of_glyph_name(name: &[u8]) -> Option<String> {
    let name = str::from_utf8(name).ok()?.split('.').next()?;
    let part_text = |part: &str| {
        let code_point =
            || u32::from_str_radix(part.strip_prefix("uni").filter(|hex| hex.len() == 4)?, 16).ok();
        let listed = pdf_encoding::glyphname_to_unicode(part).map(String::from);
        listed.or_else(|| char::from_u32(code_point()?).map(String::from))
    };
    name.split('_').map(part_text).collect()
}

/// Expands ligatures and replaces look-alike forms. What is not known becomes U+FFFD, never a guess.
pub fn plain_text(text: Option<&str>, alphabet: Alphabet) -> String {
    let text = text.filter(|text| (1..=MAX_GLYPH_TEXT_BYTES).contains(&text.len())).unwrap_or("\u{fffd}");
    let mut plain = String::new();
    for character in text.chars().map(|character| decode_symbol(character, alphabet)) {
        match character {
            _ if character.is_whitespace() => plain.push(' '),
            '\u{ad}' | '\u{2010}' | '\u{2011}' | '\u{2212}' => plain.push('-'),
            '\u{2044}' | '\u{2215}' => plain.push('/'),
            'ϕ' => plain.push('φ'),
            '\0'..='\u{1f}' | '\u{7f}'..='\u{9f}' | '\u{e000}'..='\u{f8ff}' => plain.push('\u{fffd}'),
            // Other compatibility forms stay: "10²" must not become "102".
            '\u{b5}' | '℃' | '\u{2126}' | '\u{3371}'..='\u{33df}' => plain.extend(character.nfkc()),
            '\u{2f00}'..='\u{2fdf}' | '\u{f900}'..='\u{fb06}' | '\u{fe50}'..='\u{ffee}' => {
                plain.extend(character.nfkc());
            }
            _ => plain.push(character),
        }
    }
    plain
}

/// Many files give a symbol font's own code as its Unicode value, either as it is or with 0xF000 added.
fn decode_symbol(character: char, alphabet: Alphabet) -> char {
    let code = character as u32 as u8;
    let is_code = matches!(character, '\u{f020}'..='\u{f0ff}') || character.is_ascii_alphabetic();
    match alphabet {
        _ if character == '\u{f020}' => ' ',
        Alphabet::Symbol if is_code => pdf_encoding::SYMBOL.get(code).unwrap_or('\u{fffd}'),
        Alphabet::Dingbats if ('!'..='\u{ff}').contains(&character) => '\u{fffd}',
        _ => character,
    }
}

/// Whether `character` is Chinese, Japanese or Korean. Those scripts put no space before a Latin word.
pub fn is_cjk(character: char) -> bool {
    matches!(character, '\u{1100}'..='\u{11ff}' | '\u{2e80}'..='\u{9fff}' | '\u{ac00}'..='\u{d7af}')
}
