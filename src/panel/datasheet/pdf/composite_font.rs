//! Type 0 fonts, whose codes can have several bytes. A CMap turns a code into a CID, the number of a glyph.

use super::cmaps::{cmap_text, code_number, parse_cmap, predefined_cmap};
use super::file::PdfFile;
use super::standard_fonts;
use hayro_cmap::{CMap, CMapName, CidFamily, WritingMode};
use lopdf::{Dictionary, Object};
use skrifa::charmap::Charmap;
use skrifa::{FontRef, MetadataProvider};
use std::cell::OnceCell;
use std::collections::HashMap;
use std::ops::RangeInclusive;
use std::sync::Arc;

/// The encoding and the widths of a Type 0 font.
pub struct CompositeFont<'a> {
    /// The font's name in lowercase.
    name: String,
    descendant: &'a Dictionary,
    encoding: Arc<CMap>,
    /// Ranges of CIDs with their width in thousandths, sorted by their start.
    widths: Vec<(RangeInclusive<u32>, f64)>,
    /// It is loaded only if the font's own `ToUnicode` map lacks a code.
    cid_characters: OnceCell<CidCharacters>,
}

/// Tells which character a CID stands for.
enum CidCharacters {
    /// One of Adobe's Chinese, Japanese and Korean character collections.
    Collection(Arc<CMap>),
    /// The character map of a TrueType font, reversed, or else its glyph order.
    TrueType(HashMap<u32, char>),
}

impl<'a> CompositeFont<'a> {
    /// Returns `None` if the font's glyphs cannot be told apart.
    pub fn new(file: &'a PdfFile, font: &'a Dictionary, name: &str) -> Result<Option<Self>, String> {
        let encoding = match file.name(font, b"Encoding") {
            b"" => file
                .optional_stream(font, b"Encoding")?
                .and_then(|data| parse_cmap(&data, &file.budget))
                .map(Arc::new),
            b"Identity-H" => Some(Arc::new(CMap::identity_h())),
            b"Identity-V" => Some(Arc::new(CMap::identity_v())),
            name => predefined_cmap(CMapName::from_bytes(name)),
        };
        let descendant = file.one_or_many(font, b"DescendantFonts").first().map(|font| file.resolve(font));
        let (Some(encoding), Some(Object::Dictionary(descendant))) = (encoding, descendant) else {
            return Ok(None);
        };
        let widths = read_widths(file, file.array(descendant, b"W"))?;
        Ok(Some(Self {
            name: name.to_owned(),
            descendant,
            encoding,
            widths,
            cid_characters: OnceCell::new(),
        }))
    }

    pub fn is_vertical(&self) -> bool {
        self.encoding.metadata().writing_mode == Some(WritingMode::Vertical)
    }

    /// How many bytes the first code in `bytes` has.
    pub fn code_length(&self, bytes: &[u8]) -> usize {
        (1..=bytes.len().min(4))
            .find(|&length| self.cid(&bytes[..length]).is_some())
            .unwrap_or(bytes.len().min(2))
    }

    fn cid(&self, code: &[u8]) -> Option<u32> {
        self.encoding.lookup_cid_code(code_number(code), code.len() as u8)
    }

    /// The glyph's advance, for a font size of 1.
    pub fn width(&self, file: &PdfFile, code: &[u8]) -> f64 {
        let listed = self.listed_width(self.cid(code).unwrap_or(0));
        listed.or_else(|| file.number(self.descendant, b"DW")).unwrap_or(1000.0) / 1000.0
    }

    fn listed_width(&self, cid: u32) -> Option<f64> {
        let earlier = &self.widths[..self.widths.partition_point(|(range, _)| *range.start() <= cid)];
        earlier.last().filter(|(range, _)| range.contains(&cid)).map(|&(_, width)| width)
    }

    pub fn text(&self, file: &PdfFile, code: &[u8]) -> Result<Option<String>, String> {
        let Some(cid) = self.cid(code).filter(|&cid| cid != 0) else { return Ok(None) };
        if self.cid_characters.get().is_none() {
            let _ = self.cid_characters.set(self.load_cid_characters(file)?);
        }
        Ok(self.cid_characters.get().and_then(|characters| match characters {
            CidCharacters::Collection(cmap) => cmap_text(cmap, cid),
            CidCharacters::TrueType(characters) => characters.get(&cid).map(char::to_string),
        }))
    }

    fn load_cid_characters(&self, file: &PdfFile) -> Result<CidCharacters, String> {
        let system = file.dictionary(self.descendant, b"CIDSystemInfo");
        let ordering =
            system.and_then(|system| file.get(system, b"Ordering").as_str().ok()).unwrap_or_default();
        let stated = CidFamily::from_registry_ordering(b"Adobe", &ordering[..ordering.len().min(16)]);
        let of_encoding = self.encoding.metadata().character_collection.as_ref();
        let name = of_encoding.and_then(|collection| collection.family.ucs2_cmap()).or(stated.ucs2_cmap());
        if let Some(cmap) = name.and_then(predefined_cmap) {
            return Ok(CidCharacters::Collection(cmap));
        }
        let mut characters = self.embedded_characters(file)?;
        if characters.is_empty() {
            file.budget.spend(standard_fonts::METRICS_COST)?;
            characters = standard_fonts::characters_by_glyph_order(&self.name, |cid| self.listed_width(cid));
        }
        Ok(CidCharacters::TrueType(characters))
    }

    fn embedded_characters(&self, file: &PdfFile) -> Result<HashMap<u32, char>, String> {
        let Some(descriptor) = file.dictionary(self.descendant, b"FontDescriptor") else {
            return Ok(HashMap::new());
        };
        let program = file.optional_stream(descriptor, b"FontFile2")?.unwrap_or_default();
        let charmap = FontRef::new(&program).ok().map(|font| font.charmap());
        let Some(charmap) = charmap.filter(Charmap::has_map) else { return Ok(HashMap::new()) };
        // Looking up each character takes a known time. Listing a damaged map does not.
        file.budget.spend(512 << 10)?;
        // A symbol font's map also answers for ASCII, whose characters the font does not have.
        let first_character = if charmap.is_symbol() { '\u{f000}' } else { ' ' };
        // The lowest character of a glyph comes last, and so it stays.
        let glyphs = (first_character..='\u{ffff}')
            .rev()
            .filter_map(|character| Some((charmap.map(character)?.to_u32(), character)));
        let by_glyph: HashMap<u32, char> = glyphs.filter(|&(glyph, _)| glyph != 0).collect();
        let Some(cid_to_glyph) = file.optional_stream(self.descendant, b"CIDToGIDMap")? else {
            return Ok(by_glyph);
        };
        let cids = (0..=0xffff).zip(cid_to_glyph.chunks(2));
        Ok(cids.filter_map(|(cid, glyph)| Some((cid, *by_glyph.get(&code_number(glyph))?))).collect())
    }
}

/// Reads a list of widths, whose entries are either `first [width width ...]` or `first last width`.
fn read_widths(file: &PdfFile, items: &[Object]) -> Result<Vec<(RangeInclusive<u32>, f64)>, String> {
    let number = |item: &Object| file.resolve(item).as_float_f64().unwrap_or(0.0);
    let mut widths = Vec::new();
    let mut items = items.iter();
    while let (Some(first), Some(second)) = (items.next(), items.next()) {
        let first = number(first) as u32;
        let list = file.resolve(second).as_array().ok();
        file.budget.spend(24 * (1 + list.map_or(0, Vec::len)))?;
        match list {
            Some(list) => {
                widths.extend((first..=u32::MAX).zip(list).map(|(cid, width)| (cid..=cid, number(width))))
            }
            None => widths.push((first..=number(second) as u32, items.next().map_or(0.0, number))),
        }
    }
    widths.sort_by_key(|(range, _)| *range.start());
    Ok(widths)
}
