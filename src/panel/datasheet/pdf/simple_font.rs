//! Fonts with one byte for each glyph: Type 1, TrueType and Type 3.

use super::characters::{Alphabet, text_of_glyph_name};
use super::file::PdfFile;
use super::standard_fonts;
use lopdf::{Dictionary, Object};
use pdf_encoding::ForwardMap;
use std::collections::HashMap;

/// The bit of a font descriptor's flags that says that the font has characters outside the Latin set.
const SYMBOLIC_FLAG: u32 = 4;

/// The encoding and the widths of a font with one byte for each glyph.
pub struct SimpleFont<'a> {
    /// `None` if the encoding is known only to the embedded font program.
    base_encoding: Option<&'static ForwardMap>,
    /// The glyph names that replace those of the base encoding, by code.
    differences: Vec<Option<&'a [u8]>>,
    first_code: usize,
    widths: &'a [Object],
    missing_width: f64,
    /// The size of a unit of `widths`, for a font size of 1.
    width_scale: f64,
    /// The widths of the standard font that stands in if there are no `widths`.
    standard_widths: HashMap<char, f64>,
}

impl<'a> SimpleFont<'a> {
    /// `name` is the font's name in lowercase.
    pub fn new(file: &'a PdfFile, font: &'a Dictionary, name: &str) -> Result<Self, String> {
        let encoding = file.dictionary(font, b"Encoding");
        let items = encoding.map_or(&[][..], |encoding| file.array(encoding, b"Differences"));
        let widths = file.array(font, b"Widths");
        file.budget
            .spend(items.len() * 4 + if widths.is_empty() { standard_fonts::METRICS_COST } else { 0 })?;
        let mut differences = vec![None; 256];
        let mut code = 0;
        for item in items {
            match file.resolve(item) {
                Object::Integer(next_code) => code = *next_code as usize,
                Object::Name(name) if code < differences.len() => {
                    differences[code] = Some(&name[..name.len().min(64)]);
                    code += 1;
                }
                _ => {}
            }
        }
        let descriptor = file.dictionary(font, b"FontDescriptor");
        Ok(Self {
            base_encoding: base_encoding(file, font, name),
            differences,
            first_code: file.number(font, b"FirstChar").unwrap_or(0.0) as usize,
            widths,
            missing_width: descriptor
                .and_then(|descriptor| file.number(descriptor, b"MissingWidth"))
                .unwrap_or(0.0),
            width_scale: file.numbers::<6>(font, b"FontMatrix").map_or(0.001, |matrix| matrix[0]),
            standard_widths: if widths.is_empty() { standard_fonts::widths(name) } else { HashMap::new() },
        })
    }

    pub fn text(&self, code: u8) -> Option<String> {
        match self.differences[usize::from(code)] {
            Some(name) => text_of_glyph_name(name),
            None => self.base_encoding?.get(code).map(String::from),
        }
    }

    /// The glyph's advance, for a font size of 1.
    pub fn width(&self, file: &PdfFile, code: u8) -> f64 {
        if self.widths.is_empty() {
            let character = self.text(code).and_then(|text| text.chars().next());
            return character.and_then(|character| self.standard_widths.get(&character)).unwrap_or(&500.0)
                / 1000.0;
        }
        let width = usize::from(code).checked_sub(self.first_code).and_then(|index| self.widths.get(index));
        let width = width.and_then(|width| file.resolve(width).as_float_f64().ok());
        width.unwrap_or(self.missing_width) * self.width_scale
    }

    /// The height of a Type 3 font's letters, for a font size of 1. Its units are free, so the size can be far from
    /// the height. A typical glyph is half as wide as the font is high.
    pub fn estimated_height(&self, file: &PdfFile) -> f64 {
        let widths = self.widths.iter().take(256).filter_map(|width| file.resolve(width).as_float_f64().ok());
        let mut widths: Vec<f64> = widths.filter(|&width| width > 0.0).collect();
        widths.sort_by(f64::total_cmp);
        let height = widths.get(widths.len() / 2).map_or(1.0, |median| 2.0 * median * self.width_scale.abs());
        if (0.4..=2.1).contains(&height) { 1.0 } else { height }
    }
}

fn base_encoding(file: &PdfFile, font: &Dictionary, name: &str) -> Option<&'static ForwardMap> {
    let encoding_name = match file.dictionary(font, b"Encoding") {
        Some(encoding) => file.name(encoding, b"BaseEncoding"),
        None => file.name(font, b"Encoding"),
    };
    let has_own_encoding = file.dictionary(font, b"FontDescriptor").is_some_and(|descriptor| {
        let is_embedded =
            ["FontFile", "FontFile2", "FontFile3"].iter().any(|key| descriptor.has(key.as_bytes()));
        is_embedded
            && file.number(descriptor, b"Flags").is_some_and(|flags| flags as u32 & SYMBOLIC_FLAG != 0)
    });
    match encoding_name {
        _ if Alphabet::of_font(name) == Alphabet::Symbol => Some(&pdf_encoding::SYMBOL),
        b"WinAnsiEncoding" => Some(&pdf_encoding::WINANSI),
        b"MacRomanEncoding" => Some(&pdf_encoding::MACROMAN),
        _ if has_own_encoding || file.name(font, b"Subtype") == b"Type3" => None,
        _ => Some(&pdf_encoding::STANDARD),
    }
}
