//! Splits a string into glyphs, and gives each its text and its width.

use super::characters::{Alphabet, plain_text};
use super::cmaps::{cmap_text, code_number, parse_cmap};
use super::composite_font::CompositeFont;
use super::file::PdfFile;
use super::simple_font::SimpleFont;
use hayro_cmap::CMap;
use lopdf::Dictionary;
use std::collections::HashMap;
use std::rc::Rc;

/// What it costs to load a font, apart from its streams and lists, in bytes of the budget.
const FONT_COST: usize = 8 << 10;
/// What it costs to look up a glyph for the first time.
const LOOKUP_COST: usize = 128;

/// What a font says about one code.
#[derive(Clone)]
pub struct FontGlyph {
    pub text: Rc<str>,
    /// The advance, for a font size of 1.
    pub width: f64,
}

/// The two ways in which a font's codes select glyphs.
enum FontKind<'a> {
    Simple(SimpleFont<'a>),
    Composite(Box<CompositeFont<'a>>),
}

/// A font of a PDF, as far as it is needed to read text.
pub struct Font<'a> {
    kind: FontKind<'a>,
    alphabet: Alphabet,
    to_unicode: Option<CMap>,
    /// The height of a line of its letters, for a font size of 1.
    pub height: f64,
    /// The glyphs that have been looked up, by their code and its length.
    glyphs: HashMap<(u32, usize), FontGlyph>,
}

impl<'a> Font<'a> {
    /// Returns `None` for a font that cannot be read. Its text is left out.
    pub fn load(file: &'a PdfFile, font: &'a Dictionary) -> Result<Option<Self>, String> {
        file.budget.spend(FONT_COST)?;
        let name = file.name(font, b"BaseFont");
        let name = String::from_utf8_lossy(&name[..name.len().min(128)]).to_lowercase();
        let name = name.rsplit('+').next().unwrap_or_default();
        let subtype = file.name(font, b"Subtype");
        let (kind, height) = if subtype == b"Type0" {
            let Some(composite) = CompositeFont::new(file, font, name)? else { return Ok(None) };
            (FontKind::Composite(Box::new(composite)), 1.0)
        } else {
            let simple = SimpleFont::new(file, font, name)?;
            let height = if subtype == b"Type3" { simple.estimated_height(file) } else { 1.0 };
            (FontKind::Simple(simple), height)
        };
        let to_unicode =
            file.optional_stream(font, b"ToUnicode")?.and_then(|data| parse_cmap(&data, &file.budget));
        Ok(Some(Self { kind, alphabet: Alphabet::of_font(name), to_unicode, height, glyphs: HashMap::new() }))
    }

    /// Whether each glyph is below the one before it.
    pub fn is_vertical(&self) -> bool {
        matches!(&self.kind, FontKind::Composite(font) if font.is_vertical())
    }

    /// Splits the first code from `string`, which must not be empty.
    pub fn split_code<'s>(&self, string: &'s [u8]) -> (&'s [u8], &'s [u8]) {
        string.split_at(match &self.kind {
            FontKind::Simple(_) => 1,
            FontKind::Composite(font) => font.code_length(string),
        })
    }

    pub fn glyph(&mut self, file: &PdfFile, code: &[u8]) -> Result<FontGlyph, String> {
        let key = (code_number(code), code.len());
        if let Some(glyph) = self.glyphs.get(&key) {
            return Ok(glyph.clone());
        }
        let stated = self.to_unicode.as_ref().and_then(|cmap| cmap_text(cmap, key.0));
        file.budget.spend(LOOKUP_COST + stated.as_ref().map_or(0, String::len))?;
        let stated = stated.filter(|text| text != "\0" && text != "\u{fffd}");
        let (text, width) = match &self.kind {
            FontKind::Simple(font) => (stated.or_else(|| font.text(code[0])), font.width(file, code[0])),
            FontKind::Composite(font) if stated.is_some() => (stated, font.width(file, code)),
            FontKind::Composite(font) => (font.text(file, code)?, font.width(file, code)),
        };
        let glyph = FontGlyph { text: plain_text(text.as_deref(), self.alphabet).into(), width };
        self.glyphs.insert(key, glyph.clone());
        Ok(glyph)
    }
}
